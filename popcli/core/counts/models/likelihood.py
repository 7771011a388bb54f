"""A model's log-likelihood on a batch of tables, in the form that the solver takes.

The parameters are the log rate's coefficients, then the shape and the inflation if the model has
them.
"""

import math
from collections.abc import Mapping
from copy import copy
from functools import cached_property

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.counts.catalogue import Model
from popcli.core.counts.cells import Cells, Covariates
from popcli.core.counts.models.distributions import distribution_of
from popcli.core.counts.models.truncation import Truncated
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.jet_functions import softplus
from popcli.core.numerics.newton import Derivatives

# Cells are taken in blocks of this many, which bounds memory and stays in the processor's cache.
BLOCK_CELLS = 2**14
LONGEST_LOG_STEP = 3.0


class Likelihood:
    """With `unseen`, a number for each table, those units join the likelihood as zeros.

    `to_limit` lets the shape reach its limit, where the parameters allow that.
    """

    def __init__(
        self,
        model: Model,
        cells: Cells,
        fixed: Mapping[str, float] | None = None,
        unseen: Array | None = None,
        to_limit: bool = False,
    ) -> None:
        self.model, self.fixed, self.unseen = model, fixed or {}, unseen
        self.cells = cells.at(cells.inside(model.window))
        self.covariates = cells.covariates
        self.width = self.covariates.basis.shape[1] if self.covariates else 1
        free_intercept = not self.fixed and (not self.covariates or self.covariates.has_intercept)
        self.distribution = distribution_of(model.family)
        if to_limit and free_intercept:
            self.distribution = self.distribution.to_its_limit()
        self.names = [model.family.rate] * self.width + list(model.parameters[1:])
        self.lower, self.upper = np.array([self._bounds(name) for name in self.names], float).T

    def _bounds(self, name: str) -> tuple[float, float]:
        family = self.model.family
        if name not in self.fixed:
            free = {
                family.rate: (-math.inf, math.inf),
                family.shape: self.distribution.shape_bounds,
            }
            return free.get(name, (0, 1))
        value = self.fixed[name]
        if name == family.rate:
            value = self.distribution.coded_rate(value)
        elif name == family.shape:
            value = self.distribution.coded_shape(value)
        return value, value

    @property
    def free_parameters(self) -> int:
        return int((self.lower < self.upper).sum())

    @cached_property
    def rounding(self) -> Array:
        counts = self.cells.counts
        return 1e-14 * (self.cells.weights @ (1 + counts * np.log(counts)))

    def holding_at_zero(self, column: int) -> "Likelihood":
        held = copy(self)
        held.upper = np.where(np.arange(len(self.upper)) == column, self.lower, self.upper)
        return held

    def guess(self, extra_singletons: float = 0.25) -> Array:
        """Starting values, from each table's mean and variance, and its share of singletons."""
        counts, weights, lowest = self.cells.counts, self.cells.weights, self.model.window.lowest
        if self.unseen is not None:
            counts, weights = np.append(0, counts), np.column_stack([self.unseen, weights])
            lowest = 0
        shares = weights / weights.sum(axis=1, keepdims=True)
        mean = shares @ (counts - lowest)
        # Starting at the limit itself would hide from the solver that the rate has no minimum.
        mean = np.where(mean > 0, mean, 0.1)
        variance = np.vecdot(shares, (counts - lowest - mean[:, None]) ** 2)
        log_rate, shape = self.distribution.guess(mean, variance, lowest)
        theta = np.empty((len(weights), len(self.names)))
        if covariates := self.cells.covariates:
            log_rate = log_rate - np.log(np.vecdot(shares, np.exp(covariates.offset)))
        theta[:, : self.width] = log_rate[:, None] * (covariates.constant if covariates else 1)
        if self.model.family.shape:
            theta[:, self.width] = shape
        if self.model.is_inflated:
            theta[:, -1] = shares[:, counts == 1].sum(axis=1) * extra_singletons
        return np.clip(theta, self.lower, self.upper)

    def truncated(
        self, theta: Array, covariates: Covariates | None, derivatives: bool = True
    ) -> Truncated:
        """The model at these parameters, for the cells that have these covariates."""
        log_rate = self.log_rates(theta, covariates) + (covariates.offset if covariates else 0)
        others = (theta[:, [column]] for column in range(self.width, theta.shape[1]))
        jets = [
            Jet(value, {variable: 1.0} if derivatives else None)
            for variable, value in enumerate([log_rate, *others])
        ]
        absent = Jet(np.zeros((len(theta), 1)))
        distribution = self.distribution(jets[0], jets[1] if self.model.family.shape else absent)
        return Truncated(self.model, distribution, jets[-1] if self.model.is_inflated else absent)

    def log_rates(self, theta: Array, covariates: Covariates | None) -> Array:
        """The log rate of each cell, less its offset."""
        coefficients = theta[:, : self.width]
        return coefficients @ covariates.basis.T if covariates else coefficients

    def __call__(self, theta: Array, tables: Integers) -> Derivatives:
        sums = [self._block_sum(theta, tables, block) for block in self._blocks]
        if len(sums) == 1:
            return sums[0]
        return Derivatives(*(np.sum(parts, axis=0) for parts in zip(*sums, strict=True)))

    @cached_property
    def _blocks(self) -> list[Cells]:
        if not self.covariates:
            return [self.cells]
        size = BLOCK_CELLS // math.ceil((self.cells.pooled_from or 1) / 16)
        starts = range(0, max(len(self.cells.counts), 1), size)
        return [self.cells.at(slice(start, start + size)) for start in starts]

    def _block_sum(self, theta: Array, tables: Integers, block: Cells) -> Derivatives:
        truncated = self.truncated(theta, block.covariates)
        weights = block.weights[tables]
        if not len(block.counts):
            return self.total(Jet(0.0), weights, block.covariates)
        terms = truncated.log_probability(block.counts, block.pooled_from)
        if self.unseen is not None:
            # Being seen or not is a binomial trial; each seen unit carries its share of the misses.
            log_odds = truncated.distribution.log_zero - truncated.log_mass
            misses = (self.unseen[tables] / block.observed[tables])[:, None]
            terms = terms - (softplus(log_odds) + softplus(-log_odds) * misses)
        return self.total(terms, weights, block.covariates)

    def total(self, terms: Jet, weights: Array, covariates: Covariates | None) -> Derivatives:
        """Σ weight·term over the cells, with its derivatives in the parameters."""
        present = weights > 0

        def weighted(part: Array) -> Array:
            # A cell that a table lacks may be impossible under that table's fit.
            return np.where(present, part * weights, 0)

        def columns(variable: int) -> slice:
            last = self.width + variable
            return slice(last - 1 if variable else 0, last)

        def summed(part: Array, variable: int) -> Array:
            if covariates and variable == 0:
                return weighted(part) @ covariates.basis
            return weighted(part).sum(axis=1, keepdims=True)

        gradient = np.zeros((len(weights), len(self.names)))
        hessian = np.zeros((*gradient.shape, len(self.names)))
        for i, part in terms.slopes.items():
            gradient[:, columns(i)] = summed(part, i)
        for (i, j), part in terms.curvatures.items():
            if covariates and j == 0:
                block = (weighted(part)[:, None, :] * covariates.basis.T) @ covariates.basis
            else:
                block = summed(part, i)[:, :, None]
            hessian[:, columns(i), columns(j)] = block
            hessian[:, columns(j), columns(i)] = block.mT
        return Derivatives(weighted(terms.value).sum(axis=1), gradient, hessian)

    def safe_fraction(self, theta: Array, step: Array) -> Array:
        """No step moves a log rate by more than a few units, or more than it has come so far."""

        def size(point: Array) -> Array:
            return np.abs(self.log_rates(point, self.cells.covariates)).max(axis=1)

        return np.minimum(np.maximum(size(theta), LONGEST_LOG_STEP) / size(step), 1)
