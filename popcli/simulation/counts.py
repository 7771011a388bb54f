"""Draw frequency tables from a population of known size, and score the methods on them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln, softmax

from popcli.core.arrays import Array
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.cells import Cells, batch_sizes, tables_per_batch
from popcli.errors import UsageError
from popcli.simulation.populations import Scenario
from popcli.simulation.streams import stream_for
from popcli.simulation.summary import Performance, performance

LARGEST_COUNT = 100_000
NEGLIGIBLE_CHANCE = 1e-20
LOGNORMAL_BATCH = 100


def simulate(
    scenario: Scenario,
    methods: Sequence[str],
    replicates: int,
    seed: int,
    level: float,
    advance: Callable[[int], None],
) -> tuple[float, list[Performance]]:
    """The mean number seen, and each method's performance."""
    rng = stream_for(seed, [*scenario.parameters.values(), scenario.size])
    results = np.full((len(methods), 4, replicates), np.nan)
    done, observed = 0, 0.0
    occasions = int(scenario.parameters.get("occasions", 0)) or None
    with np.errstate(all="ignore"):
        for cells in _samples(scenario, replicates, rng):
            if len(seen := np.flatnonzero(cells.observed)):
                cells_seen = replace(cells, weights=cells.weights[seen], occasions=occasions)
                analysis = Analysis(cells_seen, level)
                for own, method in zip(results, methods, strict=True):
                    found = analysis.estimates(method)
                    limits = found.limits(level)
                    own[:, done + seen] = (
                        found.total,
                        found.variance**0.5,
                        limits.lower,
                        limits.upper,
                    )
            done, observed = done + len(cells), observed + cells.observed.sum()
            advance(len(cells))
        pairs = zip(methods, results, strict=True)
        return observed / replicates, [
            performance(name, scenario.size, *own) for name, own in pairs
        ]


def _samples(scenario: Scenario, replicates: int, rng: Generator) -> Iterator[Cells]:
    if scenario.distribution == "lognormal":
        for size in batch_sizes(replicates, LOGNORMAL_BATCH):
            yield _lognormal_samples(scenario, size, rng)
        return
    chances = probabilities(scenario.distribution, scenario.parameters)
    counts = np.flatnonzero(chances > NEGLIGIBLE_CHANCE)
    for size in batch_sizes(replicates, tables_per_batch(len(counts) // 4)):
        weights = rng.multinomial(scenario.size, chances[counts], size)
        seen = weights.any(axis=0) & (counts > 0)
        yield Cells(counts[seen].astype(float), weights[:, seen].astype(float))


def _lognormal_samples(scenario: Scenario, size: int, rng: Generator) -> Cells:
    mean, sigma = scenario.parameters["mean"], scenario.parameters["sigma"]
    tables = []
    for _ in range(size):
        counts = rng.poisson(mean * rng.lognormal(-(sigma**2) / 2, sigma, scenario.size))
        tables.append(np.unique(counts[counts > 0], return_counts=True))
    return Cells.stacked(tables)


def probabilities(distribution: str, parameters: Mapping[str, float]) -> Array:
    """The chance of each count from 0. These share no code with the models that they test."""
    y = np.arange(LARGEST_COUNT + 1.0)
    log_factorial = gammaln(y + 1)

    def poisson(rate: float, nu: float = 1) -> Array:
        return softmax(y * np.log(rate) - nu * log_factorial)

    def from_ratios(ratios: Array) -> Array:
        return softmax(np.append(0, np.log(ratios[:-1]).cumsum()))

    match distribution, parameters:
        case "poisson" | "cmp", {"lambda": rate}:
            chances = poisson(rate, parameters.get("nu", 1))
        case "geom" | "negbin", {"p": p}:
            chances = from_ratios((y + parameters.get("k", 1)) * (1 - p) / (y + 1))
        case "geom" | "negbin", {"mean": mean}:
            alpha = parameters.get("alpha", 1)
            chances = from_ratios((1 + alpha * y) * mean / (1 + alpha * mean) / (y + 1))
        case "binomial", {"occasions": occasions, "p": p}:
            chances = from_ratios(np.maximum(occasions - y, 0) * p / (1 - p) / (y + 1))
        case _:
            share = parameters["share"]
            chances = share * poisson(parameters["lambda1"]) + (1 - share) * poisson(
                parameters["lambda2"]
            )
    if not chances[-1] < NEGLIGIBLE_CHANCE:
        raise UsageError(
            f"--set: this distribution has counts above the limit of {LARGEST_COUNT:,}."
        )
    return chances
