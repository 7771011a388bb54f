"""Notes that several methods give."""

from popcli.core.counts.data import CountData
from popcli.core.results import Note

MANY_OCCASIONS = 10

FEW_OCCASIONS = Note(
    "few_occasions",
    "In capture histories a unit is seen at most once an occasion, but these methods take counts "
    "as unlimited. With few occasions they can be far off, and chao is no lower bound. popcli "
    "petersen reads the same file and allows for the occasions.",
)
NO_SINGLETONS = Note(
    "no_singletons",
    "No unit was seen exactly once, so this method finds none missing. Check that singletons "
    "were not filtered out of the data.",
)


def hidden_by_pooling(pooled_from: int) -> Note:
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
    # A unit seen this often shows that there were enough occasions for the limit not to matter.
    if data.origin.layout == "histories" and data.counts.max() < MANY_OCCASIONS:
        notes.append(FEW_OCCASIONS)
    return notes
