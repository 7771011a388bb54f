"""Two communities' samples, from one file of frequencies or from a table for each."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popcli.core.arrays import Array
from popcli.core.results import DataSet, Note, Origin
from popcli.core.surveys.shared_species.samples import Effort, Pair, Survey, paired_efforts
from popcli.errors import InputError
from popcli.readers.datasets import data_sets
from popcli.readers.layouts.surveys.species import Sample, TableOptions, plan_species
from popcli.readers.loading import read_table
from popcli.readers.plain.spellings import spelt_alike
from popcli.readers.records.source import Input
from popcli.readers.spec import FileOptions
from popcli.wording import counted, listed, quoted

ALIKE = (
    "Some names differ only in case or spacing, and were counted as different species: {}. If they "
    "are the same, spell them alike: the estimates depend on it."
)
NONE_IN_COMMON = (
    "The two files have no species name in common. Check that they name species in the same way, "
    "and that --layout is right."
)


def read_survey(
    inputs: Sequence[Input], file_options: FileOptions, options: TableOptions, totals: Pair | None
) -> Survey:
    """`totals` are the units that exist. Each table is summed before the next is read."""
    read: list[DataSet[list[Sample]]] = []
    for side, data in enumerate(inputs):
        own = options
        if len(inputs) == 2:
            own = replace(options, communities=1, units=options.units and [options.units[side]])
        found = data_sets(read_table(data, file_options), own, plan_species, _size)
        read += [each for each in found if isinstance(each, DataSet)]
    first, second = (sample for each in read for sample in each.data)
    sources = [each.origin.source for each in read]
    names = _told_apart(*sources) if len(read) == 2 else (first.name, second.name)
    frequencies, name_notes = _matched(first, second)
    if not frequencies.any():
        raise InputError(listed(sources), "no species was seen in either community.")
    efforts = Effort(), Effort()
    if first.units and second.units:
        efforts = paired_efforts(names, (first.units, second.units), totals)
    observed = int(np.count_nonzero(frequencies.all(axis=0)))
    reading = ", and ".join(dict.fromkeys(each.origin.reading or "" for each in read))
    # With two files, a note must say which it is about.
    about = [f"{source}: " * (len(read) == 2) for source in sources]
    own_notes = [
        Note(n.code, a + n.message, n.severity)
        for a, e in zip(about, read, strict=True)
        for n in e.notes
    ]
    notes = dict.fromkeys([*own_notes, *name_notes])
    origin = Origin(listed(sources), None, read[0].origin.layout, observed, reading)
    return Survey(origin, names, frequencies, efforts, tuple(notes))


def _size(samples: list[Sample]) -> str:
    seen = np.any([each.frequencies for each in samples], axis=0)
    return counted(seen.sum(), "species", "species")


def _told_apart(first: str, second: str) -> tuple[str, str]:
    brief = os.path.basename(first), os.path.basename(second)
    if first == second:
        return f"{brief[0]} (first)", f"{brief[1]} (second)"
    return (first, second) if brief[0] == brief[1] else brief


def _matched(first: Sample, second: Sample) -> tuple[Array, list[Note]]:
    """The two samples' frequencies, side by side for each species."""
    if first.species is None or second.species is None:
        return np.array([first.frequencies, second.frequencies]), []
    species = list(dict.fromkeys([*first.species, *second.species]))
    columns = {name: column for column, name in enumerate(species)}
    frequencies = np.zeros((2, len(species)))
    frequencies[0, : len(first.species)] = first.frequencies
    frequencies[1, [columns[name] for name in second.species]] = second.frequencies
    notes = []
    if alike := [" / ".join(map(quoted, pair)) for pair in spelt_alike(species)]:
        notes.append(Note("similar_names", ALIKE.format(listed(alike, most=3))))
    if len(species) == len(first.species) + len(second.species):
        notes.append(Note("no_common_names", NONE_IN_COMMON))
    return frequencies, notes
