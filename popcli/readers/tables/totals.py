"""Total rows and columns, which are checked against the sum and then left out with a note."""

from collections.abc import Callable, Sequence

import numpy as np

from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.names import is_total, is_usual, may_be_total, plain, quoted
from popcli.readers.tables.table import Column, Table

LABELS_JUDGED = 4
STATISTICS = frozenset({"mean", "average", "median", "variance", "richness", "species richness"})
# These may be somebody's name, so they count only under a total.
PERHAPS_STATISTICS = STATISTICS.union(
    {"max", "maximum", "min", "minimum", "sd", "se", "std", "deviation", "n", "count", "number"}
)


def without_total(table: Table, summed: Sequence[Column]) -> tuple[Table, tuple[Note, ...]]:
    """Leave out a last or first row that is the total of the `summed` columns (or blocks).

    So too for a mean and the like at the end. A row that is labelled as the total and does not
    match is refused. Take columns afresh from the table that comes back.
    """
    if len(table) < 2:
        return table, ()
    positions = list(table.header)
    edges = dict.fromkeys([*positions[:LABELS_JUDGED], *positions[-LABELS_JUDGED:]])
    labels = [table.at(position) for position in edges]
    if labels and (end := _end_of_data(labels[0])) < len(table):
        message = (
            f"From {quoted(labels[0].cell(end))} on {table.place(table.lines[end])}, the rows sum "
            "up the table, and are not read as data."
        )
        kept = slice(end)
        table, notes = without_total(table.take(kept), [each.take(kept) for each in summed])
        return table, (*notes, Note("summary_rows", message))
    _refuse_inner_total(labels, summed)
    for row, others in ((-1, slice(-1)), (0, slice(1, None))):
        labelled = any(is_total(column.cell(row)) for column in labels)
        if not labelled and (row == 0 or not _is_hinted(labels)):
            continue
        if not labelled and all(np.isnan(each.loose_numbers()[row]).all() for each in summed):
            continue
        mismatch = _mismatch(summed, row, others)
        place = table.place(table.lines[row])
        if mismatch is None:
            message = (
                f"{place.capitalize()} is the total of the other rows, and is not read as data."
            )
            return table.take(others), (Note("total_row", message),)
        if labelled:
            raise InputError(table.source, f"{mismatch} Correct it, or remove the line.", place)
    return table, ()


def _end_of_data(names: Column) -> int:
    """Where the last rows begin that are named like statistics."""

    def start(is_statistic: Callable[[str], bool]) -> int:
        row = len(names.lines)
        while row > 1 and is_statistic(names.cell(row - 1)) and _is_unique(names, row - 1):
            row -= 1
        return row

    end = start(lambda name: is_usual(name, PERHAPS_STATISTICS) and not is_total(name))
    if names.cell(end - 1) and may_be_total(names.cell(end - 1)):
        return end
    return start(lambda name: plain(name) in map(plain, STATISTICS))


def _is_unique(column: Column, row: int) -> bool:
    return bool(np.count_nonzero(column.codes == column.codes[row]) == 1)


def _refuse_inner_total(labels: Sequence[Column], summed: Sequence[Column]) -> None:
    """Under a total of the rows so far, there may be more data or more summaries."""
    for column in summed[:1]:
        values = column.loose_numbers().reshape(len(column.lines), -1)[:, 0]
        values = np.nan_to_num(values).clip(0, 1e18)
        for row in np.flatnonzero((2 * values == values.cumsum())[:-1] & (values[:-1] > 0)):
            if row > 1 and any(is_total(each.cell(int(row))) for each in labels):
                cause = "a total stands among the rows. Remove it, and any summaries under it."
                raise InputError(column.source, cause, column.place(column.lines[row]))


def _is_hinted(columns: Sequence[Column]) -> bool:
    """Whether the last row has a label such as "Sum", or none where the row above has one."""
    return any(
        may_be_total(column.cell(-1)) and not may_be_total(column.cell(-2)) for column in columns
    )


def _mismatch(summed: Sequence[Column], row: int, others: slice) -> str | None:
    """What is wrong with the row as a total. A formula that was never worked out is empty."""
    for column in summed:
        values = column.loose_numbers().reshape(len(column.lines), -1)
        values = np.where(np.isinf(values), np.nan, values)
        stated, sums = values[row], np.nansum(values[others], axis=0)
        wrong = np.flatnonzero(np.abs(stated - sums) > 1e-6)
        if wrong.size:
            total, actual = stated[wrong[0]], sums[wrong[0]]
            return f"the total is {total:,.15g}, but the other rows add up to {actual:,.15g}."
    return None
