"""Bootstrap samples from the community that a sample suggests, its unseen species included."""

import math
from collections.abc import Iterator

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.diversity.samples import Samples

# With more species than this, those of equal chance are drawn together.
MOST_DRAWN_SINGLY = 5_000
# About this many counts are drawn at once.
CHUNK = 2**17
MOST_ALIKE = 2**62


def replicates_of(sample: Samples, by_occasions: bool, number: int, seed: int) -> Iterator[Samples]:
    """Replicates of one sample, a few at a time. They depend on no other sample of a batch."""
    generator, draws = np.random.default_rng(seed), int(sample.draws[0])
    chances, species = community(sample)
    is_crowd = np.zeros(len(chances), dtype=bool)
    if is_large := species.sum(dtype=float) > MOST_DRAWN_SINGLY:
        is_crowd = species > 2 * _reach(draws * chances)
    singly = np.repeat(chances[~is_crowd], species[~is_crowd])
    crowds = [
        (alike, *_count_chances(draws, chance, by_occasions))
        for alike, chance in zip(species[is_crowd], chances[is_crowd], strict=True)
    ]
    at_once = max(CHUNK // (len(singly) + sum(len(counts) for _, counts, _ in crowds)), 1)
    for done in range(0, number, at_once):
        size = min(at_once, number - done)
        if by_occasions:
            drawn = generator.binomial(draws, singly, (size, len(singly)))
        elif is_large:
            # The total is then left free, and a replicate is taken to the size that is wanted.
            drawn = generator.poisson(draws * singly, (size, len(singly)))
        else:
            drawn = generator.multinomial(draws, singly / singly.sum(), size)
        parts = [_distinct(drawn)]
        for alike, counts, shares in crowds:
            frequencies = generator.multinomial(alike, shares, size)
            rows, columns = np.nonzero(frequencies * (counts > 0))
            parts.append((rows, counts[columns], frequencies[rows, columns].astype(float)))
        owner, counts, weights = map(np.concatenate, zip(*parts, strict=True))
        sightings = np.maximum(np.bincount(owner, counts * weights, size), 1.0)
        yield Samples(
            owner, counts, weights, np.full(size, draws * 1.0) if by_occasions else sightings
        )


def community(sample: Samples) -> tuple[Array, Integers]:
    """Each chance of being found by a draw, and the number of species that have it.

    The rare species that were seen give up the chance that the unseen ones share.
    """
    draws, species = sample.draws[0], np.rint(sample.weights)
    chances, unseen = sample.counts / draws, min(math.ceil(round(sample.unseen[0], 6)), MOST_ALIKE)
    if not unseen:
        return chances, species.astype(np.int64)
    shared = sample.singletons[0] * sample.fading[0] / draws
    lucky = chances * np.exp(draws * np.log1p(-chances))
    chances = np.maximum(chances - shared * lucky / (species @ lucky), 0)
    return np.append(chances, shared / unseen), np.append(species, unseen).astype(np.int64)


def _distinct(drawn: Integers) -> tuple[Integers, Array, Array]:
    """Each row's distinct counts above 0: the row, the count, and how many species have it."""
    drawn.sort(axis=1)
    is_first = np.ones(drawn.shape, dtype=bool)
    is_first[:, 1:] = drawn[:, 1:] != drawn[:, :-1]
    starts = np.flatnonzero(is_first)
    counts, species = drawn.ravel()[starts], np.diff(starts, append=drawn.size)
    seen = counts > 0
    rows = starts[seen] // max(drawn.shape[1], 1)
    return rows, counts[seen].astype(float), species[seen].astype(float)


def _reach(mean: Array | float) -> Array:
    """How far from its mean a count can fall, for all practical purposes."""
    return np.ceil(8 * np.sqrt(mean) + 10)


def _count_chances(draws: int, chance: float, by_occasions: bool) -> tuple[Array, Array]:
    """The counts that a species can have, and their binomial or Poisson chances."""
    mean = draws * chance
    if by_occasions and chance == 1:
        return np.array([mean]), np.ones(1)
    middle, reach = int(mean), int(_reach(mean))
    counts = np.arange(max(middle - reach, 0), min(middle + reach, draws) + 1, dtype=float)
    rates = (draws - counts[:-1]) * chance / (1 - chance) if by_occasions else mean
    logs = np.append(0, np.cumsum(np.log(rates / counts[1:])))
    shares = np.exp(logs - logs.max())
    return counts, shares / shares.sum()
