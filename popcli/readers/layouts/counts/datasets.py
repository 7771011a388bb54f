"""From a file to data sets of counts, for `fit`, `compare`, `ci` and `gof`."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from popcli.core.counts.data import CountData
from popcli.core.results import Note, Origin, Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.layouts.counts.detection import plan_table
from popcli.readers.layouts.counts.request import Request, make_request
from popcli.readers.layouts.counts.sideways import plan_pairs
from popcli.readers.layouts.counts.sightings import (
    Sightings,
    read_count_column,
    read_frequency_column,
)
from popcli.readers.limits import LARGEST_FREQUENCY
from popcli.readers.names import quoted
from popcli.readers.options import CountOptions, FileOptions
from popcli.readers.records.numbering import distinct
from popcli.readers.records.source import source_name
from popcli.readers.tables.column import column_of
from popcli.readers.tables.table import read_table
from popcli.wording import counted, times


def read_counts(
    path: str, file_options: FileOptions, options: CountOptions
) -> list[CountData | Unreadable]:
    """A data set for each group or sample, in the file's order; or the file's only one."""
    request = make_request(options)
    notes: tuple[Note, ...] = ()
    if options.layout == "pairs":
        plan = plan_pairs(path, file_options)
    else:
        table = read_table(path, file_options, named=request.named, tally=request.is_event_log)
        plan, notes = plan_table(table, request), table.notes
    source = source_name(path)
    results: list[CountData | Unreadable] = []
    for group, read in plan.data_sets:
        origin = Origin(source, group, plan.layout, None, plan.reading)
        try:
            rows = within_occasions(source, _seen(source, read().noted(*notes)), options)
            results.append(_as_cells(rows, origin, request))
        except InputError as error:
            if group is None:
                raise
            message = f"{source}, group {quoted(group)}{str(error).removeprefix(source)}"
            results.append(Unreadable(origin, message))
    return results


def typed_counts(
    source: str, reading: str, data: Mapping[Any, Any] | Iterable[object], options: CountOptions
) -> CountData:
    """From a mapping of each count to its frequency, or from each unit's count."""
    layout = "frequencies" if isinstance(data, Mapping) else "units"
    tally = data if isinstance(data, Mapping) else Counter(data)
    if not tally:
        raise InputError(source, "there are no counts.")
    places = range(1, len(tally) + 1)
    try:
        column = column_of(source, list(map(str, tally)), places, ".")
        counts, pooled_from = read_count_column(column)
        frequencies = column_of(source, list(map(str, tally.values())), places, ".")
        weights = read_frequency_column(frequencies, counts > 0)
    except InputError as error:
        # There are no lines here, and the message quotes the value.
        raise InputError(source, str(error).removeprefix(source).partition(": ")[2]) from None
    rows = within_occasions(
        source, _seen(source, Sightings(counts, weights, None, pooled_from)), options
    )
    return _as_cells(rows, Origin(source, None, layout, None, reading), Request(options, None))


def within_occasions(source: str, rows: Sightings, options: CountOptions) -> Sightings:
    occasions = options.occasions
    if occasions == "first":
        raise UsageError("--occasions first needs a file that starts with that number.")
    if occasions is None:
        return rows
    if rows.occasions not in (None, occasions):
        raise InputError(source, f"there are {rows.occasions} occasions, not {occasions}.")
    if (above := rows.counts > occasions).any():
        row = above.argmax()
        cause = f"a unit is seen {times(rows.counts[row])}, but --occasions is {occasions}."
        raise InputError(source, cause, None if rows.table is None else int(rows.table.lines[row]))
    return replace(rows, occasions=occasions)


def _seen(source: str, rows: Sightings) -> Sightings:
    """The rows that stand for units that were seen."""
    if rows.weights.sum(dtype=float) > LARGEST_FREQUENCY:
        raise InputError(source, f"there are more units than the limit of {LARGEST_FREQUENCY:,}.")
    if unseen := int(rows.weights[rows.counts == 0].sum()):
        message = (
            f"Set aside: {counted(unseen, 'unit')} with a count of 0. The estimate is made from "
            "the units that were seen, and already includes all that were not."
        )
        rows = rows.noted(Note("zeros_set_aside", message))
    kept = (rows.counts > 0) & (rows.weights > 0)
    if not kept.any():
        raise InputError(source, "no unit was seen: every count or frequency is 0.")
    return rows if kept.all() else rows.take(kept)


def _as_cells(rows: Sightings, origin: Origin, request: Request) -> CountData:
    if request.formula or request.covariates:
        from popcli.readers.layouts.covariates.cells import with_covariates

        return with_covariates(rows, origin, request)
    counts, cells = distinct(rows.counts)
    return rows.as_data(origin, counts, cells.astype(np.int64))
