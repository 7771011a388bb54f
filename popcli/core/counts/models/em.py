"""The EM algorithm: impute the zeros, refit the distribution with them, and repeat.

Counts above a finite window are not imputed. They would not move the maximum, and a CMP fitted to
three counts may have no finite sum to impute them from.

Plain EM crawls when most units are unseen, so each step is stretched by Louis's acceleration,
and the plain step kept when that is better. Convergence is judged on the likelihood's own
gradient, never on the steps becoming small.
"""

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.counts.models.likelihood import Likelihood
from popcli.core.numerics.newton import (
    LOOSEST_TOLERANCE,
    Derivatives,
    Solution,
    advance,
    maximise,
    newton_step,
)

MOST_ROUNDS = 200
STRETCHES = (1, 1 / 3, 1 / 10, 1 / 30)


def maximise_by_em(likelihood: Likelihood, wanted: Mask) -> Solution:
    theta = likelihood.guess()
    value, converged = np.full(len(theta), np.nan), np.zeros_like(wanted)
    tolerance = np.minimum(likelihood.rounding, LOOSEST_TOLERANCE) / 100
    tables = np.flatnonzero(wanted)
    for _ in range(MOST_ROUNDS):
        if not len(tables):
            break
        at = likelihood(theta[tables], tables)
        step = newton_step(likelihood, theta[tables], at.gradient, at.hessian)
        value[tables] = at.value
        converged[tables] = np.vecdot(step, at.gradient) < tolerance[tables]
        going = ~converged[tables] & np.isfinite(at.value)
        if len(tables := tables[going]):
            at = Derivatives(*(part[going] for part in at))
            theta[tables] = _round(likelihood, theta[tables], tables, at)
    return Solution(theta, value, np.zeros_like(theta), converged)


def _round(likelihood: Likelihood, theta: Array, tables: Integers, at: Derivatives) -> Array:
    cells = likelihood.cells.weighted(likelihood.cells.weights[tables])
    truncated = likelihood.truncated(theta, None, derivatives=False)
    odds = (truncated.distribution.log_zero - truncated.log_mass).exp().value[:, 0]
    complete = Likelihood(likelihood.model, cells, likelihood.fixed, unseen=cells.observed * odds)
    best = maximise(complete, theta).theta

    complete_hessian = complete(theta, np.arange(len(theta))).hessian
    pull = -(complete_hessian @ (best - theta)[:, :, None])[:, :, 0]
    # A step that a bound cut short says nothing of the pull on that parameter.
    pull = np.where(best <= likelihood.lower, at.gradient, pull)
    stretched = newton_step(likelihood, theta, pull, at.hessian)
    to_beat = likelihood(best, tables).value - likelihood.rounding[tables]
    for share in STRETCHES:
        trial = advance(likelihood, theta, stretched, share)
        better = likelihood(trial, tables).value > to_beat
        best[better], to_beat[better] = trial[better], np.inf
    return best
