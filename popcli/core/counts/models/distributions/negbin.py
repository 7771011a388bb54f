"""Poisson counts whose rates follow a gamma distribution."""

import math
from functools import cached_property

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.models.distributions.base import Distribution
from popcli.core.numerics.array_functions import log_factorial
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.jet_functions import log1p_over, log_exprel, log_rising
from popcli.core.results import Note, Status


class NegativeBinomial(Distribution):
    """The shape is ln(1 + α). The formulas use r = μ(1 + α) and s = α/(1 + α)."""

    shape_bounds = (0, 30)
    at_zero = "the Poisson"
    at_end = (
        Status.UNBOUNDED,
        Note(
            "alpha_unbounded",
            "The likelihood keeps rising as alpha, the spread between units, and the population "
            "grow together, so this model has no finite estimate. Use another model, or chao as a "
            "lower bound.",
        ),
    )

    @classmethod
    def to_its_limit(cls) -> type[Distribution]:
        return NegativeBinomialToItsLimit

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
