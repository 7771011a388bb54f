"""A species-by-sample table as counts: the species are the units."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers import names
from popcli.readers.layouts.captures.log import repeating
from popcli.readers.layouts.counts.doubts import HIGH
from popcli.readers.layouts.counts.logs import as_logs
from popcli.readers.layouts.counts.sightings import Sightings, size_row
from popcli.readers.layouts.plans import Noted, Part, Plan
from popcli.readers.layouts.roles import GROUP, Doubt, Reading, Resolver, Unsettled, as_flag, weigh
from popcli.readers.layouts.samples import is_mothur, is_qiime, read_matrix
from popcli.readers.layouts.values import holds_numbers, is_label, repeats
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.options import CountOptions
from popcli.readers.tables.table import Table
from popcli.wording import counted, listed

IN_COLUMNS, IN_ROWS = "samples-in-columns", "samples-in-rows"
# A long table has few columns of numbers, and names its species more often than a slip would.
FEW_NUMBERS, LEAST_DISTINCT = 2, 0.8


def orientations(table: Table) -> list[str]:
    """Which way the table may run, to judge by the header of its first column."""
    if is_mothur(table) or names.is_just(table.names[0], names.PLACE):
        return [IN_ROWS]
    is_species = is_qiime(table) or names.is_usual(table.names[0], names.TAXON)
    is_species |= any(map(names.is_species, table.names[:3]))
    return [IN_COLUMNS] if is_species else [IN_COLUMNS, IN_ROWS]


def as_samples(table: Table, layouts: Sequence[str] = ()) -> list[Reading]:
    is_presence = not (table.block(list(table.header)[1:]).loose_numbers() > 1).any()
    readings = []
    for layout in layouts or orientations(table):
        line, flags = layout.split("-")[-1][:-1], {"layout": layout}
        once = Reading(f"If a species counts once in each {line}", flags | {"incidence": True})
        own = Reading(f"If each {line} is a sample of its own", flags)
        pooled = Reading(f"If the {line}s are samples to add up", flags | {"pool": True})
        readings += [once] if is_presence else [own, pooled, once]
    return readings


def _repeated_species(table: Table, options: CountOptions, in_rows: bool) -> list[Note]:
    """No flag makes a table of samples of one that has a row for each species in each sample."""
    if is_mothur(table) or is_qiime(table) or table.format:
        return []
    columns = Resolver(table, options, [GROUP])
    positions = list(columns.free.header)
    free = columns.free.only({*positions[:HIGH], *positions[-FEW_NUMBERS:]})
    keys = [] if in_rows else list(filter(None, [columns.holder(GROUP)]))
    numbers = sum(holds_numbers(c) and not is_label(c) for c in free.columns)
    taxa = [c for c in free.columns if names.is_species(c.name) and repeats(c, keys)]
    is_narrow, is_wide = numbers <= FEW_NUMBERS, 2 * numbers > HIGH
    for unit in (repeating(free, keys, any_text=True) or taxa * is_narrow)[:1]:
        cause = f"some rows have the same {unit.label}"
        logs = [] if is_wide else list(as_logs(columns, free, unit))
        is_named = names.is_usual(unit.name, names.TAXON | names.UNIT) or names.is_species(
            unit.name
        )
        is_common = len(unit.lexicon) < LEAST_DISTINCT * len(table)
        is_sampled = is_named and any("seen_in" in each.flags for each in logs)
        if is_narrow + is_common + is_sampled > 1:
            given = dict.fromkeys(e for e in ("layout", "incidence", "pool") if getattr(options, e))
            cause += f", as in a long table. Leave out {listed(list(map(as_flag, given)))}."
            raise Unsettled(
                table.source, cause, [replace(e, flags={**given, **e.flags}) for e in logs]
            )
        if not in_rows:
            cause += ". If the file has groups, give --by."
            # Where --layout says that a row is a species, that is only a warning.
            told = Reading("If each row is another species", {"layout": IN_COLUMNS})
            return weigh(table, [Doubt("repeated_id", cause, [])], None if options.layout else told)
    return []


def plan_samples(table: Table, options: CountOptions) -> Plan[Sightings]:
    layout, *others = [options.layout] if options.layout else orientations(table)
    notes = _repeated_species(table, options, in_rows := layout == IN_ROWS)
    if others:
        readings = [
            Reading(f"If they are its {each[11:]}", {"layout": each}) for each in (layout, *others)
        ]
        raise Unsettled(table.source, "the table does not say where its samples are.", readings)
    if layout not in orientations(table):
        cause = f"{table.label(min(table.header))} heads a table that runs the other way."
        other = Reading("If it does", {"layout": IN_COLUMNS if in_rows else IN_ROWS})
        notes.append(Doubt("rival_column", cause, [other]).warning())
    by = table.column(options.by) if options.by else None
    read = table if by is None or is_mothur(table) else table.without(by)
    matrix = read_matrix(read, in_rows=in_rows)
    fewest = FEW_NUMBERS if in_rows and len(table) > HIGH else 1
    if len(matrix.positions) <= fewest and (options.incidence or (options.pool and in_rows)):
        only = listed(list(map(table.label, matrix.positions)))
        cause = f"there are numbers only in {only}. For a long table, give --id and --seen-in."
        raise InputError(table.source, cause)
    notes += matrix.notes
    may_have_sizes = not (in_rows or by or options.occasions == "first")
    if may_have_sizes and (sizes := size_row(matrix.names, matrix.cells)):
        options, notes = replace(options, occasions="first"), [*notes, sizes]
    # The groups must be those of the rows that are left after a total row.
    rows = table.take(np.isin(table.lines, matrix.table.lines))
    count = partial(_read, options, matrix.empty_cell, in_rows)
    parts: list[Part[Sightings]] = []
    for prefix, part in _divisions(rows, options):
        if options.pool or options.incidence or (in_rows and by):
            parts.append((", ".join(prefix) or None, partial(count, part, matrix.positions)))
        elif in_rows:
            labels = (
                part.at(matrix.names.position).text()
                if matrix.names
                else map(part.place, part.lines)
            )
            for at, label in enumerate(labels):
                row = part.take(slice(at, at + 1))
                parts.append((", ".join([label, *prefix]), partial(count, row, matrix.positions)))
        else:
            for at, label in zip(matrix.positions, matrix.column_names, strict=True):
                parts.append((", ".join([*prefix, label]), partial(count, part, [at])))
    words = "a table of samples by species" if in_rows else "a table of species by samples"
    size = counted(len(matrix.positions), "column") if in_rows else counted(len(rows), "row")
    how = "each sample an occasion" if options.incidence else "samples added up" * options.pool
    return Plan(
        layout,
        table.reading(words, f"{size} of species", how, matrix.left_out_of(read)),
        parts,
        notes,
    )


def _divisions(table: Table, options: CountOptions) -> list[tuple[list[str], Table]]:
    """By the user's groups; and by mothur's labels, each of which has all the samples again."""
    keys = [table.column(options.by)] if options.by else []
    if is_mothur(table) and len((label := table.at(min(table.header))).lexicon) > 1:
        keys += [label] if all(key.position != label.position for key in keys) else []
    parts: list[tuple[list[str], Table]] = [([], table)]
    for key in keys:
        parts = [
            ([*prefix, name], replace(group, header=table.header))
            for prefix, part in parts
            for name, group in part.groups(part.at(key.position))
        ]
    return parts


def _read(
    options: CountOptions, empty: int | None, in_rows: bool, table: Table, positions: list[int]
) -> Noted[Sightings]:
    cells = table.block(positions)
    if options.incidence:
        # Any amount is a presence, be it a count, a cover or a mass.
        amounts = cells.real_numbers("the entry", missing=empty)
        cells.refuse(amounts < 0, "the entry is {cell}, and cannot be negative.")
        values = (amounts > 0).astype(np.int64)
    else:
        values = cells.whole_numbers("the count", most=LARGEST_COUNT, missing=empty)
    values = values.T if in_rows else values
    counts, start = values.sum(axis=1), int(options.occasions == "first")
    rows = Sightings(counts, (counts > 0).astype(np.int64), None if in_rows else table)
    if options.incidence:
        rows = replace(rows, occasions=values.shape[1], totals=values[start:].sum(axis=0))
    return rows.after_first() if start else rows, ()
