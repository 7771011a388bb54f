"""One model's coefficients, as log odds and as odds ratios."""

import math
from dataclasses import dataclass, field

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.counts.parts import Coefficient
from popcli.core.lists.fits import ListFits
from popcli.core.lists.regression import RUN_OFF, Peak, Regression
from popcli.core.numerics.normal_limits import normal_quantile
from popcli.core.results import Status, finite

# Along a direction in which some unit's log odds have a larger variance, the data hold nothing.
LOOSE_VARIANCE = 1e4
# A coefficient with less than this share of its own in such directions is not moved by them.
LEAST_SHARE = 1e-3


@dataclass(frozen=True)
class ListCoefficient(Coefficient):
    """`lists` are those of the term: none for heterogeneity. `covariate` is a column of the design.

    A list's own is the log odds of being on it, for a unit on no other. The rest are log odds
    ratios. One that has no finite value is a `boundary`, with a `ratio` of 0 if it is -∞.
    """

    ratio: float | None
    ratio_lower: float | None
    ratio_upper: float | None
    status: Status
    lists: tuple[str, ...]
    covariate: str | None
    # -∞ or +∞ where it runs off, and NaN where the data leave it open.
    end: float = field(repr=False)


def coefficients(regression: Regression, model: ListFits, level: float) -> list[ListCoefficient]:
    """Each list's, and then the further terms'. None where the fit fails."""
    peak, covariates, terms = regression.peak(model), regression.covariates, model.terms
    if not peak.converged[0]:
        return []
    own, names = peak.likelihood.own, terms.overlaps.names
    transform = np.eye(peak.theta.shape[1])
    transform[:own, :own] = np.kron(np.eye(len(names)), covariates.to_coefficients)
    values = transform @ peak.theta[0]
    errors = np.sqrt(np.vecdot(transform @ peak.covariance[0], transform))
    ranges = np.append(np.tile(covariates.ranges, len(names)), np.ones(len(values) - own))
    loose = _loose(peak, transform * ranges[:, None])
    ends = np.select(
        [values * ranges < -RUN_OFF, values * ranges > RUN_OFF], [-np.inf, np.inf], np.nan
    )
    values, errors = np.where(loose, ends, values), np.where(loose, np.nan, errors)

    found = []
    for at, (name, column) in enumerate((n, c) for n in names for c in covariates.columns):
        covariate = column if at % len(covariates.columns) else None
        label = f"{name}:{covariate}" if covariate else name
        found.append(_coefficient(label, values[at], errors[at], level, (name,), covariate))
    places = {int(slot): own + at for at, slot in enumerate(peak.likelihood.slots[0])}
    for term, slot in terms.named(model.models[0]).items():
        never_seen = terms.never_seen[slot]
        value, error = (
            (-np.inf, np.nan) if never_seen else (values[places[slot]], errors[places[slot]])
        )
        lists = () if slot == terms.size - 1 else term
        found.append(_coefficient(":".join(term), value, error, level, lists, None))
    return found


def _loose(peak: Peak, transform: Array) -> Mask:
    """Which of the coefficients that `transform` makes have no finite value."""
    variances, directions = np.linalg.eigh(peak.covariance[0])
    unheld = directions[:, variances * peak.likelihood.reach(directions.T) ** 2 > LOOSE_VARIANCE]
    moved = np.linalg.norm(transform @ unheld, axis=1)
    return moved > LEAST_SHARE * np.linalg.norm(transform, axis=1)


def _coefficient(
    name: str,
    value: float,
    error: float,
    level: float,
    lists: tuple[str, ...],
    covariate: str | None,
) -> ListCoefficient:
    z, margin = np.divide(value, error), normal_quantile(level) * error
    estimate, se, score, p, ratio, lower, upper = map(
        finite,
        (
            *(value, error, z, math.erfc(abs(z) / math.sqrt(2))),
            *np.exp([value, value - margin, value + margin]),
        ),
    )
    status = Status.BOUNDARY if estimate is None else Status.OK
    return ListCoefficient(
        name, estimate, se, score, p, ratio, lower, upper, status, lists, covariate, float(value)
    )
