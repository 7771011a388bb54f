"""λ^y/(y!)^ν: from the geometric, through the Poisson, to counts that are more even."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.cells import Cells
from popcli.core.counts.models.distributions.base import Distribution
from popcli.core.counts.models.distributions.cmp_series import log_cmp_sum
from popcli.core.numerics.array_functions import log_factorial, weighted_log
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.newton import Solution
from popcli.core.results import Note, Status


class ConwayMaxwellPoisson(Distribution):
    at_zero = "the geometric"
    at_end = (
        Status.BOUNDARY,
        Note.warning(
            "at_boundary",
            "The best fit has nu infinite: it allows only the one or two counts seen, and so no "
            "zeros. The interval of no width is an artefact of that edge: use another method.",
        ),
    )
    has_rates = False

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

    @staticmethod
    def exact_fits(cells: Cells) -> Solution:
        """As ν → ∞ it fits any two neighbouring counts. These parameters are as good as there."""
        lowest, highest = cells.extremes()
        shares = cells.weights / cells.observed[:, None]
        upper_share = np.maximum(np.vecdot(shares, cells.counts > lowest[:, None]), 1e-13)
        nu = 60 / np.log1p(1 / (lowest + 1))
        log_rate = nu * np.log(lowest + 1) + np.log(upper_share / (1 - upper_share))
        theta = np.column_stack([log_rate, nu])
        loglik = weighted_log(cells.weights, shares).sum(axis=1)
        return Solution(theta, loglik, np.ones_like(theta), converged=highest - lowest <= 1)

    @staticmethod
    def obstacle(fixed: Mapping[str, float]) -> str | None:
        if fixed.get("nu") == 0 and fixed.get("lambda", 0) >= 1:
            return "with nu at 0, the CMP exists only for lambda below 1"
        return None
