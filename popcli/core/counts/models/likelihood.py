"""A model's log-likelihood on a batch of tables, in the form that the solver takes.

The parameters are the log rate's coefficients, then the shape and the inflation if the model has
them. Each of those two is one number, or else the coefficients of its own covariates.
"""

import math
from collections.abc import Mapping
from copy import copy
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.counts.catalogue import Model
from popcli.core.counts.cells import Cells, Covariates
from popcli.core.counts.models.distributions import distribution_of
from popcli.core.counts.models.links import LINKS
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
        designs = self.designs(self.covariates)
        widths = [each.basis.shape[1] if each else 1 for each in designs]
        self.columns = [slice(*ends) for ends in pairwise(accumulate(widths, initial=0))]
        self.names = np.repeat(model.parameters, widths).tolist()
        further = zip(model.parameters[1:], designs[1:], strict=True)
        self.links = {name: LINKS[name] for name, design in further if design}
        self.distribution = distribution_of(model.family)
        can_shift = not self.fixed and all(each.has_intercept for each in designs if each)
        if to_limit and can_shift and model.family.shape not in self.links:
            self.distribution = self.distribution.to_its_limit()
        self.lower, self.upper = np.array([self._bounds(name) for name in self.names], float).T

    def designs(self, covariates: Covariates | None) -> list[Covariates | None]:
        """For each of the model's parameters, its covariates if it has any."""
        others = covariates.others if covariates else {}
        further = self.model.parameters[1:]
        return [covariates, *(None if name in self.fixed else others.get(name) for name in further)]

    def _bounds(self, name: str) -> tuple[float, float]:
        family = self.model.family
        if name in self.links:
            return -math.inf, math.inf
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
        if covariates := self.cells.covariates:
            log_rate = log_rate - np.log(np.vecdot(shares, np.exp(covariates.offset)))
        omega = shares[:, counts == 1].sum(axis=1) * extra_singletons
        starts = {self.model.family.rate: log_rate, self.model.family.shape: shape, "omega": omega}
        starts |= {name: link.start(starts[name]) for name, link in self.links.items()}
        parts = [
            starts[name][:, None] * (design.constant if design else 1)
            for name, design in zip(self.model.parameters, self.designs(covariates), strict=True)
        ]
        return np.clip(np.hstack(parts), self.lower, self.upper)

    def truncated(
        self, theta: Array, covariates: Covariates | None, derivatives: bool = True
    ) -> Truncated:
        """The model at these parameters, for the cells that have these covariates."""
        log_rate, *others = self.linear(theta, covariates)
        values = [log_rate + (covariates.offset if covariates else 0), *others]
        jets = []
        for variable, (name, value) in enumerate(zip(self.model.parameters, values, strict=True)):
            jet = Jet(value, {variable: 1.0} if derivatives else None)
            jets.append(self.links[name].coded(jet) if name in self.links else jet)
        absent = Jet(np.zeros((len(theta), 1)))
        distribution = self.distribution(jets[0], jets[1] if self.model.family.shape else absent)
        return Truncated(self.model, distribution, jets[-1] if self.model.is_inflated else absent)

    def linear(self, theta: Array, covariates: Covariates | None) -> list[Array]:
        """Each parameter in each cell, before its link. The log rate lacks its offset."""
        return [
            theta[:, columns] @ design.basis.T if design else theta[:, [columns.start]]
            for columns, design in zip(self.columns, self.designs(covariates), strict=True)
        ]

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

        def summed(part: Array, design: Covariates | None) -> Array:
            return part @ design.basis if design else part.sum(axis=-1, keepdims=True)

        columns, designs = self.columns, self.designs(covariates)
        gradient = np.zeros((len(weights), len(self.names)))
        hessian = np.zeros((*gradient.shape, len(self.names)))
        for i, part in terms.slopes.items():
            gradient[:, columns[i]] = summed(weighted(part), designs[i])
        for (i, j), part in terms.curvatures.items():
            if other := designs[j]:
                block = summed(weighted(part)[:, None, :] * other.basis.T, designs[i]).mT
            else:
                block = summed(weighted(part), designs[i])[:, :, None]
            hessian[:, columns[i], columns[j]] = block
            hessian[:, columns[j], columns[i]] = block.mT
        return Derivatives(weighted(terms.value).sum(axis=1), gradient, hessian)

    def safe_fraction(self, theta: Array, step: Array) -> Array:
        """No step moves a log by more than a few units, or more than it has come so far."""
        fraction = np.ones(len(theta))
        sizes = (self.linear(point, self.cells.covariates) for point in (theta, step))
        for name, come, going in zip(self.model.parameters, *sizes, strict=True):
            if name == self.model.family.rate or name in self.links:
                most = np.maximum(np.abs(come).max(axis=1), LONGEST_LOG_STEP)
                fraction = np.minimum(most / np.abs(going).max(axis=1), fraction)
        return fraction
