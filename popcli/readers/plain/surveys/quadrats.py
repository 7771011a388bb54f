"""Quadrats: a row for each with its count or presence, a tally of such rows, or a long table."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from popcli.core.arrays import Array
from popcli.core.surveys.quadrat import Quadrats
from popcli.core.surveys.strata import Stratum
from popcli.errors import UsageError
from popcli.readers.plain.plans import Plan, by_group, phrase
from popcli.readers.plain.spellings import note_spellings, second_spelling
from popcli.readers.plain.surveys import cells
from popcli.readers.plain.surveys.plots import Plots
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column, Table
from popcli.readers.records.yes_no import NOT_YES_NO
from popcli.readers.spec import NO_FLAG, Spec
from popcli.wording import counted

IN_COLUMNS = "quadrats-in-columns"
NO_AREA = "for a total, also give --quadrat-area, or a file's --area, in the same unit."
AREA, STRATUM_AREA = "the area", "the stratum's area"
Surveyed = Quadrats | list[Stratum]


@dataclass(frozen=True, kw_only=True)
class QuadratSpec(Spec):
    """Plots of one name are different plots if they differ in a column of `within`."""

    PATTERNS = (
        ("If a row is a quadrat", "--count COL or --presence COL"),
        ("If a row is a species in a plot", "--count COL --id COL --by COL"),
        ("If each column is a quadrat", f"--layout {IN_COLUMNS}"),
    )

    presence: str | None = None
    area: str | None = None
    stratum_area: str | None = None
    within: tuple[str, ...] = ()
    quadrat_area: float | None = field(default=None, metadata=NO_FLAG)
    total_area: float | None = field(default=None, metadata=NO_FLAG)

    @property
    def named(self) -> list[str]:
        roles = [self.count, self.presence, self.area, self.stratum_area]
        return [*super().named, *filter(None, roles), *self.strata, *self.within]

    @property
    def labels(self) -> list[str]:
        areas = filter(None, [self.area, self.stratum_area])
        return [*super().labels, *areas, *self.strata, *self.within]

    def check(self) -> None:
        if self.within and not self.id:
            raise UsageError("--within needs --id, the column that names the plot.")
        if self.layout == IN_COLUMNS and {*self.named} - {self.by}:
            raise UsageError(
                f"--layout {IN_COLUMNS} takes no option for a column, other than --by."
            )


@dataclass(frozen=True)
class Roles:
    values: Column
    is_presence: bool
    frequency: Column | None
    area: Column | None
    stratum: Column | None
    stratum_area: Column | None


def read_quadrats(
    table: Table, spec: QuadratSpec, groupless: Table | None = None
) -> Plan[Surveyed]:
    """`groupless` are further rows, each of a plot in which nothing was found."""
    if spec.layout == IN_COLUMNS:
        return _read_across(table, spec)
    if not (spec.count or spec.presence):
        raise UsageError("--exact guesses nothing: give --count or --presence.")
    names = [spec.count or spec.presence, spec.weights, spec.id, spec.area]
    names += [next(iter(spec.strata), None), spec.stratum_area, spec.by]
    values, frequency, plot, area, stratum, stratum_area, _ = found = cells.columns_of(
        table, *names
    )
    assert values
    roles = Roles(values, bool(spec.presence), frequency, area, stratum, stratum_area)
    _check(table, spec, roles)
    plots = None
    if plot:
        note_spellings(plot)
        if groupless:
            _check_empty(groupless, roles, spec)
        plots = Plots.of(table, groupless, plot, stratum, spec.within, spec.by)
        for column, what in ((area, AREA), (stratum_area, STRATUM_AREA)):
            if column:
                plots.check_amounts(column, what)
    kind = "presence and absence" if roles.is_presence else "counts"
    is_bare = not table.has_header and len(table.header) == 1 and not values.is_mostly_numeric
    details = cells.details(frequency=frequency, plot=plot, area=area, stratum=stratum)
    details += cells.details(**{"stratum's area": stratum_area})
    return Plan(
        "presence" if roles.is_presence else "counts",
        phrase(table, kind, "no header" if is_bare else values.label, *details),
        by_group(table, spec.by, partial(_read, roles, plots)),
        table.without(*found, *(plots.within if plots else ())),
    )


def _check(table: Table, spec: QuadratSpec, roles: Roles) -> None:
    # A second spelling would count a stratum's area twice.
    if roles.stratum and (message := second_spelling(roles.stratum)):
        raise table.refusal(message)
    if (spec.total_area or spec.strata) and not (spec.quadrat_area or roles.area):
        raise UsageError(NO_AREA)
    if roles.is_presence and (roles.area or roles.stratum):
        cause = "presence alone gives no estimate for unequal plots or strata. Give counts."
        raise table.refusal(cause)


def _check_empty(groupless: Table, roles: Roles, spec: QuadratSpec) -> None:
    found, by = _values(groupless, roles) > 0, groupless.column(spec.need("by"))
    if found.any() and spec.drop_missing:
        place = groupless.source.places(groupless.lines[found].tolist())
        message = f"What was found without {by.label} is left out ({place}), so counts are too low."
        groupless.source.warn("dropped_missing", message)
    else:
        advice = "Fill it in, or give --drop-missing. An empty plot's row needs a count of 0."
        by.refuse(found, f"the group, in {by.label}, is empty. {advice}")


def _read_across(table: Table, spec: QuadratSpec) -> Plan[Surveyed]:
    if spec.total_area and not spec.quadrat_area:
        raise UsageError(NO_AREA)

    def read(rows: Table) -> Surveyed:
        if len(rows) > 1:
            cause = "each column is a quadrat, and there are several rows. Name them with --by."
            raise table.refusal(cause)
        counts = rows.block(rows.header).whole_numbers("the count").ravel().tolist()
        return Quadrats.counted(Counter(counts))

    return Plan("counts", phrase(table, "a row of counts"), by_group(table, spec.by, read))


def _values(rows: Table, roles: Roles) -> Array:
    remedy = "Write 0 if the quadrat was empty, or remove the line if it was not searched."
    column = rows[roles.values]
    column.refuse(column.missing, f"{column.label} has no value. {remedy}")
    if roles.is_presence:
        return cells.yes_no(column, f"the presence {NOT_YES_NO}")
    return column.whole_numbers("the count").astype(float)


def _read(roles: Roles, plots: Plots | None, rows: Table) -> Surveyed:
    values = _values(rows, roles)
    if lines := rows.empty_lines:
        message = f"Left out: {counted(lines, 'empty line')}. Write 0 for an empty quadrat."
        rows.source.note("empty_lines", message)
    rows, values = plots.gathered(rows, values) if plots else (rows, values)
    if not ((zone := roles.stratum) and (sizes := roles.stratum_area)):
        data = _quadrats(roles, rows, values)
        return Quadrats(data.number, data.empty) if roles.is_presence else data
    rows[zone].refuse(rows[zone].blank, f"the stratum, in {zone.label}, is empty.")
    strata = []
    for name, own in rows.groups(zone):
        areas = cells.amounts(own[sizes], STRATUM_AREA)
        own[sizes].refuse(areas != areas[0], f"the area of the stratum {name} changes to {{cell}}.")
        data = _quadrats(roles, own, values[np.isin(rows.lines, own.lines)])
        strata.append(Stratum(name, float(areas[0]), data))
    return strata


def _quadrats(roles: Roles, rows: Table, values: Array) -> Quadrats:
    areas = cells.amounts(rows[roles.area], AREA) if roles.area else np.ones(len(values))
    kinds, firsts = combinations(values, areas)
    times = np.bincount(kinds).tolist()
    if roles.frequency:
        times = [0] * len(firsts)
        weights = cells.row_weights(rows, roles.frequency)
        for kind, weight in zip(kinds.tolist(), weights, strict=True):
            times[kind] += weight
    plots = {(int(values[at]), float(areas[at])): n for at, n in zip(firsts, times, strict=True)}
    data = Quadrats.measured(plots)
    return data if roles.area else replace(data, plots=None)
