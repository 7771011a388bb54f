"""One closed model fitted to one study: its likelihood, what it says of the unseen, its edges."""

from functools import cached_property

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.numerics.newton import inverse_information, maximise
from popcli.core.numerics.profile import Completed, Profile
from popcli.core.trapping.likelihood import TOLERANCE, ClosedLikelihood

# Near a maximum Newton's steps vanish. Along an asymptote they stay near 1 while the gain vanishes.
DRIFTING_STEP = 0.1
# A log number unseen with a larger variance may not be held by the data at all.
LOOSE_VARIANCE = 1e3
SAME_LOGLIK = 1e-5


class Fit:
    """`loglik` is NaN for a fit that failed, and that of its limit for one that runs off."""

    def __init__(
        self, likelihood: ClosedLikelihood, parameters: int, start: Array, is_plain: bool
    ) -> None:
        self.likelihood, self.parameters, self.is_plain = likelihood, parameters, is_plain
        self.observed = float(likelihood.units.sum())
        found = maximise(likelihood, start[None], tolerance=TOLERANCE)
        self.theta, self.last_step = found.theta[0], found.last_step[0]
        self.converged = bool(found.converged[0])
        self.loglik = min(float(found.value[0]), 0) if self.converged else np.nan

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.loglik

    @property
    def bic(self) -> float:
        return float(np.log(self.observed)) * self.parameters - 2 * self.loglik

    @property
    def drifts(self) -> bool:
        """Whether some parameter has no finite best value."""
        return bool(np.abs(self.last_step).max() > DRIFTING_STEP)

    @cached_property
    def covariance(self) -> Array:
        hessian = self.likelihood.at(self.theta, 0)[2]
        return inverse_information(hessian[None], np.zeros((1, len(hessian)), dtype=bool))[0]

    @cached_property
    def _log_odds(self) -> Array:
        return self.likelihood.log_odds_missed(self.theta)

    @cached_property
    def _heading(self) -> Array:
        """How far the last step moved each cell's log odds of being missed."""
        if not self.drifts:
            return np.zeros_like(self._log_odds)
        return self.likelihood.log_odds_missed(self.theta + self.last_step) - self._log_odds

    @property
    def hidden(self) -> Mask:
        """The cells for which any number of units could have been missed."""
        return (self._heading > DRIFTING_STEP) & (self._log_odds > 0)

    @cached_property
    def _stopped_at(self) -> tuple[float, float]:
        """The number unseen where the solver stopped, and its variance."""
        odds = np.exp(self._log_odds)
        missed, gradient = self.likelihood.units * odds, self.likelihood.unseen_gradient(self.theta)
        return missed.sum(), gradient @ self.covariance @ gradient + missed @ (1 + odds)

    @cached_property
    def is_flat(self) -> bool:
        """Whether numbers unseen that are far apart fit as well as the best."""
        if not self.converged:
            return False
        unseen, variance = self._stopped_at
        is_held = variance < LOOSE_VARIANCE * unseen**2
        if not self.is_plain:
            # With no profile to ask: at an edge, a loose number is where the solver stopped.
            return bool(self.drifts and not is_held and unseen > 1 and not self.hidden.any())
        if not self.drifts and is_held:
            return False
        tried = np.log(self.observed * np.array([0.1, 10]))
        values = FitProfile(self, 0, 0).evaluate(tried, np.zeros(2, dtype=int))[0]
        return bool(values.min() > self.loglik - SAME_LOGLIK - 100 * self.likelihood.rounding[0])

    @cached_property
    def unseen(self) -> float:
        """0 or +∞ where the fit runs off, and NaN where it is flat or failed."""
        if not self.converged or self.is_flat:
            return np.nan
        if self.hidden.any():
            return np.inf
        return 0.0 if (self._heading < -DRIFTING_STEP).all() else float(self._stopped_at[0])

    @property
    def variance(self) -> float:
        return float(self._stopped_at[1]) if 0 < self.unseen < np.inf else 0 * self.unseen

    @cached_property
    def profile(self) -> "FitProfile":
        return FitProfile(self, 0 if self.is_flat else self.unseen, self.variance)


class FitProfile(Profile):
    """For a fit without covariates."""

    def __init__(self, fit: Fit, unseen: float, variance: float) -> None:
        self.likelihood = fit.likelihood
        super().__init__(*np.array([[fit.observed], [unseen], [fit.loglik], [variance]]))

    def completed(self, unseen: Array, tables: Integers, hint: Array | None) -> Completed:
        """The hint is how far the best parameters lay from their guess, which changes slowly."""
        likelihood = self.likelihood.completed(unseen)
        guess = np.array([likelihood.guess(each) for each in unseen])
        found = maximise(likelihood, guess if hint is None else guess + hint, tolerance=1e-7)
        if hint is not None and not found.converged.all():
            again = maximise(likelihood, guess, ~found.converged, tolerance=1e-7)
            found = found.best(again)
        log_odds = np.concatenate([likelihood.log_odds_missed(each) for each in found.theta])
        return Completed(found.value, -np.logaddexp(0, -log_odds), found.theta - guess)
