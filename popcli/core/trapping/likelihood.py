"""What the likelihoods of one study's histories share. The batch is a few variants of one fit."""

from abc import ABC, abstractmethod
from copy import copy
from typing import Self

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.histories import Histories
from popcli.core.numerics.newton import Derivatives

LONGEST_STEP = 3.0
ROUNDING_PER_CAPTURE = 1e-13
# Close enough for a last Newton step to finish, and far enough from rounding to show a drift.
TOLERANCE = 1e-8

# A value, with its gradient and Hessian.
Point = tuple[float, Array, Array]


class Likelihood(ABC):
    """An `Objective` that works out one table at a time."""

    def __init__(self, histories: Histories, parameters: int) -> None:
        self.lower, self.upper = np.full(parameters, -np.inf), np.full(parameters, np.inf)
        self.tables = 1
        self._rounding = ROUNDING_PER_CAPTURE * float(histories.caught.sum())

    @abstractmethod
    def at(self, theta: Array, table: int) -> Point: ...

    @property
    def rounding(self) -> Array:
        return np.full(self.tables, self._rounding)

    def __call__(self, theta: Array, tables: Integers) -> Derivatives:
        points = [self.at(own, table) for own, table in zip(theta, tables, strict=True)]
        return Derivatives(*map(np.array, zip(*points, strict=True)))

    def safe_fraction(self, theta: Array, step: Array) -> Array:
        return np.minimum(1, LONGEST_STEP / np.abs(step).max(axis=1))


class ClosedLikelihood(Likelihood):
    """Given that a unit was caught. With `unseen`, each table has that many put back instead.

    `units` has the number caught in each cell of units that share their chances.
    """

    units: Array
    unseen: Array | None = None

    def completed(self, unseen: Array) -> Self:
        other = copy(self)
        other.unseen, other.tables = unseen, len(unseen)
        return other

    @abstractmethod
    def guess(self, unseen: float) -> Array:
        """Parameters that suit this many never caught."""

    def start(self, unseen: float) -> Array:
        """Where to begin the fit, given a rough number never caught."""
        return self.guess(unseen)

    @abstractmethod
    def log_odds_missed(self, theta: Array) -> Array:
        """For each cell, the log of the number never caught for each one caught."""

    @abstractmethod
    def unseen_gradient(self, theta: Array) -> Array: ...
