"""Notes that several methods give."""

from popcli.core.arrays import Integers
from popcli.core.counts.catalogue import METHODS, are_few, takes_occasions
from popcli.core.counts.cells import Cells
from popcli.core.counts.data import CountData
from popcli.core.numerics.array_functions import chi2_tail
from popcli.core.results import Note
from popcli.core.trapping.catalogue import FEWEST_OCCASIONS
from popcli.wording import listed, times, whole

UNEQUAL_OCCASIONS_P = 0.01

NO_SINGLETONS = Note(
    "no_singletons",
    "No unit was seen exactly once, so this method finds none missing. Check that singletons "
    "were not filtered out of the data.",
)


def is_hidden(count: float, cells: Cells) -> bool:
    """Whether a pooled row hides how many units have this count."""
    return cells.pooled_from is not None and cells.pooled_from <= count


def hidden_by_pooling(pooled_from: int | None) -> Note:
    return Note(
        "pooled_tail",
        f'The pooled row "{pooled_from}+" hides counts that this method needs. Give the counts in '
        "full, or use another method.",
    )


def pooled_row(pooled_from: int) -> Note:
    return Note(
        "pooled_tail",
        f"The last row is pooled: it is fitted as {pooled_from:,} or more, not as {pooled_from:,}.",
    )


def notes_on_data(data: CountData) -> list[Note]:
    """What the form of the data means for every method."""
    notes = [] if data.pooled_from is None else [pooled_row(data.pooled_from)]
    origin, totals = data.origin, data.occasion_totals
    if are_few(origin.occasions):
        allowing = listed([name for name, method in METHODS.items() if takes_occasions(method)])
        message = (
            f"A {origin.unit} could be seen at most {times(origin.occasions or 0)}. Only "
            f"{allowing} allow for that. The other methods can be far off, and chao is then no "
            "lower bound."
        )
        notes.append(Note("few_occasions", message))
    if totals is not None and _differ(totals):
        message = (
            f"The occasions differ: they saw from {whole(totals.min())} to {whole(totals.max())} "
            f"{origin.units}. Counts alone take them as alike, so even the lower limit may be too "
            f"high. {_allowing_for_occasions(data)}"
        )
        notes.append(Note.warning("unequal_occasions", message))
    return notes


def _allowing_for_occasions(data: CountData) -> str:
    histories = data.histories
    if histories is not None and histories.in_order and histories.occasions >= FEWEST_OCCASIONS:
        return (
            "popcli petersen allows for that in its models mt and mth. If they are separate "
            "sources that depend on each other, use popcli lists."
        )
    return "popcli lists allows for that, and for occasions that depend on each other."


def _differ(totals: Integers) -> bool:
    statistic = float(((totals - totals.mean()) ** 2).sum() / totals.mean())
    return len(totals) > 1 and chi2_tail(statistic, len(totals) - 1) < UNEQUAL_OCCASIONS_P
