"""What a distribution must give: log probabilities, relative to that of a count of 1.

On that scale a model of a few counts needs no normalising constant, and singletons, which may
number billions, add no rounding error.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.counts.cells import Cells
from popcli.core.counts.models.distributions.cmp_series import NEGLIGIBLE
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.jet_functions import (
    log_subtract,
    log_sum,
    softplus,
)
from popcli.core.numerics.newton import Solution
from popcli.core.results import Note, Status
from popcli.core.settings import RATE, SHAPE, Range

# A tail with less than this share of the seen is summed, as a difference would lose its digits.
LOG_THIN_TAIL = math.log(1e-4)
LONGEST_TAIL = 2**15


class Distribution(ABC):
    """`log_rate` and `shape` are each (tables, 1), or (tables, cells) with covariates.

    The ranges are what users may fix the two parameters at, and `shape_bounds` what the solver may
    try. One with a shape says what it is `at_zero`, and what happens `at_end`, where the shape
    reaches its upper bound or grows for ever. `has_rates` is whether it is a mixture of Poissons.
    """

    rate_range: ClassVar[Range] = RATE
    shape_range: ClassVar[Range] = SHAPE
    shape_bounds: ClassVar[tuple[float, float]] = (0, math.inf)
    at_zero: ClassVar[str]
    at_end: ClassVar[tuple[Status, Note]]
    has_rates: ClassVar[bool] = True

    def __init__(self, log_rate: Jet, shape: Jet) -> None:
        self.log_rate = log_rate
        self.shape = shape

    @abstractmethod
    def log_term(self, counts: Array) -> Jet:
        """ln(p_y/p_1), for counts of 1 or more."""

    @property
    @abstractmethod
    def log_zero(self) -> Jet:
        """ln(p_0/p_1)."""

    @property
    @abstractmethod
    def log_seen(self) -> Jet:
        """ln((1 - p_0)/p_1)."""

    @staticmethod
    @abstractmethod
    def guess(mean: Array, variance: Array, lowest: int) -> tuple[Array, Array]:
        """A log rate and a shape to start from, given the moments of the counts less `lowest`."""

    @classmethod
    def to_its_limit(cls) -> type["Distribution"]:
        """A form in which the end of the shape is an ordinary point, if the rate may shift."""
        return cls

    @staticmethod
    def exact_fits(cells: Cells) -> Solution | None:
        """Converged for the tables that a limit of the parameters is known to fit exactly."""
        return None

    @staticmethod
    def obstacle(fixed: Mapping[str, float]) -> str | None:
        """Why these values, each in its range, give no distribution over all counts."""
        return None

    @staticmethod
    def coded_rate(rate: float) -> float:
        """The log rate, from the rate parameter as users know it."""
        return math.log(rate)

    def rate(self) -> Jet:
        """The rate parameter as users know it."""
        return self.natural()[0].exp()

    @staticmethod
    def coded_shape(shape: float) -> float:
        """The shape as the solver holds it, from the shape as users know it."""
        return shape

    def natural(self) -> tuple[Jet, Jet]:
        """The log rate and the shape as users know them."""
        return self.log_rate, self.shape

    def scaled_detection(self) -> tuple[Jet, Jet]:
        """(1 - p_0)/scale, and a scale that vanishes with 1 - p_0 at an edge of the shape."""
        return (-softplus(self.log_zero - self.log_seen)).exp(), Jet(1.0)

    def log_tail(self, first: int) -> Jet:
        """ln(P(Y ≥ first)/p_1)."""
        if first == 1:
            return self.log_seen
        head = Jet(0.0)
        if first > 2:
            everywhere = np.ones(self.log_rate.value.shape, dtype=bool)
            terms = self._picked(everywhere).log_term(np.arange(1.0, first))
            head = _placed(log_sum(terms), everywhere)
        tail = log_subtract(self.log_seen, head)
        thin = ~(tail.value - self.log_seen.value > LOG_THIN_TAIL) & np.isfinite(head.value)
        if thin.any():
            return _placed(self._picked(thin)._summed_tail(first), thin).where(thin, tail)
        return tail

    def _summed_tail(self, first: int) -> Jet:
        length = 8
        while True:
            terms = self.log_term(np.arange(first, first + length, dtype=float))
            unfinished = terms.value[:, -1] - terms.value[:, 0] > NEGLIGIBLE
            if length >= LONGEST_TAIL or not unfinished.any():
                return log_sum(terms)
            length *= 4

    def _picked(self, mask: Mask) -> Self:
        """The distributions under the mask, as a column."""
        spread = np.zeros(mask.shape)
        return type(self)(
            *(
                (x + spread).map(lambda part: part[mask][:, None])
                for x in (self.log_rate, self.shape)
            )
        )


def _placed(column: Jet, mask: Mask) -> Jet:
    """The reverse of `Distribution._picked`."""
    position = mask.cumsum().reshape(mask.shape) - 1
    return column.map(lambda part: part[position, 0])
