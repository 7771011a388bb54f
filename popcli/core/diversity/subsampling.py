"""What becomes of a species of count y when m of a sample's R draws are kept: the hypergeometric.

Everything takes whole numbers as floats, keeps its digits when R is in the billions, and spares the
commands the import of scipy.
"""

import math

import numpy as np

from popcli.core.arrays import Array, Mask

# A chance below e to the minus this is taken as 0.
NEGLIGIBLE = 40
# A walk from the mode stops at terms this much smaller.
SMALLEST_TERM = 1e-14
TABULATED = 256


def _left_by_stirling(x: float) -> float:
    return math.lgamma(x) - (x - 0.5) * math.log(x) + x - math.log(2 * math.pi) / 2


_REMAINDERS = np.array([math.inf, *map(_left_by_stirling, range(1, TABULATED))])


def subsample_frequencies(counts: Array, weights: Array, draws: int, kept: int) -> Array:
    """F_1 to F_kept: how many units are expected k times in `kept` of the `draws` occasions.

    `counts` is (cells,), and `weights` (cells,) or (tables, cells). It is meant for a small `kept`.
    """
    ways = math.comb(draws, kept)
    chances = [
        [math.comb(y, k) * math.comb(draws - y, kept - k) / ways for k in range(1, kept + 1)]
        for y in map(int, counts)
    ]
    return weights @ np.array(chances).reshape(len(counts), kept)


def chance_missed(counts: Array, draws: Array, kept: Array) -> Array:
    chances = np.zeros(len(counts))
    matter = np.flatnonzero(can_be_missed(counts, draws, kept))
    chances[matter] = np.exp(log_chance_missed(counts[matter], draws[matter], kept[matter]))
    return chances


def can_be_missed(counts: Array, draws: Array, kept: Array) -> Mask:
    return (counts + kept < draws + 1) & (counts * kept <= NEGLIGIBLE * draws)


def log_chance_missed(y: Array, draws: Array, m: Array) -> Array:
    """ln C(R − y, m)/C(R, m), by Stirling's formula with its large terms cancelled beforehand.

    Here m may be a fraction.
    """
    whole = draws + 1
    rest = whole - (y + m)
    return (
        (rest - 0.5) * np.log1p(y * m / (whole * rest))
        + m * np.log1p(-y / whole)
        + y * np.log1p(-m / whole)
        + (_remainder(whole - y) - _remainder(whole))
        + (_remainder(whole - m) - _remainder(rest))
    )


def _remainder(x: Array) -> Array:
    remainder = (1 / 12 - 1 / 360 / (x * x)) / x
    small = np.flatnonzero(x < TABULATED)
    wholes = x[small].astype(np.intp)
    remainder[small] = _REMAINDERS[wholes]
    fractions = small[wholes != x[small]]
    remainder[fractions] = list(map(_left_by_stirling, x[fractions]))
    return remainder


def mean_k_log_k(counts: Array, draws: Array, kept: Array, series_from: float) -> Array:
    """The mean of k·ln k, where k is the count that is kept.

    From a mean count μ of `series_from`, a series is used, which is out by about 1/(12μ²).
    """
    means = np.empty(len(counts))
    is_common = counts * kept >= series_from * draws
    for part, formula in ((is_common, _by_moments), (~is_common, _by_terms)):
        cells = np.flatnonzero(part)
        means[cells] = formula(counts[cells], draws[cells], kept[cells])
    return means


def _by_moments(y: Array, draws: Array, m: Array) -> Array:
    """Taylor's series to the fourth central moment. The draws must be 4 or more."""
    mean, of_species, of_size = y * m / draws, y * (draws - y), m * (draws - m)
    second = of_species * of_size / (draws * draws * (draws - 1))
    third = second * (draws - 2 * y) * (draws - 2 * m) / (draws * (draws - 2))
    fourth = (
        second
        * (
            draws * (draws + 1)
            - 6 * (of_species + of_size)
            + 3 * second * (draws - 1) * (draws + 6)
        )
        / ((draws - 2) * (draws - 3))
    )
    return mean * np.log(mean) + (second / 2 - (third / 6 - fourth / (12 * mean)) / mean) / mean


def _by_terms(y: Array, draws: Array, m: Array) -> Array:
    """Walk both ways from the mode by the ratios of the chances, and rescale at the end."""
    mode, spare = np.floor((y + 1) * (m + 1) / (draws + 2)), draws - y - m
    mode = np.clip(mode, np.maximum(-spare, 0), np.minimum(y, m))
    mass, total = np.ones(len(y)), mode * np.log(np.maximum(mode, 1))
    for step in (1, -1):
        cells, k, term = np.arange(len(y)), mode, np.ones(len(y))
        while len(cells):
            higher = k + 1 if step > 0 else k
            above = (y[cells] - higher + 1) * (m[cells] - higher + 1)
            below = higher * (spare[cells] + higher)
            term = term * above / below if step > 0 else term * below / above
            going = np.flatnonzero(term > SMALLEST_TERM)
            cells, k, term = cells[going], k[going] + step, term[going]
            mass[cells] += term
            total[cells] += term * k * np.log(np.maximum(k, 1))
    return total / mass
