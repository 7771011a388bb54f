"""From a file to data sets of counts, for `fit`, `compare`, `ci` and the like."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from popcli.core.counts.data import CountData, Factor, Rows
from popcli.core.results import DataSet, Origin, Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.datasets import data_sets
from popcli.readers.guess.counts.by_row import count_events, count_histories, plan_rows
from popcli.readers.guess.counts.by_sample import plan_samples
from popcli.readers.guess.counts.doubts import HIGH, Guess, against
from popcli.readers.guess.counts.request import SAMPLES, possible_layouts
from popcli.readers.guess.counts.sideways import plan_pairs, plan_sideways
from popcli.readers.guess.counts.ticks import are_histories
from popcli.readers.guess.names import COUNT, HISTORY
from popcli.readers.guess.presets import preset
from popcli.readers.guess.roles import Resolver
from popcli.readers.guess.samples import is_mothur, is_qiime
from popcli.readers.layouts.captures.histories import plan_histories
from popcli.readers.layouts.captures.log import ROLES, plan_log
from popcli.readers.loading import read_table, read_words
from popcli.readers.names import plain
from popcli.readers.plain.counts.sightings import Sightings
from popcli.readers.plain.missing import complete_rows, seen_rows
from popcli.readers.plain.plans import Plan
from popcli.readers.records.numbering import distinct
from popcli.readers.records.source import Columns, Input
from popcli.readers.records.table import Table
from popcli.readers.spec import CountOptions, FileOptions
from popcli.wording import counted, times

if TYPE_CHECKING:
    from popcli.readers.plain.covariates.wanted import Wanted

TYPED = "command line"


def read_counts(data: Input, options: CountOptions) -> list[CountData | Unreadable]:
    """A data set for each group or sample, in the file's order; or the file's only one."""
    layouts, wanted = possible_layouts(options), _wanted(options)
    if options.layout == "pairs":
        table = read_words(data, options)
    else:
        named = [
            *options.named,
            *filter(None, [options.count]),
            *(wanted.columns if wanted else []),
        ]
        is_log = bool(options.id) and "events" in layouts and not (wanted and wanted.is_open)
        may_have_count = wanted and wanted.response and "units" in layouts
        table = read_table(
            data,
            options,
            named=named,
            tally=is_log and not may_have_count,
        )
    found = data_sets(table, options, partial(_plan, wanted), _size)
    return [_labelled(each) if isinstance(each, DataSet) else each for each in found]


def typed_counts(
    source: str, reading: str, data: Mapping[Any, Any] | Iterable[Any], options: CountOptions
) -> CountData:
    """From a mapping of each count to its frequency, or from each unit's count."""
    columns, options = {"1": list(data)}, replace(options, layout="units", count="1")
    if options.occasions == "first":
        raise UsageError("--occasions first needs a file that starts with that number.")
    if not columns["1"]:
        raise InputError(source, "there are no counts.")
    if isinstance(data, Mapping):
        columns["2"] = list(data.values())
        options = replace(options, layout="frequencies", weights="2")
    if source != TYPED:
        _refuse_identifiers(read_table(Columns(source, columns), FileOptions()))
    (found,) = read_counts(Columns(source, columns), options)
    assert isinstance(found, CountData)
    return replace(found, origin=replace(found.origin, reading=reading), rows=None)


def _refuse_identifiers(table: Table) -> None:
    """The doubts that a file of these numbers would raise."""
    is_tally = len(table.header) > 1
    table = table.take(np.argsort(table.first.values)) if is_tally else table
    count, frequency = table.first, table.at(1) if is_tally else None
    sizes = frequency.numbers if frequency else np.zeros(1)
    # Frequencies may rise to a peak, with each near the last, as units' counts would not.
    has_hump = sizes.argmax() > 1 and np.diff(sizes).var() < sizes.var()
    doubts = against(Guess(table, table.only([]), [], count, frequency), CountOptions())
    is_doubted = len(count.lexicon) >= HIGH and not has_hump and any(doubts)
    # Identifiers are large numbers that are mostly there once or twice.
    is_counter = frequency and count.numbers.min() > HIGH and np.median(sizes) <= 2
    if count.holds_text or is_counter or is_doubted:
        what, way = ("keys", "its .values()") if frequency else ("numbers", "their value_counts()")
        cause = f"the {what} look more like identifiers than counts. If they are, give {way}."
        flags = "count= and weights=" if frequency else "count="
        raise table.refusal(f"{cause} If not, give a DataFrame, with {flags}.")


def _wanted(options: CountOptions) -> "Wanted | None":
    formulas = {options.formula, options.inflation_formula, options.dispersion_formula}
    if formulas == {None} and not (options.exposure or options.strata):
        return None
    from popcli.readers.plain.covariates.wanted import wanted_covariates

    return wanted_covariates(options)


def _plan(wanted: "Wanted | None", table: Table, options: CountOptions) -> Plan[CountData]:
    if wanted and wanted.response and "units" in possible_layouts(options):
        # Events and histories have no count column, so a formula may call the count anything.
        response = plain(wanted.response)
        is_column = response in map(plain, table.names)
        if response not in HISTORY if is_column else (options.layout or not options.id):
            options = replace(options, count=wanted.response)
    options = preset(table, options)
    if wanted and wanted.is_open:
        # A trial tells which columns have no role. Its notes do not count.
        notes = list(table.source.notes)
        wanted = wanted.settled(table, _layout(table, options, wanted.columns).spare or table)
        table.source.notes = notes
    plan = _layout(table, options, wanted.columns if wanted else [])
    if options.occasions == "first" and plan.layout == "frequencies":
        raise UsageError("--occasions first has no meaning in a frequency table. Give the number.")
    return plan.then(partial(_as_data, table, options, wanted))


def _layout(table: Table, options: CountOptions, covariates: Sequence[str]) -> Plan[Sightings]:
    layouts = possible_layouts(options)
    if layouts == {"pairs"}:
        return plan_pairs(table, options)
    if options.id and "events" in layouts:
        return plan_log(table, options, covariates).then(partial(count_events, options))
    has_count = any(len(name) > 1 and plain(name) in COUNT for name in table.names)
    is_known = is_mothur(table) or (is_qiime(table) and not has_count)
    if layouts <= SAMPLES or (layouts > SAMPLES and is_known):
        return plan_samples(table, options)
    is_bare = "frequencies" in layouts and not (
        options.count or options.weights or table.source.format
    )
    if is_bare and (sideways := plan_sideways(table, options)):
        if covariates or options.formula:
            raise table.refusal("a sideways table cannot have covariates or a formula.")
        return sideways
    sure = layouts == {"histories"}
    if "histories" in layouts and (
        sure
        or table.source.format == "mark"
        or are_histories(Resolver(table, options, ROLES, covariates))
    ):
        return plan_histories(table, options, covariates, sure=sure).then(count_histories)
    return plan_rows(table, options, covariates)


def _as_data(
    table: Table, options: CountOptions, wanted: "Wanted | None", rows: Sightings
) -> CountData:
    rows = _within_occasions(table, rows, options)
    kept = seen_rows(table, rows.counts > 0, rows.weights)
    rows = rows if kept.all() else rows.take(kept)
    design = None
    strata: tuple[Factor, ...] = ()
    if wanted and rows.table:
        from popcli.readers.plain.covariates.cells import described, gaps

        kept = complete_rows(gaps(rows.table, wanted), rows.weights, options.drop_missing)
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


def _within_occasions(table: Table, rows: Sightings, options: CountOptions) -> Sightings:
    given, own = options.occasions, rows.occasions
    if given == "first":
        rows = rows.after_first() if own is None else rows
    elif given not in (None, own):
        # Only a log can lack an occasion: one on which nothing was seen.
        if own and not (options.seen_in and given > own):
            raise table.refusal(f"there are {own:,} occasions, but --occasions is {given}.")
        rows = replace(rows, occasions=given, totals=None)
    counts = rows.counts * (rows.weights > 0)
    if rows.occasions is not None and (most := counts.max(initial=0)) > rows.occasions:
        cause = f"a unit cannot be seen {times(most)} on {counted(rows.occasions, 'occasion')}."
        raise (rows.table or table).refusal(cause, int(counts.argmax()) if rows.table else None)
    return rows


def _size(data: CountData) -> str:
    return counted(data.weights.sum(), "unit")


def _labelled(found: DataSet[CountData]) -> CountData:
    own = found.data.origin
    origin = replace(found.origin, observed=own.observed, occasions=own.occasions)
    return replace(found.data, origin=origin, notes=found.notes)
