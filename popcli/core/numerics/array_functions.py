"""The few special functions that `compare` needs on an ordinary table.

Importing scipy.special takes longer than the rest of that command, so it is left until an argument
is too large for these short formulas.
"""

import math

import numpy as np

from popcli.core.arrays import Array

TABULATED = 256
_LOG_FACTORIALS = np.array([math.lgamma(count + 1) for count in range(TABULATED)])


def log_factorial(counts: Array | float) -> Array:
    if np.all((counts >= 0) & (counts < TABULATED) & (counts == np.floor(counts))):
        return _LOG_FACTORIALS[np.asarray(counts, dtype=int)]
    from scipy.special import gammaln

    return gammaln(counts + 1)


def weighted_log(weights: Array, values: Array) -> Array:
    """weights·ln(values), which is 0 wherever the weight is."""
    return weights * np.log(np.where(weights == 0, 1, values))


def chi2_tail(statistic: float, degrees_of_freedom: int) -> float:
    """P(χ² > statistic), which for whole degrees of freedom is a finite sum."""
    if not (0 < statistic < math.inf and degrees_of_freedom < TABULATED):
        from scipy.special import chdtrc

        return float(chdtrc(degrees_of_freedom, statistic))
    half, odd = statistic / 2, degrees_of_freedom % 2
    powers = (step + odd / 2 for step in range(degrees_of_freedom // 2))
    terms = (math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(odd * math.erfc(math.sqrt(half)) + sum(terms), 1)
