"""Intervals that need only an estimate and its variance."""

from statistics import NormalDist

import numpy as np

from popcli.core.arrays import Array


def normal_quantile(level: float) -> float:
    """The z of a two-sided interval."""
    return -NormalDist().inv_cdf((1 - level) / 2)


def log_interval(
    observed: Array, unseen: Array, variance: Array, level: float
) -> tuple[Array, Array]:
    """Limits that take the number unseen as lognormal, so that neither is below the number seen."""
    with np.errstate(all="ignore"):
        spread = np.logaddexp(0, np.log(variance) - 2 * np.log(unseen))
        factor = np.where(unseen == 0, 1, np.exp(normal_quantile(level) * np.sqrt(spread)))
        return observed + unseen / factor, observed + unseen * factor


def wald_interval(
    observed: Array, unseen: Array, variance: Array, level: float
) -> tuple[Array, Array]:
    """The estimate ± z standard errors, floored at the number seen."""
    margin = normal_quantile(level) * np.sqrt(variance)
    return observed + np.maximum(unseen - margin, 0), observed + unseen + margin
