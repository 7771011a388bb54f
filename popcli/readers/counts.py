"""From a file to data sets of counts, for `fit`, `compare`, `ci` and the like."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from popcli.core.counts.data import CountData
from popcli.core.results import DataSet, Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.datasets import read_data
from popcli.readers.guess.counts.doubts import HIGH, Guess, against
from popcli.readers.guess.counts.layout import guess_counts
from popcli.readers.loading import read_table, read_words
from popcli.readers.plain.counts.data import plan_counts
from popcli.readers.plain.counts.request import possible_layouts, stated_layout
from popcli.readers.records.source import Columns, Input
from popcli.readers.records.table import Table
from popcli.readers.spec import Spec

if TYPE_CHECKING:
    from popcli.readers.plain.covariates.wanted import Wanted

TYPED = "command line"


def read_counts(data: Input, options: Spec) -> list[CountData | Unreadable]:
    """A data set for each group or sample, in the file's order; or the file's only one."""
    layouts, wanted = possible_layouts(options), _wanted(options)
    if options.exact:
        stated_layout(options, wanted.response if wanted else None)
    if options.layout == "pairs":
        table = read_words(data, options)
    else:
        own = [options.count, options.names, options.occasions_column]
        named = [*options.named, *filter(None, own), *(wanted.columns if wanted else [])]
        is_log = bool(options.id) and "events" in layouts and not (wanted and wanted.is_open)
        may_have_count = wanted and wanted.response and "units" in layouts
        table = read_table(data, options, named=named, tally=is_log and not may_have_count)
    found = read_data(table, options, partial(guess_counts, wanted), partial(plan_counts, wanted))
    return [_labelled(each) if isinstance(each, DataSet) else each for each in found]


def typed_counts(
    source: str, reading: str, data: Mapping[Any, Any] | Iterable[Any], options: Spec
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
        _refuse_identifiers(read_table(Columns(source, columns), Spec()))
    (found,) = read_counts(Columns(source, columns), options)
    assert isinstance(found, CountData)
    return replace(found, origin=replace(found.origin, reading=reading, flags=()), rows=None)


def _refuse_identifiers(table: Table) -> None:
    """The doubts that a file of these numbers would raise."""
    is_tally = len(table.header) > 1
    table = table.take(np.argsort(table.first.values)) if is_tally else table
    count, frequency = table.first, table.at(1) if is_tally else None
    sizes = frequency.numbers if frequency else np.zeros(1)
    # Frequencies may rise to a peak, with each near the last, as units' counts would not.
    has_hump = sizes.argmax() > 1 and np.diff(sizes).var() < sizes.var()
    doubts = against(Guess(table, table.only([]), [], count, frequency), Spec())
    is_doubted = len(count.lexicon) >= HIGH and not has_hump and any(doubts)
    # Identifiers are large numbers that are mostly there once or twice.
    is_counter = frequency and count.numbers.min() > HIGH and np.median(sizes) <= 2
    if count.holds_text or is_counter or is_doubted:
        what, way = ("keys", "its .values()") if frequency else ("numbers", "their value_counts()")
        cause = f"the {what} look more like identifiers than counts. If they are, give {way}."
        flags = "count= and weights=" if frequency else "count="
        raise table.refusal(f"{cause} If not, give a DataFrame, with {flags}.")


def _wanted(options: Spec) -> "Wanted | None":
    formulas = {options.formula, options.inflation_formula, options.dispersion_formula}
    if formulas == {None} and not (options.exposure or options.strata):
        return None
    from popcli.readers.plain.covariates.wanted import wanted_covariates

    return wanted_covariates(options)


def _labelled(found: DataSet[CountData]) -> CountData:
    own = found.data.origin
    origin = replace(found.origin, observed=own.observed, occasions=own.occasions)
    return replace(found.data, origin=origin, notes=found.notes)
