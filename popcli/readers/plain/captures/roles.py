"""The columns that a Spec gives a role, and those that it leaves; and rows as data sets."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from popcli.errors import UsageError
from popcli.readers.plain.plans import Data, Plan
from popcli.readers.records.table import Column, Table


def spare_columns(table: Table, roles: Iterable[str | None]) -> Table:
    """The table without these columns, each of which must be there once."""
    positions = Counter(table.position(name) for name in roles if name)
    for at in (at for at, times in positions.items() if times > 1):
        raise UsageError(f"{table.at(at).label} is given two roles. It can have only one.")
    return table.only(table.header.keys() - positions.keys())


def each_row(
    plan: Plan[Data], table: Table, read: Callable[[Table], Data], labels: Sequence[Column] = ()
) -> Plan[Data]:
    """The plan with a data set for each row, which is named by its place and these columns."""
    rows = [table.take(slice(at, at + 1)) for at in range(len(table))]
    parts = [
        (", ".join([row.place(0), *(row[each].cell(0) for each in labels)]), partial(read, row))
        for row in rows
    ]
    return replace(plan, parts=parts, rows=rows)
