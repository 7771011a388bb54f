"""Poisson log-linear models of one table of histories. The batch is the models.

A model is a row of a mask over a design's terms. A term is a set of lists, written as a history is,
and is 1 for the histories that contain it.
"""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.lists.data import Overlaps
from popcli.core.numerics.newton import Derivatives, inverse_information, maximise

HETEROGENEITY = ("heterogeneity",)
LONGEST_STEP = 3.0
MOST_MODELS_AT_ONCE = 128
# Models times histories. So many stay in the processor's cache.
MOST_CELLS_AT_ONCE = 2**16


class Terms:
    """The intercept, the lists, the `interactions`, and last the heterogeneity term.

    That is written as the number of pairs of lists in a history, s(s - 1)/2. Beside the lists'
    own terms it is the same model as s²/2.
    """

    def __init__(self, overlaps: Overlaps, interactions: Sequence[int]) -> None:
        self.overlaps, self.always = overlaps, len(overlaps.names) + 1
        self.sets = np.array([0, *(1 << np.arange(self.always - 1)), *interactions], dtype=np.int64)
        times = overlaps.on_list.sum(axis=1)
        contains = np.arange(len(times))[:, None] & self.sets == self.sets
        self.columns = np.ascontiguousarray(np.vstack([contains.T, times * (times - 1) / 2]))
        self.matrix = self.columns.T
        self.size = self.matrix.shape[1]
        # Such a term's coefficient is -∞, and its histories are fitted as 0.
        self.never_seen: Mask = overlaps.counts @ self.matrix == 0

    def models(self, optional: Mask | Sequence[Sequence[bool]]) -> Mask:
        """Whole models, from which interactions each has and whether it has heterogeneity."""
        return np.column_stack([np.ones((len(optional), self.always), dtype=bool), optional])

    def named(self, model: Mask) -> dict[tuple[str, ...], int]:
        """The position of each term beyond the lists' own, by its lists, in the lists' order."""
        names = self.overlaps.names
        own = np.flatnonzero(model[:-1])[self.always :]
        terms = {self.overlaps.named(self.sets[at]): int(at) for at in own}
        ordered = sorted(terms, key=lambda term: (len(term), *map(names.index, term)))
        last = {HETEROGENEITY: self.size - 1} if model[-1] else {}
        return {term: terms[term] for term in ordered} | last

    def guess(self, unseen: Array) -> Array:
        """The coefficients of independent lists, were this many on none of them."""
        total = self.overlaps.observed + unseen
        # Half a unit keeps them finite when a list holds everybody.
        missed = (self.overlaps.observed - self.overlaps.sizes) + unseen[:, None] + 0.5
        coefficients = np.zeros((len(unseen), self.size))
        coefficients[:, 0] = np.log(total) + np.log(missed / (total[:, None] + 0.5)).sum(axis=1)
        coefficients[:, 1 : self.always] = np.log(self.overlaps.sizes / missed)
        return coefficients

    def information(self, expected: Array, last_row: Array, slots: Integers) -> Array:
        """X'·diag(expected)·X among each model's slots, from sums that cost far less than X.

        They do not give its `last_row`, which is that of heterogeneity.
        """
        sums = np.hstack([_superset_sums(expected), last_row])
        products = self._product_at[slots[:, :, None], slots[:, None, :]]
        return np.take(sums, products + sums.shape[1] * np.arange(len(slots))[:, None, None])

    @cached_property
    def _product_at(self) -> Integers:
        """Where each product of two terms is among the sums. That of two sets is their union."""
        positions = np.pad(self.sets[:, None] | self.sets, (0, 1))
        positions[-1] = positions[:, -1] = len(self.matrix) + np.arange(self.size)
        return positions


class Solved(NamedTuple):
    """`sensitivity` is each coefficient's covariance with the intercept. All is NaN on failure."""

    coefficients: Array
    deviance: Array
    sensitivity: Array


def solve(
    terms: Terms, models: Mask, start: Array, unseen: Array | None = None, tolerance: float = 1e-9
) -> Solved:
    """Fit the histories seen, or with `unseen` the table that each number completes."""
    solved = Solved(np.zeros(models.shape), np.zeros(len(models)), np.zeros(models.shape))
    by_size = np.argsort(models.sum(axis=1), kind="stable")
    at_once = min(MOST_MODELS_AT_ONCE, MOST_CELLS_AT_ONCE // len(terms.matrix))
    for first in range(0, len(models), at_once):
        chunk = by_size[first : first + at_once]
        likelihood = _Likelihood(terms, models[chunk], None if unseen is None else unseen[chunk])
        solution = maximise(likelihood, likelihood.packed(start[chunk]), tolerance=tolerance)
        every = np.arange(len(chunk))
        solved.coefficients[chunk] = likelihood.unpacked(solution.theta, every)
        deviance = np.maximum(-2 * solution.value, 0)
        solved.deviance[chunk] = np.where(solution.converged, deviance, np.nan)
        if unseen is None:
            covariance = inverse_information(
                likelihood(solution.theta, every).hessian, ~likelihood.free
            )
            solved.sensitivity[chunk] = likelihood.unpacked(covariance[:, 0], every)
    return solved


class _Likelihood:
    """Minus half the deviance. Each model's coefficients are packed to the left, in `slots`."""

    def __init__(self, terms: Terms, models: Mask, unseen: Array | None) -> None:
        self.terms = terms
        fitted = models & ~terms.never_seen
        width = fitted.sum(axis=1).max()
        self.slots = np.argsort(~fitted, axis=1, kind="stable")[:, :width]
        self.free = np.take_along_axis(fitted, self.slots, axis=1)
        # A few models use few of the terms, and the work follows those.
        self.in_use = np.unique(self.slots)
        self.columns = terms.columns[self.in_use]
        self.lower, self.upper = np.full(width, -np.inf), np.full(width, np.inf)

        self.counts = np.tile(terms.overlaps.counts, (len(models), 1))
        absent = terms.never_seen
        self.possible = models[:, absent] @ terms.columns[absent] == 0
        if unseen is None:
            self.possible[:, 0] = False
        else:
            self.counts[:, 0] = unseen
        self.filled = np.flatnonzero(self.counts.any(axis=0))
        self.rounding = 1e-14 * self.counts.sum(axis=1)

    def packed(self, coefficients: Array) -> Array:
        return np.take_along_axis(coefficients, self.slots, axis=1) * self.free

    def unpacked(self, theta: Array, tables: Integers) -> Array:
        coefficients = np.zeros((len(tables), self.terms.size))
        coefficients[np.arange(len(tables))[:, None], self.slots[tables]] = theta
        return coefficients

    def __call__(self, theta: Array, tables: Integers) -> Derivatives:
        slots, free = self.slots[tables], self.free[tables]
        log_expected = self.unpacked(theta, tables)[:, self.in_use] @ self.columns
        expected = np.exp(log_expected)
        expected *= self.possible[tables]
        counts = self.counts[tables]
        residuals, filled = counts - expected, counts[:, self.filled]
        value = np.vecdot(filled, log_expected[:, self.filled] - np.log(filled))
        among_used = np.searchsorted(self.in_use, slots)
        with_heterogeneity = np.zeros((len(tables), self.terms.size))
        with_heterogeneity[:, self.in_use] = expected * self.terms.columns[-1] @ self.columns.T
        information = self.terms.information(expected, with_heterogeneity, slots)
        return Derivatives(
            value + residuals.sum(axis=1),
            np.take_along_axis(residuals @ self.columns.T, among_used, axis=1) * free,
            -information * (free[:, :, None] & free[:, None, :]),
        )

    def safe_fraction(self, theta: Array, step: Array) -> Array:
        return np.minimum(1, LONGEST_STEP / np.abs(step).max(axis=1))


def _superset_sums(cells: Array) -> Array:
    """For each set of lists, the sum over the histories that contain it, half the lists a time."""
    low = 1 << cells.shape[1].bit_length() // 2
    high = cells.shape[1] // low
    halfway = (cells.reshape(-1, low) @ _contains(low)).reshape(-1, high, low)
    return (_contains(high).T @ halfway).reshape(cells.shape)


@cache
def _contains(histories: int) -> Array:
    sets = np.arange(histories)
    return (sets[:, None] & sets == sets).astype(float)
