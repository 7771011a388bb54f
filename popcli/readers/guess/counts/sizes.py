"""A first row that says how many plots were searched, as SpadeR and iNEXT write it."""

from popcli.readers.guess.names import is_size
from popcli.readers.records.table import Cells, Column


def has_size_row(names: Column, counts: Cells) -> bool:
    """Whether the first row gives the numbers of units sampled, which no species exceeds."""
    name = names.cell(0) if len(names.lines) > 1 else ""
    if not is_size(name) or (counts.values[1:] > counts.values[0]).any():
        return False
    message = f"The row {name} is taken for the numbers of units sampled, and is no species."
    names.source.note("summary_rows", message)
    return True
