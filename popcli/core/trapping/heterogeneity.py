"""Darroch's models for units that differ: a history of k captures weighs exp(β·h + γ·k(k - 1)/2).

θ holds β, for all occasions or for each, and then γ. The empty history weighs 1.
"""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from popcli.core.arrays import Array
from popcli.core.histories import Histories
from popcli.core.numerics.newton import maximise
from popcli.core.trapping.likelihood import ClosedLikelihood, Point
from popcli.core.trapping.placements import LAST, Placements

NEGLIGIBLE_SHARE = 1e-30
# Enough for a fit that is only another's start.
ROUGHLY = 1e-3

# From the units with each number of captures, to `Placements.moments` of what β multiplies.
Moments = Callable[[Array], tuple[Array, Array]]


class Heterogeneous(ClosedLikelihood):
    """`caught` has the captures that each β multiplies, on this many `occasions` in all."""

    def __init__(self, histories: Histories, caught: Array, occasions: int) -> None:
        super().__init__(histories, len(caught) + 1)
        self.units = np.array([float(histories.observed)])
        self.captures = np.arange(1.0, occasions + 1)
        self.pairs = self.captures * (self.captures - 1) / 2
        seen = histories.times_seen
        self.totals = np.append(caught, histories.weights @ (seen * (seen - 1) / 2))

    @abstractmethod
    def placements(self, effects: Array) -> tuple[Array, Moments]:
        """For each number of captures, the log of its histories' weight without γ."""

    def at(self, theta: Array, table: int) -> Point:
        log_totals, moments = self.placements(theta[:-1])
        log_weights = log_totals + theta[-1] * self.pairs
        everyone, log_sum = self.units[0], np.logaddexp.reduce(log_weights)
        if self.unseen is not None:
            everyone, log_sum = everyone + self.unseen[table], np.logaddexp(0, log_sum)
        shares = np.exp(log_weights - log_sum)
        most = np.flatnonzero(~(shares < NEGLIGIBLE_SHARE)).max(initial=0) + 1
        shares, pairs = shares[:most], self.pairs[:most]
        means, products = moments(shares)
        means = np.column_stack([means, pairs])
        second = np.empty((len(theta), len(theta)))
        second[:-1, :-1] = products
        second[-1] = second[:, -1] = (shares * pairs) @ means
        mean = shares @ means
        return (
            self.totals @ theta - everyone * log_sum,
            self.totals - everyone * mean,
            everyone * (np.outer(mean, mean) - second),
        )

    def log_odds_missed(self, theta: Array) -> Array:
        log_weights = self.placements(theta[:-1])[0] + theta[-1] * self.pairs
        return -np.logaddexp.reduce(log_weights, keepdims=True)

    def unseen_gradient(self, theta: Array) -> Array:
        expected = self.totals - self.at(theta, 0)[1]
        return -np.exp(self.log_odds_missed(theta)) * expected


class LikeOccasions(Heterogeneous):
    def __init__(self, histories: Histories, occasions: int) -> None:
        super().__init__(histories, np.array([float(histories.caught.sum())]), occasions)
        self.log_ways = np.log((occasions + 1 - self.captures) / self.captures).cumsum()

    def placements(self, effects: Array) -> tuple[Array, Moments]:
        return self.log_ways + effects[0] * self.captures, self._moments

    def _moments(self, units: Array) -> tuple[Array, Array]:
        captures = self.captures[: len(units), None]
        return captures, units @ captures**2

    def guess(self, unseen: float) -> Array:
        caught, chances = self.totals[0], (self.units[0] + unseen) * len(self.captures)
        return np.array([np.log(caught / (chances - caught + 0.5)), 0])


class UnlikeOccasions(Heterogeneous):
    """An occasion without a catch has a β of -∞, and is left out."""

    def __init__(self, histories: Histories) -> None:
        caught = histories.caught[histories.caught > 0].astype(float)
        super().__init__(histories, caught, len(caught))
        self.alike = LikeOccasions(histories, len(caught))

    def placements(self, effects: Array) -> tuple[Array, Moments]:
        found = Placements(np.append(effects, [0, 0]), np.zeros(len(effects)), len(effects))

        def moments(units: Array) -> tuple[Array, Array]:
            means, products = found.moments(units)
            return means[:, :LAST], products[:LAST, :LAST]

        return found.log_totals, moments

    def guess(self, unseen: float) -> Array:
        return self._from_alike(self.alike.completed(np.array([unseen])), unseen)

    def start(self, unseen: float) -> Array:
        return self._from_alike(self.alike, unseen)

    def _from_alike(self, alike: LikeOccasions, unseen: float) -> Array:
        """The way to γ can be long, and each step costs far less with like occasions."""
        effect, gamma = maximise(alike, alike.guess(unseen)[None], tolerance=ROUGHLY).theta[0]
        caught = self.totals[:-1]
        return np.append(effect + np.log(caught / caught.mean()), gamma)
