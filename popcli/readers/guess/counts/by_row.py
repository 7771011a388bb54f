"""The layouts in which a row is a unit, several like units, or one detection."""

from collections.abc import Sequence

import numpy as np

from popcli.core.arrays import Integers
from popcli.readers.guess.counts.columns import COUNT, resolve
from popcli.readers.guess.counts.sizes import has_size_row
from popcli.readers.guess.groups import by_group
from popcli.readers.guess.keys import identifiers, repeating, repeats
from popcli.readers.guess.nameless import note_nameless
from popcli.readers.guess.roles import FREQUENCY, MOST_LISTED, Reading, Resolver, Unsettled, warn
from popcli.readers.guess.totals import above_total
from popcli.readers.layouts.captures.histories import Histories
from popcli.readers.layouts.captures.log import ROLES, Log, occasions_of
from popcli.readers.layouts.captures.readings import as_logs
from popcli.readers.plain.counts.sightings import Sightings
from popcli.readers.plain.keys import has_repeats, repeated
from popcli.readers.plain.missing import complete_rows
from popcli.readers.plain.plans import Plan, phrase
from popcli.readers.plain.spellings import MOST_TYPED, note_missed_matches
from popcli.readers.records.table import Column, Table
from popcli.readers.records.table.counts import as_counts, read_counts
from popcli.readers.spec import CountOptions
from popcli.wording import quoted

MISSING_CODES = (99, 999, 9_999, 99_999)


def plan_rows(table: Table, options: CountOptions, covariates: Sequence[str]) -> Plan[Sightings]:
    """A frequency table, or unit rows."""
    columns = Resolver(above_total(table), options, [*ROLES, COUNT], covariates)
    guess = resolve(columns, options)
    count, frequency = guess.count, guess.frequency
    if options.layout == "frequencies" and not frequency:
        raise table.refusal("no column is the frequency. Name it with --weights.")
    are_units = options.formula or options.id or (options.weights and repeats(count, *guess.keys))
    layout = options.layout or ("frequencies" if frequency and not are_units else "units")
    _note_higher_ranks(columns.free)
    labels = identifiers(columns.free) or columns.free.called({"row labels"})
    unit_names = labels[0] if labels and not frequency else None

    def read(rows: Table) -> Sightings:
        if frequency and layout == "frequencies" and not covariates:
            _refuse_repeats(columns, rows, rows[count])
        if not frequency and (gaps := rows[count].missing).any():
            if not options.drop_missing:
                cause = "the count is empty or unknown. Fill it in, or give --drop-missing."
                rows[count].refuse(gaps, cause)
            rows = rows.take(complete_rows([(rows[count], gaps)], rows.repeats, drop=True))
        if unit_names and not has_repeats(rows[unit_names]):
            note_nameless(rows[unit_names])
        counts, pooled_from = read_counts(rows[count])
        _note_missing_code(rows[count], counts)
        weights = np.ones(len(rows), dtype=np.int64)
        if frequency:
            # Nobody knows how many were never seen, so that frequency may be left open.
            weights = rows[frequency].whole_numbers(FREQUENCY.what, optional=counts == 0)
        if options.id:
            advice = "To add up a unit's rows, name the column with --weights and not as the count."
            unit = rows.column(options.id)
            unit.refuse(repeated(unit.codes), f"the unit {{cell}} is there twice. {advice}")
        found = Sightings(counts, weights, rows, pooled_from)
        is_sized = not (frequency or options.occasions) and has_size_row(rows.first, rows[count])
        return found.after_first() if is_sized else found

    # A group may be named "Total": unlike a total, it has a count beside its frequency.
    is_whole = options.by and frequency and len(table.header) == 3 and table[count].numeric.all()
    parts = by_group(table, options.by, [] if is_whole else [(frequency or count).position], read)
    words = "a frequency table" if layout == "frequencies" else "unit rows"
    reading = phrase(table, words, *columns.details(COUNT, FREQUENCY))
    return Plan(layout, reading, parts, columns.spare)


def _note_higher_ranks(rest: Table) -> None:
    for each in rest.mentioning({"rank", "lvl", "level"}):
        if {"species", "genus"} <= set(map(str.lower, each.texts)):
            cause = f"{each.label} has genera beside species, and every row is read."
            warn(rest, f"{cause} Keep only the species.")


def _note_missing_code(column: Column, counts: Integers) -> None:
    top = counts.max()
    if top in MISSING_CODES and 0 < counts[counts < top].max(initial=0) < top / 4:
        read = f"The count {top} ({column.place(int(counts.argmax()))}) is far above the others."
        column.source.warn("doubtful_count", f"{read} If it means unknown, remove those rows.")


def _refuse_repeats(columns: Resolver, rows: Table, count: Column) -> None:
    numbers = as_counts(count).values
    if not (again := repeated(numbers) & ~np.isnan(numbers)).any():
        return
    rest = rows.only([] if columns.by else list(columns.free.header)[:MOST_LISTED])
    keys = [key for key in rest.columns if has_repeats(key) and not has_repeats(count, key)]
    readings = [Reading(f"If {key.label} has groups", by=key) for key in keys]
    cause = f"the count {quoted(count.cell(row := int(again.argmax())))} is there twice."
    cause += "" if readings or columns.by else " If the file has groups, give --by."
    # What was taken for the count may number the plots of a long table.
    for unit in [] if count.mentions(COUNT.names) else repeating(rest, any_text=True):
        readings += as_logs(rows, unit)
    added = Reading("To add the rows up", count=count, weights=columns[FREQUENCY])
    raise Unsettled(rows, cause, *readings, added, row=row)


def count_histories(found: Histories) -> Sightings:
    seen, totals = found.seen.sum(axis=1), np.einsum("i,ij->j", found.weights, found.seen)
    return Sightings(seen, found.weights, found.table, None, len(totals), totals)


def count_events(options: CountOptions, log: Log) -> Sightings:
    ones = np.ones(len(log.units), dtype=np.int64)
    counts = np.bincount(log.owners, log.detections).astype(np.int64)
    if options.id and len(ones) <= MOST_TYPED:
        note_missed_matches(log.units.column(options.id), int((counts > 1).sum()))
    if options.seen_in:
        found = occasions_of(log.rows.column(options.seen_in))
        pairs = np.sort((log.owners * (size := len(found.names)) + found.codes)[log.detections > 0])
        units, codes = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], size)
        counts, totals = np.bincount(units, None, len(ones)), np.bincount(codes, None, size)
        return Sightings(counts, ones, log.units, None, size, totals)
    if options.id and len(counts) > 1 and (counts == 1).all():
        label = log.units.column(options.id).label
        advice = "If each row is a unit and not a detection, leave out --id."
        log.rows.source.warn("no_repeated_id", f"No value of {label} occurs twice. {advice}")
    return Sightings(counts, ones, log.units)
