"""What is guessed or doubted in each group of rows on its own."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from popcli.errors import InputError
from popcli.readers.guess.names import may_be_total
from popcli.readers.guess.totals import without_total
from popcli.readers.plain.groups import group_column
from popcli.readers.records.numbers import is_number
from popcli.readers.records.table import Table
from popcli.readers.spec import Spec

Flags = TypeVar("Flags", bound=Spec)


def each_group(table: Table, spec: Spec, check: Callable[[Table], object]) -> None:
    """The notes and any refusal of `check` belong to that group alone."""
    source, shared = table.source, table.source.notes
    if not (by := group_column(table, spec)):
        check(table)
        return
    for name, rows in table.groups(by):
        source.notes = source.group_notes.setdefault(name, [])
        try:
            check(rows)
        except InputError as error:
            source.group_errors.setdefault(name, error)
    source.notes = shared


def without_totals(table: Table, spec: Flags, summed: Sequence[int]) -> Flags:
    """Leave out the rows that add up the positions `summed`, in the table or in a group."""
    if not summed:
        return spec
    lines: list[int] = []

    def check(rows: Table) -> Table:
        kept = without_total(rows, summed)
        lines.extend(lines_gone(rows, kept))
        return kept

    key = group_column(table, spec)
    if key and may_be_total(key.cell(-1)) and np.count_nonzero(key.codes == key.codes[-1]) == 1:
        table = check(table)
    each_group(table, spec, check)
    return spec.without_lines(lines)


def lines_gone(table: Table, kept: Table) -> list[int]:
    return [] if len(kept) == len(table) else np.setdiff1d(table.lines, kept.lines).tolist()


def may_end_in_total(table: Table, spec: Spec) -> bool:
    """A total has no group either. The layout knows which columns it must add up."""
    key = group_column(table, spec)
    if not key or spec.drop_missing or not (gaps := key.blank)[-1] or gaps[:-1].any():
        return False
    last = table.take(slice(-1, None)).block(table.header).text()
    return all(may_be_total(cell) or is_number(cell) for cell in last)
