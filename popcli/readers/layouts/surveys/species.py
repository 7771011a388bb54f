"""A table of species by units or communities, turned so that each row is a species."""

import re
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.layouts.samples import ROW_NAMES, Matrix, is_mothur, read_matrix
from popcli.readers.names import plain, quoted
from popcli.readers.tables.table import Table
from popcli.wording import listed

IN_COLUMNS, IN_ROWS = "samples-in-columns", "samples-in-rows"
UNIT_NAME = re.compile(r"(site|plot|sample|quadrat|station|unit|trap|team|visit)?[\W_]*\d+", re.I)
# Spaces, and the marks that stand for them, unless they part two numbers.
SPACING = re.compile(r"(?<!\d)[\s_.]+|[\s_.]+(?!\d)")


@dataclass(frozen=True)
class SpeciesTable:
    """`matrix` is the part of `whole` that is used. Its first `start` rows are no species."""

    whole: Table
    matrix: Matrix
    layout: str
    start: int = 0

    @property
    def source(self) -> str:
        return self.matrix.table.source

    @property
    def species(self) -> list[str] | None:
        table, names = self.matrix.table, self.matrix.names
        if self.layout == IN_COLUMNS:
            return names.text()[self.start :] if names else None
        headers = [table.header[at] for at in self.matrix.positions]
        return headers[self.start :] if table.has_header else None

    @property
    def samples(self) -> list[str]:
        table, names = self.matrix.table, self.matrix.names
        if self.layout == IN_COLUMNS:
            return [table.header[at] or table.label(at) for at in self.matrix.positions]
        return names.text() if names else [f"line {line}" for line in table.lines]

    def place(self, row: int) -> str:
        if self.layout == IN_COLUMNS:
            return f"line {self.matrix.table.lines[self.start + row]}"
        return f"column {self.matrix.positions[self.start + row] + 1}"

    def without_first(self) -> "SpeciesTable":
        return replace(self, start=self.start + 1)

    def counts(self, what: str) -> Integers:
        values = self.matrix.values(what)
        return (values if self.layout == IN_COLUMNS else values.T)[self.start :]

    def presences(self) -> Mask:
        """Any positive entry, be it a count, a cover or a mass."""
        cells = self.matrix.cells
        entries = cells.loose_numbers()
        cells.refuse(~np.isfinite(entries) & ~cells.blank, "the entry is {cell}, not a number.")
        cells.refuse(entries < 0, "the entry is {cell}, and cannot be negative.")
        if (entries == 0).any():
            cells.refuse(cells.blank, "the entry is empty. Write 0 if the species was absent.")
        return (entries if self.layout == IN_COLUMNS else entries.T)[self.start :] > 0

    def reading(self, kind: str) -> str:
        return self.whole.reading(kind, self.matrix.left_out_of(self.whole))

    @property
    def notes(self) -> list[Note]:
        return [*self.matrix.table.notes, *self.matrix.notes]


def species_table(table: Table, layout: str | None) -> SpeciesTable:
    if is_mothur(table):
        labels = table.column("label")
        cause = "a second label, {cell}, repeats the samples. Keep the rows of one label."
        labels.refuse(labels.codes != labels.codes[0], cause)
    matrix = read_matrix(table)
    read = SpeciesTable(table, matrix, layout or (IN_ROWS if is_mothur(table) else IN_COLUMNS))
    if layout is None and read.layout == IN_COLUMNS and _rows_look_like_units(read):
        cause = (
            "the rows are named like sampling units, not species. "
            f"Give --layout {IN_ROWS}, or --layout {IN_COLUMNS} if they are species."
        )
        raise InputError(table.source, cause)
    first_rows: dict[str, int] = {}
    for row, name in enumerate(read.species or ()):
        if not name:
            raise InputError(table.source, "the species has no name.", read.place(row))
        if first_rows.setdefault(name, row) != row:
            cause = f"the species {quoted(name)} is repeated from {read.place(first_rows[name])}."
            raise InputError(table.source, cause, read.place(row))
    return read


def _rows_look_like_units(read: SpeciesTable) -> bool:
    names, samples = read.matrix.names, read.samples
    if names is None or len(samples) <= 2 or all(map(UNIT_NAME.fullmatch, samples)):
        return False
    if names.name:
        return plain(names.name) in ROW_NAMES
    return all(map(UNIT_NAME.fullmatch, names.texts))


def similar_names(species: list[str]) -> list[Note]:
    """Warn of distinct names that differ only in case or spacing."""
    spellings: dict[str, list[str]] = {}
    for name in species:
        spellings.setdefault(SPACING.sub("", name.casefold()), []).append(name)
    alike = [" / ".join(map(quoted, names[:2])) for names in spellings.values() if len(names) > 1]
    if not alike:
        return []
    message = (
        "Some names differ only in case or spacing, and were counted as different species: "
        f"{listed(alike, most=3)}. If they are the same, spell them alike: the estimates depend "
        "on it."
    )
    return [Note("similar_names", message)]
