"""How a table of species runs: long or wide, by columns or by rows, with its sizes or without."""

import re
from dataclasses import replace

import numpy as np

from popcli.readers.choices import IN_COLUMNS, IN_ROWS
from popcli.readers.guess import names
from popcli.readers.guess.groups import lines_gone
from popcli.readers.guess.roles import Reading, Resolver, Role, Unsettled, reference, warn
from popcli.readers.guess.samples import ROW_NAMES, find_matrix, is_mothur
from popcli.readers.guess.surveys.leftovers import doubt_records
from popcli.readers.guess.totals import without_total
from popcli.readers.plain.keys import cases, has_repeats
from popcli.readers.plain.samples import read_matrix
from popcli.readers.plain.surveys.samples import NEEDS_UNITS, SpeciesSpec
from popcli.readers.plain.surveys.species import Species
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.table import Column, Table

AS_COLUMNS = Reading("If each row is a species", layout=IN_COLUMNS)
AS_ROWS = Reading("If each column is a species", layout=IN_ROWS)
INDIVIDUALS = Reading("If the numbers count individuals", abundance=True)
SUMMARY = Role("a species' total", "", {"count", "freq", "frequency", "abundance"})
UNIT_NAME = re.compile(r"(site|plot|sample|quadrat|station|unit|trap|team|visit)?[\W_]*\d+", re.I)
UNITS_ROW = "T"


def guess_species(table: Table, spec: SpeciesSpec) -> SpeciesSpec:
    if is_mothur(table):
        cause = "a second label, {cell}, repeats the samples. Keep one, as with --where label=..."
        table.first.refuse(table.first.codes != table.first.codes[0], cause)
    elif not (spec.id or spec.layout or spec.names or table.source.format == "biom"):
        spec = _as_long(table, spec)
    return _long(narrowed(table, spec), spec) if spec.id else _wide(table, spec)


def _as_long(table: Table, spec: SpeciesSpec) -> SpeciesSpec:
    """A row for each species in each community or unit. Otherwise the Spec stays as it is."""
    taxa = list(filter(has_repeats, table.usual(names.TAXON)[:1]))
    if spec.by or spec.weights:
        return replace(spec, id=reference(taxa[0])) if taxa else spec
    numbers = [c for c in table.usual({*SUMMARY.names, "n", "individuals"}) if c.holds_numbers]
    if not taxa or len(numbers) != 1 or numbers == taxa:
        return spec
    kept = without_total(table, [numbers[0].position])
    species, number = kept[taxa[0]], kept[numbers[0]]
    places = [
        each
        for each in kept.without(species, number).columns
        if (each.mentions(names.PLACE) or each.holds_text) and not has_repeats(each, species)
        if (cases(each) == 2 if spec.side is None else each.mentions(names.PLACE))
    ]
    if len(places) != 1:
        return spec
    spec = replace(spec, id=reference(species), weights=reference(number))
    spec = spec.without_lines(lines_gone(table, kept))
    if spec.side is None:
        return replace(spec, by=reference(places[0]))
    return replace(spec, seen_in=reference(places[0])) if cases(places[0]) > 1 else spec


def _long(table: Table, spec: SpeciesSpec) -> SpeciesSpec:
    species = table.column(spec.need("id"))
    if spec.side is None and not spec.by:
        raise Unsettled(table, "name the column of the communities with --by, or give a file each.")
    for each in (table.column(name) for name in (spec.id, spec.seen_in, spec.by) if name):
        for total in filter(names.is_total, _used(each)):
            where = f"{each.name}!={total}"
            cause = f"{names.quoted(total)} in {each.label} is read as a name, and not as a total."
            warn(table, cause, Reading("If it is one", where=where), code="doubtful_name")
    doubt_records(table, spec)
    if spec.seen_in or spec.occasions:
        return spec
    keys = table.column(spec.by).codes if spec.by else 0 * species.codes
    firsts = species.take(np.unique(keys, return_index=True)[1]).text()
    if spec.weights and {each.upper() for each in firsts} == {UNITS_ROW}:
        return _with_sizes(table, spec, table.place(0))
    if not (spec.abundance or spec.units):
        by_unit = "If a column names the units, give it with --seen-in."
        raise Unsettled(table, f"{NEEDS_UNITS} {by_unit}", INDIVIDUALS)
    return spec


def _used(column: Column) -> list[str]:
    return [column.texts[code] for code in np.unique(column.codes).tolist()]


def _with_sizes(table: Table, spec: SpeciesSpec, place: str) -> SpeciesSpec:
    if spec.abundance:
        cause = f"{UNITS_ROW} gives numbers of units, so these are no counts of individuals."
        raise table.source.refusal(f"{cause} Leave out --abundance.", place)
    return replace(spec, occasions="first")


def _wide(table: Table, spec: SpeciesSpec) -> SpeciesSpec:
    is_told = bool(spec.layout or table.source.format)
    if spec.weights or (spec.by and spec.layout != IN_ROWS and not is_mothur(table)):
        raise Unsettled(table, "no column is named as the species'. Name it with --id.")
    layout = spec.layout or (IN_ROWS if is_mothur(table) else IN_COLUMNS)
    spec = find_matrix(table, replace(spec, layout=layout), layout == IN_ROWS, False)
    species = Species(read_matrix(narrowed(table, spec), spec, layout == IN_ROWS))
    if layout == IN_COLUMNS and table.source.format != "biom":
        _doubt_rows(species, None if is_told else AS_COLUMNS)
    species.check_names(
        species.fault
        if layout == IN_ROWS
        else lambda row, cause: Unsettled(species.table, cause, row=row)
    )
    width = len(species.samples)
    if spec.by or (spec.side is not None and (width > 1 or not species.names)):
        return spec
    if spec.side is None:
        _doubt_communities(species, spec, is_told)
    if not spec.occasions and (species.names or [""])[0].upper() == UNITS_ROW:
        return _with_sizes(table, spec, species.place(0))
    if not (spec.abundance or spec.units or spec.occasions):
        lone = "there are fewer than two units. If these are frequencies, then "
        raise Unsettled(table, lone + NEEDS_UNITS if width == 1 else NEEDS_UNITS, INDIVIDUALS)
    if spec.units and spec.occasions != "first":
        _doubt_first_row(species, spec)
    return spec


def _doubt_rows(species: Species, guess: Reading | None) -> None:
    """What speaks against a row for each species, and a column for each unit or community."""
    labels, samples = species.matrix.names, species.samples
    columns = Resolver(species.table.only(species.matrix.positions), None, [])
    columns.guess = guess
    if labels and len(samples) > 2 and not all(map(UNIT_NAME.fullmatch, samples)):
        are_units = all(map(UNIT_NAME.fullmatch, labels.texts))
        if labels.plain_name in ROW_NAMES if labels.name else are_units:
            cause = "the rows are named like sampling units, not species."
            columns.doubt(cause, AS_ROWS, code="doubtful_name")
    if len(totals := columns.usual(SUMMARY)) == 1 < len(samples):
        columns.doubt(
            f"{totals[0].label} is named like {SUMMARY.what}, but is one of {len(samples):,} "
            "columns of numbers that are each read as a sample. Leave out any that is none with "
            "--skip-columns."
        )


def _doubt_communities(species: Species, spec: SpeciesSpec, is_told: bool) -> None:
    """More than two samples in one file may well be one community's units, or be species."""
    table, width, in_rows = species.table, len(species.samples), species.matrix.in_rows
    other = AS_COLUMNS if in_rows else AS_ROWS
    is_sized = spec.abundance or spec.occasions or len(spec.units) == width
    is_sized = is_sized or (species.names or [""])[0].upper() == UNITS_ROW
    if width < 2 or (width > 2 and not is_sized):
        several = " For several communities, give --abundance, or --units for each."
        raise Unsettled(table, species.too_few() + (several if width > 2 else ""), other)
    if width > 2 and not is_told and (width > len(table) or not species.names):
        cause = f"the {width:,} columns of numbers may be communities, or species."
        raise Unsettled(table, cause, AS_COLUMNS, AS_ROWS)


def _doubt_first_row(species: Species, spec: SpeciesSpec) -> None:
    entries = species.matrix.cells.values
    top = entries[:, 0] if species.matrix.in_rows else entries[0]
    if top.tolist() == spec.units_of(species.samples):
        equal = f"The numbers at {species.place(0)} equal --units, and were read as a species found"
        advice = "in every unit. If they are the sample sizes, give --occasions first."
        species.table.source.note("first_row_equals_units", f"{equal} {advice}")
