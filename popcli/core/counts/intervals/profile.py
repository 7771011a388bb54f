"""Profile-likelihood intervals for the population size.

ℓ(N) is the best log-likelihood of the table with its f0 = N - n zeros put back, less that of the
split into seen and unseen at its own best. Its peak is then the zero-truncated fit.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.counts.cells import Cells
from popcli.core.counts.estimates import MOST_UNSEEN_PER_SEEN, Limits
from popcli.core.counts.models.fitting import Fit
from popcli.core.counts.models.likelihood import Likelihood
from popcli.core.numerics.jet_functions import softplus
from popcli.core.numerics.newton import maximise
from popcli.core.numerics.normal_limits import normal_quantile
from popcli.core.results import Status

# Stands in for an f0 of 0.
FEWEST_UNSEEN = 1e-8
MOST_ROOT_STEPS = 40
MOST_POOLED = 0.9


class Profile:
    """One fitted family's ℓ, as a function of x = ln f0."""

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        self.observed = fit.cells.observed
        unbounded = fit.verdicts.status == Status.UNBOUNDED
        self.usable: Mask = (fit.verdicts.has_estimate | unbounded) & ~mostly_pooled(fit.cells)
        self.start = np.full(len(self.observed), np.log(FEWEST_UNSEEN))
        self.end = np.log(MOST_UNSEEN_PER_SEEN * self.observed)
        best = np.where(unbounded, np.inf, np.log(fit.estimates.unseen))
        self.peak = np.clip(best, self.start, self.end)

    @cached_property
    def at_end(self) -> Array:
        values = np.full(len(self.observed), np.nan)
        if len(tables := np.flatnonzero(self.usable)):
            values[tables] = self.evaluate(self.end[tables], tables)[0]
        return values

    @cached_property
    def highest(self) -> Array:
        """The maximum within the range; -∞ where the family could not be fitted."""
        values = np.where(self.peak < self.end, self.fit.loglik, self.at_end)
        return np.where(self.usable & np.isfinite(values), values, -np.inf)

    def is_open(self, cutoff: Array) -> Mask:
        return self.at_end >= cutoff

    def evaluate(
        self, x: Array, tables: Integers, correction: Array | float = 0
    ) -> tuple[Array, Array, Array]:
        """ℓ, its slope in x, and how far the best parameters lay from their guess.

        That distance changes slowly with x, so it makes a good `correction` for the next guess.
        """
        fitted = self.fit.likelihood
        unseen, observed = np.exp(x), self.observed[tables]
        cells = fitted.cells.weighted(fitted.cells.weights[tables])
        complete = Likelihood(fitted.model, cells, fitted.fixed, unseen)
        guess = complete.guess()
        start = np.clip(guess + correction, complete.lower, complete.upper)
        solution = maximise(complete, start, tolerance=1e-7)
        if np.any(correction) and not solution.converged.all():
            again = maximise(complete, guess, ~solution.converged, tolerance=1e-7)
            redone = again.value > np.nan_to_num(solution.value, nan=-np.inf)
            solution = again.where(redone, solution)
        distribution = complete.truncated(solution.theta, None, derivatives=False).distribution
        log_p0 = -softplus(distribution.log_seen - distribution.log_zero).value[:, 0]
        minus_log_share = np.log1p(observed / unseen)
        split = unseen * minus_log_share + observed * np.log1p(unseen / observed)
        return solution.value + split, unseen * (log_p0 + minus_log_share), solution.theta - guess

    def passing(self, cutoff: Array) -> tuple[Array, Array]:
        """The least and the most f0 with ℓ at the cutoff or above: NaN if none, +∞ if open."""
        passes, is_open = self.highest >= cutoff, self.is_open(cutoff)
        below = np.flatnonzero(passes & (self.peak > self.start))
        above = np.flatnonzero(passes & ~is_open)
        side = np.repeat([-1.0, 1.0], [len(below), len(above)])
        crossings = np.exp(self._crossings(np.concatenate([below, above]), side, cutoff))
        least, most = np.where(passes, 0, np.nan), np.where(passes, np.inf, np.nan)
        least[below], most[above] = np.split(crossings, [len(below)])
        return np.where(least < 2 * FEWEST_UNSEEN, 0, least), most

    def _crossings(self, tables: Integers, side: Array, cutoff: Array) -> Array:
        """Newton's method, kept within a bracket, on √(2·drop), which is nearly straight in x."""
        highest, inner = self.highest[tables], self.peak[tables]
        target = np.sqrt(2 * (highest - cutoff[tables]))
        outer = np.where(side < 0, self.start[tables], self.end[tables])
        estimates = self.fit.estimates
        spread = np.sqrt(np.log1p(estimates.variance / estimates.unseen**2))[tables]
        x = inner + side * target * spread
        # Where the peak is at an end of the range, start from as many unseen as seen.
        from_end = ~np.isfinite(spread) | (inner >= self.end[tables])
        x = _within(np.where(from_end, np.log(self.observed[tables]), x), inner, outer)
        correction = np.zeros((len(tables), self.fit.theta.shape[1]))
        going = np.arange(len(tables))
        for _ in range(MOST_ROOT_STEPS):
            if not len(going):
                break
            here = x[going]
            value, slope, correction[going] = self.evaluate(here, tables[going], correction[going])
            root = np.sqrt(2 * np.maximum(highest[going] - value, 0))
            miss = root - target[going]
            inner[going] = np.where(miss <= 0, here, inner[going])
            outer[going] = np.where(miss <= 0, outer[going], here)
            stride = miss * root / slope
            close = (np.abs(miss) < 1e-3) & (np.abs(stride) < 1e-3)
            # A stride out of the range tries the range's start, which may itself pass.
            ahead = np.maximum(here + stride, self.start[tables[going]] + 1e-7)
            x[going] = np.where(close, ahead, _within(ahead, inner[going], outer[going]))
            going = going[~close & (np.abs(outer - inner)[going] > 1e-6)]
        return x


def mostly_pooled(cells: Cells) -> Mask:
    """The tables whose pooled row leaves the likelihood too flat to follow."""
    return cells.frequency(cells.pooled_from or 0) > MOST_POOLED * cells.observed


def _within(x: Array, one: Array, other: Array) -> Array:
    """x if it lies strictly between the two, and otherwise their midpoint."""
    return np.where((x - one) * (x - other) < 0, x, (one + other) / 2)


def allowed_drop(level: float) -> float:
    return normal_quantile(level) ** 2 / 2


def profile_limits(profiles: Sequence[Profile], level: float) -> Limits:
    """The lowest and highest N at which any of the families is near enough to the best of all."""
    highest = np.max([profile.highest for profile in profiles], axis=0)
    cutoff = np.where(np.isfinite(highest), highest - allowed_drop(level), np.nan)
    least, most = zip(*(profile.passing(cutoff) for profile in profiles), strict=True)
    observed = profiles[0].observed
    return Limits(
        "profile", level, observed + np.fmin.reduce(least), observed + np.fmax.reduce(most)
    )


def profile_curve(profiles: Sequence[Profile], unseen: Array, table: int = 0) -> Array:
    """2(max ℓ - ℓ) at each number unseen, for one table."""
    usable = [profile for profile in profiles if profile.usable[table]]
    tables = np.full(len(unseen), table)
    values = np.fmax.reduce([profile.evaluate(np.log(unseen), tables)[0] for profile in usable])
    return np.maximum(2 * (max(profile.highest[table] for profile in usable) - values), 0)
