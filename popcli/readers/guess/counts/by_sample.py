"""A species-by-sample table as counts: the species are the units."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.readers.guess import names
from popcli.readers.guess.counts.doubts import HIGH
from popcli.readers.guess.counts.sizes import has_size_row
from popcli.readers.guess.keys import is_label, repeating, repeats
from popcli.readers.guess.roles import GROUP, Reading, Resolver, Unsettled, warn
from popcli.readers.guess.samples import Matrix, is_mothur, is_qiime, read_matrix
from popcli.readers.layouts.captures.readings import as_logs
from popcli.readers.plain.counts.sightings import Sightings
from popcli.readers.plain.plans import Part, Plan, phrase
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import IN_COLUMNS, IN_ROWS, CountOptions, as_flag
from popcli.wording import counted, listed

# A long table has few columns of numbers, and names its species more often than a slip would.
FEW_NUMBERS, LEAST_DISTINCT = 2, 0.8
NUMBERED_VISIT = re.compile(rf"(?:{'|'.join(names.VISIT)}|catch|removal)\d+")


def orientations(table: Table) -> list[str]:
    """Which way the table may run, to judge by the header of its first column."""
    if is_mothur(table) or names.is_just(table.names[0], names.PLACE):
        return [IN_ROWS]
    is_species = is_qiime(table) or names.is_usual(table.names[0], names.TAXON)
    is_species |= any(map(names.is_species, table.names[:3]))
    is_species |= names.is_species(table.names[-1]) and table.at(max(table.header)).holds_text
    if is_species:
        return [IN_COLUMNS]
    # As in vegan: many columns with names of their own, and rows that are only numbered.
    are_named = len(table.header) > HIGH and all(name[-1:].isalpha() for name in table.names[1:9])
    return [IN_ROWS, IN_COLUMNS] if are_named and table.first.is_numeric else [IN_COLUMNS, IN_ROWS]


def as_samples(table: Table, layouts: Sequence[str] = ()) -> Iterator[Reading]:
    has_counts = (table.block(list(table.header)[1:]).values > 1).any()
    for layout in layouts or orientations(table):
        line = "row" if layout == IN_ROWS else "column"
        if has_counts:
            yield Reading(f"If each {line} is a sample of its own", layout=layout)
            yield Reading(f"If the {line}s are samples to add up", layout=layout, pool=True)
        yield Reading(f"If a species counts once in each {line}", layout=layout, incidence=True)


def plan_samples(table: Table, options: CountOptions) -> Plan[Sightings]:
    layout, *others = [options.layout] if options.layout else orientations(table)
    columns, in_rows = Resolver(table, options, [GROUP]), layout == IN_ROWS
    if not (is_mothur(table) or is_qiime(table) or table.source.format):
        _doubt_repeats(columns, options, in_rows)
    if others:
        ways = [Reading(f"If they are its {each[11:]}", layout=each) for each in (layout, *others)]
        raise Unsettled(table, "the table does not say where its samples are.", *ways)
    if layout not in (usual := orientations(table)):
        cause = f"{table.first.label} heads a table that runs the other way."
        warn(table, cause, Reading("If it does", layout=usual[0]))
    by = columns.by
    are_apart = not (options.pool or options.incidence or (in_rows and by))
    matrix = read_matrix(table, in_rows=in_rows, by=by, are_apart=are_apart)
    rows, positions = matrix.table, matrix.positions
    fewest = FEW_NUMBERS if in_rows and len(table) > HIGH else 1
    if len(positions) <= fewest and (options.incidence or (options.pool and in_rows)):
        advice = "For a long table, give --id and --seen-in."
        raise table.refusal(f"there are numbers only in {table.labels(positions)}. {advice}")
    if in_rows and all(NUMBERED_VISIT.fullmatch(names.plain(table.header[at])) for at in positions):
        columns.guess = None if options.layout else Reading("If they are species", layout=IN_ROWS)
        cause = f"{table.labels(positions, most=2)} are named like samples, and not like species."
        other = Reading("If a row is a species", layout=IN_COLUMNS)
        columns.doubt(f"{cause} For the passes of a removal survey, see popcli removal.", other)
    may_have_sizes = not (in_rows or by or options.occasions == "first")
    if may_have_sizes and matrix.names and has_size_row(matrix.names, matrix.cells):
        options = replace(options, occasions="first")
    count = partial(_read, options, matrix)
    parts: list[Part[Sightings]] = []
    for prefix, part in _divisions(rows, by):
        if not are_apart:
            parts.append((", ".join(prefix) or None, partial(count, part, positions)))
        elif in_rows:
            for at, label in enumerate(matrix.row_names(part)):
                row = part.take(slice(at, at + 1))
                parts.append((", ".join([label, *prefix]), partial(count, row, positions)))
        else:
            for at in positions:
                label = table.header[at] or str(at + 1)
                parts.append((", ".join([*prefix, label]), partial(count, part, [at])))
    words = "a table of samples by species" if in_rows else "a table of species by samples"
    size = counted(len(positions), "column") if in_rows else counted(len(rows), "row")
    how = "each sample an occasion" if options.incidence else "samples added up" * options.pool
    reading = phrase(table, words, f"{size} of species", how, matrix.left_out(by))
    return Plan(layout, reading, parts)


def _doubt_repeats(columns: Resolver, options: CountOptions, in_rows: bool) -> None:
    """No flag makes a table of samples of one that has a row for each species in each sample."""
    table, positions, by = columns.table, list(columns.free.header), None if in_rows else columns.by
    free = table.only({*positions[:HIGH], *positions[-FEW_NUMBERS:]})
    numbers = sum(each.holds_numbers and not is_label(each) for each in free.columns)
    taxa = [each for each in free.named(names.is_species) if repeats(each, by)]
    is_narrow, is_wide = numbers <= FEW_NUMBERS, 2 * numbers > HIGH
    for unit in repeating(free, by, any_text=True) or taxa[:is_narrow]:
        cause = f"some rows have the same {unit.label}"
        logs = [] if is_wide else list(as_logs(free, unit))
        is_named = unit.mentions(names.TAXON | names.UNIT) or names.is_species(unit.name)
        is_common = len(unit.lexicon) < LEAST_DISTINCT * len(table)
        if is_narrow + is_common + (is_named and any("seen_in" in e.flags for e in logs)) > 1:
            given = dict.fromkeys(e for e in ("layout", "incidence", "pool") if getattr(options, e))
            cause += f", as in a long table. Leave out {listed(list(map(as_flag, given)))}."
            raise Unsettled(table, cause, *(Reading(e.condition, **given, **e.flags) for e in logs))
        if not in_rows:
            if not options.layout:
                columns.guess = Reading("If each row is another species", layout=IN_COLUMNS)
            columns.doubt(f"{cause}. If the file has groups, give --by.", code="repeated_id")


def _divisions(table: Table, by: Column | None) -> list[tuple[list[str], Table]]:
    """By the user's groups; and by mothur's labels, each of which has all the samples again."""
    label = table.first if is_mothur(table) and len(table.first.lexicon) > 1 else None
    parts: list[tuple[list[str], Table]] = [([], table)]
    for key in dict.fromkeys(filter(None, [by, label])):
        parts = [
            ([*prefix, name], replace(group, header=table.header))
            for prefix, part in parts
            for name, group in part.groups(key)
        ]
    return parts


def _read(options: CountOptions, matrix: Matrix, table: Table, positions: list[int]) -> Sightings:
    values = (matrix.presences if options.incidence else matrix.counts)(table.block(positions))
    counts, start = values.sum(axis=1), int(options.occasions == "first")
    rows = Sightings(counts, (counts > 0).astype(np.int64), None if matrix.in_rows else table)
    if options.incidence:
        rows = replace(rows, occasions=values.shape[1], totals=values[start:].sum(axis=0))
    return rows.after_first() if start else rows
