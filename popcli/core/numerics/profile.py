"""Profile-likelihood limits for a number unseen, whatever the model.

ℓ(f0) is the best log-likelihood of a table with its f0 zeros put back, less that of the split into
seen and unseen at its own best. Its peak is then the fit to the units seen.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.numerics.normal_limits import normal_quantile

# Stands in for an f0 of 0.
FEWEST_UNSEEN = 1e-8
# A population larger than this is, for any purpose, without limit.
MOST_UNSEEN_PER_SEEN = 10_000
MOST_ROOT_STEPS = 40


class Completed(NamedTuple):
    """The best fit with the zeros put back: Σ f·ln p over every cell, and its ln p0.

    `hint` is (tables, anything): whatever helps the next fit, at an f0 nearby, to start well.
    """

    loglik: Array
    log_p0: Array
    hint: Array


class Profile(ABC):
    """ℓ for a batch of tables, as a function of x = ln f0. A subclass supplies `completed`.

    `unseen`, `loglik` and `variance` are those of the fit to the units seen. `unseen` is +∞ for
    an unbounded fit and NaN for none, and the variance only steers the first step.
    """

    def __init__(self, observed: Array, unseen: Array, loglik: Array, variance: Array) -> None:
        self.observed, self.loglik = observed, loglik
        self.usable: Mask = ~np.isnan(unseen)
        self.start = np.full(len(observed), np.log(FEWEST_UNSEEN))
        self.end = np.log(MOST_UNSEEN_PER_SEEN * observed)
        self.peak = np.clip(np.log(unseen), self.start, self.end)
        self.spread = np.sqrt(np.log1p(variance / unseen**2))

    @abstractmethod
    def completed(self, unseen: Array, tables: Integers, hint: Array | None) -> Completed:
        """Fit these tables, which may repeat, each with its number of zeros."""

    @cached_property
    def at_end(self) -> Array:
        values = np.full(len(self.observed), np.nan)
        if len(tables := np.flatnonzero(self.usable)):
            values[tables] = self.evaluate(self.end[tables], tables)[0]
        return values

    @cached_property
    def highest(self) -> Array:
        """The maximum within the range; -∞ where the model could not be fitted."""
        values = np.where(self.peak < self.end, self.loglik, self.at_end)
        return np.where(self.usable & np.isfinite(values), values, -np.inf)

    def is_open(self, cutoff: Array) -> Mask:
        return self.at_end >= cutoff

    def evaluate(
        self, x: Array, tables: Integers, hint: Array | None = None
    ) -> tuple[Array, Array, Array]:
        """ℓ, its slope in x, and a hint for the next evaluation."""
        unseen, observed = np.exp(x), self.observed[tables]
        loglik, log_p0, hint = self.completed(unseen, tables, hint)
        minus_log_share = np.log1p(observed / unseen)
        split = unseen * minus_log_share + observed * np.log1p(unseen / observed)
        return loglik + split, unseen * (log_p0 + minus_log_share), hint

    def passing(self, cutoff: Array, below: bool = True, above: bool = True) -> tuple[Array, Array]:
        """The least and the most f0 with ℓ at the cutoff or above: NaN if none, +∞ if open.

        A side that is not asked for is left at the end of the range.
        """
        passes = self.highest >= cutoff
        lows = np.flatnonzero(passes & (self.peak > self.start) & below)
        highs = np.flatnonzero(passes & ~self.is_open(cutoff) & above)
        side = np.repeat([-1.0, 1.0], [len(lows), len(highs)])
        crossings = np.exp(self._crossings(np.concatenate([lows, highs]), side, cutoff))
        least, most = np.where(passes, 0, np.nan), np.where(passes, np.inf, np.nan)
        least[lows], most[highs] = np.split(crossings, [len(lows)])
        return np.where(least < 2 * FEWEST_UNSEEN, 0, least), most

    def _crossings(self, tables: Integers, side: Array, cutoff: Array) -> Array:
        """Newton's method, kept within a bracket, on √(2·drop), which is nearly straight in x."""
        highest, inner, spread = self.highest[tables], self.peak[tables], self.spread[tables]
        target = np.sqrt(2 * (highest - cutoff[tables]))
        outer = np.where(side < 0, self.start[tables], self.end[tables])
        x = inner + side * target * spread
        # Where the peak is at an end of the range, start from as many unseen as seen.
        from_end = ~np.isfinite(spread) | (inner >= self.end[tables])
        x = _within(np.where(from_end, np.log(self.observed[tables]), x), inner, outer)
        going, hint = np.arange(len(tables)), None
        for _ in range(MOST_ROOT_STEPS):
            if not len(going):
                break
            here = x[going]
            value, slope, hint = self.evaluate(here, tables[going], hint)
            root = np.sqrt(2 * np.maximum(highest[going] - value, 0))
            miss = root - target[going]
            inner[going] = np.where(miss <= 0, here, inner[going])
            outer[going] = np.where(miss <= 0, outer[going], here)
            stride = miss * root / slope
            close = (np.abs(miss) < 1e-3) & (np.abs(stride) < 1e-3)
            # A stride out of the range tries the range's start, which may itself pass.
            ahead = np.maximum(here + stride, self.start[tables[going]] + 1e-7)
            x[going] = np.where(close, ahead, _within(ahead, inner[going], outer[going]))
            unsettled = ~close & (np.abs(outer - inner)[going] > 1e-6)
            going, hint = going[unsettled], hint[unsettled]
        return x


def _within(x: Array, one: Array, other: Array) -> Array:
    """x if it lies strictly between the two, and otherwise their midpoint."""
    return np.where((x - one) * (x - other) < 0, x, (one + other) / 2)


def allowed_drop(level: float) -> float:
    return normal_quantile(level) ** 2 / 2


def joint_limits(profiles: Sequence[Profile], level: float) -> tuple[Array, Array]:
    """The least and the most f0 at which any of the models is near enough to the best of all."""
    highest = np.max([profile.highest for profile in profiles], axis=0)
    cutoff = np.where(np.isfinite(highest), highest - allowed_drop(level), np.nan)
    least, most = zip(*(profile.passing(cutoff) for profile in profiles), strict=True)
    return np.fmin.reduce(least), np.fmax.reduce(most)


def profile_curve(profiles: Sequence[Profile], unseen: Array, table: int = 0) -> Array:
    """2(max ℓ - ℓ) at each number unseen, for one table."""
    usable = [profile for profile in profiles if profile.usable[table]]
    tables = np.full(len(unseen), table)
    values = np.fmax.reduce([profile.evaluate(np.log(unseen), tables)[0] for profile in usable])
    return np.maximum(2 * (max(profile.highest[table] for profile in usable) - values), 0)
