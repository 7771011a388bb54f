"""The way in: any of the methods on one data set, and all that is shown beside them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from popcli.core.answer import recommended
from popcli.core.counts.parts import shared_rate_notes
from popcli.core.documented import below_documented
from popcli.core.envelope import Ingredient
from popcli.core.histories import Histories
from popcli.core.lists import notes
from popcli.core.lists.analysis import ListAnalysis
from popcli.core.lists.candidates import Candidates, Progress, no_progress
from popcli.core.lists.chosen import ChosenModel
from popcli.core.lists.coefficients import ListCoefficient, coefficients
from popcli.core.lists.covariates import Covariates
from popcli.core.lists.data import Overlaps
from popcli.core.lists.estimators import ListEstimate, model_estimates, model_strata
from popcli.core.lists.fits import DECIMALS, Fits
from popcli.core.lists.regression import Regression
from popcli.core.results import Estimate, Note

MODELS_KEPT = 10
# A model this far behind the lowest BIC has a twentieth of its weight.
GOOD_BIC_GAP = 6


@dataclass(frozen=True)
class Choice:
    """Of the different models `fitted`, the `good` ones are near the lowest BIC, and estimate from
    `least` to `most`: +∞ where one of them runs off or fits any size. `models` are the first few.

    `aliases` is the number of further names under which the best was fitted.
    """

    fitted: int
    good: int
    least: float
    most: float
    models: Sequence[ListEstimate]
    aliases: int
    has_triples: bool


class Completeness(NamedTuple):
    """The share of the population that some units make up."""

    completeness: float | None
    completeness_lower: float | None
    completeness_upper: float | None

    @classmethod
    def of(cls, units: float, size: Estimate | None) -> "Completeness":
        if size is None or size.lower is None:
            return cls(None, None, None)
        share = units / size.estimate if size.estimate else None
        return cls(share, units / size.upper if size.upper else 0.0, units / size.lower)


class ListStratum(NamedTuple):
    name: str
    overlaps: Overlaps
    result: Estimate


@dataclass(frozen=True)
class ListFindings:
    """`models` are the best candidates. `coefficients` are those of the method `explained`, and
    `strata` are parts of the lead's estimate."""

    analysis: ListAnalysis
    estimates: Sequence[ListEstimate]
    notes: Sequence[Note] = ()
    models: Sequence[ListEstimate] = ()
    choice: Choice | None = None
    ingredients: Sequence[Ingredient] = ()
    explained: str | None = None
    coefficients: Sequence[ListCoefficient] = ()
    strata: Sequence[ListStratum] = ()

    @property
    def overlaps(self) -> Overlaps:
        return self.analysis.overlaps

    def row(self, method: str) -> ListEstimate | None:
        return next((each for each in self.estimates if each.method == method), None)

    @property
    def preferred(self) -> list[str]:
        return ["model", "robust", self.estimates[0].method]

    @property
    def answer(self) -> Estimate | None:
        return recommended(self.estimates, self.preferred)

    @property
    def lead(self) -> Estimate:
        """The answer, or else the row whose lack of one is to be explained."""
        return self.answer or self.row("robust") or self.estimates[0]

    @property
    def denominator(self) -> Estimate | None:
        """The size against which completeness is measured."""
        return self.row("robust") or self.answer


def analyse_lists(
    analysis: ListAnalysis,
    methods: Sequence[str],
    level: float,
    chosen: ChosenModel | None = None,
    progress: Progress = no_progress,
) -> ListFindings:
    """The method `model` needs `chosen`."""
    with np.errstate(all="ignore"):
        if analysis.obstacle:
            findings = _despite_obstacle(analysis, methods, level)
        else:
            findings = _fitted(analysis, methods, level, chosen, progress)
    return replace(findings, notes=[*_data_notes(findings, chosen), *findings.notes])


def _despite_obstacle(analysis: ListAnalysis, methods: Sequence[str], level: float) -> ListFindings:
    estimates = [
        _chao(analysis, level)
        if method == "chao"
        else analysis.despite_obstacle(method, analysis.used, level)
        for method in methods
    ]
    findings = ListFindings(analysis, estimates)
    if (lead := findings.lead.method) == "chao":
        return findings
    rows = [analysis.despite_obstacle(lead, part, level) for part in analysis.parts[1:]]
    return replace(findings, strata=_strata(analysis, rows))


def _fitted(
    analysis: ListAnalysis,
    methods: Sequence[str],
    level: float,
    chosen: ChosenModel | None,
    progress: Progress,
) -> ListFindings:
    singles = {"independence": ChosenModel(()), "heterogeneity": ChosenModel((), True)}
    singles |= {"model": chosen} if chosen else {}
    fits = {method: analysis.fit(singles[method]) for method in methods if method in singles}
    rows = {method: analysis.model_estimate(fit, level) for method, fit in fits.items()}
    findings, robust = ListFindings(analysis, ()), None
    if {"robust", "best"} & set(methods):
        candidates = analysis.candidates(progress)
        models = model_estimates(candidates.fits.take(slice(MODELS_KEPT)), level)
        fits["best"], rows["best"] = candidates.fits.take([0]), models[0]
        said = [notes.TRIPLES] if candidates.has_triples else []
        said += [notes.SEARCH_STOPPED] if candidates.cut_short else []
        findings = replace(findings, notes=said, models=models, choice=_choice(candidates, models))
    if "robust" in methods:
        robust = analysis.robust(level)
        rows["robust"] = robust.estimate()
        findings = replace(findings, ingredients=robust.ingredients())
    if "chao" in methods:
        rows["chao"] = _chao(analysis, level)
    findings = replace(findings, estimates=[replace(rows[each], method=each) for each in methods])

    lead = findings.lead.method
    explained = "best" if lead == "robust" else lead
    if not isinstance(fit := fits.get(explained), Fits):
        return findings
    strata: Sequence[Estimate] = []
    if analysis.strata and robust and lead == "robust":
        strata = robust.strata()
    elif analysis.strata:
        strata = model_strata(lead, fit, analysis.observed_by_part, level)
    regression = analysis.regression or Regression(Covariates.none(analysis.used))
    return replace(
        findings,
        explained=explained,
        coefficients=coefficients(regression, fit.plain, level) if fit.overlaps.on_several else [],
        strata=_strata(analysis, strata),
    )


def _chao(analysis: ListAnalysis, level: float) -> ListEstimate:
    row = analysis.chao(level)
    if analysis.regression and row.estimate is not None:
        return replace(row, notes=(*row.notes, notes.COVARIATES_UNUSED))
    return row


def _strata(analysis: ListAnalysis, rows: Sequence[Estimate]) -> list[ListStratum]:
    return [ListStratum(*own, row) for own, row in zip(analysis.strata, rows, strict=True)]


def _choice(candidates: Candidates, models: Sequence[ListEstimate]) -> Choice:
    fits, is_distinct = candidates.fits, candidates.is_distinct
    good = is_distinct & ((fits.bic - fits.bic[0]).round(DECIMALS) <= GOOD_BIC_GAP)
    unseen = fits.overlaps.observed + fits.unseen[good]
    return Choice(
        fitted=int(is_distinct.sum()),
        good=len(unseen),
        least=float(np.where(np.isnan(unseen), fits.overlaps.observed, unseen).min(initial=np.inf)),
        most=float(np.where(np.isnan(unseen), np.inf, unseen).max(initial=0)),
        models=[model for at, model in enumerate(models) if is_distinct[at]],
        aliases=int((candidates.first_alike == 0).sum()) - 1,
        has_triples=candidates.has_triples,
    )


def _data_notes(findings: ListFindings, chosen: ChosenModel | None) -> list[Note]:
    analysis, estimate = findings.analysis, findings.lead.estimate
    used, merged = analysis.used.names, analysis.merged
    said = [notes.TWO_LISTS] if len(used) == 2 else []
    modelled = frozenset().union(*chosen.renamed(analysis.list_of).terms) if chosen else frozenset()
    if empty := sorted({*analysis.overlaps.names, *merged.dropped, *modelled} - {*used}):
        said.append(notes.empty_lists(empty))
    if modelled and (added := [name for name in used if name not in modelled]):
        said.append(notes.not_in_model(added))
    if merged.forced:
        sources = sum(len(merged.sources.get(name, ())) for name in merged.forced)
        said.append(notes.lists_merged(merged.forced, sources))
    if _may_be_in_time(analysis.histories):
        said.append(notes.ORDER_UNUSED)
    said += below_documented(analysis.histories, estimate)
    if analysis.strata and findings.lead.method == "chao":
        said.append(notes.NO_STRATA)
    elif findings.strata:
        said += shared_rate_notes(analysis.histories.design, analysis.histories.strata)
    return said


def _may_be_in_time(histories: Histories) -> bool:
    """Occasions are numbered or dated, where sources have names."""
    are_numbered = all(any(map(str.isdigit, name)) for name in histories.names)
    return histories.in_order and histories.occasions > 2 and are_numbered
