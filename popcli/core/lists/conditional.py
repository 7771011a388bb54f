"""The likelihood of the histories given that each unit was listed. The batch is the models.

A unit with covariates x has history h with a chance in proportion to μ, where
ln μ = Σ (xβ_i)·h_i + the model's further terms. It stands for w = 1/Σμ units on no list.
"""

from typing import NamedTuple

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.lists.covariates import Covariates
from popcli.core.lists.loglinear import LONGEST_STEP, Terms
from popcli.core.numerics.newton import Derivatives

# A penalty this slight moves no finite coefficient, but stops one that runs off, and holds one
# on which the data are silent. For each unit, and at least.
RIDGE_PER_UNIT = 1e-13
LEAST_RIDGE = 1e-9
# Rows times histories. So many stay in the processor's cache.
CELLS_AT_ONCE = 30_000
FEWEST_ROWS_AT_ONCE = 32


class Moments(NamedTuple):
    """For each model: `log_sum` is ln Σμ by row, `means` is its gradient, as (parameters, rows),
    and `expected` has the units fitted to each history but the empty one."""

    log_sum: Array
    means: Array
    expected: Array
    information: Array


class Conditional:
    """A model's parameters are each list's on the basis, and then its further terms, in `slots`."""

    def __init__(self, terms: Terms, covariates: Covariates, models: Mask) -> None:
        self.covariates = covariates
        self.on_list = terms.overlaps.on_list[1:].astype(float)
        one, other = np.triu_indices(self.on_list.shape[1])
        self.on_both = (self.on_list[:, one] * self.on_list[:, other]).T
        self.pair_at = np.zeros((self.on_list.shape[1],) * 2, dtype=int)
        self.pair_at[one, other] = self.pair_at[other, one] = np.arange(len(one))
        self.own = covariates.listed.size
        further = (models & ~terms.never_seen)[:, terms.always :]
        order = np.argsort(~further, axis=1, kind="stable")[:, : further.sum(axis=1).max()]
        self.slots, self.used = terms.always + order, np.take_along_axis(further, order, axis=1)
        self.further = terms.columns[self.slots, 1:] * self.used[:, :, None]
        absent = terms.never_seen
        self.closed = np.where(models[:, absent] @ terms.columns[absent, 1:] > 0, -np.inf, 0)
        self.statistics = np.hstack(
            [
                np.tile(covariates.listed.ravel(), (len(models), 1)),
                self.further @ terms.overlaps.counts[1:],
            ]
        )
        size, observed = self.statistics.shape[1], terms.overlaps.observed
        self.lower, self.upper = np.full(size, -np.inf), np.full(size, np.inf)
        self.rounding = np.full(len(models), 1e-14 * observed)
        self.ridge = max(LEAST_RIDGE, RIDGE_PER_UNIT * observed)

    def by_list(self, theta: Array) -> Array:
        """The lists' own coefficients, as (models, lists, columns)."""
        return theta[:, : self.own].reshape(len(theta), *self.covariates.listed.shape)

    def packed(self, by_list: Array, coefficients: Array) -> Array:
        """Parameters from the lists' own, and from a coefficient for each of all the terms."""
        further = np.take_along_axis(coefficients, self.slots, axis=1) * self.used
        return np.hstack([by_list.reshape(len(by_list), -1), further])

    def loglik(self, theta: Array, tables: Integers, moments: Moments) -> Array:
        return np.vecdot(theta, self.statistics[tables]) - moments.log_sum @ self.covariates.units

    def __call__(self, theta: Array, tables: Integers) -> Derivatives:
        moments = self.moments(theta, tables)
        return Derivatives(
            self.loglik(theta, tables, moments) - self.ridge * np.vecdot(theta, theta) / 2,
            self.statistics[tables] - moments.means @ self.covariates.units - self.ridge * theta,
            -moments.information,
        )

    def safe_fraction(self, theta: Array, step: Array) -> Array:
        return np.minimum(1, LONGEST_STEP / self.reach(step))

    def reach(self, step: Array) -> Array:
        """The most by which each step moves a term for any unit."""
        by_row = np.abs(self.by_list(step) @ self.covariates.basis).max(axis=(1, 2))
        return np.maximum(by_row, np.abs(step[:, self.own :]).max(axis=1, initial=0))

    def moments(self, theta: Array, tables: Integers) -> Moments:
        basis, units = self.covariates.basis, self.covariates.units
        further, own, (models, size) = self.further[tables], self.own, theta.shape
        shared = ((theta[:, None, own:] @ further)[:, 0] + self.closed[tables])[:, :, None]
        log_sum, means = np.empty((models, len(units))), np.empty((models, size, len(units)))
        by_column = np.zeros((models, len(basis), len(self.on_list)))
        on_both = np.zeros((models, len(self.on_both), len(basis), len(basis)))
        information = np.tile(self.ridge * np.eye(size), (models, 1, 1))
        at_once = max(CELLS_AT_ONCE // len(self.on_list), FEWEST_ROWS_AT_ONCE)
        for first in range(0, len(units), at_once):
            rows = slice(first, first + at_once)
            x, weighted = basis[:, rows], basis[:, rows] * units[rows]
            chances = self.on_list @ (self.by_list(theta) @ x) + shared
            log_sum[:, rows] = _normalise(chances)
            listed = self.on_list.T @ chances
            means[:, :own, rows] = (listed[:, :, None] * x).reshape(models, own, -1)
            means[:, own:, rows] = further @ chances
            information -= means[:, :, rows] * units[rows] @ means[:, :, rows].mT
            by_column += weighted @ chances.mT
            pairs = self.on_both @ chances
            for at, column in enumerate(weighted):
                on_both[:, :, at] += pairs @ (x * column).T
        information += self._squares(on_both, by_column, further)
        return Moments(log_sum, means, by_column[:, 0], information)

    def _squares(self, on_both: Array, by_column: Array, further: Array) -> Array:
        """The expected product of each two of the statistics, over the units.

        `on_both` has Σ x_a·x_b·P(on lists i and j), and `by_column` has Σ x_a·P(history).
        """
        models, own = len(further), self.own
        among_lists = on_both[:, self.pair_at].swapaxes(2, 3).reshape(models, own, own)
        crossed = (self.on_list.T[:, None] * by_column[:, None]).reshape(
            models, own, -1
        ) @ further.mT
        among_further = further * by_column[:, :1] @ further.mT
        return np.block([[among_lists, crossed], [crossed.mT, among_further]])


def _normalise(logs: Array) -> Array:
    """Turn each ln μ into its chance, in place, and return ln Σμ."""
    highest = logs.max(axis=1)
    logs -= highest[:, None]
    np.exp(logs, out=logs)
    total = logs.sum(axis=1)
    logs *= 1 / total[:, None]
    return highest + np.log(total)
