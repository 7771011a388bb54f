"""One data set's result, as every output format takes it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from popcli.core.results import Estimate, Note, Origin
from popcli.report.blocks import Block, NumberFormat
from popcli.wording import whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def least_chance(estimate: Estimate) -> float | None:
    return getattr(estimate, "least_chance", None)


@dataclass(frozen=True)
class Outcome:
    """`view` builds the terminal's blocks, and `details` are further JSON keys.

    `csv_key` names the list that CSV shows. A simulation has no `origin` and no `estimates`.

    A batch's table writes estimates with `number`, and shows `batch_methods`, or else the
    recommended method, or else all. `batch_column`, a header and a cell for each method, takes
    the place of its intervals.

    With `withheld`, not even a lone method's row is a number to report.

    `plot` draws the outcome that it is given. Results are pickled, so each function here is one
    of a module, or a `partial` of one: never a closure or a lambda.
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
    withheld: bool = False
    plot: Callable[["Outcome"], "Figure"] | None = None

    @property
    def answer(self) -> Estimate | None:
        """The recommended method's row, or the only method's. Of `ci`'s rows it is the first."""
        rows = [e for e in self.estimates or () if self.recommended in (None, e.method)]
        if self.withheld or len({e.method for e in rows}) != 1:
            return None
        return rows[0] if least_chance(rows[0]) or len({e.estimate for e in rows}) == 1 else None

    @property
    def has_answer(self) -> bool:
        return self.estimates is None or any(e.estimate is not None for e in self.estimates)
