"""The number of shared species that were not seen in both samples.

Each formula has three terms: for those missed by the first sample only, by the second only, and by
both. Q_ab species are in a units of the first sample and b of the second; "+" sums over an index.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.surveys.shared_species.samples import Effort, Efforts


@dataclass(frozen=True)
class Margin:
    """One sample's effort, and the shared species that it found in one, two and three units."""

    effort: Effort
    once: Array
    twice: Array
    thrice: Array


class Overlap:
    """A batch of Q tables, on the last two axes. `q[1, 2]` is Q_12."""

    def __init__(self, cells: Array, efforts: Efforts) -> None:
        self.cells = cells
        self.efforts = efforts
        self.first = _margin(cells.sum(axis=-1), efforts[0])
        self.second = _margin(cells.sum(axis=-2), efforts[1])
        self.margins = (self.first, self.second)

    def __getitem__(self, cell: tuple[int, int]) -> Array:
        return self.cells[..., cell[0] - 1, cell[1] - 1]

    @property
    def observed(self) -> int:
        """The species seen in both samples, over the whole batch."""
        return int(self.cells.sum())

    @property
    def is_census(self) -> bool:
        return all(effort.fraction == 1 for effort in self.efforts)

    @property
    def lacks_pan_denominator(self) -> Mask:
        """An empty Q_2+ or Q_+2 empties Q_22 too."""
        return self[2, 2] == 0

    @property
    def lacks_joint_ratios(self) -> Mask:
        return (self.cells[..., :2, :2] == 0).any(axis=(-2, -1))


def _margin(sums: Array, effort: Effort) -> Margin:
    return Margin(effort, sums[..., 0], sums[..., 1], sums[..., 2])


def pan(q: Overlap) -> Array:
    """K1 Q1+²/(2 Q2+) + K2 Q+1²/(2 Q+2) + K1 K2 Q11²/(4 Q22): a lower bound."""
    return _pan_terms(q, lambda margin: margin.effort.correction, q.lacks_pan_denominator)


def pan_bias_corrected(q: Overlap) -> Array:
    """`pan`, with x(x − 1)/(y + 1) for each x²/y."""
    return _pan_terms(q, lambda margin: margin.effort.correction, corrected=True)


def pan_doubled(q: Overlap) -> Array:
    """`pan`, with K1 and K2 doubled: the most that `robust` allows for uneven detection."""
    return _pan_terms(q, lambda margin: 2 * margin.effort.correction, q.lacks_pan_denominator)


def beta_binomial(q: Overlap) -> Array:
    """`pan`, with K1 raised by the factor 2 − clip(2 Q2+²/(3 Q1+ Q3+), 0.5, 1), and K2 likewise."""

    def weight(margin: Margin) -> Array:
        divisor = 3 * margin.once * margin.thrice
        evenness = np.where(divisor > 0, 2 * margin.twice**2 / divisor, 1)
        return margin.effort.correction * (2 - np.clip(evenness, 0.5, 1))

    return _pan_terms(q, weight, q.lacks_pan_denominator)


def _pan_terms(
    q: Overlap, weight: Callable[[Margin], Array | float], corrected: Mask | bool
) -> Array:
    def ratio(x: Array, y: Array) -> Array:
        return np.where(corrected, x * (x - 1) / (y + 1), x**2 / y)

    k1, k2 = map(weight, q.margins)
    return (
        k1 * ratio(q.first.once, q.first.twice) / 2
        + k2 * ratio(q.second.once, q.second.twice) / 2
        + k1 * k2 * ratio(q[1, 1], q[2, 2]) / 4
    )


def finite_beta_binomial_1(q: Overlap) -> Array:
    """Q1+ h1 + Q+1 h2 + Q11 h1 h2, with h1 at the ratio Q1+/Q2+ and h2 at Q+1/Q+2."""
    return _missed_by_one(q) + q[1, 1] * _marginal_h(q.first) * _marginal_h(q.second)


def finite_beta_binomial_2(q: Overlap) -> Array:
    """The same, but the last term takes its ratios from Q11, Q12, Q21 and Q22."""
    diagonal, across = q[1, 1] / q[2, 2], q[1, 2] / q[2, 1]
    h1 = _h(q.first.effort, np.sqrt(diagonal * across))
    h2 = _h(q.second.effort, np.sqrt(diagonal / across))
    joint = _missed_by_one(q) + q[1, 1] * h1 * h2
    return np.where(q.lacks_joint_ratios, finite_beta_binomial_1(q), joint)


def _h(effort: Effort, ratio: Array) -> Array:
    """K(1 − q)R / (1 + q max(R − 1, 0)): the species missed, for each that was found once."""
    fraction = effort.fraction
    return effort.correction * (1 - fraction) * ratio / (1 + fraction * np.maximum(ratio - 1, 0))


def _marginal_h(margin: Margin) -> Array:
    effort = margin.effort
    at_infinite_ratio = effort.correction * (1 - effort.fraction) / effort.fraction
    return np.where(margin.twice > 0, _h(effort, margin.once / margin.twice), at_infinite_ratio)


def _missed_by_one(q: Overlap) -> Array:
    first, second = (
        _marginal_h(margin)
        * np.where(margin.twice > 0, margin.once, np.maximum(margin.once - 1, 0))
        for margin in q.margins
    )
    return first + second


def finite_chao(q: Overlap) -> Array:
    """`pan`'s lower bound without replacement, with k = 1/K and r = q/(1 − q)."""
    k1, k2 = (1 / margin.effort.correction for margin in q.margins)
    r1, r2 = (np.divide(m.effort.fraction, 1 - m.effort.fraction) for m in q.margins)

    def term(once: Array, divisor: Array) -> Array:
        # A census makes r infinite: it misses nothing.
        return np.where((once > 0) & np.isfinite(divisor), once**2 / divisor, 0)

    joint = 4 * k1 * k2 * q[2, 2] + 2 * k1 * r2 * q[2, 1] + 2 * k2 * r1 * q[1, 2]
    return (
        term(q.first.once, 2 * k1 * q.first.twice + r1 * q.first.once)
        + term(q.second.once, 2 * k2 * q.second.twice + r2 * q.second.once)
        + term(q[1, 1], joint + r1 * r2 * q[1, 1])
    )
