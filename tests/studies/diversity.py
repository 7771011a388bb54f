"""How often the intervals of `diversity` hold the community's own value.

python tests/studies/diversity.py

The truth is what a sample of the community has on average, at that size or coverage.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import xlogy
from scipy.stats import binom

from popcli.core.counts.data import CountData
from popcli.core.diversity.analysis import analyse
from popcli.core.diversity.catalogue import REPLICATES, SEED
from popcli.core.diversity.spread import Bootstrap
from popcli.core.diversity.standard import Standard
from popcli.core.results import Origin

SAMPLES, SPECIES = 200, 100
# What is drawn, and how many: for presences, a sample holds 8 species on average.
DESIGNS = [("sightings", 150), ("sightings", 600), ("samples", 20), ("samples", 80)]


def communities(rng):
    yield rng.uniform(0, 1, SPECIES)
    yield rng.exponential(1, SPECIES)
    yield rng.lognormal(0, 1.5, SPECIES)
    yield 1 / np.arange(1, SPECIES + 1)


def true_deficit(chances, size):
    return chances @ (1 - chances) ** size / chances.sum()


def true_numbers(chances, size):
    counts = np.arange(1, size + 1)
    species = binom.pmf(counts[:, None], size, chances).sum(axis=1)
    shares = counts / (size * chances.sum())
    return [species.sum(), np.exp(-species @ xlogy(shares, shares)), 1 / (species @ shares**2)]


def draw(rng, chances, kind, size):
    by_occasions = kind == "samples"
    counts = rng.binomial(size, chances) if by_occasions else rng.multinomial(size, chances)
    distinct, weights = np.unique(counts[counts > 0], return_counts=True)
    origin = Origin("simulated", occasions=size if by_occasions else None)
    return CountData(origin, distinct, weights.astype(float))


def held(found, first, truths):
    """For the rows from `first`, the share of the intervals given that hold the truth."""
    return [
        np.mean([row.lower <= truth <= row.upper for row in rows if row.upper is not None])
        for at, truth in enumerate(truths, start=first)
        for rows in [[each.estimates[at] for each in found]]
    ]


def scores(rng, chances, kind, size):
    datasets = [draw(rng, chances, kind, size) for _ in range(SAMPLES)]
    bootstrap = Bootstrap(REPLICATES, SEED, 0.95)
    for label, wanted in (("half", size // 2), ("the whole", size), ("twice", 2 * size)):
        found = analyse(datasets, Standard(kind, wanted), bootstrap)
        yield f"size: {label}", held(found, 0, true_numbers(chances, wanted))
    shares = chances / chances.sum()
    limits = np.exp(-shares @ np.log(shares)), 1 / (shares @ shares)
    yield "asymptotic", [np.nan, *held(found, 6, limits)]
    for label, wanted in (("half", size // 2), ("the whole", size)):
        found = analyse(
            datasets, Standard("coverage", 1 - true_deficit(chances, wanted)), bootstrap
        )
        yield f"coverage of {label}", held(found, 0, true_numbers(chances, wanted))


def scaled(relative, kind):
    if kind == "sightings":
        return relative / relative.sum()
    scale = brentq(lambda scale: -np.expm1(-scale * relative).sum() - 8, 0, 100)
    return -np.expm1(-scale * relative)


def main():
    rng = np.random.default_rng(1)
    found = {}
    for relative in list(communities(rng)):
        for kind, size in DESIGNS:
            for label, shares in scores(rng, scaled(relative, kind), kind, size):
                found.setdefault((kind, label), []).append(shares)
    print("data, standard: mean and worst coverage of richness, shannon and simpson")
    for (kind, label), shares in found.items():
        cells = (f"{np.mean(own):.2f}, {np.min(own):.2f}" for own in np.transpose(shares))
        print(f"{kind:10}{label:22}", *cells, sep=" | ")


if __name__ == "__main__":
    main()
