"""Notes that several methods give."""

from popcli.core.results import Note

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
