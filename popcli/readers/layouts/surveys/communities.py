"""Two communities' samples, from one file of frequencies or from a table for each."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array
from popcli.core.results import Note, Origin
from popcli.core.surveys.shared_species.samples import Effort, Pair, Survey, paired_efforts
from popcli.errors import InputError
from popcli.readers.layouts.samples import UNITS_ROW
from popcli.readers.layouts.surveys.species import (
    IN_COLUMNS,
    IN_ROWS,
    SpeciesTable,
    similar_names,
    species_table,
)
from popcli.readers.names import quoted
from popcli.readers.options import FileOptions
from popcli.readers.tables.table import read_table
from popcli.wording import counted, listed


@dataclass(frozen=True)
class SurveyOptions:
    units: Pair | None
    total_units: Pair | None
    abundance: bool
    layout: str | None


@dataclass(frozen=True)
class Sample:
    """One community as it was read. `units` is None for abundances."""

    name: str
    species: list[str] | None
    frequencies: Array
    units: int | None
    layout: str
    reading: str
    notes: Sequence[Note]


def read_survey(paths: Sequence[str], file_options: FileOptions, options: SurveyOptions) -> Survey:
    read = _one_file if len(paths) == 1 else _two_files
    source, (first, second) = read(paths, file_options, options)
    frequencies, name_notes = _matched(first, second)
    if not frequencies.any():
        raise InputError(source, "no species was seen in either community.")
    names = first.name, second.name
    efforts = Effort(), Effort()
    if first.units and second.units:
        efforts = paired_efforts(names, (first.units, second.units), options.total_units)
    observed = int(np.count_nonzero(frequencies.all(axis=0)))
    reading = ", and ".join(dict.fromkeys([first.reading, second.reading]))
    notes = dict.fromkeys([*first.notes, *second.notes, *name_notes])
    origin = Origin(source, None, first.layout, observed, reading)
    return Survey(origin, names, frequencies, efforts, tuple(notes))


def _one_file(
    paths: Sequence[str], file_options: FileOptions, options: SurveyOptions
) -> tuple[str, list[Sample]]:
    table = species_table(read_table(paths[0], file_options), options.layout)
    names = table.samples
    if len(names) != 2:
        lines, other = ("column", IN_ROWS) if table.layout == IN_COLUMNS else ("row", IN_COLUMNS)
        labels = table.matrix.names
        beside = f", with {labels.label} read as names" if labels else ""
        cause = (
            f"one file needs two {lines}s of numbers, one for each community, and this has "
            f"{len(names):,}{beside}. Give the other community's file too, or two {lines}s "
            f"beside the names, or --layout {other}."
        )
        raise InputError(table.source, cause)
    return table.source, _from_frequencies(table, names, options.units, options.abundance)


def _two_files(
    paths: Sequence[str], file_options: FileOptions, options: SurveyOptions
) -> tuple[str, list[Sample]]:
    # Each table is reduced to its frequencies before the next is read.
    samples = [
        _whole_file(species_table(read_table(path, file_options), options.layout), units, options)
        for path, units in zip(paths, options.units or (None, None), strict=True)
    ]
    source = listed([sample.name for sample in samples])
    briefer = [replace(sample, name=os.path.basename(sample.name)) for sample in samples]
    return source, briefer if briefer[0].name != briefer[1].name else samples


def _whole_file(table: SpeciesTable, units: int | None, options: SurveyOptions) -> Sample:
    source, width = table.source, len(table.samples)
    if table.species is None:
        cause = (
            "there are no species names, by which to match the two files. If they are numbers, "
            'head their column "species".'
        )
        raise InputError(source, cause)
    if width == 1:
        return _from_frequencies(table, [source], [units] if units else None, options.abundance)[0]
    if units not in (None, width):
        cause = f"the table has {width:,} units, but --units says {units:,}. Leave --units out."
        raise InputError(source, cause)
    entries = table.counts("the count") if options.abundance else table.presences()
    kind = "individuals, summed over units" if options.abundance else "presences"
    axis = "column" if table.layout == IN_COLUMNS else "row"
    return Sample(
        source,
        table.species,
        entries.sum(axis=1, dtype=float),
        None if options.abundance else width,
        table.layout,
        table.reading(f"{kind}, with a {axis} for each unit"),
        [Note(note.code, f"{source}: {note.message}") for note in table.notes],
    )


def _from_frequencies(
    table: SpeciesTable, names: Sequence[str], given: Sequence[int] | None, abundance: bool
) -> list[Sample]:
    """A sample for each column, whose numbers count units or individuals."""
    notes = table.notes
    units: Sequence[int | None] = [None] * len(names)
    has_units_row = (table.species or [""])[0].upper() == UNITS_ROW
    if abundance and has_units_row:
        cause = f"{UNITS_ROW} gives numbers of units, so these are no counts of individuals."
        raise InputError(table.source, f"{cause} Leave out --abundance.", table.place(0))
    if abundance:
        layout, kind = "abundances", "counts of individuals"
    else:
        layout, kind = "incidence-frequencies", "the number of units that held each species"
        units = _units_row(table, given) if has_units_row else _given_units(table, given, notes)
    if has_units_row:
        table, kind = table.without_first(), f"{kind}, out of those in row {UNITS_ROW}"
    columns = table.counts("the count" if abundance else "the frequency").T.astype(float)
    samples = [
        Sample(name, table.species, column, size, layout, table.reading(kind), notes)
        for name, column, size in zip(names, columns, units, strict=True)
    ]
    for sample in samples:
        _refuse_excess(table, sample)
    return samples


def _units_row(table: SpeciesTable, given: Sequence[int] | None) -> list[int]:
    units = table.counts("the frequency")[0].tolist()
    if min(units) < 2:
        cause = f"{UNITS_ROW} gives {counted(min(units), 'unit')}, and a sample needs at least two."
        raise InputError(table.source, cause, table.place(0))
    if given and list(given) != units:
        stated, asked = (listed([f"{size:,}" for size in sizes]) for sizes in (units, given))
        cause = f"{UNITS_ROW} gives {stated} units, but --units says {asked}. Keep one of them."
        raise InputError(table.source, cause, table.place(0))
    return units


def _given_units(table: SpeciesTable, given: Sequence[int] | None, notes: list[Note]) -> list[int]:
    if given is None:
        lone = "there are fewer than two units. If these are frequencies, then "
        cause = (
            f"{lone if len(table.samples) == 1 else ''}the numbers of units sampled are needed. "
            f"Give --units A,B or a first row named {UNITS_ROW}, or --abundance for counts of "
            "individuals."
        )
        raise InputError(table.source, cause)
    if table.counts("the frequency")[0].tolist() == list(given):
        message = (
            f"The numbers at {table.place(0)} equal --units, and were read as a species found in "
            "every unit. If they are the sample sizes, remove them."
        )
        notes.append(Note("first_row_equals_units", message))
    return list(given)


def _refuse_excess(table: SpeciesTable, sample: Sample) -> None:
    if sample.units is None or not (excess := sample.frequencies > sample.units).any():
        return
    row = int(excess.argmax())
    species = quoted(sample.species[row]) if sample.species else "the species"
    cause = (
        f"{species} is in {sample.frequencies[row]:,.0f} units of {sample.name}, but only "
        f"{sample.units:,} were sampled. For counts of individuals, give --abundance."
    )
    raise InputError(table.source, cause, table.place(row))


def _matched(first: Sample, second: Sample) -> tuple[Array, list[Note]]:
    """The two samples' frequencies, side by side for each species."""
    if first.species is None or second.species is None:
        return np.array([first.frequencies, second.frequencies]), []
    species = list(dict.fromkeys([*first.species, *second.species]))
    columns = {name: column for column, name in enumerate(species)}
    frequencies = np.zeros((2, len(species)))
    frequencies[0, : len(first.species)] = first.frequencies
    frequencies[1, [columns[name] for name in second.species]] = second.frequencies
    notes = similar_names(species)
    if len(species) == len(first.species) + len(second.species):
        message = (
            "The two files have no species name in common. Check that they name species in the "
            "same way, and that --layout is right."
        )
        notes.append(Note("no_common_names", message))
    return frequencies, notes
