"""The joint limits of models that have a standard error and no profile likelihood."""

import numpy as np

from popcli.core.arrays import Array
from popcli.core.envelope import Span
from popcli.core.numerics.normal_limits import normal_quantile


def span_by_aic(unseen: Array, variance: Array, aic: Array, level: float) -> Span:
    """The range of the models' log intervals, each narrowed by what its AIC has already used.

    Arrays are (models, tables). A model d < z² above the lowest AIC reaches from f0/K to f0·K,
    with ln K = √((z² - d)·ln(1 + variance/f0²)). One with +∞ unseen opens the upper end and sets
    no lower one. One with NaN for its number or its AIC takes no part.
    """
    with np.errstate(all="ignore"):
        aic = np.where(np.isnan(unseen + aic), np.inf, aic)
        room = normal_quantile(level) ** 2 - (aic - aic.min(axis=0, initial=np.inf))
        finite = (unseen > 0) & np.isfinite(unseen)
        factor = np.where(finite, np.exp(np.sqrt(room * np.log1p(variance / unseen**2))), 1)
        least = np.where((room > 0) & np.isfinite(unseen), unseen / factor, np.nan)
        most = np.where(room > 0, unseen * factor, np.nan)
    return Span(np.fmin.reduce(least, initial=np.nan), np.fmax.reduce(most, initial=np.nan))
