"""The data sets of a table, each with the way to read it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from popcli.readers.records.table import Table

Data = TypeVar("Data")
Other = TypeVar("Other")
# A group's name, and how to read it. Reading is put off, so that one group may fail alone.
Part = tuple[str | None, Callable[[], Data]]


@dataclass(frozen=True)
class Plan(Generic[Data]):
    """`reading` is the layout in words. `spare` has the columns without a role.

    `rows` has each part's rows, unless the parts are the groups of --by, or the whole table.
    `unit` is "species" where the layout says so.
    """

    layout: str
    reading: str
    parts: Sequence[Part[Data]]
    spare: Table | None = None
    rows: Sequence[Table] | None = None
    unit: str | None = None

    def then(self, step: Callable[[Data], Other]) -> "Plan[Other]":
        parts = [(name, partial(lambda read: step(read()), read)) for name, read in self.parts]
        return Plan(self.layout, self.reading, parts, self.spare, self.rows, self.unit)


def phrase(table: Table, layout: str, *details: str) -> str:
    """For `Plan.reading`. It adds the sheet or a guessed encoding to `details`."""
    said = "; ".join(filter(None, [", ".join(filter(None, details)), *table.source.remarks]))
    return f"{layout} ({said})" if said else layout


def by_group(table: Table, by: str | None, read: Callable[[Table], Data]) -> list[Part[Data]]:
    """A part for each value of `by`, or else one."""
    if by is None:
        return [(None, partial(read, table))]
    return [(name, partial(read, rows)) for name, rows in table.groups(table.column(by))]
