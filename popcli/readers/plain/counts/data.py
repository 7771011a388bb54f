"""A table and its Spec to data sets of counts, whatever the layout."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from popcli.core.counts.data import CountData, Factor, Rows
from popcli.core.results import Origin
from popcli.errors import UsageError
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.plain.counts.request import SAMPLES, SIDEWAYS_LAYOUTS, stated_layout
from popcli.readers.plain.counts.rows import plan_rows
from popcli.readers.plain.counts.samples import plan_samples
from popcli.readers.plain.counts.sideways import plan_pairs, plan_sideways
from popcli.readers.plain.counts.sightings import Sightings
from popcli.readers.plain.groups import group_column, only_value
from popcli.readers.plain.missing import complete_rows, seen_rows
from popcli.readers.plain.plans import Plan
from popcli.readers.records.numbering import distinct
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec
from popcli.wording import counted, times

if TYPE_CHECKING:
    from popcli.readers.plain.covariates.wanted import Wanted


def plan_counts(wanted: "Wanted | None", table: Table, spec: Spec) -> Plan[CountData]:
    if not spec.layout:
        spec = replace(spec, layout=stated_layout(spec, wanted.response if wanted else None))
    if wanted and spec.layout in ("units", "frequencies"):
        spec = replace(spec, count=spec.count or wanted.response)
    if spec.occasions == "first" and spec.layout in ("frequencies", *SIDEWAYS_LAYOUTS):
        raise UsageError("--occasions first has no meaning in a frequency table. Give the number.")
    occasions = table.column(spec.occasions_column) if spec.occasions_column else None
    table = without_occasions(table, spec, wanted.columns if wanted else [])
    if wanted and wanted.is_open:
        wanted = wanted.settled(table, plan_layout(table, spec, wanted.columns).spare or table)
    covariates = wanted.columns if wanted else []
    for name in covariates:
        table.position(name)
    plan = plan_layout(table.verbatim(covariates), spec, covariates)

    def read(sightings: Callable[[], Sightings], rows: Table | None) -> CountData:
        given = _number_in(rows[occasions]) if occasions and rows else spec.occasions
        return _as_data(table, spec, wanted, _within_occasions(table, spec, sightings(), given))

    tables = _tables(table, spec, plan) if occasions else [None] * len(plan.parts)
    parts = [
        (n, partial(read, own, rows)) for (n, own), rows in zip(plan.parts, tables, strict=True)
    ]
    return Plan(plan.layout, plan.reading, parts, plan.spare, plan.rows, plan.unit)


def without_occasions(table: Table, spec: Spec, covariates: Sequence[str]) -> Table:
    """The column of --occasions has no other role, unless an option gives it one."""
    if not spec.occasions_column:
        return table
    column = table.column(spec.occasions_column)
    others = map(table.column, filter(None, [*covariates, spec.by]))
    return table if column in others else table.without(column)


def plan_layout(table: Table, spec: Spec, covariates: Sequence[str]) -> Plan[Sightings]:
    if spec.layout == "pairs":
        return plan_pairs(table, spec)
    if spec.layout in SAMPLES:
        return plan_samples(table, spec)
    if spec.layout in SIDEWAYS_LAYOUTS:
        return plan_sideways(table, spec)
    if spec.layout in ("events", "histories"):
        from popcli.readers.plain.counts.captures import read_sightings

        return read_sightings(table, spec, covariates)
    return plan_rows(table, spec, covariates)


def _tables(table: Table, spec: Spec, plan: Plan[Sightings]) -> Sequence[Table | None]:
    if plan.rows is not None:
        return plan.rows
    by = group_column(table, spec)
    groups = dict(table.groups(by)) if by else {}
    return [groups.get(name or "", table) for name, _ in plan.parts]


def _number_in(column: Column) -> int:
    numbers = column.whole_numbers("the number of occasions", most=LARGEST_COUNT)
    column.refuse(numbers == 0, "the number of occasions is 0.")
    only_value(column)
    return int(numbers[0])


def _as_data(table: Table, spec: Spec, wanted: "Wanted | None", rows: Sightings) -> CountData:
    kept = seen_rows(table, rows.counts > 0, rows.weights)
    unseen = rows.weights[rows.counts == 0]
    if spec.layout == "frequencies" and len(unseen) and not unseen.any():
        message = "Set aside: the row for a count of 0. Its frequency is what is estimated."
        table.source.note("zeros_set_aside", message)
    rows = rows if kept.all() else rows.take(kept)
    design = None
    strata: tuple[Factor, ...] = ()
    if wanted and rows.table:
        from popcli.readers.plain.covariates.cells import described, gaps

        kept = complete_rows(gaps(rows.table, wanted), rows.weights, spec.drop_missing)
        rows = rows if kept.all() else replace(rows.take(kept), totals=None)
        assert rows.table
        found = described(rows.table, rows.counts, rows.weights, wanted)
        counts, cells = rows.counts[found.firsts], found.cells
        design, strata = found.design, found.strata
    else:
        counts, codes = distinct(rows.counts)
        cells = codes.astype(np.int64)
    return CountData(
        Origin(table.source.name, observed=int(rows.weights.sum()), occasions=rows.occasions),
        counts,
        np.bincount(cells, rows.weights).astype(float),
        rows.pooled_from if rows.pooled_from == counts.max() else None,
        design,
        strata,
        Rows(rows.table.lines, cells) if rows.table else None,
        occasion_totals=rows.totals,
        histories=rows.histories,
    )


def _within_occasions(
    table: Table, spec: Spec, rows: Sightings, given: int | str | None
) -> Sightings:
    own = rows.occasions
    if isinstance(given, str):
        rows = rows.after_first() if own is None else rows
    elif given is not None and given != own:
        # Only a log can lack an occasion: one on which nothing was seen.
        if own and not (spec.seen_in and given > own):
            raise table.refusal(f"there are {own:,} occasions, but --occasions is {given}.")
        rows = replace(rows, occasions=given, totals=None, histories=None)
    counts = rows.counts * (rows.weights > 0)
    if rows.occasions is not None and (most := counts.max(initial=0)) > rows.occasions:
        cause = f"a unit cannot be seen {times(most)} on {counted(rows.occasions, 'occasion')}."
        raise (rows.table or table).refusal(cause, int(counts.argmax()) if rows.table else None)
    return rows
