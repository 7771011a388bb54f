"""The four distributions, each as log probabilities relative to that of a count of 1.

On that scale a model of a few counts needs no normalising constant, and singletons, which may
number billions, add no rounding error.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.counts.catalogue import CMP, GEOMETRIC, NEGBIN, POISSON, Family
from popcli.core.counts.models.cmp_series import NEGLIGIBLE, log_cmp_sum
from popcli.core.numerics.array_functions import log_factorial
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.jet_functions import (
    log1p_over,
    log_exprel,
    log_rising,
    log_subtract,
    log_sum,
    softplus,
)

# A tail with less than this share of the seen is summed, as a difference would lose its digits.
LOG_THIN_TAIL = math.log(1e-4)
LONGEST_TAIL = 2**15


class Distribution(ABC):
    """`log_rate` is (tables, 1), or (tables, cells) with covariates. `shape` is (tables, 1)."""

    shape_bounds: ClassVar[tuple[float, float]] = (0, math.inf)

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


class Poisson(Distribution):
    def log_term(self, counts: Array) -> Jet:
        return self.log_rate * (counts - 1) - log_factorial(counts)

    @property
    def log_zero(self) -> Jet:
        return -self.log_rate

    @cached_property
    def log_seen(self) -> Jet:
        return log_exprel(self.log_rate.exp())

    @staticmethod
    def guess(mean: Array, variance: Array, lowest: int) -> tuple[Array, Array]:
        return np.log(mean * (1 + lowest / (mean + 1))), np.zeros_like(mean)


class Geometric(Distribution):
    def log_term(self, counts: Array) -> Jet:
        return self.log_zero * (1 - counts)

    @cached_property
    def log_zero(self) -> Jet:
        return softplus(-self.log_rate)

    @cached_property
    def log_seen(self) -> Jet:
        return softplus(self.log_rate)

    def log_tail(self, first: int) -> Jet:
        return self.log_seen + self.log_zero * (1.0 - first)

    @staticmethod
    def guess(mean: Array, variance: Array, lowest: int) -> tuple[Array, Array]:
        return np.log(mean), np.zeros_like(mean)


class ConwayMaxwellPoisson(Distribution):
    def log_term(self, counts: Array) -> Jet:
        return self.log_rate * (counts - 1) - self.shape * log_factorial(counts)

    @property
    def log_zero(self) -> Jet:
        return -self.log_rate

    @cached_property
    def log_seen(self) -> Jet:
        return self.log_tail(1)

    def log_tail(self, first: int) -> Jet:
        return log_cmp_sum(self.log_rate, self.shape, first)

    @staticmethod
    def guess(mean: Array, variance: Array, lowest: int) -> tuple[Array, Array]:
        # Exact for the geometric and the Poisson, and a fair blend between them.
        dispersion = mean / np.maximum(variance, np.minimum(mean, 1) / 4)
        nu = dispersion * (1 - np.clip((variance - mean) / mean**2, 0, 1))
        return nu * np.log(mean + lowest + 1) - np.log1p(1 / mean), nu


class NegativeBinomial(Distribution):
    """The shape is ln(1 + α). The formulas use r = μ(1 + α) and s = α/(1 + α)."""

    shape_bounds = (0, 30)

    def log_term(self, counts: Array) -> Jet:
        log_r, s, _ = self._coordinates
        powers = (log_r - self._log_spread) * (counts - 1)
        return powers + (log_rising(s, counts - 1) - log_factorial(counts))

    @cached_property
    def log_zero(self) -> Jet:
        return self._log_spread - self.natural()[0]

    @cached_property
    def log_seen(self) -> Jet:
        return self._flattening.log() + self._log_spread + log_exprel(self._minus_log_p0)

    @staticmethod
    def guess(mean: Array, variance: Array, lowest: int) -> tuple[Array, Array]:
        excess = np.maximum((variance - mean) / mean**2, 0)
        return np.log(mean), np.log1p(np.minimum(excess, 3 if lowest else 1e10))

    @staticmethod
    def coded_shape(shape: float) -> float:
        return math.log1p(shape)

    def natural(self) -> tuple[Jet, Jet]:
        return self.log_rate, self.shape.exp() - 1

    @cached_property
    def _coordinates(self) -> tuple[Jet, Jet, Jet]:
        """ln r, s and 1 - s."""
        rest = (-self.shape).exp()
        s = self.shape.through(-np.expm1(-self.shape.value), rest.value, -rest.value)
        return self.log_rate + self.shape, s, rest

    @cached_property
    def _r(self) -> Jet:
        return self._coordinates[0].exp()

    @cached_property
    def _alpha_mean(self) -> Jet:
        return self._r * self._coordinates[1]

    @cached_property
    def _log_spread(self) -> Jet:
        return self._alpha_mean.log1p()

    @cached_property
    def _flattening(self) -> Jet:
        return log1p_over(self._alpha_mean)

    @cached_property
    def _minus_log_p0(self) -> Jet:
        return self._r * self._flattening * self._coordinates[2]


class NegativeBinomialToItsLimit(NegativeBinomial):
    """The same, with ln r as the log rate and s as the shape.

    As α → ∞ the seen counts tend to a log series. Here that limit is the ordinary point s = 1,
    so the likelihood itself says whether a finite estimate exists.
    """

    shape_bounds = (0, 1)

    @staticmethod
    def guess(mean: Array, variance: Array, lowest: int) -> tuple[Array, Array]:
        log_mean, shape = NegativeBinomial.guess(mean, variance, lowest)
        return log_mean + np.maximum(shape, np.log1p(lowest / (mean + 1))), -np.expm1(-shape)

    def natural(self) -> tuple[Jet, Jet]:
        return self.log_rate + (-self.shape).log1p(), self.shape / (1 - self.shape)

    def scaled_detection(self) -> tuple[Jet, Jet]:
        exponent = log_exprel(self._minus_log_p0) - self._minus_log_p0
        return self._r * self._flattening * exponent.exp(), self._coordinates[2]

    @cached_property
    def _coordinates(self) -> tuple[Jet, Jet, Jet]:
        return self.log_rate, self.shape, 1 - self.shape


DISTRIBUTIONS: dict[Family, type[Distribution]] = {
    POISSON: Poisson,
    GEOMETRIC: Geometric,
    NEGBIN: NegativeBinomial,
    CMP: ConwayMaxwellPoisson,
}
