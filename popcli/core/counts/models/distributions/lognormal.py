"""Poisson counts whose log rates are normal. The solver's shape is the variance σ².

Each probability is an integral over the standardised log rate z, by the trapezoid rule on nodes
around that count's own mode, so the cost does not depend on the count. A derivative in σ² is half
the second derivative in μ, so the first four in μ give all that a jet needs, also at σ = 0.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.counts.models.distributions.base import Distribution
from popcli.core.numerics.array_functions import log_factorial, log_poisson_tail
from popcli.core.numerics.jet import Jet
from popcli.core.results import Note, Status

LARGEST_SIGMA = 6
# Stands in for a variance of 0.
LEAST_VARIANCE = 1e-30
# The nodes reach to where the integrand is e^-DROP of its peak.
DROP = 30
# The longest steps, in the integrand's standard deviations and in the log rate, for 11 digits.
STEP_IN_SD, STEP_IN_LOG_RATE = 0.8, 0.33
MOST_POINTS = 2**15


class Lognormal(Distribution):
    rate_range = (lambda value: abs(value) <= 27, "from -27 to 27")
    shape_range = (lambda value: 0 <= value <= LARGEST_SIGMA, f"from 0 to {LARGEST_SIGMA}")
    shape_bounds = (0, LARGEST_SIGMA**2)
    at_zero = "the Poisson"
    at_end = (
        Status.UNBOUNDED,
        Note(
            "sigma_unbounded",
            f"The likelihood is still rising when sigma, the spread between units, reaches "
            f"{LARGEST_SIGMA}, so this model has no finite estimate. Use robust.",
        ),
    )

    def log_term(self, counts: Array) -> Jet:
        return self._jet(*_Integrand(*self._values, counts).integrated()) - self._log_one

    @cached_property
    def log_zero(self) -> Jet:
        return self.log_term(np.zeros(1))

    @cached_property
    def log_seen(self) -> Jet:
        return self.log_tail(1)

    def log_tail(self, first: int) -> Jet:
        """The slope of P(Y ≥ k) in μ is k·p_k, which gives its derivatives."""
        edge = _Integrand(*self._values, np.full(1, float(first)))
        log_edge, ratios = edge.integrated()
        log_tail = edge.log_tail(first)
        slope = first * np.exp(log_edge - log_tail)
        return self._jet(log_tail, np.array([slope, *(slope * ratios[:3])])) - self._log_one

    @staticmethod
    def guess(mean: Array, variance: Array, lowest: int) -> tuple[Array, Array]:
        excess = np.maximum((variance - mean) / mean**2, 0)
        shape = np.log1p(np.minimum(excess, 10 if lowest else 1e10))
        return np.log(mean * (1 + lowest * np.exp(-2 * shape) / (mean + 1))) - shape / 2, shape

    @staticmethod
    def coded_rate(rate: float) -> float:
        return rate

    def rate(self) -> Jet:
        return self.log_rate

    @staticmethod
    def coded_shape(shape: float) -> float:
        return shape**2

    def natural(self) -> tuple[Jet, Jet]:
        sigma = np.sqrt(self.shape.value)
        return self.log_rate, self.shape.through(sigma, 1 / (2 * sigma), -1 / (4 * sigma**3))

    @property
    def _values(self) -> tuple[Array, Array]:
        return self.log_rate.value, np.maximum(self.shape.value, LEAST_VARIANCE)

    @cached_property
    def _log_one(self) -> Jet:
        return self._jet(*_Integrand(*self._values, np.ones(1)).integrated())

    def _jet(self, log_p: Array, ratios: Array) -> Jet:
        """ln p, from its value and p's first four derivatives in μ, each over p."""
        first, second, third, fourth = ratios
        u, v = self.log_rate - self.log_rate.value, (self.shape - self.shape.value) * 0.5
        along_rate = u * (u * ((second - first**2) / 2) + v * (third - first * second) + first)
        return along_rate + v * (v * ((fourth - second**2) / 2) + second) + log_p


class _Integrand:
    """φ(z)·Poisson(count; e^(μ + σz)), for each element of the three arrays, kept as columns."""

    def __init__(self, mu: Array, variance: Array, counts: Array) -> None:
        self.size = np.broadcast_shapes(mu.shape, variance.shape, counts.shape)
        mu, variance, counts = (
            np.broadcast_to(each, self.size).reshape(-1, 1) for each in (mu, variance, counts)
        )
        self.mu, self.sigma, self.counts = mu, np.sqrt(variance), counts
        # At the mode, w = σ²λ solves w + ln w = target.
        target = mu + variance * counts + np.log(variance)
        w = np.logaddexp(0, target)
        for _ in range(4):
            w *= (1 + target - np.log(w)) / (1 + w)
        # Where the count says more about the rate than the normal does, other forms keep digits.
        self.wide = w > 1
        rate = w / variance
        self.mode = np.where(
            self.wide, (np.log(rate) - mu) / self.sigma, self.sigma * (counts - rate)
        )
        self.rate = np.exp(mu + self.sigma * self.mode)
        sd = 1 / np.sqrt(1 + w)
        self.step = 1 / np.hypot(1 / (STEP_IN_SD * sd), self.sigma / STEP_IN_LOG_RATE)
        reach = np.sqrt(2 * DROP) * sd
        self.left = self._end(-reach)
        self.right = self._end(np.minimum(reach, np.log(8 + 2 * DROP / self.rate) / self.sigma))

    def _end(self, t: Array) -> Array:
        """How far from the mode the integrand has fallen by DROP. The fall is convex."""
        for _ in range(3):
            growth = np.expm1(self.sigma * t)
            fall = self.rate * (growth - self.sigma * t) + t**2 / 2
            t = t - (fall - DROP) / (self.rate * self.sigma * growth + t)
        return t

    def integrated(self) -> tuple[Array, Array]:
        """ln p, and p's first four derivatives in μ, each over p."""
        x = self.mu + self.sigma * self.mode
        peak = self.counts * x - self.rate - log_factorial(self.counts) - self.mode**2 / 2
        total, *moments = _trapezoid(self._moments, 5, self.left, self.right, self.step)
        log_p = peak[:, 0] + np.log(total / np.sqrt(2 * np.pi))
        return log_p.reshape(self.size), (np.array(moments) / total).reshape(4, *self.size)

    def _moments(self, rows: Integers, t: Array) -> list[Array]:
        sigma, rate, mode, wide = (
            self.sigma[rows],
            self.rate[rows],
            self.mode[rows],
            self.wide[rows],
        )
        gap, rise = self.counts[rows] - rate, rate * np.expm1(sigma * t)
        weight = np.exp(t * (sigma * self.counts[rows] - mode - t / 2) - rise)
        # μ may be taken to move the normal factor or the Poisson one. These are minus the second
        # derivative of that factor's log, minus each later one, and the first.
        later = (rate + rise) * ~wide
        bend = later + wide / sigma**2
        slope = np.where(wide, (mode + t) / sigma, gap - rise)
        second = slope * slope - bend
        third = slope * (second - 2 * bend) - later
        fourth = slope * (third - 3 * later) - 3 * bend * second - later
        return [weight.sum(axis=1), *(np.vecdot(weight, x) for x in (slope, second, third, fourth))]

    def log_tail(self, first: int) -> Array:
        """ln P(Y ≥ first), for an integrand of that count, whose range tells where to look."""

        def log_term(rows: Integers | slice, z: Array) -> Array:
            return log_poisson_tail(first, self.mu[rows] + self.sigma[rows] * z) - z**2 / 2

        reach = np.sqrt(2 * DROP)
        left = np.maximum(self.mode + self.left, -reach)
        right = np.hypot(np.maximum(self.mode + self.right, 0), reach)
        step = 1 / np.sqrt(1 / STEP_IN_SD**2 + self.sigma**2 * (9 + first / STEP_IN_SD**2))
        peak = log_term(slice(None), np.maximum(self.mode, 0))

        def sums(rows: Integers, z: Array) -> list[Array]:
            return [np.exp(log_term(rows, z) - peak[rows]).sum(axis=1)]

        (total,) = _trapezoid(sums, 1, left, right, step)
        return (peak[:, 0] + np.log(total / np.sqrt(2 * np.pi))).reshape(self.size)


def _trapezoid(
    sums: Callable[[Integers, Array], list[Array]],
    parts: int,
    left: Array,
    right: Array,
    step: Array,
) -> Array:
    """Integrals of functions that fade at both ends. Rows that need like work go together."""
    nodes = 2 ** np.ceil(np.log2(np.clip((right - left) / step, 32, MOST_POINTS)))[:, 0]
    integrals = np.full((parts, len(nodes)), np.nan)
    for number in set(nodes[np.isfinite(nodes)].astype(int).tolist()):
        alike, size = np.flatnonzero(nodes == number), MOST_POINTS // number
        for start in range(0, len(alike), size):
            rows = alike[start : start + size]
            spacing = (right[rows] - left[rows]) / number
            points = left[rows] + spacing * np.arange(0.5, number)
            integrals[:, rows] = sums(rows, points) * spacing.T
    return integrals
