"""One table of species, as the samples of one community or of two."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from popcli.core.arrays import Array
from popcli.errors import InputError
from popcli.readers.guess.names import PLACE, TAXON
from popcli.readers.guess.roles import Reading, Resolver, Role, Unsettled
from popcli.readers.guess.samples import ROW_NAMES, Matrix, is_mothur, read_matrix
from popcli.readers.guess.totals import without_total
from popcli.readers.loading import read_table
from popcli.readers.names import label
from popcli.readers.plain.keys import cases, has_repeats
from popcli.readers.plain.plans import Plan, phrase
from popcli.readers.records.source import Columns
from popcli.readers.records.table import Table
from popcli.readers.spec import IN_COLUMNS, IN_ROWS, FileOptions
from popcli.wording import counted, listed, quoted

AS_COLUMNS = Reading("If each row is a species", layout=IN_COLUMNS)
AS_ROWS = Reading("If each column is a species", layout=IN_ROWS)
INDIVIDUALS = Reading("If the numbers count individuals", abundance=True)
SUMMARY = Role("a species' total", "", {"count", "freq", "frequency", "abundance"})
UNIT_NAME = re.compile(r"(site|plot|sample|quadrat|station|unit|trap|team|visit)?[\W_]*\d+", re.I)
UNITS_ROW = "T"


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

    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self.table, header = matrix, matrix.table, matrix.table.header
        self.names = matrix.names.text() if matrix.names else None
        self.samples = [header[at] or label("", at) for at in matrix.positions]
        if matrix.in_rows:
            self.names = [header[at] for at in matrix.positions] if self.table.has_header else None
            self.samples = matrix.row_names(self.table)

    def place(self, row: int) -> str:
        return (
            label("", self.matrix.positions[row]) if self.matrix.in_rows else self.table.place(row)
        )

    def fault(self, row: int, cause: str) -> InputError:
        return self.table.source.refusal(cause, self.place(row))


def plan_species(table: Table, options: TableOptions) -> Plan[list[Sample]]:
    if is_mothur(table):
        cause = "a second label, {cell}, repeats the samples. Keep the rows of one label."
        table.first.refuse(table.first.codes != table.first.codes[0], cause)
    elif not options.layout and (long := _plan_long(table, options)):
        return long
    layout = options.layout or (IN_ROWS if is_mothur(table) else IN_COLUMNS)
    species = Species(matrix := read_matrix(table, in_rows=layout == IN_ROWS))
    if not matrix.in_rows:
        _doubt_rows(species, None if options.layout else AS_COLUMNS)
    _check_shape(species, options)
    if (width := len(species.samples)) > options.communities:
        entries = (matrix.counts if options.abundance else matrix.presences)(matrix.cells)
        units = None if options.abundance else width
        samples = [Sample("", species.names, entries.sum(axis=1, dtype=float), units)]
        kind = "individuals, summed over units" if options.abundance else "presences"
        kind += f", with a {'row' if matrix.in_rows else 'column'} for each unit"
    else:
        layout = "abundances" if options.abundance else "incidence-frequencies"
        samples, kind = _frequencies(species, options)
    return Plan(layout, phrase(table, kind, matrix.left_out()), [(None, lambda: samples)])


def _plan_long(table: Table, options: TableOptions) -> Plan[list[Sample]] | None:
    """A row for each species in each community or unit, read as a column for each of those."""
    taxa = list(filter(has_repeats, table.usual(TAXON)[:1]))
    numbers = [c for c in table.usual({*SUMMARY.names, "n", "individuals"}) if c.holds_numbers]
    if not taxa or len(numbers) != 1 or numbers == taxa:
        return None
    table = without_total(table, [numbers[0].position])
    species, number = table[taxa[0]], table[numbers[0]]
    places = [
        each
        for each in table.without(species, number).columns
        if (each.mentions(PLACE) or each.holds_text) and not has_repeats(each, species)
        if (cases(each) == 2 if options.communities == 2 else each.mentions(PLACE))
    ]
    if len(places) != 1:
        return None
    for each in (species, place := places[0]):
        each.refuse(each.blank, f"{each.label} is empty.")
    samples, order = (list(dict.fromkeys(each.text())) for each in (place, species))
    cells = zip(place.text(), species.text(), number.whole_numbers("the count"), strict=True)
    counts = {(where, name): count for where, name, count in cells}
    wide = {where: [counts.get((where, name), 0) for name in order] for where in samples}
    turned = read_table(Columns(table.source.name, {species.name: order, **wide}), FileOptions())
    turned.source.notes = table.source.notes
    plan = plan_species(turned, replace(options, layout=IN_COLUMNS))
    return replace(
        plan, reading=f"{plan.reading}, from a row for each species in each {place.label}"
    )


def _doubt_rows(species: Species, guess: Reading | None) -> None:
    """What speaks against a row for each species, and a column for each unit or community."""
    names, samples = species.matrix.names, species.samples
    columns = Resolver(species.table.only(species.matrix.positions), None, [])
    columns.guess = guess
    if names and len(samples) > 2 and not all(map(UNIT_NAME.fullmatch, samples)):
        are_units = all(map(UNIT_NAME.fullmatch, names.texts))
        if names.plain_name in ROW_NAMES if names.name else are_units:
            cause = "the rows are named like sampling units, not species."
            columns.doubt(cause, AS_ROWS, code="doubtful_name")
    if len(totals := columns.usual(SUMMARY)) == 1 < len(samples):
        columns.doubt(
            f"{totals[0].label} is named like {SUMMARY.what}, but is one of {len(samples):,} "
            "columns of numbers that are each read as a sample. Keep only the samples."
        )


def _check_shape(species: Species, options: TableOptions) -> None:
    first_rows: dict[str, int] = {}
    for row, name in enumerate(species.names or ()):
        if not name:
            raise species.fault(row, "the species has no name.")
        if (first := first_rows.setdefault(name, row)) != row:
            cause = f"the species {quoted(name)} is repeated from {species.place(first)}. Keep all"
            advice = "its numbers, but in one row, with a column for each community or unit."
            raise species.fault(row, f"{cause} {advice}")
    table, width, labels = species.table, len(species.samples), species.matrix.names
    if options.communities == 2 != width:
        lines, other = ("rows", AS_COLUMNS) if species.matrix.in_rows else ("columns", AS_ROWS)
        beside = f", with {labels.label} read as names" if labels else ""
        cause = f"one file needs two {lines} of numbers, one for each community, and this has"
        advice = f"Give the other community's file too, or two {lines} beside the names."
        raise Unsettled(table, f"{cause} {width:,}{beside}. {advice}", other)
    if options.communities == 1 and species.names is None:
        cause = "there are no species names, by which to match the two files."
        raise table.refusal(f'{cause} If they are numbers, head their column "species".')
    if options.communities < width and options.units and options.units[0] != width:
        cause = f"the table has {width:,} units, but --units says {options.units[0]:,}."
        raise table.refusal(f"{cause} Leave --units out.")


def _frequencies(species: Species, options: TableOptions) -> tuple[list[Sample], str]:
    """A sample for each column, whose numbers count units or individuals; and that in words."""
    what = "the count" if options.abundance else "the frequency"
    columns = species.matrix.counts(species.matrix.cells, what).T.astype(float)
    start = int((species.names or [""])[0].upper() == UNITS_ROW)
    names = [species.names and species.names[start:]] * 2
    if options.abundance:
        if start:
            cause = f"{UNITS_ROW} gives numbers of units, so these are no counts of individuals."
            raise species.fault(0, f"{cause} Leave out --abundance.")
        return [*map(Sample, species.samples, names, columns, [None] * 2)], "counts of individuals"
    top = [int(column[0]) for column in columns]
    units = _units(species, top if start else None, options.units)
    if not start and top == units:
        equal = f"The numbers at {species.place(0)} equal --units, and were read as a species found"
        advice = "in every unit. If they are the sample sizes, remove them."
        species.table.source.note("first_row_equals_units", f"{equal} {advice}")
    for sample, column, size in zip(species.samples, columns, units, strict=True):
        if column[row := int((column > size).argmax())] > size:
            name = quoted(species.names[row]) if species.names else "the species"
            cause = f"{name} is in {column[row]:,.0f} units of {sample}, but only {size:,} were"
            raise species.fault(
                row, f"{cause} sampled. For counts of individuals, give --abundance."
            )
    kind = "the number of units that held each species"
    kind += f", out of those in row {UNITS_ROW}" * start
    return list(map(Sample, species.samples, names, columns[:, start:], units)), kind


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
    lone = "there are fewer than two units. If these are frequencies, then "
    cause = lone * (len(species.samples) == 1) + "the numbers of units sampled are needed."
    ways = f"Give --units A,B or a first row named {UNITS_ROW}."
    raise Unsettled(species.table, f"{cause} {ways}", INDIVIDUALS)
