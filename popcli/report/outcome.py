"""One data set's result, as every output format takes it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from popcli.core.answer import only_answer, recommended
from popcli.core.results import Estimate, Note, Origin, Unreadable
from popcli.report.blocks import Block, NumberFormat
from popcli.wording import whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Outcome:
    """JSON, CSV, frames and the report are written from this alone.

    Results are pickled, so each function here is one of a module, or a `partial` of one: never a
    closure or a lambda.
    """

    # Builds the terminal's blocks.
    view: Callable[[], Sequence[Block]]
    # A simulation has no origin and no estimates.
    origin: Origin | None = None
    estimates: Sequence[Estimate] | None = None
    # The methods that may be recommended, the best first.
    preferred: Sequence[str] = ()
    notes: Sequence[Note] = ()
    # Further JSON keys: single values, and named lists of rows, which --table can give.
    details: Mapping[str, object] = field(default_factory=dict)
    tables: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    # The table that CSV shows unless told otherwise.
    main_table: str = "estimates"
    # What the estimates are estimates of.
    quantity: str = "population size"
    # In whole sentences: what the answer assumes, and a paragraph of methods for a paper.
    assumes: str = ""
    methods: Callable[[], str] = str
    # With `withheld`, the data contradict every method, and no row is a number to report.
    withheld: bool = False
    # The answer's position, where the recommended method has several rows.
    answer_row: int | None = None
    # How a batch's table writes the estimates, and whose it shows if not just the answer's.
    number: NumberFormat = whole
    batch_methods: Sequence[str] = ()
    # A header and a cell for each method, in place of the batch's intervals.
    batch_column: tuple[str, Mapping[str, str]] | None = None
    # Further columns of the batch's table: each header, and this data set's cell.
    batch_cells: Mapping[str, str] = field(default_factory=dict)
    plot: Callable[["Outcome"], "Figure"] | None = None
    # What was analysed, for the results and figures that span data sets.
    data: Any = None

    @property
    def recommended(self) -> str | None:
        best = recommended(self.estimates or (), self.preferred)
        return best.method if best and not self.withheld else None

    @cached_property
    def answer(self) -> Estimate | None:
        """The row to report: the recommended method's, or else the only method's."""
        if self.withheld or not self.estimates:
            return None
        if self.answer_row is not None:
            return self.estimates[self.answer_row]
        return recommended(self.estimates, self.preferred) or only_answer(self.estimates)

    @property
    def has_estimate(self) -> bool:
        return any(each.estimate is not None for each in self.estimates or ())


Outcomes = Sequence[Outcome | Unreadable]


def seed_of(outcomes: Sequence[Outcome]) -> object:
    """That of the whole run, or None if nothing was drawn."""
    return next((each.details["seed"] for each in outcomes if "seed" in each.details), None)
