"""A table of species by samples: one column of names, and all the others of numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.errors import InputError
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.names import label
from popcli.readers.records.signatures import mothur_columns
from popcli.readers.records.table import Cells, Column, Table
from popcli.readers.records.table.table import sought
from popcli.readers.spec import Spec
from popcli.wording import listed

NO_COUNTS = (
    "For cover or proportions, --incidence reads only where a species was present. Add --one for "
    "each class that is no number, such as +."
)


@dataclass(frozen=True)
class Matrix:
    """Numbers at `positions`, in rows that may have `names`. With `in_rows`, a row is a sample."""

    table: Table
    names: Column | None
    positions: list[int]
    in_rows: bool
    skipped: tuple[str, ...] = ()

    @cached_property
    def cells(self) -> Cells:
        return self.table.block(self.positions)

    def row_names(self, rows: Table) -> list[str]:
        return rows[self.names].text() if self.names else list(map(rows.place, range(len(rows))))

    def left_out(self) -> str:
        """A phrase for the columns that hold neither the names nor the numbers, if any."""
        source = self.table.source
        header = dict(enumerate(source.names))
        unread = sorted(at for name in self.skipped for at in sought(source, header, name))
        labels = listed([label(header[at], at) for at in unread], most=3)
        return labels and f"leaving out {labels}"

    def counts(self, cells: Cells, what: str = "the count", advice: str = "") -> Integers:
        """Some or all of its cells, with a row for each species. `advice` is for other amounts."""
        try:
            values = cells.whole_numbers(what, most=LARGEST_COUNT)
        except InputError as error:
            are_amounts = ((np.floor(cells.values) != cells.values) & ~cells.missing).any()
            readings = [advice] if advice and are_amounts else []
            raise InputError(error.source, error.cause, error.place, readings) from None
        return values.T if self.in_rows else values

    def presences(self, cells: Cells) -> Mask:
        """The same for any positive entry, be it a count, a cover or a mass."""
        entries = cells.values
        cause = "the entry is {cell}, not a number. Say what it means with --one or --zero."
        cells.refuse(~np.isfinite(entries) & ~cells.blank, cause)
        cells.refuse(entries < 0, "the entry is {cell}, and cannot be negative.")
        cause = "the entry is empty. Write 0 if the species was absent, or give --zero ''."
        cells.refuse(cells.blank, cause)
        return (entries.T if self.in_rows else entries) > 0


def read_matrix(table: Table, spec: Spec, in_rows: bool) -> Matrix:
    taken = mothur_columns(table.source)
    own = [table.written(at) for at in taken[1:2] if at in table.header]
    names = table.column(spec.names) if spec.names else next(iter(own), None)
    taken += [each.position for each in (names, spec.by and table.column(spec.by)) if each]
    if not (positions := sorted(table.header.keys() - set(taken))):
        raise table.refusal("there is no column of counts.")
    return Matrix(table, names, positions, in_rows, spec.skip_columns)
