"""How a method did over many samples of a known truth."""

from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array
from popcli.core.results import finite


@dataclass(frozen=True)
class Performance:
    """The fields are the JSON keys. Bias is relative to the truth; variance and MSE to its square.

    The moments are over the samples that gave an estimate, and `failures` counts the others.
    `coverage` and `no_upper_limit` are shares of all samples: one without an interval is a miss.
    So is `lower_limit_holds`. `median_width` is of the upper limit over the lower, and
    `median_log_error` of |ln(estimate/truth)|; what a sample lacks ranks as infinite.
    """

    method: str
    mean: float | None
    relative_bias: float | None
    relative_variance: float | None
    relative_mse: float | None
    sd: float | None
    mean_se: float | None
    rmse: float | None
    coverage: float
    failures: int
    no_upper_limit: float
    lower_limit_holds: float
    median_width: float | None
    median_log_error: float | None


def performance(
    method: str, truth: float, estimate: Array, se: Array, lower: Array, upper: Array
) -> Performance:
    """Each array has a value a sample: NaN where there is none, and +∞ for no upper limit."""
    found = estimate[np.isfinite(estimate)]
    mean = _mean(found)
    variance = found.var(ddof=1) if len(found) > 1 else np.nan
    mse = _mean((found - truth) ** 2)
    return Performance(
        method,
        mean=finite(mean),
        relative_bias=finite(mean / truth - 1),
        relative_variance=finite(variance / truth**2),
        relative_mse=finite(mse / truth**2),
        sd=finite(variance**0.5),
        mean_se=finite(_mean(se[np.isfinite(se)])),
        rmse=finite(mse**0.5),
        coverage=float(np.mean((lower <= truth) & (truth <= upper))),
        failures=len(estimate) - len(found),
        no_upper_limit=float(np.mean(np.isposinf(upper))),
        lower_limit_holds=float(np.mean(lower <= truth)),
        median_width=_median(upper / lower),
        median_log_error=_median(np.abs(np.log(estimate / truth))),
    )


def _median(values: Array) -> float | None:
    return finite(np.quantile(np.where(np.isnan(values), np.inf, values), 0.5, method="lower"))


def _mean(values: Array) -> float:
    return float(values.mean()) if len(values) else np.nan
