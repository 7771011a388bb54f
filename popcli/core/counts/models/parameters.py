"""A fit's parameters and coefficients as users know them, and its estimate by stratum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from popcli.core.counts.data import Design, Factor
from popcli.core.counts.models.fitting import Fit
from popcli.core.estimates import Estimates, Verdicts
from popcli.core.results import Estimate, Note, Status, finite

NO_STRATA = Note(
    "no_model", "The model has no finite fit to these data, so it gives no estimate by stratum."
)


@dataclass(frozen=True)
class Parameter:
    """An estimate of None is infinite or unknown; an SE of None is that of a fixed parameter."""

    name: str
    estimate: float | None
    se: float | None


@dataclass(frozen=True)
class Coefficient(Parameter):
    z: float | None
    p: float | None


@dataclass(frozen=True)
class Stratum:
    name: str
    observed: int
    result: Estimate


def parameters(fit: Fit) -> list[list[Parameter]]:
    """For each table. With covariates the rate is left to the coefficients."""
    likelihood, model = fit.likelihood, fit.likelihood.model
    truncated = likelihood.truncated(fit.theta, None)
    jets = {
        model.family.rate: truncated.distribution.rate(),
        model.family.shape: truncated.distribution.natural()[1],
        "omega": truncated.omega(),
    }
    drifts = {model.family.rate: fit.drift.loose[:, 0], model.family.shape: fit.drift.shape}
    found: list[list[Parameter]] = [[] for _ in fit.theta]
    for name in model.parameters[1 if likelihood.covariates else 0 :]:
        value, gradient, _ = likelihood.total(jets[name], np.ones((len(fit.theta), 1)), None)
        value[:] = np.where(drifts.get(name, False), np.nan, likelihood.fixed.get(name, value))
        unknown = fit.held[:, likelihood.names.index(name)] | np.isnan(value)
        se = np.where(unknown, np.nan, np.sqrt(fit.variance_along(gradient)))
        for table in np.flatnonzero(fit.verdicts.has_estimate):
            found[table].append(Parameter(name, finite(value[table]), finite(se[table])))
    return found


def coefficients(fit: Fit, design: Design) -> list[Coefficient]:
    """Those of a fit to one table, on the log of the rate or mean."""
    if not fit.verdicts.has_estimate[0]:
        return []
    likelihood, width = fit.likelihood, fit.likelihood.width
    covariates = likelihood.covariates
    transform = covariates.to_coefficients if covariates else np.eye(1)
    constant = transform @ covariates.constant if covariates else np.ones(1)
    # The solver's log rate may differ from the users' by a function of the shape.
    distribution = likelihood.truncated(fit.theta, None).distribution
    shift = distribution.natural()[0] - distribution.log_rate
    values = transform @ fit.theta[0, :width] + constant * shift.value[0, 0]
    jacobian = np.zeros((width, fit.theta.shape[1]))
    jacobian[:, :width] = transform
    if 1 in shift.slopes:
        jacobian[:, width] = constant * np.ravel(shift.slopes[1])[0]
    errors = np.sqrt(np.einsum("ci,ij,cj->c", jacobian, fit.covariance[0], jacobian))
    values, errors = np.where(fit.drift.loose[0], np.nan, [values, errors])
    z = values / errors
    columns = zip(design.columns, values, errors, z, 2 * ndtr(-np.abs(z)), strict=True)
    return [Coefficient(name, *map(finite, numbers)) for name, *numbers in columns]


def strata(fit: Fit, factors: Sequence[Factor], level: float) -> list[Stratum]:
    """Each level's share of a fit to one table, from that one model."""
    found = []
    for factor in factors:
        for code, label in enumerate(factor.labels):
            weights = fit.cells.weights * (factor.codes == code)
            if not (observed := weights.sum(axis=1)).any():
                continue
            verdicts = Verdicts(1)
            if not fit.verdicts.has_estimate[0]:
                verdicts.rule(True, fit.verdicts.status[0], NO_STRATA)
            unseen, variance, _ = fit.unseen_among(weights)
            estimates = Estimates.settled(
                fit.estimates.method, observed, unseen, variance, verdicts
            )
            (result,) = estimates.rows(estimates.limits(level))
            if result.status is Status.OK:
                result = replace(result, status=fit.verdicts.status[0])
            found.append(Stratum(label, int(observed[0]), result))
    return found
