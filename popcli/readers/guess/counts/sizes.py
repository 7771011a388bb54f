"""A first row that says how many plots were searched, as SpadeR and iNEXT write it."""

from popcli.readers.guess.names import is_size, may_be_size
from popcli.readers.records.table import Cells, Column
from popcli.readers.spec import Spec
from popcli.wording import quoted


def has_size_row(names: Column, counts: Cells) -> bool:
    """Whether the first row gives the numbers of units sampled, which no species exceeds."""
    name = names.cell(0) if len(names.lines) > 1 else ""
    if not may_be_size(name) or (counts.values[1:] > counts.values[0]).any():
        return False
    if is_size(name):
        message = f"The row {name} is taken for the numbers of units sampled, and is no species."
        names.source.note("summary_rows", message)
    else:
        advice = "If it has the number of units sampled, give --occasions first."
        names.source.warn("doubtful_count", f"The row {quoted(name)} is read as data. {advice}")
    return is_size(name)


def check_size(sizes: Cells, spec: Spec) -> None:
    """That row must not contradict the number that the user gave."""
    if isinstance(spec.occasions, int):
        cause = f"there are {{cell}} occasions, but --occasions is {spec.occasions}."
        sizes.refuse(sizes.values != spec.occasions, cause)
