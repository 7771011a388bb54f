"""Quadrats: a row for each with its count or presence, a tally of such rows, or a long table."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from popcli.core.arrays import Array
from popcli.core.surveys.quadrat import Quadrats
from popcli.core.surveys.strata import Stratum
from popcli.errors import UsageError
from popcli.readers.guess import names
from popcli.readers.guess.groups import by_group
from popcli.readers.guess.roles import FREQUENCY, GROUP, Reading, Resolver, Role, Unsettled
from popcli.readers.layouts.surveys import cells
from popcli.readers.layouts.surveys.areas import AREA, SIZES, STRATUM, STRATUM_AREA, find_area
from popcli.readers.layouts.surveys.plots import PLOT, Plots, find_plots
from popcli.readers.plain.plans import Plan, phrase
from popcli.readers.plain.spellings import note_spellings, second_spelling
from popcli.readers.records.table import Column, Table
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
    is_place = column.is_called(names.COORDINATES | {"quad", "col", "column"})
    is_area = column.mentions(AREA.names)
    return (column.holds_numbers or cells.is_yes_no(column)) and not (is_place or is_area)


COUNT = Role("the count", "count", {"count", "counts", "abundance", "individuals"}, _holds_values)
PRESENT = {"present", "presence", "occupied", "stocked", "detected", "pa"}
PRESENCE = Role("the presence", "presence", PRESENT, _holds_values)
ROLES = (GROUP, COUNT, PRESENCE, FREQUENCY, PLOT, AREA, STRATUM, STRATUM_AREA)
Surveyed = Quadrats | list[Stratum]


def plan_quadrats(table: Table, options: QuadratOptions) -> Plan[Surveyed]:
    columns = Resolver(table, options, ROLES)
    is_row = len(table) == 1 and not table.has_header
    across = [at for at, name in columns.free.header.items() if is_row or NUMBERED.fullmatch(name)]
    if len(across) > (not is_row) and not any(columns[role] for role in ROLES[1:]):
        return _plan_across(table, across, options)
    is_presence = _is_presence(column := _value_column(columns), options)
    flags = {(PRESENCE if is_presence else COUNT).flag: column}
    if not (is_presence or options.count) and column.mentions(NO_COUNTS):
        cause = f"{column.label} is named like a measure, and the methods need counts."
        raise Unsettled(table, cause, Reading("If it counts each quadrat's units", **flags))
    if not (options.count or options.presence or options.id):
        columns.guess = Reading("If every quadrat has one row, and all are of one size", **flags)
    if not options.id:
        cells.find_tally(columns, {*HOW_MANY, "n"})
        _doubt_lists(columns, column)
    needs_area = bool(options.total_area or options.strata)
    find_area(columns, column, options.quadrat_area, needs_area)
    plots = find_plots(columns)
    # A second spelling would count a stratum's area twice.
    if (stratum := columns[STRATUM]) and (message := second_spelling(stratum)):
        raise table.refusal(message)
    if plot := columns[PLOT]:
        note_spellings(plot)
    if needs_area and not (options.quadrat_area or columns[AREA]):
        raise UsageError(NO_AREA)
    if is_presence and (columns[AREA] or columns[STRATUM]):
        cause = "presence alone gives no estimate for unequal plots or strata. Give counts."
        raise table.refusal(cause)
    kind = "presence and absence" if is_presence else "counts"
    name = "no header" if cells.name_is_data(column) else column.label
    reading = phrase(table, kind, name, *columns.details(*ROLES[3:]))
    summed = [(columns[FREQUENCY] or column).position]
    parts = by_group(table, options.by, summed, partial(_read, columns, column, is_presence, plots))
    return Plan("presence" if is_presence else "counts", reading, parts)


def _plan_across(table: Table, quadrats: list[int], options: QuadratOptions) -> Plan[Surveyed]:
    if options.total_area and not options.quadrat_area:
        raise UsageError(NO_AREA)
    for each in table.usual(SIZES):
        raise table.refusal(f"{each.label} may be an area. Remove it, and give --quadrat-area.")

    def read(rows: Table) -> Surveyed:
        if len(rows) > 1:
            cause = "each column is a quadrat, and there are several rows. Name them with --by."
            raise table.refusal(cause)
        counts = rows.block(quadrats).whole_numbers(COUNT.what).ravel().tolist()
        return Quadrats.counted(Counter(counts))

    parts = by_group(table, options.by, quadrats, read)
    return Plan("counts", phrase(table, "a row of counts"), parts)


def _value_column(columns: Resolver) -> Column:
    """Beside other numbers, those named like a frequency are not the counts."""
    if flagged := columns[COUNT] or columns[PRESENCE]:
        return flagged
    found, frequencies = columns.candidates(COUNT), {*map(names.plain, names.FREQUENCY | HOW_MANY)}
    plain = [each for each in found if each.plain_name not in frequencies]
    column = (columns.find(COUNT) or columns.find(PRESENCE)) if found[1:] else None
    role = replace(COUNT, fits=plain.__contains__) if plain else COUNT
    units = [] if found else columns.free.usual(names.UNIT)
    column = column or (columns.assign(COUNT, units[0]) if units else columns.need(role))
    reverses = column.mentions(ABSENCE) and not column.mentions(PRESENT)
    if reverses and not cells.name_is_data(column):
        cause = f"{column.label} seems to mark the empty quadrats, not those with units."
        raise column.source.refusal(f"{cause} Give their number with --quadrats and --empty.")
    return column


def _doubt_lists(columns: Resolver, column: Column) -> None:
    """Beside a column that runs 0, 1, 2, "count" may be the number of quadrats."""
    for other in [] if columns[FREQUENCY] else columns.candidates(COUNT):
        first = other.take(by.codes == by.codes[0]) if (by := columns.by) else other
        if first.is_list and first.numbers[:3].tolist() == [0, 1, 2]:
            cause = f"the counts may be {other.label}, with {column.label} as their frequency."
            columns.doubt(cause, Reading("If so", count=other, weights=column))


def _is_presence(column: Column, options: QuadratOptions) -> bool:
    """With a note where only the values suggest it, since sparse counts look the same."""
    if options.presence or (cells.is_yes_no(column) and not column.is_mostly_numeric):
        return True
    if options.count or column.mentions(COUNT.names) or column.numbers.max() > 1:
        return False
    if not column.mentions(PRESENT):
        message = f"Only 0 and 1 occur in {column.label}, so they are read as absence and presence."
        advice = f"If they are counts, add --count {column.position + 1}."
        column.source.note("read_as_presence", f"{message} {advice}")
    return True


def _read(
    columns: Resolver, column: Column, is_presence: bool, plots: Plots | None, rows: Table
) -> Surveyed:
    remedy = "Write 0 if the quadrat was empty, or remove the line if it was not searched."
    (column := rows[column]).refuse(column.missing, f"{column.label} has no value. {remedy}")
    if lines := rows.empty_lines:
        message = f"Left out: {counted(lines, 'empty line')}. Write 0 for an empty quadrat."
        rows.source.note("empty_lines", message)
    if is_presence:
        values = cells.yes_no(column, f"the presence {cells.NOT_YES_NO}")
    else:
        values = column.whole_numbers(COUNT.what).astype(float)
    rows, values = plots.gathered(rows, values) if plots else (rows, values)
    if not ((zone := columns[STRATUM]) and (sizes := columns[STRATUM_AREA])):
        data = _quadrats(columns, rows, values)
        return Quadrats(data.number, data.empty) if is_presence else data
    strata = []
    for name, own in rows.groups(zone):
        areas = cells.amounts(own[sizes], STRATUM_AREA.what)
        own[sizes].refuse(areas != areas[0], f"the area of the stratum {name} changes to {{cell}}.")
        data = _quadrats(columns, own, values[np.isin(rows.lines, own.lines)])
        strata.append(Stratum(name, float(areas[0]), data))
    return strata


def _quadrats(columns: Resolver, rows: Table, values: Array) -> Quadrats:
    area, weights = columns[AREA], cells.row_weights(rows, columns[FREQUENCY], len(values))
    areas = cells.amounts(rows[area], AREA.what) if area else np.ones(len(values))
    plots: Counter[tuple[int, float]] = Counter()
    for value, size, weight in zip(values.tolist(), areas.tolist(), weights, strict=True):
        plots[int(value), size] += weight
    data = Quadrats.measured(plots)
    return data if area else replace(data, plots=None)
