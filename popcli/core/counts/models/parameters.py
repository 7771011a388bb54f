"""A fit's parameters and coefficients as users know them, and its estimate by stratum."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.catalogue import Rule
from popcli.core.counts.cells import Cells
from popcli.core.counts.data import Design, Factor
from popcli.core.counts.models.fitting import Fit
from popcli.core.counts.parts import Coefficient, Parameter, Stratum
from popcli.core.estimates import Estimates, Verdicts
from popcli.core.numerics.jet import Jet
from popcli.core.results import Estimate, Note, Status, finite

NO_STRATA = Note(
    "no_model", "The model has no finite fit to these data, so it gives no estimate by stratum."
)


def parameters(fit: Fit) -> list[list[Parameter]]:
    """For each table. A parameter with covariates is left to the coefficients."""
    likelihood, model = fit.likelihood, fit.likelihood.model
    truncated = likelihood.truncated(fit.theta, None)
    jets = {
        model.family.rate: truncated.distribution.rate(),
        model.family.shape: truncated.distribution.natural()[1],
        "omega": truncated.omega(),
    }
    drifts = {model.family.rate: fit.drift.loose[:, 0], model.family.shape: fit.drift.shape}
    found: list[list[Parameter]] = [[] for _ in fit.theta]
    for name, design in zip(
        model.parameters, likelihood.designs(likelihood.covariates), strict=True
    ):
        if design:
            continue
        value, gradient, _ = likelihood.total(jets[name], np.ones((len(fit.theta), 1)), None)
        value[:] = np.where(drifts.get(name, False), np.nan, likelihood.fixed.get(name, value))
        unknown = fit.held[:, likelihood.names.index(name)] | np.isnan(value)
        se = np.where(unknown, np.nan, np.sqrt(fit.variance_along(gradient)))
        for table in np.flatnonzero(fit.verdicts.has_estimate):
            found[table].append(Parameter(name, finite(value[table]), finite(se[table])))
    return found


def coefficients(fit: Fit, design: Design) -> dict[str, list[Coefficient]]:
    """Those of a fit to one table: of the "rate", and of "alpha" and "omega" where they vary."""
    if not fit.verdicts.has_estimate[0]:
        return {}
    likelihood = fit.likelihood
    # The solver's log rate and logit omega may differ from the users' by a function of the shape.
    distribution = likelihood.truncated(fit.theta, None).distribution
    shifts = {"rate": distribution.natural()[0] - distribution.log_rate}
    if likelihood.model.rule is Rule.INFLATED_BEFORE:
        shifts["omega"] = distribution.scaled_detection()[1].log()
    return {
        name: _coefficients(fit, name, design.others.get(name, design), shifts.get(name, Jet(0.0)))
        for name in fit.drift.courses
    }


def _coefficients(fit: Fit, name: str, design: Design, shift: Jet) -> list[Coefficient]:
    likelihood, course = fit.likelihood, fit.drift.courses[name]
    covariates = course.covariates
    columns = likelihood.columns[0 if name == "rate" else likelihood.model.parameters.index(name)]
    transform = covariates.to_coefficients if covariates else np.eye(1)
    constant = transform @ covariates.constant if covariates else np.ones(1)
    values = transform @ fit.theta[0, columns] + constant * np.ravel(shift.value)[0]
    jacobian = np.zeros((len(values), fit.theta.shape[1]))
    jacobian[:, columns] = transform
    if 1 in shift.slopes:
        jacobian[:, likelihood.columns[1]] += np.outer(constant, shift.slopes[1])
    errors = np.sqrt(np.einsum("ci,ij,cj->c", jacobian, fit.covariance[0], jacobian))
    values, errors = np.where(course.loose[0], np.nan, [values, errors])
    z = values / errors
    p = [math.erfc(abs(each) / math.sqrt(2)) for each in z]
    rows = zip(design.columns, values, errors, z, p, strict=True)
    return [Coefficient(term, *map(finite, numbers)) for term, *numbers in rows]


def by_stratum(
    cells: Cells, factors: Sequence[Factor], estimate: Callable[[Array], Estimate]
) -> list[Stratum]:
    """Each level that has units, for one table. `estimate` takes that level's weights."""
    return [
        Stratum(label, int(weights.sum()), estimate(weights))
        for factor in factors
        for code, label in enumerate(factor.labels)
        if (weights := cells.weights * (factor.codes == code)).any()
    ]


def share_of(fit: Fit, level: float, weights: Array) -> Estimate:
    """These units' share of a fit to one table, from that one model."""
    verdicts = Verdicts(1)
    if not fit.verdicts.has_estimate[0]:
        verdicts.rule(True, fit.verdicts.status[0], NO_STRATA)
    unseen, variance, _ = fit.unseen_among(weights)
    observed = weights.sum(axis=1)
    estimates = Estimates.settled(fit.estimates.method, observed, unseen, variance, verdicts)
    (result,) = estimates.rows(estimates.limits(level))
    return replace(result, status=fit.verdicts.status[0]) if result.status is Status.OK else result
