"""Coverage: the chance that the next sighting is of a species already seen.

The work is done on the deficit, 1 less the coverage, which keeps its digits near completeness.
"""

from collections.abc import Callable

import numpy as np

from popcli.core.arrays import Array
from popcli.core.diversity.samples import Samples
from popcli.core.diversity.subsampling import chance_missed

# Two deficits that differ by less than this share are the same.
SAME = 1e-10


def own_deficit(samples: Samples) -> Array:
    return samples.fading * samples.singletons / samples.sightings


def deficit_at(samples: Samples, sizes: Array) -> Array:
    return between_wholes(_deficit, samples, sizes)


def between_wholes(
    formula: Callable[[Samples, Array], Array], samples: Samples, sizes: Array
) -> Array:
    """A formula for whole sizes, with the samples on its last axis, interpolated linearly."""
    below = np.floor(sizes)
    values = formula(samples, below)
    if (between := sizes > below).any():
        above = formula(samples.only(between), below[between] + 1)
        values[..., between] += (sizes - below)[between] * (above - values[..., between])
    return values


def _deficit(samples: Samples, sizes: Array) -> Array:
    draws, owner = samples.draws, samples.owner
    # C(R − y, m)/C(R − 1, m): one sighting is set aside, and the species' others are all missed.
    missed = chance_missed(samples.counts - 1, (draws - 1)[owner], sizes[owner])
    within = samples.total(samples.counts * missed)
    beyond = samples.singletons * np.exp(np.maximum(sizes - draws + 1, 1) * samples.log_fading)
    return np.where(sizes < draws, within, beyond) / samples.sightings


def size_for(samples: Samples, deficit: float) -> Array:
    """The size at which each sample has this deficit: 0 if a single draw has less already.

    No deficit at all means the sample as it is.
    """
    own, sizes = own_deficit(samples), samples.draws.copy()
    if deficit == 0:
        return sizes
    if (less := own < deficit * (1 - SAME)).any():
        sizes[less] = _size_within(samples.only(less), deficit)
    if (more := own > deficit * (1 + SAME)).any():
        log_fading = samples.log_fading[more]
        steps = np.floor(np.log(deficit / own[more]) / log_fading)
        left = deficit / own[more] / np.exp(steps * log_fading)
        sizes[more] += steps + np.clip((left - 1) / np.expm1(log_fading), 0, 1)
    return sizes


def _size_within(samples: Samples, deficit: float) -> Array:
    """Bisect to the two whole sizes about the deficit, and interpolate between them."""
    low, high = np.ones(len(samples)), samples.draws.copy()
    at_low, at_high = _deficit(samples, low), own_deficit(samples)
    too_complete = at_low < deficit * (1 - SAME)
    # Beyond 2**53 a float has no whole neighbour, so the steps are counted.
    for _ in range(int(np.ceil(np.log2(high.max())))):
        middle = np.floor((low + high) / 2)
        found = _deficit(samples, middle)
        short = found > deficit
        low, at_low = np.where(short, middle, low), np.where(short, found, at_low)
        high, at_high = np.where(short, high, middle), np.where(short, at_high, found)
    share = np.where(at_low > at_high, (at_low - deficit) / (at_low - at_high), 0)
    return np.where(too_complete, 0, low + (high - low) * np.clip(share, 0, 1))
