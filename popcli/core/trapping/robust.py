"""`robust` on histories: that of their counts, changed where units respond to being caught."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from popcli.core.counts.analysis import Analysis
from popcli.core.counts.cells import Cells
from popcli.core.counts.combinations.recipe import RobustEstimate
from popcli.core.counts.data import CountData
from popcli.core.envelope import (
    UPPER_LIMIT_ASSUMED,
    Envelope,
    Ingredient,
    Models,
    Span,
    envelope,
)
from popcli.core.histories import Histories
from popcli.core.lists.span import span_by_aic
from popcli.core.numerics.profile import allowed_drop
from popcli.core.results import Estimate, Note, Origin, Status
from popcli.core.surveys.captures import MOST_LOST
from popcli.core.trapping.catalogue import RESPONDING
from popcli.core.trapping.study import Study
from popcli.wording import whole

# Remarks on an upper limit that the models of trap response replace.
ON_UPPER_LIMIT = ("upper_limit_assumed", "upper_limit_widened")
NONE_RELEASED = Note("no_marks", "No unit went back, so none could be caught again.")


class Robust(NamedTuple):
    """`of_counts` is the answer that takes no trap response into account."""

    row: Estimate
    ingredients: list[Ingredient]
    of_counts: Estimate


def robust_at(histories: Histories, level: float) -> Estimate:
    with np.errstate(all="ignore"):
        return robust(Study(histories), level).row


def as_counts(histories: Histories) -> CountData:
    """How often each unit was caught. Where many were not released, those are left out."""
    study = Study(histories)
    histories = study.released if _set_aside(study) else study.histories
    counts, weights = histories.times_seen, histories.weights.astype(float)
    if histories.design is None:
        weights = np.bincount(counts, weights)
        counts, weights = np.flatnonzero(weights), weights[weights > 0]
    origin = Origin("", observed=histories.observed, occasions=histories.occasions)
    return CountData(origin, counts, weights, design=histories.design)


def _set_aside(study: Study) -> int:
    """A unit that is lost is caught less often, which would pass for being hard to catch."""
    return study.lost_early if study.lost_early > MOST_LOST * study.histories.observed else 0


def robust(study: Study, level: float) -> Robust:
    row, ingredients = _of_counts(study, level)
    if study.response is None or row.lower is None:
        return Robust(row, ingredients, row)
    observed = study.histories.observed
    least, most = (np.array([each or np.inf]) - observed for each in (row.lower, row.upper))
    found = envelope(Span(least, most), _models(study, level), reach=most)
    ingredients = [] if row.estimate is None else found.ingredients(RESPONDING, observed)
    return Robust(_changed(row, found, observed), ingredients, row)


def _of_counts(study: Study, level: float) -> tuple[Estimate, list[Ingredient]]:
    counts, aside = as_counts(study.histories), _set_aside(study)
    if not counts.weights.any():
        return Estimate("robust", Status.UNDEFINED, notes=(NONE_RELEASED,)), []
    analysis = Analysis(Cells.of(counts), level)
    (row,), ingredients = analysis.rows("robust"), analysis.robust.ingredients(0)
    if not aside:
        return row, ingredients

    def added(size: float | None) -> float | None:
        return None if size is None else size + aside

    message = (
        f"The number unseen comes from the units that went back. The size also counts the "
        f"{whole(aside)} that did not. `popcli compare` does not know of those losses."
    )
    row = replace(row, estimate=added(row.estimate), lower=added(row.lower), upper=added(row.upper))
    return row.noting(Note("losses_added", message)), [
        replace(each, estimate=added(each.estimate), used=added(each.used)) for each in ingredients
    ]


def _models(study: Study, level: float) -> Models:
    fits = [study.fit(name) for name in RESPONDING]
    numbers = [(fit.unseen, fit.variance, fit.aic, fit.bic) for fit in fits]
    unseen, variance, aic, bic = np.array(numbers).T[:, :, None]
    if study.histories.design:
        return Models(span_by_aic(unseen, variance, aic, level), unseen, bic)
    highest = np.max([fit.profile.highest - fit.parameters for fit in fits], axis=0)
    cutoff = np.where(np.isfinite(highest), highest - allowed_drop(level), np.nan)
    least, most = zip(*(fit.profile.passing(cutoff + fit.parameters) for fit in fits), strict=True)
    return Models(Span(np.fmin.reduce(least), np.fmax.reduce(most)), unseen, bic)


def _changed(row: Estimate, found: Envelope, observed: int) -> Estimate:
    """The counts' row with the envelope's numbers. One without an estimate gains none."""
    assert isinstance(row, RobustEstimate)
    is_lowered = found.lower_from[0] == "models"
    lower, lower_from = observed + float(found.least[0]), "models" if is_lowered else row.lower_from
    # The least chance was read from counts that the response has distorted.
    row = replace(row, lower=lower, lower_from=lower_from, least_chance=None)
    if row.estimate is None or np.isnan(found.unseen[0]):
        return row
    row = replace(row, estimate=observed + float(found.unseen[0]))
    notes = [note for note in row.notes if note.code not in ON_UPPER_LIMIT]
    if found.assumed[0]:
        notes.append(UPPER_LIMIT_ASSUMED)
    upper = observed + float(found.most[0])
    return replace(row, upper=upper, upper_from=found.upper_from[0], notes=tuple(notes))
