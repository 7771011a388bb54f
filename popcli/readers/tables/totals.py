"""Total rows and columns, which are checked against the sum and then left out with a note."""

from collections.abc import Sequence

import numpy as np

from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.names import is_total, may_be_total
from popcli.readers.tables.table import Column, Table

__all__ = ["is_total", "without_total"]

LABELS_JUDGED = 4


def without_total(table: Table, summed: Sequence[Column]) -> tuple[Table, tuple[Note, ...]]:
    """Leave out a last or first row that is the total of the `summed` columns (or blocks).

    A row that is labelled as the total and does not match is refused. Take columns afresh from the
    table that comes back.
    """
    if len(table) < 2:
        return table, ()
    positions = list(table.header)
    edges = dict.fromkeys([*positions[:LABELS_JUDGED], *positions[-LABELS_JUDGED:]])
    columns = [table.at(position) for position in edges]
    for row, others in ((-1, slice(-1)), (0, slice(1, None))):
        labelled = any(is_total(column.cell(row)) for column in columns)
        if not labelled and (row == 0 or not _is_hinted(columns)):
            continue
        if not labelled and all(np.isnan(each.loose_numbers()[row]).all() for each in summed):
            continue
        mismatch = _mismatch(summed, row, others)
        line = int(table.lines[row])
        if mismatch is None:
            message = f"Line {line} is the total of the other rows, and is not read as data."
            return table.take(others), (Note("total_row", message),)
        if labelled:
            raise InputError(table.source, f"{mismatch} Correct it, or remove the line.", line)
    return table, ()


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
