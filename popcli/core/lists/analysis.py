"""The way in: any of the methods, on one table of overlaps."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from popcli.core.lists.candidates import fit_candidates, pair_terms
from popcli.core.lists.catalogue import MOST_MODELS_SEARCHED
from popcli.core.lists.chosen import ChosenModel
from popcli.core.lists.data import Overlaps
from popcli.core.lists.estimators import (
    ListEstimate,
    chao,
    model_estimates,
    robust,
    undefined,
)
from popcli.core.lists.fits import ListFits
from popcli.core.results import Note, doubt_about
from popcli.wording import listed

MODELS_KEPT = 10
# A model this far behind the lowest BIC has a twentieth of its weight.
GOOD_BIC_GAP = 6

ONE_LIST = Note.warning(
    "no_overlap", "There is only one list with units on it, and it takes two or more."
)
TWO_LISTS = Note.warning(
    "two_lists",
    "With two lists nothing can be tested: the result holds only if they are independent. If being "
    "on one makes the other more likely, as is usual, it is too low. A third list would tell.",
)
SEARCH_STOPPED = Note(
    "search_stopped",
    f"The search stopped at {MOST_MODELS_SEARCHED:,} models, with others left that may fit about "
    "as well. They could widen the interval. Fewer lists, chosen with --lists, shorten the search.",
)


@dataclass(frozen=True)
class Choice:
    """Of the models `fitted`, the `good` ones are near the lowest BIC, and estimate from `least`
    to `most`: +∞ where one of them runs off or fits any size."""

    fitted: int
    good: int
    least: float
    most: float


@dataclass(frozen=True)
class ListFindings:
    """`models` are the best candidates. `effects` are the terms of the best or of the chosen
    model, as log odds ratios: -∞ for lists that never overlap."""

    overlaps: Overlaps
    estimates: Sequence[ListEstimate]
    recommended: str | None
    notes: Sequence[Note]
    models: Sequence[ListEstimate] = ()
    choice: Choice | None = None
    effects: dict[tuple[str, ...], float] = field(default_factory=dict)

    @property
    def lead(self) -> ListEstimate:
        """The chosen model unless it is unreliable, else `robust`, else the first method."""
        by_method = {each.method: each for each in self.estimates}
        if "model" in by_method and not doubt_about(by_method["model"]):
            return by_method["model"]
        return by_method.get("robust", self.estimates[0])


def analyse_lists(
    overlaps: Overlaps, methods: Sequence[str], level: float, chosen: ChosenModel | None = None
) -> ListFindings:
    """The method `model` needs `chosen`."""
    used = overlaps.without_empty_lists()
    notes = _notes(overlaps, used, chosen)
    if len(used.names) < 2:
        return ListFindings(overlaps, [undefined(m, ONE_LIST) for m in methods], None, notes)

    with np.errstate(all="ignore"):
        analysis = _Analysis(used, level, chosen)
        estimates = [replace(analysis.estimate(method), method=method) for method in methods]
        findings = ListFindings(overlaps, estimates, None, notes)
        if findings.lead.lower is not None and not doubt_about(findings.lead):
            findings = replace(findings, recommended=findings.lead.method)
        if {"robust", "best"} & set(methods):
            candidates, cut_short = analysis.candidates
            findings = replace(
                findings,
                notes=[*notes, SEARCH_STOPPED] if cut_short else notes,
                models=analysis.models,
                choice=_choice(candidates),
                effects=candidates.effects(0),
            )
        if findings.lead.method == "model" and isinstance(analysis.chosen, ListFits):
            findings = replace(findings, effects=analysis.chosen.effects(0))
        return findings


def _notes(overlaps: Overlaps, used: Overlaps, chosen: ChosenModel | None) -> list[Note]:
    notes = [TWO_LISTS] if len(used.names) == 2 else []
    modelled = frozenset().union(*chosen.terms) if chosen else frozenset()
    if empty := sorted({*overlaps.names, *modelled} - {*used.names}):
        notes.append(Note("empty_list", f"Left out, since no unit is on it: {listed(empty)}."))
    if modelled and (added := [name for name in used.names if name not in modelled]):
        message = f"Not in the model, and so taken as independent of the rest: {listed(added)}."
        notes.append(Note("list_not_in_model", message))
    return notes


class _Analysis:
    def __init__(self, overlaps: Overlaps, level: float, chosen: ChosenModel | None) -> None:
        self.overlaps, self.level = overlaps, level
        self.chosen = chosen.fit(overlaps) if chosen else None

    @cached_property
    def candidates(self) -> tuple[ListFits, bool]:
        return fit_candidates(pair_terms(self.overlaps))

    @cached_property
    def models(self) -> list[ListEstimate]:
        return model_estimates(self.candidates[0].take(slice(MODELS_KEPT)), self.level)

    def estimate(self, method: str) -> ListEstimate:
        if method == "robust":
            return robust(self.candidates[0], self.level)
        if method == "best":
            return self.models[0]
        if method == "chao":
            return chao(self.overlaps, self.level)
        plain = ChosenModel((), heterogeneity=method == "heterogeneity")
        fit = self.chosen if method == "model" and self.chosen else plain.fit(self.overlaps)
        return (
            undefined(method, fit) if isinstance(fit, Note) else model_estimates(fit, self.level)[0]
        )


def _choice(candidates: ListFits) -> Choice:
    good = candidates.bic <= candidates.bic[0] + GOOD_BIC_GAP
    unseen = candidates.unseen[good]
    least = np.nan_to_num(unseen, nan=0, posinf=np.inf).min()
    most = np.nan_to_num(unseen, nan=np.inf, posinf=np.inf).max()
    observed = candidates.terms.overlaps.observed
    return Choice(len(candidates), len(unseen), float(observed + least), float(observed + most))
