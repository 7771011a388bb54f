"""The layouts in which a row is a unit, several like units, or one detection."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.layouts import values
from popcli.readers.layouts.captures.histories import Histories, need_histories
from popcli.readers.layouts.captures.log import ROLES, Log, occasions_of, plan_log, repeating
from popcli.readers.layouts.counts.guess import COUNT, as_reading, resolve
from popcli.readers.layouts.counts.logs import as_logs
from popcli.readers.layouts.counts.sightings import Sightings, size_row
from popcli.readers.layouts.counts.ticks import are_histories
from popcli.readers.layouts.plans import Noted, Plan, by_group
from popcli.readers.layouts.roles import GROUP, MOST_LISTED, Reading, Resolver, Unsettled
from popcli.readers.layouts.values import has_repeats, repeated, repeats
from popcli.readers.names import is_total, is_usual, quoted
from popcli.readers.options import CountOptions
from popcli.readers.tables.table import Column, Table


def plan_rows(table: Table, options: CountOptions, covariates: Sequence[str]) -> Plan[Sightings]:
    """A frequency table, or unit rows."""
    # A total would spoil the shapes by which the columns are told apart.
    has_total = len(table) > 2 and is_total(table.at(min(table.header)).cell(-1))
    columns = Resolver(
        table.take(slice(-1)) if has_total else table, options, [*ROLES, COUNT], covariates
    )
    guess, notes = resolve(columns, options)
    count, frequency = guess.count, guess.frequency
    if options.layout == "frequencies" and not frequency:
        raise InputError(table.source, "no column is the frequency. Name it with --weights.")
    are_units = options.formula or options.id or (options.weights and repeats(count, guess.keys))
    layout = options.layout or ("frequencies" if frequency and not are_units else "units")

    def read(rows: Table) -> Noted[Sightings]:
        column = rows.at(count.position)
        if frequency and layout == "frequencies" and not covariates:
            _refuse_repeats(columns, rows, column, as_reading(columns, count, frequency))
        counts, pooled_from = values.read_count_column(column)
        weights = np.ones(len(rows), dtype=np.int64)
        if frequency:
            weights = values.read_frequency_column(rows.at(frequency.position), seen=counts > 0)
        if options.id:
            advice = "To add up a unit's rows, name the column with --weights and not as the count."
            unit = rows.column(options.id)
            unit.refuse(repeated(unit.codes), f"the unit {{cell}} is there twice. {advice}")
        found = Sightings(counts, weights, rows, pooled_from)
        labels = None if frequency or options.occasions else rows.at(min(rows.header))
        sizes = size_row(labels, column)
        return (found.after_first(), [sizes]) if sizes else (found, [])

    words = "a frequency table" if layout == "frequencies" else "unit rows"
    details = [f"count {count.label}", f"frequency {frequency.label}" if frequency else ""]
    # A group may be named "Total": unlike a total, it has a count beside its frequency.
    is_whole = (
        options.by
        and frequency
        and len(table.header) == 3
        and table.at(count.position).numeric.all()
    )
    parts = by_group(table, options.by, [] if is_whole else [(frequency or count).position], read)
    return Plan(layout, table.reading(words, *details), parts, notes, columns.spare)


def _refuse_repeats(columns: Resolver, rows: Table, counts: Column, added: Reading) -> None:
    numbers = values.as_counts(counts).loose_numbers()
    if not (again := repeated(numbers) & ~np.isnan(numbers)).any():
        return
    keys = [] if columns.holder(GROUP) else rows.only(columns.free.header).columns[:MOST_LISTED]
    readings = [
        Reading(f"If {key.label} has groups", {"by": columns.reference(key.position)})
        for key in keys
        if has_repeats(key) and not has_repeats(counts, key)
    ]
    cause = f"the count {quoted(counts.cell(row := int(again.argmax())))} is there twice."
    cause += "" if readings or columns.holder(GROUP) else " If the file has groups, give --by."
    if keys and not is_usual(counts.name, COUNT.names):
        # What was taken for the count may number the plots of a long table.
        units = repeating(rows.only(each.position for each in keys), [], any_text=True)
        readings += [each for unit in units[:1] for each in as_logs(columns, rows, unit)]
    readings.append(replace(added, condition="To add the rows up"))
    raise Unsettled(counts.source, cause, readings, counts.place(counts.lines[row]))


def plan_history_counts(
    table: Table, options: CountOptions, covariates: Sequence[str], sure: bool
) -> Plan[Sightings] | None:
    """None if the table has no histories, and the user did not say that it has."""

    def counts(found: Histories) -> Noted[Sightings]:
        seen, totals = found.seen.sum(axis=1), np.einsum("i,ij->j", found.weights, found.seen)
        return Sightings(seen, found.weights, found.table, None, len(totals), totals), ()

    if sure or table.format == "mark" or are_histories(Resolver(table, options, ROLES, covariates)):
        return need_histories(table, options, covariates, sure=sure).then(counts)
    return None


def plan_events(table: Table, options: CountOptions, covariates: Sequence[str]) -> Plan[Sightings]:
    return plan_log(table, options, covariates).then(partial(_count_events, options))


def _count_events(options: CountOptions, log: Log) -> Noted[Sightings]:
    ones = np.ones(len(log.units), dtype=np.int64)
    if options.seen_in:
        found = occasions_of(log, options.seen_in)
        counts = np.bincount(found.units, minlength=len(ones))
        totals = np.bincount(found.codes, minlength=len(found.names))
        return Sightings(counts, ones, log.units, None, len(totals), totals), ()
    counts, notes = np.bincount(log.owners, log.detections).astype(np.int64), []
    if options.id and len(counts) > 1 and (counts == 1).all():
        message = (
            f"No value of {log.units.column(options.id).label} occurs twice. If each row is a unit "
            "and not a detection, leave out --id."
        )
        notes.append(Note("no_repeated_id", message))
    return Sightings(counts, ones, log.units), notes
