"""Which rows of a table are one plot, and which plots a group lacks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.readers.plain.surveys.cells import amounts
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column, Table

ZEROS_ADDED = (
    "Of {} {:,} plots, those with no row for a group count as 0 for it. A plot in which nothing "
    "at all was found needs a row too, with a count of 0."
)


@dataclass(frozen=True)
class Plots:
    """Row i of `table` is of plot `owners[i]`, and plot j starts at row `firsts[j]`.

    A group has every plot of its own realm: those that agree with it in the columns that are both
    of --within and of --by.
    """

    table: Table
    plot: Column
    within: list[Column]
    owners: Integers
    firsts: Integers
    realms: Integers

    @classmethod
    def of(
        cls,
        table: Table,
        groupless: Table | None,
        plot: Column,
        stratum: Column | None,
        within: Sequence[str],
        by: str | None,
    ) -> Self:
        """`groupless` are the rows of plots in which no group was found."""
        if groupless:
            lines = np.union1d(table.lines, groupless.lines)
            table = replace(table, rows=np.flatnonzero(np.isin(table.contents.lines, lines)))
        table = table.take(~table[plot].blank)
        # The parts of a joined column are read, though the table does not show them.
        whole = replace(table, header=dict(enumerate(table.source.names)))
        around = [table.written(whole.position(name)) for name in within]
        for each in around:
            each.refuse(each.blank, f"{each.label} is empty, and tells the plots apart.")
        keys = [table[each].codes for each in (plot, stratum) if each]
        owners, firsts = combinations(*keys, *(each.codes for each in around))
        grouping = parts_of(table.column(by)) if by else ()
        shared = [each.codes[firsts] for each in around if each.position in grouping]
        return cls(table, plot, around, owners, firsts, combinations(0 * firsts, *shared)[0])

    def check_amounts(self, column: Column, what: str) -> None:
        numbers = amounts(self.table[column], what)
        cause = f"{what} is {{cell}}, unlike on the plot's first row."
        self.table[column].refuse(numbers != numbers[self.firsts[self.owners]], cause)

    def gathered(self, rows: Table, values: Array) -> tuple[Table, Array]:
        """A row for each of the group's plots, and the sum of its values."""
        rows[self.plot].refuse(rows[self.plot].blank, f"the plot, in {self.plot.label}, is empty.")
        owners = self.owners[np.searchsorted(self.table.lines, rows.lines)]
        kept = np.flatnonzero(self.realms == self.realms[owners[0]])
        if len(np.unique(owners)) < len(kept):
            whose = "the file's" if len(kept) == len(self.firsts) else "these"
            rows.source.note("zeros_added", ZEROS_ADDED.format(whose, len(kept)))
        sums = np.bincount(owners, values, len(self.firsts))
        return self.table.take(self.firsts[kept]), sums[kept].astype(float)


def parts_of(column: Column) -> tuple[int, ...]:
    """The positions of the columns that it joins, or else its own."""
    return column.source.parts.get(column.position, (column.position,))


def part_groupless(table: Table, plot: str, by: str, end: int) -> tuple[Table, Table | None]:
    """The rows that have a group, and apart from them any before `end` that name only a plot."""
    lacks = table.column(by).blank & ~table.column(plot).blank
    lacks[end:] = False
    if lacks.all() or not lacks.any():
        return table, None
    return table.take(~lacks), table.take(lacks)
