"""Which notes change what a user should report, and so stand above the table in every view."""

from collections.abc import Iterable

from popcli.core.results import UNRELIABLE, Note

# The file may not have been read as meant.
ON_READING = """
    absent_quadrats blank_passes comment_skipped doubtful_count doubtful_name dropped_missing
    joined_lines list_left_out no_repeated_id repeated_id repeated_quadrats rival_column
    similar_identifiers similar_lists
"""
# The data contradict what the answer assumes.
ON_DATA = """
    beyond_pairs few_singletons least_chance_rejected no_depletion no_overlap no_variation
    one_inflation one_quadrat shared_rate two_lists unequal_occasions
"""
ON_RESULT = "at_boundary below_observed imprecise not_identified nothing_added runs_off"
WARNINGS = frozenset([*ON_READING.split(), *ON_DATA.split(), *ON_RESULT.split(), *UNRELIABLE])


def warnings_among(notes: Iterable[Note], *also: str) -> list[Note]:
    """`also` are codes that only this view takes as warnings."""
    return [note for note in notes if note.code in WARNINGS or note.code in also]
