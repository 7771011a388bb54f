"""The EM algorithm: impute the counts outside the window, refit the whole distribution, repeat.

Plain EM crawls when most units are unseen, so each step is stretched by Louis's acceleration,
and the plain step kept when that is better. Convergence is judged on the likelihood's own
gradient, never on the steps becoming small.
"""

from dataclasses import replace

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.counts.catalogue import ALL_COUNTS
from popcli.core.counts.cells import Cells
from popcli.core.counts.likelihood import Likelihood
from popcli.core.counts.newton import (
    LOOSEST_TOLERANCE,
    TOLERANCE,
    Solution,
    advance,
    maximise,
    newton_step,
)

MOST_ROUNDS = 200
STRETCHES = (1, 1 / 3, 1 / 10, 1 / 30)
# Above a finite window, this many counts are imputed one by one, and the rest as a pooled cell.
IMPUTED_COUNTS = 30


def maximise_by_em(likelihood: Likelihood, wanted: Mask) -> Solution:
    theta = likelihood.guess()
    solution = Solution(
        theta, np.full(len(theta), np.nan), np.zeros_like(theta), np.zeros_like(wanted)
    )
    tolerance = np.clip(likelihood.rounding, TOLERANCE**2, LOOSEST_TOLERANCE) / 100
    tables = np.flatnonzero(wanted)
    for _ in range(MOST_ROUNDS):
        if not len(tables):
            break
        at = likelihood(theta[tables], tables)
        step = newton_step(likelihood, theta[tables], at.gradient, at.hessian)
        done = np.vecdot(step, at.gradient) < tolerance[tables]
        solution.value[tables], solution.converged[tables] = at.value, done
        going = ~done & np.isfinite(at.value)
        if len(tables := tables[going]):
            theta[tables] = _round(likelihood, theta[tables], tables, at.hessian[going])
    return solution


def _round(likelihood: Likelihood, theta: Array, tables: Integers, hessian: Array) -> Array:
    complete = _imputed(likelihood, theta, tables)
    best = maximise(complete, theta).theta
    complete_hessian = complete(theta, np.arange(len(theta))).hessian
    pull = -(complete_hessian @ (best - theta)[:, :, None])[:, :, 0]
    stretched = newton_step(likelihood, theta, pull, hessian)
    best_value = likelihood(best, tables).value - likelihood.rounding[tables]
    for share in STRETCHES:
        trial = advance(likelihood, theta, stretched, share)
        value = likelihood(trial, tables).value
        # A stretched step is of use only if the counts can be imputed from it.
        better = (value > best_value) & np.isfinite(_imputed(likelihood, trial, tables).rounding)
        best[better], best_value[better] = trial[better], np.inf
    return best


def _imputed(likelihood: Likelihood, theta: Array, tables: Integers) -> Likelihood:
    """The untruncated likelihood of the tables, completed with the counts that theta expects."""
    model, seen = likelihood.model, likelihood.cells
    cells = seen.weighted(seen.weights[tables])
    truncated = likelihood.truncated(theta, None, derivatives=False)
    distribution = truncated.distribution
    log_scale = np.log(cells.observed)[:, None] - truncated.log_mass.value
    if model.window.is_finite:
        above = model.window.highest + np.arange(1.0, IMPUTED_COUNTS + 1)
        pooled_from = int(above[-1])
        terms = [distribution.log_term(above[:-1]).value, distribution.log_tail(pooled_from).value]
        weights = np.hstack([cells.weights, np.exp(np.hstack(terms) + log_scale)])
        cells = Cells(np.append(cells.counts, above), weights, pooled_from)
    unseen = np.exp(distribution.log_zero.value + log_scale)[:, 0]
    return Likelihood(replace(model, window=ALL_COUNTS), cells, likelihood.fixed, unseen)
