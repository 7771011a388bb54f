"""The profile likelihood of a fitted distribution, and the interval for the population size."""

from collections.abc import Sequence

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.counts.cells import Cells
from popcli.core.counts.models.fitting import Fit
from popcli.core.counts.models.likelihood import Likelihood
from popcli.core.estimates import Limits
from popcli.core.numerics.jet_functions import softplus
from popcli.core.numerics.newton import maximise
from popcli.core.numerics.profile import Completed, Profile, joint_limits
from popcli.core.results import Status

MOST_POOLED = 0.9


class FitProfile(Profile):
    def __init__(self, fit: Fit, wanted: Mask | bool = True) -> None:
        self.fit = fit
        # A fit that was stopped at the end of its shape has its peak there.
        stopped = np.where(np.isnan(fit.loglik), np.inf, fit.unseen_among(fit.cells.weights)[0])
        stopped[np.isnan(stopped)] = np.inf
        unseen = np.where(fit.verdicts.status == Status.UNBOUNDED, stopped, fit.estimates.unseen)
        unseen = np.where(wanted & ~mostly_pooled(fit.cells), unseen, np.nan)
        super().__init__(fit.cells.observed, unseen, fit.loglik, fit.estimates.variance)

    def completed(self, unseen: Array, tables: Integers, hint: Array | None) -> Completed:
        """The hint is how far the best parameters lay from their guess, which changes slowly."""
        fitted = self.fit.likelihood
        cells = fitted.cells.weighted(fitted.cells.weights[tables])
        complete = Likelihood(fitted.model, cells, fitted.fixed, unseen)
        guess = complete.guess()
        start = guess if hint is None else np.clip(guess + hint, complete.lower, complete.upper)
        solution = maximise(complete, start, tolerance=1e-7)
        if hint is not None and not solution.converged.all():
            again = maximise(complete, guess, ~solution.converged, tolerance=1e-7)
            redone = again.value > np.nan_to_num(solution.value, nan=-np.inf)
            solution = again.where(redone, solution)
        distribution = complete.truncated(solution.theta, None, derivatives=False).distribution
        log_p0 = -softplus(distribution.log_seen - distribution.log_zero).value[:, 0]
        return Completed(solution.value, log_p0, solution.theta - guess)


def mostly_pooled(cells: Cells) -> Mask:
    """The tables whose pooled row leaves the likelihood too flat to follow."""
    return cells.frequency(cells.pooled_from or 0) > MOST_POOLED * cells.observed


def profile_limits(profiles: Sequence[Profile], level: float) -> Limits:
    least, most = joint_limits(profiles, level)
    return Limits("profile", level, profiles[0].observed + least, profiles[0].observed + most)
