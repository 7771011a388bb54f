"""Two tests on when units were first and last caught, given how often each was.

Given that number, a unit's own ease of capture drops out, and each occasion has its own effect. So
neither heterogeneity nor time can fool them.
"""

import math
from typing import NamedTuple

import numpy as np

from popcli.core.arrays import Array
from popcli.core.histories import Histories
from popcli.core.numerics.newton import maximise
from popcli.core.trapping.likelihood import LONGEST_STEP, TOLERANCE, Likelihood, Point
from popcli.core.trapping.placements import FIRST, LAST, Placements

# The term that each table of the batch goes without.
DROPPED: tuple[list[int], ...] = ([], [FIRST], [LAST])


class Timing(NamedTuple):
    """Signed roots of likelihood ratios, which are standard normal. Below 0 is early."""

    first_capture: float
    last_capture: float


def timing(histories: Histories) -> Timing | None:
    """None where a fit fails."""
    likelihood = _GivenCaptures(histories)
    found = maximise(likelihood, np.tile(likelihood.guess, (len(DROPPED), 1)), tolerance=TOLERANCE)
    if not found.converged.all():
        return None
    ratios = np.maximum(2 * (found.value[0] - found.value[1:]), 0)
    first, last = map(math.copysign, np.sqrt(ratios), found.theta[0, [FIRST, LAST]])
    return Timing(first, last)


class _GivenCaptures(Likelihood):
    def __init__(self, histories: Histories) -> None:
        used, weights = histories.caught > 0, histories.weights
        caught = histories.caught[used]
        super().__init__(histories, len(caught) + 2)
        self.tables = len(DROPPED)
        # Only the differences between the occasions count.
        self.lower[0] = self.upper[0] = 0
        times = np.linspace(-0.5, 0.5, histories.occasions)
        self.times = times[used]
        ends = [weights @ times[histories.last], weights @ times[histories.first]]
        self.totals: Array = np.append(caught, ends).astype(float)
        by_captures: Array = np.bincount(histories.times_seen, weights).astype(float)
        self.units = np.trim_zeros(by_captures[1:], "b")
        self.guess = np.append(np.log(caught / caught[0]), [0, 0])

    def at(self, theta: Array, table: int) -> Point:
        placements = Placements(theta, self.times, len(self.units))
        means, products = placements.moments(self.units)
        gradient: Array = self.totals - self.units @ means
        hessian = means.T * self.units @ means - products
        dropped = DROPPED[table]
        gradient[dropped] = hessian[dropped] = hessian[:, dropped] = 0
        value = float(self.totals @ theta - self.units @ placements.log_totals)
        return value, gradient, hessian

    def safe_fraction(self, theta: Array, step: Array) -> Array:
        """Where units stay a short while of a long study, the two terms run into the hundreds."""
        longest = np.maximum(LONGEST_STEP, np.abs(theta).max(axis=1))
        return np.minimum(1, longest / np.abs(step).max(axis=1))
