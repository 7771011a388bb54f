"""The exact distribution of V, the number of distinct units in a series of random samples."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array

# How many samples there are of each size.
Sizes = Mapping[int, int]

# Smaller probabilities are dropped, so that cost follows the spread of V and not its size.
NEGLIGIBLE = 1e-48
# All that was dropped cannot disturb a probability above this one.
ACCURATE = 1e-38
# The most that a reweighted distribution may hold at an end where it was cut.
AT_A_CUT = 1e-18

# Work is counted in multiplications; the rest is priced by how long it takes beside them.
WORK_OF_A_DRAW = 50_000
WORK_OF_A_SAMPLE = 300_000
WORK_OF_A_VALUE = 5_000


@dataclass(frozen=True)
class Distribution:
    """`probabilities[i]` is P(V = first + i) when the population has `population` units."""

    population: int
    first: int
    probabilities: Array

    @property
    def last(self) -> int:
        return self.first + len(self.probabilities) - 1

    def at_most(self, distinct: int) -> float:
        return float(self.probabilities[: max(distinct - self.first + 1, 0)].sum())

    def at_least(self, distinct: int) -> float:
        return float(self.probabilities[max(distinct - self.first, 0) :].sum())


def catches(sizes: Sizes) -> int:
    return sum(size * times for size, times in sizes.items())


def distribution(sizes: Sizes, population: int) -> Distribution:
    """Add a hypergeometric number of new units for each sample. Their order does not matter."""
    largest, *others = (size for size in sorted(sizes, reverse=True) for _ in range(sizes[size]))
    seen = Distribution(population, largest, np.ones(1))
    for size in others:
        seen = _after_a_draw(seen) if size == 1 else _after_a_sample(seen, size)
    return seen


def reweighted(known: Distribution, sizes: Sizes, population: int) -> Distribution | None:
    """The distribution for another population size, or None if that is too far from `known`.

    V is sufficient: P(V = v) is N(N − 1)…(N − v + 1) times factors that are free of N or of v.
    """
    known = _trimmed(known.population, known.first, known.probabilities, ACCURATE)
    last = min(known.last, population)
    if last < known.first:
        return None
    steps = np.arange(last - known.first)
    unseen, unseen_before = (float(n - known.first) - steps for n in (population, known.population))
    ratios = known.probabilities[steps + 1] / known.probabilities[steps]
    weights = _from_ratios(ratios * unseen / unseen_before)
    weights /= weights.sum()
    most = min(population, catches(sizes))
    cut_below = known.first > max(sizes) and weights[0] > AT_A_CUT
    cut_above = last < most and weights[-1] > AT_A_CUT
    return None if cut_below or cut_above else Distribution(population, known.first, weights)


def work(sizes: Sizes, population: int, distinct: int) -> float:
    """About what `distribution` costs, for a population in which `distinct` is a likely V."""
    largest, only_two = max(sizes), sum(sizes.values()) == 2
    # Variances are bounded at their peak, which a near census passes long before its last sample.
    share_seen = min(max(largest / population, 0.5), distinct / population)
    width = 2 * _reach(min(catches(sizes) - distinct, (population - largest) / 4))
    total = WORK_OF_A_VALUE * width
    for size, times in sizes.items():
        added = times - (size == largest)
        if size == 1:
            total += added * (WORK_OF_A_DRAW + 10 * width)
        elif added:
            spread = min(size, 2 * _reach(size * share_seen * (1 - share_seen)))
            # The second sample starts from a single value of V.
            products = 0 if only_two else width * spread
            total += added * (WORK_OF_A_SAMPLE + 200 * (width + spread) + products)
    return total


def _after_a_draw(seen: Distribution) -> Distribution:
    """`_after_a_sample` for a sample of one, at a fifth of the cost."""
    steps = np.arange(len(seen.probabilities))
    weights = np.zeros(len(steps) + 1)
    weights[:-1] = seen.probabilities * (float(seen.first) + steps)
    weights[1:] += seen.probabilities * (float(seen.population - seen.first) - steps)
    return _trimmed(seen.population, seen.first, weights / float(seen.population))


def _after_a_sample(seen: Distribution, size: int) -> Distribution:
    """With v seen, the sample recaptures r and misses s = v − r, which makes V = size + s.

    For any p, that has the probability B(r; size, p)·B(s; N − size, p)/B(v; N, p), where B is the
    binomial. So the sum over v is one convolution; and with p = E(v)/N nothing overflows.
    """
    population = seen.population
    steps = np.arange(len(seen.probabilities))
    unseen = float(seen.probabilities @ (float(population - seen.first) - steps))
    if unseen == 0:
        return seen
    odds = (seen.first + float(seen.probabilities @ steps)) / unseen
    mean = size * odds / (1 + odds)
    reach = _reach(mean / (1 + odds))
    fewest, most = max(int(mean - reach), 0), min(int(mean + reach), size)
    sums = np.convolve(
        seen.probabilities / _binomial(population, odds, seen.first, seen.last),
        _binomial(size, odds, fewest, most)[::-1],
    )
    start = seen.first - most
    low, high = max(start, 0), min(seen.last - fewest, population - size)
    weights = sums[low - start : high - start + 1] * _binomial(population - size, odds, low, high)
    return _trimmed(population, size + low, weights / weights.sum())


def _reach(variance: float) -> float:
    """How far from its mean a sum of 0/1 variables is still not negligible (Bernstein's bound)."""
    exponent = -math.log(NEGLIGIBLE)
    return exponent / 3 + math.sqrt(exponent**2 / 9 + 2 * exponent * variance)


def _binomial(trials: int, odds: float, low: int, high: int) -> Array:
    """Binomial probabilities from `low` to `high`, up to a constant factor."""
    steps = np.arange(high - low)
    return _from_ratios((float(trials - low) - steps) / (float(low + 1) + steps) * odds)


def _from_ratios(ratios: Array) -> Array:
    """Values with these successive ratios and a peak of 1. Factorials would lose their digits."""
    logs = np.zeros(len(ratios) + 1)
    np.cumsum(np.log(ratios), out=logs[1:])
    return np.exp(logs - logs.max())


def _trimmed(
    population: int, first: int, probabilities: Array, least: float = NEGLIGIBLE
) -> Distribution:
    (kept,) = (probabilities > least).nonzero()
    return Distribution(population, first + int(kept[0]), probabilities[kept[0] : kept[-1] + 1])
