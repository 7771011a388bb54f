"""`popcli.lists`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from popcli.api.caller import progress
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
from popcli.core.histories import Histories
from popcli.core.lists.analysis import ListAnalysis
from popcli.core.lists.candidates import no_progress
from popcli.core.lists.catalogue import METHODS, USUAL
from popcli.core.lists.chosen import ChosenModel
from popcli.core.lists.findings import ListFindings, analyse_lists
from popcli.core.lists.merging import Merges, merged_name
from popcli.core.results import DataSet
from popcli.errors import UsageError
from popcli.readers.plain.captures.histories import list_named
from popcli.readers.records.source import Input
from popcli.report.lists.outcome import lists_outcome
from popcli.report.outcome import Outcome
from popcli.wording import quoted


class Keywords(HistoryKeywords, SumKeywords):
    pass


@public
def lists(
    data: Tables | Mapping[str, Input | Iterable[object]] | None = None,
    *,
    method: Names = None,
    model: str | None = None,
    heterogeneity: bool = False,
    formula: str | None = None,
    strata: Names = None,
    merge: Names | Iterable[Sequence[str]] = None,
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
    formula: The covariates on which the chance of being on each list depends, as in "~ sex + age".
    strata: Split the estimate by the levels of these columns, or of "a:b" crossed.
    merge: Make one list of several, as in "a,b". For more than one such list, ["a,b", "c,d"].
    """
    arguments, spanning, level = dict(locals()), Spanning.of(locals()), LEVEL.of(level)
    heterogeneity = SWITCH.of("--heterogeneity", heterogeneity)
    terms = _terms(TEXT.optional("--model", model))
    methods = _methods(method, has_model=bool(terms) or heterogeneity)
    asked = _merges_asked(merge)

    found = read_overlaps(arguments)
    known = list(dict.fromkeys(own for each in found.readable for own in each.data.names))
    merges = _merges(asked, known) if known else []
    chosen = _chosen(terms, heterogeneity, known, merges) if "model" in methods and known else None
    # A batch has a bar of its own.
    bar = progress if len(found.readable) == 1 else no_progress

    def analyse(each: DataSet[Histories]) -> Outcome:
        findings = analyse_lists(ListAnalysis(each.data, merges), methods, level, chosen, bar)
        outcome = lists_outcome(each.origin, findings, each.notes)
        return replace(outcome, plot=partial(_plot, findings))

    return analysed("lists", found, one_by_one(analyse), spanning)


def _methods(given: Names, has_model: bool) -> list[str]:
    asked = name("method", METHODS).each("--method", given)
    if has_model:
        return list(dict.fromkeys(["model", *asked]))
    if "model" in asked:
        raise UsageError("--method model needs its terms, as in --model 'a*b + c'.")
    return asked or list(USUAL)


def _terms(model: str | None) -> list[tuple[str, ...]]:
    if model is None:
        return []
    # Only a model is worth the time that the formula reader takes to load.
    from popcli.readers.plain.covariates.formula import column_products

    try:
        terms = column_products(model, "model")
    except UsageError as error:
        if not re.search(r"(^|[*:+( ])\d", model):
            raise
        raise UsageError(f"{error} A name that starts with a digit needs `back quotes`.") from None
    if not terms:
        raise UsageError("the model names no list. Write it as in 'a*b + c'.")
    return terms


def _merges_asked(given: Any) -> list[str | list[str]]:
    """Each is names between commas, or the names themselves."""
    if given is None:
        return []
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [
        [TEXT.of("--merge", own) for own in each]
        if isinstance(each, list | tuple)
        else TEXT.of("--merge", each)
        for each in several
    ]


def _merges(asked: Sequence[str | list[str]], known: Sequence[str]) -> Merges:
    merges = []
    for each in asked:
        given = [own.strip() for own in each.split(",")] if isinstance(each, str) else each
        names = [list_named(own, known, "--merge") for own in given if own]
        if len(set(names)) < 2:
            raise UsageError("--merge needs two lists or more, between commas, as in --merge a,b.")
        merges.append(sorted(set(names), key=known.index))
    named = [own for each in merges for own in each]
    for twice in (own for own in named if named.count(own) > 1):
        raise UsageError(f"--merge has the list {quoted(twice)} twice. Give each list once.")
    if len(merges) == 1 and len(named) == len(known):
        raise UsageError("--merge leaves only one list, and it takes two or more.")
    return merges


def _chosen(
    terms: Sequence[tuple[str, ...]], heterogeneity: bool, known: Sequence[str], merges: Merges
) -> ChosenModel:
    """A merged list goes by its own name, or by that of any of its sources."""
    list_of = {own: merged_name(each) for each in merges for own in each}
    names = list(dict.fromkeys([*known, *list_of.values()]))
    sets = (frozenset(list_named(each, names, "--model") for each in term) for term in terms)
    chosen = ChosenModel(tuple(sets), heterogeneity).renamed(list_of)
    lists = len({list_of.get(own, own) for own in known})
    if lists > 1 and (reason := chosen.excess(lists)):
        raise UsageError(f"the data cannot identify this model: {reason}.")
    # The first source stands for a merged list, which may be merged further.
    return chosen.renamed({merged_name(each): each[0] for each in merges})


def _plot(findings: ListFindings, outcome: Outcome) -> Any:
    from popcli.report.plots.lists import lists_plot

    return lists_plot(findings, outcome)
