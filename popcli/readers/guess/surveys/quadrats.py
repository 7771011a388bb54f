"""Which columns of a table of quadrats hold the counts or presences, and what else they need."""

import re
from dataclasses import replace

import numpy as np

from popcli.readers.guess import names
from popcli.readers.guess.groups import each_group, without_totals
from popcli.readers.guess.roles import (
    FREQUENCY,
    GROUP,
    Reading,
    Resolver,
    Role,
    Unsettled,
    reference,
)
from popcli.readers.guess.surveys import cells
from popcli.readers.guess.surveys.areas import AREA, SIZES, STRATUM, STRATUM_AREA, find_area
from popcli.readers.guess.surveys.leftovers import doubt_conditions
from popcli.readers.guess.surveys.plots import PLOT, find_plots
from popcli.readers.plain.surveys.quadrats import IN_COLUMNS, QuadratSpec
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.table import Column, Table

HOW_MANY = {"quadrats", "number of quadrats", "n quadrats", "plots", "number of plots"}
NUMBERED = re.compile(r"(q|quad|quadrat|plot)[ _.]?\d+", re.I)
NO_COUNTS = {"cover", "coverage", "density", "biomass", "percent", "percentage", "pct"}
ABSENCE = frozenset({"empty", "absent", "absence", "unoccupied"})


def _holds_values(column: Column) -> bool:
    is_place = column.is_called(names.COORDINATES | {"quad", "col", "column"})
    is_area = column.mentions(AREA.names)
    return (column.holds_numbers or cells.is_yes_no(column)) and not (is_place or is_area)


COUNT = Role("the count", "count", {"count", "counts", "abundance", "individuals"}, _holds_values)
PRESENT = {"present", "presence", "occupied", "stocked", "detected", "pa"}
PRESENCE = Role("the presence", "presence", PRESENT, _holds_values)
ROLES = (COUNT, PRESENCE, FREQUENCY, PLOT, AREA, STRATUM_AREA)


def guess_quadrats(table: Table, spec: QuadratSpec) -> QuadratSpec:
    columns = Resolver(table, spec, [GROUP, *ROLES])
    for name in spec.strata:
        columns.assign(STRATUM, table.column(name))
    if spec.layout == IN_COLUMNS:
        positions = list(columns.free.header)
        cells.limit_columns(columns, ())
        others = columns.free.without(*columns.candidates(COUNT)).header
        return _across(table, columns, spec, [at for at in positions if at not in others])
    if not (spec.layout or columns.found.keys() - {GROUP.flag}):
        is_row = len(table) == 1 and not table.has_header
        across = [at for at, n in columns.free.header.items() if is_row or NUMBERED.fullmatch(n)]
        if len(across) > (not is_row):
            for each in table.usual(SIZES):
                advice = "Leave it out with --skip-columns, and give --quadrat-area."
                raise table.refusal(f"{each.label} may be an area. {advice}")
            return _across(table, columns, spec, across)
    cells.limit_columns(columns, {*COUNT.names, *PRESENT, *SIZES, *names.FREQUENCY})
    is_presence = _is_presence(column := _value_column(columns), spec)
    flags = {(PRESENCE if is_presence else COUNT).flag: column}
    if not (is_presence or spec.count) and column.mentions(NO_COUNTS):
        cause = f"{column.label} is named like a measure, and the methods need counts."
        raise Unsettled(table, cause, Reading("If it counts each quadrat's units", **flags))
    if not (spec.count or spec.presence or spec.id):
        columns.guess = Reading("If every quadrat has one row, and all are of one size", **flags)
    if not spec.id:
        cells.find_tally(columns, {*HOW_MANY, "n"})
        _doubt_lists(columns, column)
    find_area(columns, column, spec.quadrat_area, bool(spec.total_area or spec.strata))
    within = find_plots(columns, spec)
    doubt_conditions(table, spec, column)
    spec = replace(columns.filled(spec), count=None, presence=None, within=within)
    if is_presence:
        cells.refuse_name_as_value(column)
        spec = replace(spec, presence=reference(column))
    else:
        spec = replace(spec, count=reference(column))
    spec = without_totals(table, spec, [(columns[FREQUENCY] or column).position])
    if plot := columns[PLOT]:
        _refuse_totals(narrowed(table, spec), spec, plot)
    return spec


def _across(table: Table, columns: Resolver, spec: QuadratSpec, quadrats: list[int]) -> QuadratSpec:
    """Each of these columns is a quadrat, and the others are left out."""
    others = sorted(columns.free.header.keys() - set(quadrats))
    if not quadrats:
        raise Unsettled(table, "there is no column of counts.")
    if spec.layout:
        others += [at for at in quadrats if names.is_total(table.header[at])]
        if labels := table.labels(others):
            table.source.warn("rival_column", f"Not read as quadrats: {labels}.")
    spec = spec.without_columns(reference(table.at(at)) for at in others)
    return without_totals(table, replace(spec, layout=IN_COLUMNS), quadrats)


def _refuse_totals(table: Table, spec: QuadratSpec, plot: Column) -> None:
    """Those that are still there do not add up the rows of their group."""
    lines = table.lines[table[plot].where(names.is_total)]

    def check(rows: Table) -> None:
        rows[plot].refuse(np.isin(rows.lines, lines), "{cell} is no name for a plot.")

    if lines.size:
        each_group(table, spec, check)


def _value_column(columns: Resolver) -> Column:
    """Beside other numbers, those named like a frequency are not the counts."""
    if flagged := columns[COUNT] or columns[PRESENCE]:
        return flagged
    found, frequencies = columns.candidates(COUNT), {*map(names.plain, names.FREQUENCY | HOW_MANY)}
    plain = [each for each in found if each.plain_name not in frequencies]
    column = (columns.find(COUNT) or columns.find(PRESENCE)) if found[1:] else None
    role = replace(COUNT, fits=plain.__contains__) if plain else COUNT
    if not column:
        cells.refuse_many(columns, role)
    units = [] if found else columns.free.usual(names.UNIT)
    column = column or (
        columns.assign(COUNT, units[0]) if units else columns.find(role, guess=True)
    )
    if not column:
        raise Unsettled(columns.table, "no column looks like the count.")
    reverses = column.mentions(ABSENCE) and not column.mentions(PRESENT)
    if reverses:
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


def _is_presence(column: Column, spec: QuadratSpec) -> bool:
    """With a note where only the values suggest it, since sparse counts look the same."""
    if spec.presence or (cells.is_yes_no(column) and not column.is_mostly_numeric):
        return True
    if spec.count or column.mentions(COUNT.names) or column.numbers.max() > 1:
        return False
    if not column.mentions(PRESENT):
        message = f"Only 0 and 1 occur in {column.label}, so they are read as absence and presence."
        advice = f"If they are counts, add --count {column.position + 1}."
        column.source.note("read_as_presence", f"{message} {advice}")
    return True
