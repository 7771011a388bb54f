"""An index of size that does not follow effort.

Every table is thinned until all have the same share of singletons. If the groups' rates differ only
by a factor, the thinned tables then have the same rates, so the same share of each group is seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from popcli.core.arrays import Array

# The search for the first root steps by this much in the log of the chance.
SEARCH_STEP = 0.05
BISECTIONS = 50
# A share or a slope that is off by less than this is off by rounding.
ROUNDING = 1e-10


@dataclass(frozen=True)
class FrequencyTable:
    """`weights` units were seen `counts` times, out of about `size`, which may be infinite."""

    counts: Array
    weights: Array
    size: float

    @property
    def singleton_share(self) -> float:
        return float(self.weights[self.counts == 1].sum() / self.weights.sum())


class Index(NamedTuple):
    """The units expected when each sighting is `kept` with that chance, and its log's variance.

    It `is_unstable` if far less thinning gives the same share of singletons again.
    """

    value: float
    variance: float
    kept: float
    is_unstable: bool


def indexes(tables: Sequence[FrequencyTable]) -> list[Index]:
    """Each table must have some unit that was seen twice or more."""
    share = max(table.singleton_share for table in tables)
    return [_index(table, share) for table in tables]


def _index(table: FrequencyTable, share: float) -> Index:
    y, f = table.counts, table.weights
    steps, seen_by_step, shares = _thinnings(table, share)
    kept = _least_chance_kept(table, share, steps, shares)
    seen, once = _chances(y, kept)
    seen_slope = y * _all_lost(y - 1, kept)
    once_slope = seen_slope - y * (y - 1) * kept * _all_lost(np.maximum(y - 2, 0), kept)
    gain, steepness = f @ seen_slope, f @ (once_slope - share * seen_slope)
    value = float(f @ seen)
    is_unstable = bool(share and (shares[seen_by_step > 2 * value] > share - ROUNDING).any())
    if gain and abs(steepness) < ROUNDING * gain:
        return Index(value, np.inf, kept, is_unstable)
    # A unit counts for itself, and for how it moves the chance that gives the share.
    influence = seen - (gain / steepness if gain else 0) * (once - share * seen)
    variance = f @ influence**2 - (f @ influence) ** 2 / table.size
    return Index(value, float(variance) / value**2, kept, is_unstable)


def _thinnings(table: FrequencyTable, share: float) -> tuple[Array, Array, Array]:
    """Chances of keeping a sighting, up to 1, with the units seen and the share of singletons."""
    # Below this, even the highest count leaves more singletons than that.
    least = np.log((1 - share) / table.counts.max())
    steps = np.exp(np.linspace(least, 0, int(-least / SEARCH_STEP) + 2))
    seen, once = (each @ table.weights for each in _chances(table.counts, steps[:, None]))
    return steps, seen, once / seen


def _least_chance_kept(table: FrequencyTable, share: float, steps: Array, shares: Array) -> float:
    """The share of singletons starts at 1, and need not fall steadily: so bisect the first fall."""

    def is_above(kept: float, margin: float = 0) -> bool:
        seen, once = _chances(table.counts, kept)
        return bool(table.weights @ once > (share - margin) * (table.weights @ seen))

    passed = shares < share - ROUNDING
    if not passed.any():
        passed[-1] = True
        if is_above(1 - 1e-6, ROUNDING):
            return 1.0
    first = int(passed.argmax())
    low, high = float(steps[first - 1]), float(steps[first])
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if is_above(middle) else (low, middle)
    return high


def _chances(counts: Array, kept: Array | float) -> tuple[Array, Array]:
    """That a unit is still seen, and that it is seen just once."""
    with np.errstate(divide="ignore"):
        seen = -np.expm1(counts * np.log1p(-kept))
    return seen, counts * kept * _all_lost(counts - 1, kept)


def _all_lost(sightings: Array, kept: Array | float) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(sightings == 0, 1, np.exp(sightings * np.log1p(-kept)))
