"""The units whose removal moves the estimate most."""

from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Integers
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.catalogue import MODELS
from popcli.core.counts.cells import batch_sizes
from popcli.core.counts.combinations.robust_regression import AVERAGED
from popcli.core.counts.data import CountData
from popcli.core.counts.models.fitting import Fit
from popcli.core.numerics.ranking import SOLVED_WITHIN, ranked
from popcli.core.results import finite

LISTED = 10
# Cells refitted exactly: those with the largest approximate change, and the most leverage.
BY_CHANGE = 30
BY_LEVERAGE = 10


@dataclass(frozen=True)
class Influence:
    """`change` is the estimate without one unit of that line, less the estimate with it.

    It is None when no finite estimate remains.
    """

    line: int | None
    change: float | None
    count: int
    levels: str


def influential_units(analysis: Analysis, method: str, data: CountData) -> list[Influence]:
    """For an analysis of one table."""
    cells, estimate = analysis.cells, analysis.estimates(method).total[0]
    if not np.isfinite(estimate):
        return []
    if cells.covariates:
        fits = map(analysis.fit, [method] if method in MODELS else ["chao", *AVERAGED])
        screened = [_screened(fit) for fit in fits if fit.verdicts.has_estimate[0]]
        candidates = np.unique(np.concatenate(screened))
    else:
        order = np.argsort(cells.counts, kind="stable")
        candidates = np.union1d(order[:BY_CHANGE], order[-BY_LEVERAGE:])
    changes = []
    for group in np.split(
        candidates, np.cumsum(batch_sizes(len(candidates), cells.batch_size))[:-1]
    ):
        weights = np.repeat(cells.weights, len(group), axis=0)
        weights[np.arange(len(group)), group] -= 1
        changes += (analysis.refitted(method, cells.weighted(weights)).total - estimate).tolist()

    found: list[Influence] = []
    for cell, change in zip(candidates.tolist(), changes, strict=True):
        lines = data.rows.lines[data.rows.cells == cell][:LISTED].tolist() if data.rows else [None]
        count, levels = int(data.counts[cell]), _levels(data, cell)
        found += [Influence(line, finite(change), count, levels) for line in lines]
    # Units that change the estimate equally stand in the order of the file.
    found.sort(key=lambda unit: unit.line or 0)
    sizes = np.array([np.inf if unit.change is None else abs(unit.change) for unit in found])
    return [found[at] for at in ranked(-sizes, SOLVED_WITHIN)[:LISTED]]


def _screened(fit: Fit) -> Integers:
    """Candidates by one Newton step: removing a unit moves the parameters by -Σ·score."""
    likelihood, inside = fit.likelihood, fit.cells.inside(fit.likelihood.model.window)
    cells = likelihood.cells
    truncated = likelihood.truncated(fit.theta, cells.covariates)
    terms = truncated.log_probability(cells.counts, cells.pooled_from).map(np.ravel)
    scores = np.zeros((len(inside), fit.theta.shape[1]))
    for variable, design in enumerate(likelihood.designs(cells.covariates)):
        slopes = terms.slopes[variable][:, None]
        scores[inside, likelihood.columns[variable]] = slopes * (design.basis if design else 1)
    steps = -np.where(fit.held, 0, scores) @ fit.covariance[0]
    gradient = np.where(fit.held, 0, fit.unseen_among(fit.cells.weights)[2])[0]
    changes = steps @ gradient - 1 - fit.unseen_per_unit.value[0]
    by_change = ranked(-np.abs(changes), SOLVED_WITHIN)[:BY_CHANGE]
    return np.union1d(by_change, ranked(np.vecdot(steps, scores), SOLVED_WITHIN)[:BY_LEVERAGE])


def _levels(data: CountData, cell: int) -> str:
    designs = [data.design, *data.design.others.values()] if data.design else []
    terms = [term for design in designs for term in design.terms]
    main_effects = (term.levels for term in terms if term.levels and len(term.factors) == 1)
    return ", ".join(dict.fromkeys(factor.labels[factor.codes[cell]] for factor in main_effects))
