"""A table of species by samples, as one community's units or as several communities."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from popcli.errors import InputError, UsageError
from popcli.readers.choices import IN_ROWS
from popcli.readers.names import label
from popcli.readers.plain.plans import Plan, phrase
from popcli.readers.plain.samples import Matrix, read_matrix
from popcli.readers.plain.surveys.records import read_records
from popcli.readers.plain.surveys.samples import (
    FREQUENCIES,
    NEEDS_UNITS,
    Sample,
    SpeciesSpec,
    check_communities,
    check_stated,
    out_of,
)
from popcli.readers.records.table import Table
from popcli.wording import quoted

COLUMNS_AT_ONCE = 50


class Species:
    """The table turned so that each row is a species, and each column one of the `samples`."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self.table, header = matrix, matrix.table, matrix.table.header
        self.names = matrix.names.text() if matrix.names else None
        self.samples = [header[at] or label("", at) for at in matrix.positions]
        if matrix.in_rows:
            self.names = [header[at] for at in matrix.positions] if self.table.has_header else None
            self.samples = matrix.row_names(self.table)

    def place(self, row: int) -> str:
        if self.matrix.in_rows:
            return label("", self.matrix.positions[row])
        return self.table.place(row)

    def fault(self, row: int, cause: str) -> InputError:
        return self.table.source.refusal(cause, self.place(row))

    def check_names(self, refusal: Callable[[int, str], InputError]) -> None:
        first_rows: dict[str, int] = {}
        for row, name in enumerate(self.names or ()):
            if not name:
                raise self.fault(row, "the species has no name.")
            if (first := first_rows.setdefault(name, row)) != row:
                raise refusal(
                    row,
                    f"the species {quoted(name)} is repeated from {self.place(first)}. Keep all "
                    "its numbers, but in one row, with a column for each community or unit.",
                )

    def too_few(self) -> str:
        lines, names = "rows" if self.matrix.in_rows else "columns", self.matrix.names
        beside = f", with {names.label} read as names" if names else ""
        return (
            f"one file needs two {lines} of numbers, one for each community, and this has "
            f"{len(self.samples):,}{beside}. Give the other community's file too, or two {lines} "
            "beside the names."
        )


def read_species(table: Table, spec: SpeciesSpec) -> Plan[list[Sample]]:
    if spec.id:
        return read_records(table, spec)
    layout = spec.need("layout")
    if spec.weights or (spec.by and layout != IN_ROWS):
        flag = "--weights" if spec.weights else "--by"
        raise UsageError(f"{flag} needs --id, the column of the species.")
    species = Species(matrix := read_matrix(table, spec, layout == IN_ROWS))
    species.check_names(species.fault)
    if spec.side is not None and species.names is None:
        cause = "there are no species names, by which to match the files."
        raise table.refusal(f"{cause} If they are numbers, name their column with --names.")
    if spec.by or (spec.side is not None and len(species.samples) > 1):
        samples = _of_units(species, spec)
        kind = "individuals, summed over units" if spec.abundance else "presences"
        kind += f", with a {'row' if matrix.in_rows else 'column'} for each unit"
    else:
        layout = "abundances" if spec.abundance else "incidence-frequencies"
        samples, kind = _of_communities(species, spec)
    reading = phrase(table, kind, matrix.left_out())
    return Plan(layout, reading, [(None, lambda: samples)], unit="species")


def _of_units(species: Species, spec: SpeciesSpec) -> list[Sample]:
    """Each sample of the table is a unit, of the file's community or of its group's."""
    matrix, table = species.matrix, species.table
    if spec.occasions == "first":
        raise UsageError("--occasions first is for frequencies, and this table has its units.")
    groups = table.groups(table.column(spec.by)) if spec.by else [("", table)]
    if spec.by and len(groups) < 2:
        raise table.refusal(
            f"{table.column(spec.by).label} names one community, and two are needed."
        )
    check_communities(table, len(groups))
    read = matrix.counts if spec.abundance else matrix.presences
    starts = range(0, len(matrix.positions), COLUMNS_AT_ONCE)
    blocks = [matrix.positions[at : at + COLUMNS_AT_ONCE] for at in starts]
    samples = []
    for (name, rows), given in zip(groups, spec.units_of([n for n, _ in groups]), strict=True):
        units = len(rows) if matrix.in_rows else len(matrix.positions)
        if given and given != units:
            cause = f"{name or 'the table'} has {units:,} units, but --units says {given:,}."
            raise table.refusal(f"{cause} Leave --units out.")
        if units < 2 and not spec.abundance:
            raise table.refusal(f"{quoted(name)} has one unit, and a sample needs at least two.")
        sums = [read(rows.block(each)).sum(axis=1, dtype=float) for each in blocks]
        frequencies = np.concatenate(sums) if matrix.in_rows else np.sum(sums, axis=0)
        samples.append(Sample(name, species.names, frequencies, None if spec.abundance else units))
    return samples


def _of_communities(species: Species, spec: SpeciesSpec) -> tuple[list[Sample], str]:
    """A sample for each column, whose numbers count units or individuals; and that in words."""
    if spec.side is None and len(species.samples) < 2:
        raise species.table.refusal(species.too_few())
    check_communities(species.table, len(species.samples))
    what = "the count" if spec.abundance else "the frequency"
    columns = species.matrix.counts(species.matrix.cells, what).T.astype(float)
    samples = [
        Sample(name, species.names, column, None)
        for name, column in zip(species.samples, columns, strict=True)
    ]
    if spec.abundance:
        return samples, "counts of individuals"
    units = spec.units_of(species.samples)
    if spec.occasions != "first":
        if not all(units):
            raise species.table.refusal(NEEDS_UNITS)
        pairs = zip(samples, units, strict=True)
        return [out_of(each, size or 0, species.fault) for each, size in pairs], FREQUENCIES
    row = species.names[0] if species.names else "1"
    check_stated(row, stated := [int(each[0]) for each in columns], units, species.fault)
    samples = [out_of(*each, species.fault) for each in zip(samples, stated, strict=True)]
    names = species.names and species.names[1:]
    samples = [replace(each, species=names, frequencies=each.frequencies[1:]) for each in samples]
    return samples, f"{FREQUENCIES}, out of those in row {row}"
