"""The few sums of a frequency table that the closed forms need.

Because they are sums, moving one cell changes them at a cost that does not depend on the others,
and a table of 10,000 cells gets its variance as quickly as a short one.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.cells import Cells

RARE = 10


@dataclass(frozen=True)
class Frequencies:
    """`f[y]` is the number of units seen y times, up to RARE. The first axes index the sums."""

    linear: Array
    regression: Array
    occasions: int

    @classmethod
    def of(cls, table: Cells) -> Self:
        weights = table.weights
        pairs = _pair_terms(table, weights[:, :-1], weights[:, 1:])
        return cls(_linear_terms(table) @ weights.T, pairs.sum(axis=-1), table.occasions or 0)

    def nudged(self, table: Cells, steps: Array) -> Self:
        """The sums, with a further axis on which each cell in turn has moved by its step."""
        weights, moved = table.weights, table.weights + steps
        pairs = _pair_terms(table, weights[:, :-1], weights[:, 1:])
        regression = np.repeat(self.regression[..., None], weights.shape[1], axis=-1)
        regression[..., :-1] += _pair_terms(table, moved[:, :-1], weights[:, 1:]) - pairs
        regression[..., 1:] += _pair_terms(table, weights[:, :-1], moved[:, 1:]) - pairs
        linear = self.linear[..., None] + _linear_terms(table)[:, None, :] * steps
        return type(self)(linear, regression, self.occasions)

    def __getitem__(self, count: int) -> Array:
        return self.linear[count - 1]

    @property
    def observed(self) -> Array:
        return self.linear[RARE]

    @property
    def repeat_sightings(self) -> Array:
        """All sightings of the units seen more than once."""
        return self.linear[RARE + 1]

    def ratio_line(self) -> tuple[Array, Array]:
        """The weighted least-squares intercept and slope of ln((y+1) f[y+1]/f[y]) on ln(y+1)."""
        points, weight, x, xx, y, xy = self.regression
        slope = np.where(points > 1, (xy - x * y / weight) / (xx - x * x / weight), np.nan)
        return (y - slope * x) / weight, slope


def _linear_terms(table: Cells) -> Array:
    counts = table.counts
    rare = counts == np.arange(1, RARE + 1)[:, None]
    return np.vstack([rare, np.ones_like(counts), np.where(counts > 1, counts, 0)])


def _pair_terms(table: Cells, below: Array, above: Array) -> Array:
    """What each pair of neighbouring cells adds to the sums of the regression."""
    higher = table.counts[1:]
    usable = table.neighbours() & (below * above > 0)
    weight = np.where(usable, below * above / (below + above), 0)
    x, y = np.log(higher), np.log(np.where(usable, higher * above / below, 1))
    return np.array([usable, weight, weight * x, weight * x * x, weight * y, weight * x * y])
