"""`popcli.lists`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from popcli.api.capture_input import read_overlaps
from popcli.api.function import public
from popcli.api.group_options import SumKeywords
from popcli.api.inputs import Tables
from popcli.api.loop import analysed, one_by_one
from popcli.api.options import LEVEL
from popcli.api.reading_options import HistoryKeywords
from popcli.api.results import OneOrMany
from popcli.api.spanning import Spanning
from popcli.api.values import SWITCH, TEXT, Names, name
from popcli.core.lists.analysis import ListFindings, analyse_lists
from popcli.core.lists.catalogue import METHODS
from popcli.core.lists.chosen import ChosenModel
from popcli.core.lists.data import Overlaps
from popcli.core.results import DataSet
from popcli.errors import UsageError
from popcli.readers.layouts.captures.histories import list_named
from popcli.readers.records.source import Input
from popcli.report.lists.outcome import lists_outcome
from popcli.report.outcome import Outcome


class Keywords(HistoryKeywords, SumKeywords):
    pass


@public
def lists(
    data: Tables | Mapping[str, Input | Iterable[object]] | None = None,
    *,
    method: Names = None,
    model: str | None = None,
    heterogeneity: bool = False,
    level: float = 0.95,
    **shared: Unpack[Keywords],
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
    """
    arguments, spanning, level = dict(locals()), Spanning.of(locals()), LEVEL.of(level)
    heterogeneity = SWITCH.of("--heterogeneity", heterogeneity)
    terms = _terms(TEXT.optional("--model", model))
    methods = _methods(method, has_model=bool(terms) or heterogeneity)

    found = read_overlaps(arguments)
    names = [each.data.names for each in found.readable]
    chosen = _chosen(terms, heterogeneity, names) if "model" in methods and names else None

    def analyse(each: DataSet[Overlaps]) -> Outcome:
        findings = analyse_lists(each.data, methods, level, chosen)
        outcome = lists_outcome(each.origin, findings, each.notes)
        return replace(outcome, plot=partial(_plot, findings))

    return analysed("lists", found, one_by_one(analyse), spanning)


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


def _plot(findings: ListFindings, outcome: Outcome) -> Any:
    from popcli.report.plots.lists import lists_plot

    return lists_plot(findings, outcome)
