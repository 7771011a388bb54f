"""Poisson counts whose rates are exponential."""

from functools import cached_property

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.models.distributions.base import Distribution
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.jet_functions import softplus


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
