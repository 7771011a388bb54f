"""One table of species, as the samples of one community or of two."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.layouts.plans import Plan
from popcli.readers.layouts.roles import Doubt, Reading, Resolver, Role, Unsettled, weigh
from popcli.readers.layouts.samples import ROW_NAMES, UNITS_ROW, Matrix, is_mothur, read_matrix
from popcli.readers.layouts.values import has_repeats, holds_numbers, holds_text
from popcli.readers.names import PLACE, TAXON, is_usual, plain, quoted
from popcli.readers.options import FileOptions
from popcli.readers.records.source import Columns
from popcli.readers.tables.table import Column, Table, read_table
from popcli.readers.tables.totals import without_total
from popcli.wording import counted, listed

IN_COLUMNS, IN_ROWS = "samples-in-columns", "samples-in-rows"
AS_COLUMNS = Reading("If each row is a species", {"layout": IN_COLUMNS})
AS_ROWS = Reading("If each column is a species", {"layout": IN_ROWS})
INDIVIDUALS = Reading("If the numbers count individuals", {"abundance": True})
SUMMARY = Role("a species' total", "", {"count", "freq", "frequency", "abundance"})
UNIT_NAME = re.compile(r"(site|plot|sample|quadrat|station|unit|trap|team|visit)?[\W_]*\d+", re.I)


@dataclass(frozen=True)
class TableOptions:
    """`units` has a number for each of the table's `communities`."""

    units: Sequence[int] | None
    abundance: bool
    layout: str | None
    communities: int = 2


@dataclass(frozen=True)
class Sample:
    """One community as it was read. `units` is None for abundances."""

    name: str
    species: list[str] | None
    frequencies: Array
    units: int | None


class Species:
    """The table turned so that each row is a species, and each column one of the `samples`."""

    def __init__(self, matrix: Matrix, in_rows: bool) -> None:
        self.matrix, self.in_rows, table = matrix, in_rows, matrix.table
        rows = matrix.names.text() if matrix.names else None
        headers = [table.header[at] for at in matrix.positions]
        self.names = (headers if table.has_header else None) if in_rows else rows
        self.samples = [table.header[at] or table.label(at) for at in matrix.positions]
        if in_rows:
            self.samples = rows or [table.place(line) for line in table.lines]

    def place(self, row: int) -> str:
        if self.in_rows:
            return f"column {self.matrix.positions[row] + 1}"
        return self.matrix.table.place(self.matrix.table.lines[row])

    def fault(self, row: int, cause: str) -> InputError:
        return InputError(self.matrix.table.source, cause, self.place(row))


def plan_species(table: Table, options: TableOptions) -> Plan[list[Sample]]:
    if is_mothur(table):
        labels = table.column("label")
        cause = "a second label, {cell}, repeats the samples. Keep the rows of one label."
        labels.refuse(labels.codes != labels.codes[0], cause)
    elif not options.layout and (long := _plan_long(table, options)):
        return long
    matrix = read_matrix(table)
    layout = options.layout or (IN_ROWS if is_mothur(table) else IN_COLUMNS)
    species, notes = Species(matrix, layout == IN_ROWS), list(matrix.notes)
    if not species.in_rows:
        notes += weigh(table, _doubts(species), None if options.layout else AS_COLUMNS)
    _check_shape(species, table.source, options)
    axis, width = "row" if species.in_rows else "column", len(species.samples)
    if width > options.communities:
        entries = matrix.values() if options.abundance else _presences(matrix.cells)
        totals = entries.sum(axis=0 if species.in_rows else 1, dtype=float)
        samples = [Sample("", species.names, totals, None if options.abundance else width)]
        kind = "individuals, summed over units" if options.abundance else "presences"
        kind += f", with a {axis} for each unit"
        notes = [Note(note.code, f"{table.source}: {note.message}") for note in notes]
    else:
        layout = "abundances" if options.abundance else "incidence-frequencies"
        samples, kind = _frequencies(species, options, notes)
    reading = table.reading(kind, matrix.left_out_of(table))
    return Plan(layout, reading, [(None, lambda: (samples, notes))])


def _plan_long(table: Table, options: TableOptions) -> Plan[list[Sample]] | None:
    """A row for each species in each community or unit, read as a column for each of those."""
    names = [each for each in table.usual(TAXON)[:1] if has_repeats(each)]
    if not names:
        return None
    numbers = list(filter(holds_numbers, table.usual({*SUMMARY.names, "n", "individuals"})))
    if len(numbers) != 1 or numbers[0].position == names[0].position:
        return None
    table, notes = without_total(table, numbers)
    species, number = (table.at(each[0].position) for each in (names, numbers))
    places = [
        each
        for each in table.without(species, number).columns
        if (is_usual(each.name, PLACE) or holds_text(each)) and not has_repeats(each, species)
        if (len({*each.text()}) == 2 if options.communities == 2 else is_usual(each.name, PLACE))
    ]
    if len(places) != 1:
        return None
    for each in (species, place := places[0]):
        each.refuse(each.blank, f"{each.label} is empty.")
    samples, order = (list(dict.fromkeys(each.text())) for each in (place, species))
    cells = zip(place.text(), species.text(), number.whole_numbers("the count"), strict=True)
    counts = {(where, name): count for where, name, count in cells}
    wide = {where: [counts.get((where, name), 0) for name in order] for where in samples}
    turned = read_table(Columns(table.source, {species.name: order, **wide}), FileOptions())
    plan = plan_species(turned, replace(options, layout=IN_COLUMNS))
    reading = f"{plan.reading}, from a row for each species in each {place.label}"
    return replace(plan, reading=reading, notes=notes)


def _doubts(species: Species) -> Iterator[Doubt]:
    """What speaks against a row for each species, and a column for each unit or community."""
    matrix, samples = species.matrix, species.samples
    if (names := matrix.names) and len(samples) > 2 and not all(map(UNIT_NAME.fullmatch, samples)):
        are_units = all(map(UNIT_NAME.fullmatch, names.texts))
        if plain(names.name) in ROW_NAMES if names.name else are_units:
            cause = "the rows are named like sampling units, not species."
            yield Doubt("doubtful_name", cause, [AS_ROWS])
    totals = Resolver(matrix.table.only(matrix.positions), None, []).usual(SUMMARY)
    if len(totals) == 1 < len(samples):
        cause = (
            f"{totals[0].label} is named like {SUMMARY.what}, but is one of {len(samples):,} "
            "columns of numbers that are each read as a sample. Keep only the samples."
        )
        yield Doubt("rival_column", cause, [])


def _check_shape(species: Species, source: str, options: TableOptions) -> None:
    first_rows: dict[str, int] = {}
    for row, name in enumerate(species.names or ()):
        if not name:
            raise species.fault(row, "the species has no name.")
        if (first := first_rows.setdefault(name, row)) != row:
            cause = (
                f"the species {quoted(name)} is repeated from {species.place(first)}. Keep all its "
                "numbers, but in one row, with a column for each community or unit."
            )
            raise species.fault(row, cause)
    width, labels = len(species.samples), species.matrix.names
    if options.communities == 2 != width:
        lines, other = ("rows", AS_COLUMNS) if species.in_rows else ("columns", AS_ROWS)
        beside = f", with {labels.label} read as names" if labels else ""
        cause = (
            f"one file needs two {lines} of numbers, one for each community, and this has "
            f"{width:,}{beside}. Give the other community's file too, or two {lines} "
            "beside the names."
        )
        raise Unsettled(source, cause, [other])
    if options.communities == 1 and species.names is None:
        cause = "there are no species names, by which to match the two files."
        raise InputError(source, f'{cause} If they are numbers, head their column "species".')
    if options.communities < width and options.units and options.units[0] != width:
        cause = f"the table has {width:,} units, but --units says {options.units[0]:,}."
        raise InputError(source, f"{cause} Leave --units out.")


def _presences(cells: Column) -> Mask:
    """Any positive entry, be it a count, a cover or a mass."""
    entries = cells.loose_numbers()
    cells.refuse(~np.isfinite(entries) & ~cells.blank, "the entry is {cell}, not a number.")
    cells.refuse(entries < 0, "the entry is {cell}, and cannot be negative.")
    if (entries == 0).any():
        cells.refuse(cells.blank, "the entry is empty. Write 0 if the species was absent.")
    return entries > 0


def _frequencies(
    species: Species, options: TableOptions, notes: list[Note]
) -> tuple[list[Sample], str]:
    """A sample for each column, whose numbers count units or individuals; and that in words."""
    values = species.matrix.values("the count" if options.abundance else "the frequency")
    columns = (values if species.in_rows else values.T).astype(float)
    start = int((species.names or [""])[0].upper() == UNITS_ROW)
    names = species.names and species.names[start:]
    if options.abundance:
        if start:
            cause = f"{UNITS_ROW} gives numbers of units, so these are no counts of individuals."
            raise species.fault(0, f"{cause} Leave out --abundance.")
        return list(
            map(Sample, species.samples, [names] * 2, columns, [None] * 2)
        ), "counts of individuals"
    top = [int(column[0]) for column in columns]
    units = _units(species, top if start else None, options.units)
    if not start and top == units:
        message = (
            f"The numbers at {species.place(0)} equal --units, and were read as a species found in "
            "every unit. If they are the sample sizes, remove them."
        )
        notes.append(Note("first_row_equals_units", message))
    for sample, column, size in zip(species.samples, columns, units, strict=True):
        if column[row := int((column > size).argmax())] > size:
            cause = (
                f"{quoted(species.names[row]) if species.names else 'the species'} is in "
                f"{column[row]:,.0f} units of {sample}, but only {size:,} were sampled. For counts "
                "of individuals, give --abundance."
            )
            raise species.fault(row, cause)
    kind = (
        "the number of units that held each species" + f", out of those in row {UNITS_ROW}" * start
    )
    return list(map(Sample, species.samples, [names] * 2, columns[:, start:], units)), kind


def _units(species: Species, stated: list[int] | None, given: Sequence[int] | None) -> list[int]:
    if stated and min(stated) < 2:
        fewest = counted(min(stated), "unit")
        raise species.fault(0, f"{UNITS_ROW} gives {fewest}, and a sample needs at least two.")
    if stated and given and list(given) != stated:
        own, asked = (listed([f"{size:,}" for size in sizes]) for sizes in (stated, given))
        cause = f"{UNITS_ROW} gives {own} units, but --units says {asked}. Keep one of them."
        raise species.fault(0, cause)
    if units := stated or given:
        return list(units)
    lone = "there are fewer than two units. If these are frequencies, then " * (
        len(species.samples) == 1
    )
    ways = f"Give --units A,B or a first row named {UNITS_ROW}."
    cause = f"{lone}the numbers of units sampled are needed. {ways}"
    raise Unsettled(species.matrix.table.source, cause, [INDIVIDUALS])
