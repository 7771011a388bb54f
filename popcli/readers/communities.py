"""Every pair of some communities, from one table of them all or from a table for each."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.results import DataSet, Note, Origin
from popcli.core.surveys.shared_species.samples import Effort, Survey, paired_efforts
from popcli.errors import InputError
from popcli.readers.datasets import read_data
from popcli.readers.guess.surveys.species import guess_species
from popcli.readers.loading import read_table
from popcli.readers.plain.spellings import spelt_alike
from popcli.readers.plain.surveys.samples import Sample, SpeciesSpec, check_one_each
from popcli.readers.plain.surveys.species import read_species
from popcli.readers.records.source import Input, source_name
from popcli.wording import listed, quoted

ALIKE = (
    "Some names differ only in case or spacing, and were counted as different species: {}. If they "
    "are the same, spell them alike: the estimates depend on it."
)
NONE_IN_COMMON = Note(
    "no_common_names",
    "The two files have no species name in common. Check that they name species in the same way, "
    "and that --layout is right.",
)


@dataclass(frozen=True)
class Community:
    """`frequencies` and `is_listed` run over the species of all the communities."""

    name: str
    table: DataSet[list[Sample]]
    frequencies: Array
    is_listed: Mask
    units: int | None
    total_units: int | None


def read_pairs(inputs: Sequence[Input], spec: SpeciesSpec, totals: Sequence[int]) -> list[Survey]:
    """`totals` are the units that exist. Each table is summed before the next is read."""
    if inputs[1:]:
        names = _file_names(list(map(source_name, inputs)))
        check_one_each("--units", spec.units, names)
        tables = [_read(data, replace(spec, side=side)) for side, data in enumerate(inputs)]
    else:
        tables = [_read(inputs[0], spec)]
        names = _told_apart([each.name for each in tables[0].data])
    check_one_each("--total-units", totals, names)
    samples = [(table, sample) for table in tables for sample in table.data]
    frequencies, is_listed, notes = _matched([sample for _, sample in samples])
    if not frequencies.any():
        which = "any" if names[2:] else "either"
        sources = listed([each.origin.source for each in tables], most=4)
        raise InputError(sources, f"no species was seen in {which} community.")
    communities = [
        Community(names[at], table, frequencies[at], is_listed[at], sample.units, total)
        for at, (table, sample) in enumerate(samples)
        for total in [totals[at] if totals else None]
    ]
    # Flags hold for all the files, so none can repeat readings that differ.
    flags = {each.origin.flags for each in tables}
    common = flags.pop() if len(flags) == 1 else ()
    return [_pair(*two, notes, common, len(names) > 2) for two in combinations(communities, 2)]


def _read(data: Input, spec: SpeciesSpec) -> DataSet[list[Sample]]:
    is_log = bool(spec.id and (spec.by or spec.side is not None)) and spec.occasions != "first"
    table = read_table(data, spec, named=spec.named, tally=is_log and not spec.weights)
    (found,) = read_data(table, spec, guess_species, read_species)
    assert isinstance(found, DataSet)
    return found


def _pair(
    first: Community, second: Community, notes: list[Note], flags: tuple[str, ...], is_many: bool
) -> Survey:
    names, frequencies = (
        (first.name, second.name),
        np.array([first.frequencies, second.frequencies]),
    )
    efforts = Effort(), Effort()
    if first.units and second.units:
        exist = first.total_units, second.total_units
        totals = (exist[0], exist[1]) if exist[0] and exist[1] else None
        efforts = paired_efforts(names, (first.units, second.units), totals)
    if first.table is second.table:
        origins, own = [first.table.origin], list(first.table.notes)
    else:
        origins = [first.table.origin, second.table.origin]
        # With a file each, a note must say which it is about.
        own = [
            replace(note, message=f"{each.origin.source}: {note.message}")
            for each in (first.table, second.table)
            for note in each.notes
        ]
        if not (first.is_listed & second.is_listed).any():
            notes = [*notes, NONE_IN_COMMON]
    origin = Origin(
        listed([each.source for each in origins]),
        listed(list(names)) if is_many else None,
        origins[0].layout,
        int(np.count_nonzero(frequencies.all(axis=0))),
        ", and ".join(dict.fromkeys(each.reading or "" for each in origins)),
        flags=flags,
        unit="species",
    )
    if is_many:
        frequencies = frequencies[:, frequencies.any(axis=0)]
    return Survey(origin, names, frequencies, efforts, tuple(dict.fromkeys([*own, *notes])))


def _file_names(sources: list[str]) -> list[str]:
    brief = list(map(os.path.basename, sources))
    return _told_apart(brief if len(set(brief)) == len(set(sources)) else sources)


def _told_apart(names: list[str]) -> list[str]:
    uses = Counter(names)
    places = ["first", "second"] if len(names) == 2 else range(1, len(names) + 1)
    pairs = zip(names, places, strict=True)
    return [name if uses[name] == 1 else f"{name} ({place})" for name, place in pairs]


def _matched(samples: list[Sample]) -> tuple[Array, Mask, list[Note]]:
    """The frequencies side by side for each species, and which species each sample lists."""
    lists = [each.species for each in samples]
    if all(each is lists[0] for each in lists):
        frequencies = np.array([each.frequencies for each in samples])
        species, is_listed = lists[0] or [], np.ones(frequencies.shape, dtype=bool)
    else:
        species = list(dict.fromkeys(name for each in lists for name in each or ()))
        columns = {name: column for column, name in enumerate(species)}
        frequencies = np.zeros((len(samples), len(species)))
        is_listed = np.zeros(frequencies.shape, dtype=bool)
        for row, sample in enumerate(samples):
            own = [columns[name] for name in sample.species or ()]
            frequencies[row, own], is_listed[row, own] = sample.frequencies, True
    if not (alike := spelt_alike(species)):
        return frequencies, is_listed, []
    message = ALIKE.format(listed([" / ".join(map(quoted, pair)) for pair in alike], most=3))
    named = tuple(name for pair in alike[:3] for name in pair)
    return frequencies, is_listed, [Note("similar_names", message, identifiers=named)]
