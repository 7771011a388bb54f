"""Observed against expected frequencies, and the tests of whether they agree."""

import math
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.counts.catalogue import Window
from popcli.core.counts.cells import BATCH_WEIGHTS, Cells
from popcli.core.counts.models.fitting import Fit
from popcli.core.counts.models.truncation import Truncated
from popcli.core.numerics.array_functions import chi2_tail, weighted_log
from popcli.core.numerics.jet import Jet
from popcli.core.results import POOR_FIT

LEAST_EXPECTED = 5
IMPOSSIBLE = 1e-6
# Counts from here on share the last cell, whatever it expects.
HIGHEST_CELL = 20_000


@dataclass(frozen=True)
class Comparison:
    """Cell i holds the counts from `first[i]` to before the next one; the last has no end."""

    first: Array
    observed: Array
    expected: Array

    def lasts(self) -> list[int | None]:
        return [*(int(first) - 1 for first in self.first[1:]), None]

    def labels(self) -> list[str]:
        """Such as "1", "2-4" and "5+"."""
        return [
            f"{first:.0f}" + ("+" if last is None else f"-{last}" if last > first else "")
            for first, last in zip(self.first, self.lasts(), strict=True)
        ]

    def condensed(self, singles: int, tail: float) -> "Comparison":
        """Few cells, for display: each count up to `singles`, ranges that double, then the tail."""
        edges = np.minimum([*range(singles + 1), *(singles * 2 ** np.arange(15) + 1)], tail)
        return self._merged([0, *(np.flatnonzero(np.isin(self.first[1:], edges)) + 1).tolist()])

    def _merged(self, starts: list[int]) -> "Comparison":
        sums = (np.add.reduceat(part, starts) for part in (self.observed, self.expected))
        return Comparison(self.first[starts], *sums)

    def pooled(self) -> "Comparison":
        """Cells that each expect at least 5: the tail first, then any other joins the next."""
        tails = np.cumsum(self.expected[::-1])[::-1]
        last = max(int((tails >= LEAST_EXPECTED).sum()) - 1, 0)
        starts, gathered = [0], 0.0
        for cell, expected in enumerate(self.expected[:last].tolist(), start=1):
            gathered += expected
            if gathered >= LEAST_EXPECTED:
                starts.append(cell)
                gathered = 0
        return self._merged(starts)

    def residuals(self) -> Array:
        """Pearson's."""
        gaps = self.observed - self.expected
        with np.errstate(all="ignore"):
            return np.where(np.abs(gaps) < 1e-9, 0, gaps / np.sqrt(self.expected))

    def chi2(self) -> float:
        residuals = self.residuals()
        return float(residuals @ residuals)

    def statistics(self) -> dict[str, float]:
        deviance = 2 * weighted_log(self.observed, self.observed / self.expected).sum()
        return {"chi2": self.chi2(), "g": max(float(deviance), 0)}

    def degrees_of_freedom(self, fit: Fit) -> int:
        likelihood = fit.likelihood
        return max(
            len(self.first) - 1 - len(likelihood.model.parameters) + len(likelihood.fixed), 0
        )


def tail_probability(statistic: float, degrees_of_freedom: int) -> float | None:
    return chi2_tail(statistic, degrees_of_freedom) if degrees_of_freedom else None


def compare_frequencies(fit: Fit, tables: list[int], whole_tail: bool = True) -> list[Comparison]:
    """Each table's counts from the window's lowest, one by one, against what its fit expects.

    Without `whole_tail` the cells may stop where the rest would be pooled anyway.
    """
    lowest = fit.likelihood.model.window.lowest
    cells = fit.cells.weighted(fit.cells.weights[tables])
    cells = cells.at(cells.inside(Window(lowest)))
    last = np.clip(cells.extremes()[1], lowest, HIGHEST_CELL)
    blocks: list[list[Array]] = [[] for _ in tables]
    remaining = cells.observed.copy()
    negligible = 1e-10 * cells.observed if whole_tail else LEAST_EXPECTED - 1
    start, width = lowest, 8
    while len(going := np.flatnonzero((last > start) & (remaining >= negligible))):
        width = max(1, min(width, BATCH_WEIGHTS // len(going), int(last[going].max()) - start))
        counts = np.arange(start, start + width, dtype=float)
        theta = fit.theta[np.array(tables)[going]]
        expected = _expected(fit, theta, cells.weighted(cells.weights[going]), counts)
        for row, block in zip(going, expected, strict=True):
            blocks[row].append(block)
        remaining[going] -= expected.sum(axis=1)
        start, width = start + width, 2 * width

    comparisons = []
    for own, weights, end in zip(blocks, cells.weights, last, strict=True):
        zeros = np.zeros(int(end) if whole_tail else 0)
        head = np.concatenate([*own, zeros])[: int(end) - lowest]
        expected = np.append(head, np.maximum(weights.sum() - head.sum(), 0))
        slots = np.minimum(cells.counts - lowest, len(head)).astype(int)
        observed = np.bincount(slots, weights, len(expected)).astype(float)
        comparisons.append(
            Comparison(lowest + np.arange(len(expected), dtype=float), observed, expected)
        )
    return comparisons


def beyond_window(fit: Fit, theta: Array, cells: Cells, lowest: int) -> Truncated:
    """The fitted model of all counts from `lowest`, a row for each table and covariate cell."""
    fitted = fit.likelihood.truncated(theta, cells.covariates, derivatives=False)
    distribution = fitted.distribution
    size = distribution.log_rate.value.shape
    log_rate, shape, inflation = (
        Jet(np.broadcast_to(jet.value, size).reshape(-1, 1))
        for jet in (distribution.log_rate, distribution.shape, fitted.inflation)
    )
    model = replace(fitted.model, window=Window(lowest))
    return Truncated(model, type(distribution)(log_rate, shape), inflation)


def _expected(fit: Fit, theta: Array, cells: Cells, counts: Array) -> Array:
    """Σ over the units of P(count | at least the window's lowest), as (tables, counts)."""
    lowest = fit.likelihood.model.window.lowest
    if not cells.covariates:
        shares = np.exp(beyond_window(fit, theta, cells, lowest).log_probability(counts).value)
        return cells.observed[:, None] * shares
    size = max(1, BATCH_WEIGHTS // len(counts))
    expected = np.zeros((len(theta), len(counts)))
    for start in range(0, len(cells.counts), size):
        block = cells.at(slice(start, start + size))
        shares = np.exp(beyond_window(fit, theta, block, lowest).log_probability(counts).value)
        expected += np.einsum("tc,tcy->ty", block.weights, shares.reshape(*block.weights.shape, -1))
    return expected


def misfits(fit: Fit, wanted: Mask) -> list[int]:
    """Those of the wanted tables that the model describes badly, by the chi-squared test."""
    tables = np.flatnonzero(wanted).tolist()
    found = []
    for table, each in zip(tables, compare_frequencies(fit, tables, False), strict=True):
        pooled = each.pooled()
        p = tail_probability(pooled.chi2(), pooled.degrees_of_freedom(fit))
        if _start_is_impossible(each) if p is None else p < POOR_FIT:
            found.append(table)
    return found


def _start_is_impossible(comparison: Comparison) -> bool:
    """A huge outlier can leave one pooled cell and no test, beside singletons deemed impossible."""
    seen, expected = int(comparison.observed[0]), float(comparison.expected[0])
    if not seen > expected:
        return False
    # The chance of just that count is quick to find, and mostly settles it.
    log_chance = seen * math.log(expected) - expected - math.lgamma(seen + 1) if expected else None
    if log_chance is not None and log_chance > math.log(IMPOSSIBLE):
        return False
    # The chance of a Poisson count as high as the one seen.
    return 1 - chi2_tail(2 * expected, 2 * seen) < IMPOSSIBLE
