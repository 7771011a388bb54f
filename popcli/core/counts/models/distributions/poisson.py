"""Every unit has the same rate."""

from functools import cached_property

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.models.distributions.base import Distribution
from popcli.core.numerics.array_functions import log_factorial
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.jet_functions import log_exprel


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
