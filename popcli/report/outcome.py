"""One data set's result, as every output format takes it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from popcli.core.results import Estimate, Note, Origin
from popcli.report.blocks import Block, NumberFormat
from popcli.wording import whole


@dataclass(frozen=True)
class Outcome:
    """`view` builds the terminal's blocks, and `details` are further JSON keys.

    `csv_key` names the list that CSV shows. A simulation has no `origin` and no `estimates`.

    A batch's table writes estimates with `number`, and shows `batch_methods`, or else the
    recommended method, or else all. `batch_column`, a header and a cell for each method, takes
    the place of its intervals.
    """

    view: Callable[[], Sequence[Block]]
    origin: Origin | None = None
    estimates: Sequence[Estimate] | None = None
    recommended: str | None = None
    notes: Sequence[Note] = ()
    details: Mapping[str, object] = field(default_factory=dict)
    csv_key: str = "estimates"
    number: NumberFormat = whole
    batch_methods: Sequence[str] = ()
    batch_column: tuple[str, Mapping[str, str]] | None = None

    @property
    def has_answer(self) -> bool:
        return self.estimates is None or any(e.estimate is not None for e in self.estimates)
