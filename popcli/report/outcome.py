"""One data set's result, as every output format takes it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from popcli.core.results import Estimate, Note, Origin
from popcli.report.blocks import Block, NumberFormat
from popcli.wording import whole


@dataclass(frozen=True)
class Outcome:
    """`view` builds the terminal's blocks, and `number` writes estimates in a batch's table.

    `details` are further JSON keys; dataclasses in them become objects. `csv_key` names the list
    that CSV shows. A simulation has no `origin` and no `estimates`.
    """

    view: Callable[[], Sequence[Block]]
    origin: Origin | None = None
    estimates: Sequence[Estimate] | None = None
    recommended: str | None = None
    notes: Sequence[Note] = ()
    details: Mapping[str, object] = field(default_factory=dict)
    csv_key: str = "estimates"
    number: NumberFormat = whole

    @property
    def has_answer(self) -> bool:
        return self.estimates is None or any(e.estimate is not None for e in self.estimates)
