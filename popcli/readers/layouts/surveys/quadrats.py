"""Quadrats: a row for each with its count or presence, a tally of such rows, or a long table."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from popcli.core.arrays import Array
from popcli.core.results import Note
from popcli.core.surveys.quadrat import Quadrats
from popcli.core.surveys.strata import Stratum
from popcli.errors import InputError, UsageError
from popcli.readers import names
from popcli.readers.layouts.plans import Noted, Plan, by_group
from popcli.readers.layouts.roles import (
    FREQUENCY,
    GROUP,
    Doubt,
    Reading,
    Resolver,
    Role,
    Unsettled,
    weigh,
)
from popcli.readers.layouts.surveys import cells
from popcli.readers.layouts.surveys.areas import AREA, SIZES, STRATUM, STRATUM_AREA, find_area
from popcli.readers.layouts.surveys.plots import PLOT, Plots, find_plots, second_spellings
from popcli.readers.layouts.values import holds_numbers, numbers_in
from popcli.readers.tables.table import Column, Table
from popcli.wording import counted

HOW_MANY = {"quadrats", "number of quadrats", "n quadrats", "plots", "number of plots"}
NO_AREA = "for a total, also give --quadrat-area, or a file's --area, in the same unit."
NUMBERED = re.compile(r"(q|quad|quadrat|plot)[ _.]?\d+", re.I)
NO_COUNTS = {"cover", "coverage", "density", "biomass", "percent", "percentage", "pct"}
ABSENCE = frozenset({"empty", "absent", "absence", "unoccupied"})


@dataclass(frozen=True)
class QuadratOptions:
    count: str | None = None
    presence: str | None = None
    weights: str | None = None
    id: str | None = None
    area: str | None = None
    strata: str | None = None
    stratum_area: str | None = None
    by: str | None = None
    quadrat_area: float | None = None
    total_area: float | None = None


def _holds_values(column: Column) -> bool:
    is_place = names.is_just(column.name, names.COORDINATES | {"quad", "col", "column"})
    is_area = names.is_usual(column.name, AREA.names)
    return (holds_numbers(column) or cells.is_yes_no(column)) and not (is_place or is_area)


COUNT = Role("the count", "count", {"count", "counts", "abundance", "individuals"}, _holds_values)
PRESENT = {"present", "presence", "occupied", "stocked", "detected", "pa"}
PRESENCE = Role("the presence", "presence", PRESENT, _holds_values)
ROLES = (GROUP, COUNT, PRESENCE, FREQUENCY, PLOT, AREA, STRATUM, STRATUM_AREA)


def plan_quadrats(table: Table, options: QuadratOptions) -> Plan[Quadrats | list[Stratum]]:
    columns = Resolver(table, options, ROLES)
    is_row = len(table) == 1 and not table.has_header
    across = [at for at, name in columns.free.header.items() if is_row or NUMBERED.fullmatch(name)]
    if len(across) > (not is_row) and not any(map(columns.holder, ROLES[1:])):
        return _plan_across(table, across, options)
    column = _value_column(columns)
    needs_area = bool(options.total_area or options.strata)
    doubts = (
        []
        if options.id
        else [*cells.find_tally(columns, {*HOW_MANY, "n"}), *_lists(columns, column)]
    )
    doubts += find_area(columns, column, options.quadrat_area, needs_area)
    plots, more = find_plots(columns)
    is_presence, notes = _is_presence(column, options)
    flags = {(PRESENCE if is_presence else COUNT).flag: columns.reference(column.position)}
    guess = Reading("If every quadrat has one row, and all are of one size", flags)
    if not (is_presence or options.count) and names.is_usual(column.name, NO_COUNTS):
        cause = f"{column.label} is named like a measure, and the methods need counts."
        raise Unsettled(table.source, cause, [Reading("If it counts each quadrat's units", flags)])
    is_sure = options.count or options.presence or options.id
    notes += weigh(table, doubts + more, None if is_sure else guess)
    notes += second_spellings(columns)
    if needs_area and not (options.quadrat_area or columns.holder(AREA)):
        raise UsageError(NO_AREA)
    if is_presence and (columns.holder(AREA) or columns.holder(STRATUM)):
        cause = "presence alone gives no estimate for unequal plots or strata. Give counts."
        raise InputError(table.source, cause)
    details = ["no header" if cells.name_is_data(column) else column.label]
    details += [f"{r.what[4:]} {c.label}" for r in ROLES[3:] if (c := columns.holder(r))]
    reading = table.reading("presence and absence" if is_presence else "counts", *details)
    summed = [(columns.holder(FREQUENCY) or column).position]
    parts = by_group(table, options.by, summed, partial(_read, columns, column, is_presence, plots))
    return Plan("presence" if is_presence else "counts", reading, parts, notes)


def _plan_across(
    table: Table, quadrats: list[int], options: QuadratOptions
) -> Plan[Quadrats | list[Stratum]]:
    if options.total_area and not options.quadrat_area:
        raise UsageError(NO_AREA)
    for each in table.usual(SIZES):
        cause = f"{each.label} may be an area. Remove it, and give --quadrat-area."
        raise InputError(table.source, cause)

    def read(rows: Table) -> Noted[Quadrats | list[Stratum]]:
        if len(rows) > 1:
            cause = "each column is a quadrat, and there are several rows. Name them with --by."
            raise InputError(table.source, cause)
        counts = rows.block(quadrats).whole_numbers(COUNT.what).ravel().tolist()
        return Quadrats.counted(Counter(counts)), ()

    parts = by_group(table, options.by, quadrats, read)
    return Plan("counts", table.reading("a row of counts"), parts)


def _value_column(columns: Resolver) -> Column:
    """Beside other numbers, those named like a frequency are not the counts."""
    if flagged := columns.holder(COUNT) or columns.holder(PRESENCE):
        return flagged
    found, frequencies = columns.candidates(COUNT), {*map(names.plain, names.FREQUENCY | HOW_MANY)}
    plain = [each.position for each in found if names.plain(each.name) not in frequencies]
    column = (columns.find(COUNT) or columns.find(PRESENCE)) if found[1:] else None
    role = replace(COUNT, fits=lambda each: each.position in plain) if plain else COUNT
    units = [] if found else columns.free.usual(names.UNIT)
    column = column or (columns.assign(COUNT, units[0]) if units else columns.need(role))
    reverses = names.is_usual(column.name, ABSENCE) and not names.is_usual(column.name, PRESENT)
    if reverses and not cells.name_is_data(column):
        cause = f"{column.label} seems to mark the empty quadrats, not those with units."
        raise InputError(column.source, f"{cause} Give their number with --quadrats and --empty.")
    return column


def _lists(columns: Resolver, column: Column) -> Iterator[Doubt]:
    """Beside a column that runs 0, 1, 2, "count" may be the number of quadrats."""
    by, name = columns.holder(GROUP), columns.reference(column.position)
    for other in [] if columns.holder(FREQUENCY) else columns.candidates(COUNT):
        values = numbers_in(other.take(by.codes == by.codes[0]) if by else other)
        if values[:3].tolist() == [0, 1, 2] and (np.diff(values) > 0).all():
            flags = {"count": columns.reference(other.position), "weights": name}
            cause = f"the counts may be {other.label}, with {column.label} as their frequency."
            yield Doubt("rival_column", cause, [Reading("If so", flags)])


def _is_presence(column: Column, options: QuadratOptions) -> tuple[bool, list[Note]]:
    """With a note where only the values suggest it, since sparse counts look the same."""
    if options.presence or (cells.is_yes_no(column) and not column.is_mostly_numeric):
        return True, []
    if options.count or names.is_usual(column.name, COUNT.names) or numbers_in(column).max() > 1:
        return False, []
    message = (
        f"Only 0 and 1 occur in {column.label}, so they are read as absence and presence. If they "
        f"are counts, add --count {column.position + 1}."
    )
    return True, [] if names.is_usual(column.name, PRESENT) else [Note("read_as_presence", message)]


def _read(
    columns: Resolver, column: Column, is_presence: bool, plots: Plots | None, rows: Table
) -> Noted[Quadrats | list[Stratum]]:
    column, notes = rows.at(column.position), []
    remedy = "Write 0 if the quadrat was empty, or remove the line if it was not searched."
    column.refuse(column.missing, f"{column.label} has no value. {remedy}")
    if lines := rows.empty_lines:
        message = f"Left out: {counted(lines, 'empty line')}. Write 0 for an empty quadrat."
        notes.append(Note("empty_lines", message))
    if is_presence:
        values = cells.yes_no(rows, column.position, f"the presence {cells.NOT_YES_NO}")
    else:
        values = column.whole_numbers(COUNT.what).astype(float)
    if plots:
        (rows, values), added = plots.gathered(rows, values)
        notes += added
    if not (zone := columns.holder(STRATUM)):
        data = _quadrats(columns, rows, values)
        return Quadrats(data.number, data.empty) if is_presence else data, notes
    strata, sizes = [], columns.holder(STRATUM_AREA)
    assert sizes
    for name, own in rows.groups(rows.at(zone.position)):
        areas = cells.amounts(stated := own.at(sizes.position), STRATUM_AREA.what)
        stated.refuse(areas != areas[0], f"the area of the stratum {name} changes to {{cell}}.")
        data = _quadrats(columns, own, values[np.isin(rows.lines, own.lines)])
        strata.append(Stratum(name, float(areas[0]), data))
    return strata, notes


def _quadrats(columns: Resolver, rows: Table, values: Array) -> Quadrats:
    area, weights = (
        columns.holder(AREA),
        cells.row_weights(rows, columns.holder(FREQUENCY), len(values)),
    )
    areas = cells.amounts(rows.at(area.position), AREA.what) if area else np.ones(len(values))
    plots: Counter[tuple[int, float]] = Counter()
    for value, size, weight in zip(values.tolist(), areas.tolist(), weights, strict=True):
        plots[int(value), size] += weight
    data = Quadrats.measured(plots)
    return data if area else replace(data, plots=None)
