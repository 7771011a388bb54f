"""A long table: a row for each record of a species, in a community and perhaps in a unit."""

from functools import partial

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.errors import InputError, UsageError
from popcli.readers.choices import IN_COLUMNS
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.plain.groups import only_value
from popcli.readers.plain.keys import cases
from popcli.readers.plain.missing import complete_rows
from popcli.readers.plain.plans import Plan, phrase
from popcli.readers.plain.spellings import note_missing_names, note_spellings
from popcli.readers.plain.surveys import cells
from popcli.readers.plain.surveys.samples import (
    FREQUENCIES,
    NEEDS_UNITS,
    Sample,
    SpeciesSpec,
    check_communities,
    check_stated,
    out_of,
)
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column, Table
from popcli.wording import quoted

LEFT_OUT = "Left out: {units} in which {labels} is missing ({place})."
UNITS_SEEN = (
    "The units are those that have a row. If some held no species, give each a row without one, "
    "or give --units."
)


def read_records(table: Table, spec: SpeciesSpec) -> Plan[list[Sample]]:
    if spec.side is None and not spec.by:
        raise UsageError("with --id, name the column of the communities with --by.")
    if not (spec.abundance or spec.seen_in or spec.units or spec.occasions):
        raise UsageError(f"with --id, give --seen-in or --abundance; or else {NEEDS_UNITS}")
    roles = cells.columns_of(table, spec.id, spec.by, spec.seen_in, spec.weights)
    species, by, unit, weights = roles
    assert species
    table = _complete(table, spec, species, unit, weights)
    note_missing_names(table[species], "a species")
    if unit:
        note_spellings(table[unit])
    groups = table.groups(table[by]) if by else [("", table)]
    if by and len(groups) < 2:
        raise table.refusal(f"{by.label} names one community, and two are needed.")
    check_communities(table, len(groups))
    samples = [
        _sample(name or "the file", rows, spec, given, species, unit, weights)
        for (name, rows), given in zip(groups, spec.units_of([n for n, _ in groups]), strict=True)
    ]
    if spec.abundance:
        layout, kind = "abundances", "counts of individuals"
    else:
        layout, kind = "incidence-frequencies", "presences" if unit else FREQUENCIES
    if unit and not (spec.abundance or spec.units or spec.occasions):
        table.source.note("units_with_rows", UNITS_SEEN)
    details = cells.details(species=species, community=by, unit=unit, number=weights)
    reading = phrase(table, f"{kind}, from a long table", *details)
    parts = [(None, lambda: samples)]
    spare = table.without(*roles, table.column(name) if (name := spec.occasions_column) else None)
    return Plan(IN_COLUMNS if unit else layout, reading, parts, spare, unit="species")


def _complete(
    table: Table, spec: SpeciesSpec, species: Column, unit: Column | None, weights: Column | None
) -> Table:
    """A row without a species stands for an empty unit, unless it counts something."""
    nameless = species.blank
    if weights:
        gaps = [(species, nameless & (weights.values != 0) & ~weights.missing)]
        gaps.append((weights, weights.missing & ~nameless))
    else:
        gaps = [] if unit else [(species, nameless)]
    gaps += [(unit, unit.blank)] if unit else []
    kept = complete_rows(gaps, table.repeats, spec.drop_missing, "row", LEFT_OUT)
    return table if kept.all() else table.take(kept)


def _sample(
    name: str,
    rows: Table,
    spec: SpeciesSpec,
    given: int | None,
    species: Column,
    unit: Column | None,
    weights: Column | None,
) -> Sample:
    found = rows.take(~rows[species].blank)
    by_presence = bool(unit) and not spec.abundance
    amounts = _amounts(found, weights, by_presence)
    stated = _stated(rows, spec, amounts, given)
    if spec.occasions == "first":
        found, amounts = found.take(slice(1, None)), amounts[1:]
    kinds, firsts = combinations(found[species].codes)
    if unit and by_presence:
        seen = amounts > 0
        once = combinations(kinds[seen], found[unit].codes[seen])[1]
        frequencies = np.bincount(kinds[seen][once], minlength=len(firsts))
    else:
        frequencies = np.bincount(kinds, amounts, len(firsts))
    sample = Sample(name, found[species].take(firsts).text(), frequencies.astype(float), None)
    if spec.abundance:
        return sample
    with_rows = cases(rows[unit]) if unit else 0
    if (units := stated or given or with_rows) < with_rows:
        cause = f"{quoted(name)} has rows of {with_rows:,} units, but is said to have {units:,}."
        raise rows.refusal(cause)
    if units < 2:
        raise rows.refusal(f"{quoted(name)} has one unit, and a sample needs at least two.")
    return out_of(sample, units, partial(_fault, found, firsts))


def _fault(rows: Table, firsts: Integers, species: int, cause: str) -> InputError:
    return rows.refusal(cause, int(firsts[species]))


def _amounts(rows: Table, weights: Column | None, by_presence: bool) -> Array:
    """For a presence any positive number will do, be it a count, a cover or a mass."""
    if not weights:
        return rows.repeats.astype(float)
    column = rows[weights]
    if not by_presence:
        return column.whole_numbers("the count", most=LARGEST_COUNT) * rows.repeats.astype(float)
    entries = column.marks.astype(float)
    column.refuse(np.isnan(entries), "the entry is {cell}, not a number.")
    column.refuse(entries < 0, "the entry is {cell}, and cannot be negative.")
    return entries


def _stated(rows: Table, spec: SpeciesSpec, amounts: Array, given: int | None) -> int | None:
    """The number of units, if the table has it in a column or in each community's first row."""
    if name := spec.occasions_column:
        only_value(column := rows.column(name))
        what, stated = column.label, int(column.whole_numbers("the number of units")[0])
    elif spec.occasions == "first" and spec.weights and not spec.seen_in:
        what, stated = "the first row", int(amounts[:1].sum())
    elif spec.occasions == "first":
        raise UsageError("in a long table, --occasions first needs --weights, and no --seen-in.")
    else:
        return None
    check_stated(what, [stated], [given], lambda row, cause: rows.refusal(cause, row))
    return stated
