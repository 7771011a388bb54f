"""The Hill numbers of orders 0, 1 and 2 at any size of sample, and in the limit.

These are the formulas of iNEXT. A sample has R draws and U sightings, and is taken to size m.
"""

from functools import partial

import numpy as np

from popcli.core.arrays import Array
from popcli.core.diversity.coverage import between_wholes
from popcli.core.diversity.samples import Samples
from popcli.core.diversity.subsampling import TABULATED, chance_missed, mean_k_log_k

# The mean count from which a species' share of the entropy is taken from a series. That is then
# right to 8 decimals for an estimate, and to 4 for a replicate, where only the spread matters.
FOR_ESTIMATES = 200
FOR_REPLICATES = 8
TAIL_NODES = 128
_HARMONIC = np.concatenate([[np.nan, 0], np.cumsum(1 / np.arange(1, TABULATED - 1))])


def hill_numbers(samples: Samples, sizes: Array, series_from: float = FOR_ESTIMATES) -> Array:
    """Richness, Shannon's and Simpson's, as (3, samples), at each sample's size of 1 or more."""
    return between_wholes(partial(_at_whole_sizes, series_from=series_from), samples, sizes)


def asymptotes(samples: Samples) -> Array:
    """Shannon's and Simpson's of the whole community. The latter is infinite without repeats."""
    return np.array([np.exp(_limiting_entropy(samples)), 1 / _concentration(samples)])


def _at_whole_sizes(samples: Samples, sizes: Array, series_from: float) -> Array:
    numbers, draws = np.empty((3, len(samples))), samples.draws
    if (less := sizes < draws).any():
        numbers[:2, less] = _rarefied(samples.only(less), sizes[less], series_from)
    if (same := sizes == draws).any():
        numbers[:2, same] = samples.species[same], np.exp(_entropy(samples.only(same)))
    if (more := sizes > draws).any():
        numbers[:2, more] = _extrapolated(samples.only(more), (sizes - draws)[more])
    repeats = np.where(sizes > 1, (1 - 1 / sizes) * _concentration(samples), 0)
    numbers[2] = 1 / (draws / (sizes * samples.sightings) + repeats)
    return numbers


def _rarefied(samples: Samples, sizes: Array, series_from: float) -> tuple[Array, Array]:
    cells = samples.counts, samples.draws[samples.owner], sizes[samples.owner]
    sightings = sizes * samples.sightings / samples.draws
    entropy = np.log(sightings) - samples.total(mean_k_log_k(*cells, series_from)) / sightings
    return samples.total(1 - chance_missed(*cells)), np.exp(entropy)


def _extrapolated(samples: Samples, further: Array) -> tuple[Array, Array]:
    """Each further draw closes the same share of the gap to the limit as the last one did."""
    richness = samples.species - samples.unseen * np.expm1(further * samples.log_fading)
    shannon = np.exp(_entropy(samples))
    gap = np.exp(_limiting_entropy(samples)) - shannon
    last_gain = -shannon * np.expm1(-np.maximum(_last_gain_in_entropy(samples), 0))
    closed = -np.expm1(-further * np.log1p(last_gain / gap))
    return richness, shannon + np.where(gap > 0, gap * closed, 0)


def _entropy(samples: Samples) -> Array:
    shares = samples.counts / samples.sightings[samples.owner]
    return -samples.total(shares * np.log(shares))


def _last_gain_in_entropy(samples: Samples) -> Array:
    """From R − 1 draws to R, in closed form: a difference of the two would lose its digits."""
    y, draws = samples.counts, samples.draws
    lost = samples.total(y * (y - 1) * np.log1p(-1 / np.maximum(y, 2)))
    return lost / ((draws - 1) * samples.sightings) - np.log1p(-1 / draws)


def _concentration(samples: Samples) -> Array:
    """The chance that two sightings on different draws are of one species."""
    pairs = samples.total(samples.counts * (samples.counts - 1))
    return pairs / ((1 - 1 / samples.draws) * samples.sightings**2)


def _limiting_entropy(samples: Samples) -> Array:
    y, draws, sightings = samples.counts, samples.draws, samples.sightings
    seen = samples.total(y * (_digamma(draws)[samples.owner] - _digamma(y)))
    return np.log(sightings / draws) + (seen + samples.singletons * _tail(samples)) / sightings


def _digamma(wholes: Array) -> Array:
    values = np.log(wholes) - (0.5 + (1 / 12 - 1 / 120 / wholes**2) / wholes) / wholes
    small = np.flatnonzero(wholes < TABULATED)
    values[small] = _HARMONIC[wholes[small].astype(np.intp)] - np.euler_gamma
    return values


def _tail(samples: Samples) -> Array:
    """Σ K^j/(R − 1 + j) over j ≥ 1, which is ∫ e^(−(R − 1)t)/(e^t/K − 1) dt over t > 0.

    The integrand is smooth in ln t, so the trapezoid rule gives ten digits however near K is to 1.
    """
    tail, has_tail = np.zeros(len(samples)), samples.unseen > 0
    draws, decay = samples.draws[has_tail, None], -samples.log_fading[has_tail, None]
    first, last = np.log(np.minimum(decay, 1 / draws)) - 25, np.log(30 / draws)
    step = (last - first) / (TAIL_NODES - 1)
    t = np.exp(first + step * np.arange(TAIL_NODES))
    tail[has_tail] = (step * t * np.exp((1 - draws) * t) / np.expm1(t + decay)).sum(axis=1)
    return tail
