"""Fit a model to a batch of tables, and turn the fit into a population size and its variance."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.counts.catalogue import Model, Rule
from popcli.core.counts.cells import Cells
from popcli.core.counts.models.edges import rule_after_fitting, rule_before_fitting
from popcli.core.counts.models.em import maximise_by_em
from popcli.core.counts.models.likelihood import Likelihood
from popcli.core.counts.models.separation import Drift, barren_cells
from popcli.core.estimates import Estimates, Verdicts
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.newton import Solution, inverse_information, maximise
from popcli.core.results import Note
from popcli.wording import listed

LIMITING_LOG_RATE = -50


@dataclass(frozen=True)
class FitOptions:
    """`start` is an earlier fit's parameters, from which every table sets out.

    `least_chance` is the user's own floor for `mixture`, for all tables or for each.
    """

    solver: str = "newton"
    fixed: Mapping[str, float] = field(default_factory=dict)
    start: Array | None = None
    least_chance: Array | float | None = None


@dataclass(frozen=True)
class Fit:
    """`held` marks the parameters that are fixed or on a bound, and so have no variance."""

    likelihood: Likelihood
    cells: Cells
    theta: Array
    loglik: Array
    covariance: Array
    held: Mask
    drift: Drift
    verdicts: Verdicts

    @cached_property
    def unseen_per_unit(self) -> Jet:
        """c - 1 for each cell."""
        model = self.likelihood.model
        counted = self.cells.inside(model.window) | (model.rule is Rule.EVERY_UNIT)
        odds = self.likelihood.truncated(self.theta, self.cells.covariates).unseen_per_unit()
        return Jet(odds.value, odds.slopes).where(counted & ~self.drift.rising, Jet(0.0))

    def unseen_among(self, weights: Array) -> tuple[Array, Array, Array]:
        """The number unseen that these units stand for, its variance, and its gradient."""
        each = self.unseen_per_unit
        unseen, gradient, _ = self.likelihood.total(each, weights, self.cells.covariates)
        sampling = np.where(weights > 0, weights * each.value * (1 + each.value), 0).sum(axis=1)
        return unseen, self.variance_along(gradient) + sampling, gradient

    def variance_along(self, gradient: Array) -> Array:
        gradient = np.where(self.held, 0, gradient)
        return np.maximum(np.einsum("ti,tij,tj->t", gradient, self.covariance, gradient), 0)

    @cached_property
    def estimates(self) -> Estimates:
        unseen, variance, _ = self.unseen_among(self.cells.weights)
        name, observed = self.likelihood.model.name, self.cells.observed
        return replace(
            Estimates.settled(name, observed, unseen, variance, self.verdicts),
            loglik=self.loglik,
            parameters=self.likelihood.free_parameters,
            units_fitted=self.cells.weights @ self.cells.inside(self.likelihood.model.window),
        )


def fit_model(model: Model, cells: Cells, options: FitOptions) -> Fit:
    likelihood = Likelihood(model, cells, options.fixed, to_limit=True)
    verdicts = Verdicts(len(cells))
    rule_before_fitting(likelihood, verdicts)
    if (barren := barren_cells(model, cells)).any():
        rest = cells.weighted(np.where(barren, 0, cells.weights))
        likelihood = Likelihood(model, rest, options.fixed, to_limit=True)
    solution = _solved(likelihood, verdicts.has_estimate, options.start)
    fit = _concluded(likelihood, cells, barren, solution, verdicts)
    if options.solver == "newton":
        return fit
    # EM can only crawl towards a maximum at infinity, so the likelihood settles such edges.
    at_edge = ~verdicts.has_estimate | fit.drift.rising.any(axis=1) | fit.drift.shape
    likelihood = Likelihood(model, cells, options.fixed)
    solution = solution.where(at_edge, maximise_by_em(likelihood, ~at_edge))
    fit = _concluded(likelihood, cells, barren, solution, Verdicts(len(cells)))
    return replace(fit, verdicts=fit.verdicts.replaced(at_edge, verdicts))


def _solved(likelihood: Likelihood, wanted: Mask, start: Array | None) -> Solution:
    limit = None if likelihood.fixed else likelihood.distribution.exact_fits(likelihood.cells)
    regular = wanted & ~limit.converged if limit else wanted
    if start is None:
        solution = reduce(
            Solution.best,
            (maximise(likelihood, each, regular) for each in _starts(likelihood, regular)),
        )
    else:
        solution = maximise(likelihood, np.tile(start, (len(wanted), 1)), regular)
        if (stuck := regular & ~solution.converged).any():
            solution = _solved(likelihood, stuck, None).where(stuck, solution)
    return limit.where(limit.converged & wanted, solution) if limit else solution


def _starts(likelihood: Likelihood, wanted: Mask) -> Iterator[Array]:
    yield likelihood.guess()
    if likelihood.covariates and likelihood.model.is_inflated:
        # Singletons may be put down to inflation, to spread or to a low rate: each can be a peak.
        yield likelihood.guess(extra_singletons=0.9)
        for name in likelihood.model.parameters[1:]:
            if name not in likelihood.links:
                simpler = likelihood.holding_at_zero(likelihood.names.index(name))
                yield maximise(simpler, simpler.guess(), wanted).theta


def _concluded(
    likelihood: Likelihood, cells: Cells, barren: Mask, solution: Solution, verdicts: Verdicts
) -> Fit:
    theta = solution.theta
    hessian = np.zeros((*theta.shape, theta.shape[1]))
    if len(solved := np.flatnonzero(solution.converged & verdicts.has_estimate)):
        hessian[solved] = likelihood(theta[solved], solved).hessian
    # A maximum exactly on a bound is approached, not hit: within a millionth of an SE is on it.
    precision = np.sqrt(np.abs(np.diagonal(hessian, axis1=1, axis2=2)))
    for bound in (likelihood.lower, likelihood.upper):
        theta = np.where(np.abs(theta - bound) * np.maximum(precision, 1) < 1e-6, bound, theta)
    held = (theta <= likelihood.lower) | (theta >= likelihood.upper)
    drift = Drift.of(likelihood, cells, barren, solution)
    rule_after_fitting(likelihood, theta, solution.converged, drift, verdicts)
    if likelihood.fixed:
        settings = listed([f"{name} = {value:.7g}" for name, value in likelihood.fixed.items()])
        message = f"The fit holds {settings}. The standard error takes that as known."
        verdicts.remark(True, Note("fixed_parameters", message))
    if cells.covariates and drift.falling.any():
        # A rate that falls for ever is taken at its limit, not where the solver left it.
        offset = np.where(
            drift.falling,
            LIMITING_LOG_RATE - likelihood.linear(theta, cells.covariates)[0],
            cells.covariates.offset,
        )
        cells = replace(cells, covariates=replace(cells.covariates, offset=offset))
    loglik = np.where(solution.converged, solution.value, np.nan)
    covariance = inverse_information(hessian, held)
    return Fit(likelihood, cells, theta, loglik, covariance, held, drift, verdicts)
