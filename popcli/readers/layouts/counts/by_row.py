"""The layouts in which a row is a unit, several like units, or one detection."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.core.arrays import Integers
from popcli.core.results import Note
from popcli.readers.layouts.counts.doubts import repeated_units
from popcli.readers.layouts.counts.missing import doubtful_names, without_missing
from popcli.readers.layouts.counts.request import Request
from popcli.readers.layouts.counts.roles import Roles
from popcli.readers.layouts.counts.sightings import (
    DataSet,
    Plan,
    Sightings,
    read_count_column,
    read_frequency_column,
)
from popcli.readers.layouts.histories import (
    HistoryColumns,
    describe,
    find_histories,
    read_histories,
)
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.names import may_be_total
from popcli.readers.tables.table import Column, Table
from popcli.readers.tables.totals import without_total


def plan_counts(table: Table, request: Request, roles: Roles) -> Plan:
    """A frequency table, or unit rows."""
    details = [f"count {table.label(roles.count)}"]
    if roles.weights is not None:
        details.append(f"frequency {table.label(roles.weights)}")
    words = "a frequency table" if roles.layout == "frequencies" else "unit rows"
    summed = [roles.count if roles.weights is None else roles.weights]
    data_sets = by_group(table, request, summed, partial(_read_counts, request, roles))
    return Plan(roles.layout, table.reading(words, *details), data_sets)


def plan_histories(table: Table, request: Request, columns: HistoryColumns) -> Plan:
    reading = table.reading("capture histories", *describe(table, columns))
    summed = columns.frequencies or columns.occasions
    return Plan(
        "histories", reading, by_group(table, request, summed, partial(_read_histories, columns))
    )


def plan_mark_groups(table: Table) -> Plan:
    """A MARK file has no column of groups, but a column of frequencies for each."""
    columns = find_histories(table)
    assert columns is not None
    data_sets: list[DataSet] = [
        (str(number), partial(_read_histories, replace(columns, frequencies=[position]), table))
        for number, position in enumerate(columns.frequencies, start=1)
    ]
    return Plan(
        "histories", table.reading("capture histories", *describe(table, columns)), data_sets
    )


def plan_events(table: Table, request: Request) -> Plan:
    assert request.options.id is not None
    unit = table.column(request.options.id)
    details = [f"unit {unit.label}"]
    if request.options.weights:
        details.append(f"detections {table.column(request.options.weights).label}")
    data_sets = by_group(table, request, [], partial(_read_events, request, unit.position))
    return Plan("events", table.reading("an event log", *details), data_sets)


def by_group(
    table: Table, request: Request, summed: Sequence[int], read: Callable[[Table], Sightings]
) -> list[DataSet]:
    """`summed` are the positions that a grand total under the last group would add up."""
    if request.options.by is None:
        return [(None, partial(read, table))]
    by = table.column(request.options.by)
    notes: tuple[Note, ...] = ()
    if summed and may_be_total(by.cell(-1)) and np.count_nonzero(by.codes == by.codes[-1]) == 1:
        table, notes = without_total(table, [table.block(summed)])

    def read_group(group: Table) -> Sightings:
        return read(group).noted(*notes)

    groups = table.groups(table.at(by.position))
    return [(name, partial(read_group, group)) for name, group in groups]


def _read_counts(request: Request, roles: Roles, table: Table) -> Sightings:
    summed = table.at(roles.count if roles.weights is None else roles.weights)
    table, notes = without_total(table, [summed])
    column = table.at(roles.count)
    counts, pooled_from = read_count_column(column)
    weights = np.ones(len(table), dtype=np.int64)
    if roles.weights is not None:
        weights = read_frequency_column(table.at(roles.weights), seen=counts > 0)
    if roles.layout == "frequencies" and not request.covariates:
        advice = "If the file has groups, give --by; if each row is a unit, --layout units."
        refuse_repeats(column, counts, f"the count {{cell}} is there twice. {advice}")
    if request.options.id:
        unit = table.column(request.options.id)
        advice = "To add up each unit's rows, name the column with --weights and not as the count."
        refuse_repeats(unit, unit.codes.astype(int), f"the unit {{cell}} is there twice. {advice}")
    elif roles.weights is None:
        notes += repeated_units(table.without(column), request.covariates)
    return Sightings(counts, weights, table, pooled_from, (*roles.notes, *notes))


def _read_histories(columns: HistoryColumns, table: Table) -> Sightings:
    histories = read_histories(table, columns)
    counts = histories.seen.sum(axis=1)
    occasions = histories.seen.shape[1]
    return Sightings(counts, histories.weights, histories.table, None, histories.notes, occasions)


def refuse_repeats(column: Column, values: Integers, cause: str) -> None:
    repeated = np.ones(len(values), dtype=bool)
    repeated[np.unique(values, return_index=True)[1]] = False
    column.refuse(repeated, cause)


def _read_events(request: Request, position: int, table: Table) -> Sightings:
    notes: tuple[Note, ...] = ()
    unit = table.at(position)
    if unit.blank.any():
        events = Sightings(table.repeats, table.repeats, table)
        notes = without_missing(events, [(unit, unit.blank)], request, "detection").notes
        table, unit = table.take(~unit.blank), unit.take(~unit.blank)
    detections = table.repeats.astype(float)
    if request.options.weights:
        column = table.column(request.options.weights)
        detections *= column.whole_numbers("the number of detections", most=LARGEST_COUNT)
    rows = np.arange(len(table))
    firsts = np.full(len(unit.lexicon), len(table))
    np.minimum.at(firsts, unit.codes, rows)
    first_of_row = firsts[unit.codes]
    for name in request.covariates:
        _refuse_varying(table.column(name), first_of_row)
    is_first = first_of_row == rows
    totals = np.bincount(unit.codes, detections)[unit.codes]
    counts = totals[is_first]
    cause = f"the unit {{cell}} has more detections than the limit of {LARGEST_COUNT:,}."
    unit.refuse(totals > LARGEST_COUNT, cause)
    notes += doubtful_names(unit, "one unit")
    if len(counts) > 1 and (counts == 1).all():
        message = (
            f"No value of {unit.label} occurs twice. If each row is a unit and not a detection, "
            "leave out --id."
        )
        notes += (Note("no_repeated_id", message),)
    ones = np.ones(len(counts), dtype=np.int64)
    return Sightings(counts.astype(np.int64), ones, table.take(is_first), notes=notes)


def _refuse_varying(column: Column, first_of_row: Integers) -> None:
    varies = column.codes != column.codes[first_of_row]
    if varies.any() and column.is_numeric:
        values = column.loose_numbers()
        varies &= values != values[first_of_row]
    if varies.any():
        line = column.lines[first_of_row[varies.argmax()]]
        cause = f"{column.label} is {{cell}}, unlike on line {line}, which is the same unit."
        column.refuse(varies, f"{cause} A covariate must have one value for each unit.")
