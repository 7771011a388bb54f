"""The three ways to draw replicate tables. They draw cell counts, so n costs nothing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from popcli.core.arrays import Array, Integers
from popcli.core.counts.cells import BATCH_WEIGHTS, Cells, batch_sizes, tables_per_batch
from popcli.core.counts.diagnostics.expected import beyond_window
from popcli.core.counts.models.fitting import Fit

# Binomial(N, n/N) no longer depends on N this far out, and numpy can still draw it.
LARGEST_POPULATION = 1e18
# The parametric bootstrap lays out each count's probability, so it takes counts up to this.
LARGEST_DRAWN_COUNT = 10_000


def resampled(
    cells: Cells, population: float | None, replicates: int, rng: Generator
) -> Iterator[Cells]:
    """Resample the units seen: as many as there were, or as many as a population would show."""
    observed = cells.observed[0]
    for size in batch_sizes(replicates, cells.batch_size):
        seen = _number_seen(population or observed, observed, size, rng)
        yield cells.weighted(rng.multinomial(seen, cells.weights[0] / observed).astype(float))


def drawn_from_model(fit: Fit, replicates: int, rng: Generator) -> Iterator[Cells]:
    """Draw a population like the fitted one, then its counts, and drop the zeros."""
    cells = fit.cells
    population = cells.weights[0] * (1 + fit.unseen_per_unit.value[0])
    if cells.covariates:
        kinds, spread = cells, 4 * len(cells.counts)
    else:
        kinds, spread = cells.at(slice(1)), 4 * int(cells.counts.max())
        population = population.sum(keepdims=True)
    unseen_odds = beyond_window(fit, fit.theta, kinds, 1).unseen_per_unit().value[:, 0]
    visible = population / (1 + unseen_odds)
    for size in batch_sizes(replicates, tables_per_batch(spread)):
        seen = _number_seen(population.sum(), visible.sum(), size, rng)
        yield _with_counts(fit, kinds, rng.multinomial(seen, visible / visible.sum()), rng)


def _number_seen(population: float, expected: float, size: int, rng: Generator) -> Integers:
    population = min(population, LARGEST_POPULATION)
    return rng.binomial(round(population), min(expected / population, 1), size)


def _with_counts(fit: Fit, kinds: Cells, units: Integers, rng: Generator) -> Cells:
    """Deal (tables, kinds) of seen units out to counts, a few counts at a time."""
    tables, kind = np.nonzero(units)
    waiting = units[tables, kind]
    beyond = np.ones(units.shape[1])
    last = kinds.pooled_from or 10 * LARGEST_DRAWN_COUNT
    dealt: list[Array] = [np.zeros((4, 0))]
    start, width = 1, 4
    while len(waiting) and start < last:
        width = max(1, min(width, 8 * BATCH_WEIGHTS // len(waiting), last - start))
        counts = np.arange(start, start + width, dtype=float)
        active, position = np.unique(kind, return_inverse=True)
        truncated = beyond_window(fit, fit.theta, kinds.at(active), 1)
        shares = np.exp(truncated.log_probability(counts).value)
        rest = np.maximum(beyond[active] - shares.sum(axis=1), 1e-300)
        chances = np.column_stack([shares, rest])
        drawn = rng.multinomial(waiting, (chances / chances.sum(axis=1, keepdims=True))[position])
        entry, column = np.nonzero(drawn[:, :-1])
        dealt.append(np.array([tables[entry], kind[entry], counts[column], drawn[entry, column]]))
        beyond[active], left = rest, drawn[:, -1] > 0
        tables, kind, waiting = tables[left], kind[left], drawn[left, -1]
        start, width = start + width, 2 * width
    dealt.append(np.array([tables, kind, np.full(len(kind), last), waiting]))

    tables, kind, counts, numbers = np.hstack(dealt).astype(np.int64)
    keys, cell = np.unique(kind * (last + 1) + counts, return_inverse=True)
    weights = np.zeros((len(units), len(keys)))
    weights[tables, cell] = numbers
    covariates = kinds.covariates and kinds.covariates.at(keys // (last + 1))
    drawn_counts = (keys % (last + 1)).astype(float)
    return replace(kinds, counts=drawn_counts, weights=weights, covariates=covariates)
