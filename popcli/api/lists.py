"""`popcli.lists`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

from popcli.api.caller import progress
from popcli.api.function import public
from popcli.api.inputs import Tables, file_options, is_batch, is_table, refuse_several, tables
from popcli.api.options import BY, GROUPS, ID, LEVEL, LISTS, SEEN_IN, WEIGHTS, checked
from popcli.api.results import OneOrMany, results
from popcli.api.values import SWITCH, TEXT, Names, name
from popcli.core.lists.analysis import ListFindings, analyse_lists
from popcli.core.lists.catalogue import METHODS
from popcli.core.lists.chosen import ChosenModel
from popcli.core.results import DataSet, Origin, Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.layouts.captures.histories import list_named
from popcli.readers.layouts.captures.lists import (
    Read,
    named_after_files,
    read_list_files,
    read_lists,
    refuse_list_files,
)
from popcli.readers.options import FileOptions, HistoryOptions
from popcli.readers.records.source import Columns, Input, source_name
from popcli.readers.tables.table import read_table
from popcli.report.lists.outcome import lists_outcome
from popcli.report.outcome import Outcome
from popcli.report.sums import with_sum


@public
def lists(
    data: Tables | Mapping[str, Input | Iterable[object]] | None = None,
    *,
    method: Names = None,
    model: str | None = None,
    heterogeneity: bool = False,
    lists: Names = None,
    weights: str | None = None,
    id: str | None = None,
    seen_in: str | None = None,
    groups: int | None = None,
    by: str | None = None,
    sum: bool = False,
    drop_missing: bool = False,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    level: float = 0.95,
) -> OneOrMany:
    """Estimate a population from several overlapping lists.

    >>> result = popcli.lists("sample_data/lists/simulated_overdoses.csv")
    >>> result.lower < 3000 < result.upper
    True

    data: A path, an open file, a DataFrame or a list of them. With `id` alone, several are a
        table for each list, and a mapping can name them. Or a mapping from each list's name to
        its identifiers.
    method: The methods to run. `popcli lists --help` lists them.
    model: Fit this one model, as in "a*b + c".
    heterogeneity: Add to the model a term for units that differ in how easily they are listed.
    sum: Add the total of the groups as a last result.
    """
    given = checked([WEIGHTS, ID, SEEN_IN, LISTS, GROUPS, BY], locals())
    options = HistoryOptions(**given, drop_missing=SWITCH.of("--drop-missing", drop_missing))
    reading, level = file_options(locals()), LEVEL.of(level)
    heterogeneity, summed = SWITCH.of("--heterogeneity", heterogeneity), SWITCH.of("--sum", sum)
    terms = _terms(TEXT.optional("--model", model))
    methods = _methods(method, has_model=bool(terms) or heterogeneity)

    found, batch = _read(data, reading, options)
    if summed and not (options.by or batch):
        raise UsageError("--sum adds up groups: give --by, or several files.")
    refuse_several(len(found) + summed)
    read = [each.data.names for each in found if isinstance(each, DataSet)]
    chosen = _chosen(terms, heterogeneity, read) if "model" in methods and read else None
    outcomes: list[Outcome | Unreadable] = []
    with progress("Estimating", len(found)) as advance:
        for each in found:
            if isinstance(each, DataSet):
                findings = analyse_lists(each.data, methods, level, chosen)
                outcome = lists_outcome(each.origin, findings, each.notes)
                outcomes.append(replace(outcome, plot=partial(_plot, findings)))
            else:
                outcomes.append(each)
            advance(1)
    return results("lists", with_sum(outcomes, level) if summed else outcomes, batch=batch)


def _methods(given: Names, has_model: bool) -> list[str]:
    asked = name("method", METHODS).each("--method", given)
    if has_model:
        return list(dict.fromkeys(["model", *asked]))
    if "model" in asked:
        raise UsageError("--method model needs its terms, as in --model 'a*b + c'.")
    return asked or [each for each in METHODS if each != "model"]


def _terms(model: str | None) -> list[tuple[str, ...]]:
    if model is None:
        return []
    # Only a model is worth the time that the formula reader takes to load.
    from popcli.readers.layouts.covariates.formula import column_products

    try:
        terms = column_products(model, "model")
    except UsageError as error:
        if not re.search(r"(^|[*:+( ])\d", model):
            raise
        raise UsageError(f"{error} A name that starts with a digit needs `back quotes`.") from None
    if not terms:
        raise UsageError("the model names no list. Write it as in 'a*b + c'.")
    return terms


def _chosen(
    terms: Sequence[tuple[str, ...]], heterogeneity: bool, read: Sequence[Sequence[str]]
) -> ChosenModel:
    known = list(dict.fromkeys(each for names in read for each in names))
    sets = (frozenset(list_named(each, known, "--model") for each in term) for term in terms)
    chosen = ChosenModel(tuple(dict.fromkeys(sets)), heterogeneity)
    if len(known) > 1 and (reason := chosen.excess(len(known))):
        raise UsageError(f"the data cannot identify this model: {reason}.")
    return chosen


def _read(data: object, reading: FileOptions, options: HistoryOptions) -> tuple[Read, bool]:
    """The data sets, and whether they come from a batch of tables."""
    options.check()
    if isinstance(data, Mapping):
        if len(data) < 2 or options.seen_in:
            raise UsageError("a mapping needs two lists or more, and takes no --seen-in.")
        files = {str(key): _as_list(str(key), each, options.id) for key, each in data.items()}
        return read_list_files(files, reading, replace(options, id=options.id or "id")), False
    inputs = tables(data)
    if options.id and not options.seen_in and len(inputs) > 1:
        stems = {PurePath(source_name(each)).name.split(".")[0].casefold() for each in inputs}
        if all(each.casefold() in stems for each in options.lists):
            return read_list_files(named_after_files(inputs), reading, options), False
    found: Read = []
    unread = []
    for each in inputs:
        table = None
        try:
            table = read_table(each, reading, named=options.named, tally=bool(options.seen_in))
            found += read_lists(table, options)
        except InputError as error:
            found.append(Unreadable(Origin(source_name(each)), error))
            unread += [table] if table else []
    if len(unread) == len(inputs):
        refuse_list_files(unread, options)
    return found, is_batch(data)


def _as_list(key: str, members: object, unit: str | None) -> Input:
    if is_table(members) and unit:
        return tables(members)[0]
    if is_table(members) or not isinstance(members, Iterable):
        raise UsageError(f"the list {key} must be its identifiers, or a table with --id.")
    values = list(members)
    if values[2:] and {str(each) for each in values} <= {"0", "1", "0.0", "1.0", "True", "False"}:
        raise UsageError(f"the list {key} has no identifiers. Give histories as a DataFrame.")
    return Columns(key, {unit or "id": values})


def _plot(findings: ListFindings, outcome: Outcome) -> Any:
    from popcli.report.plots.lists import lists_plot

    return lists_plot(findings, outcome)
