"""The few special functions that `compare` needs on an ordinary table.

Importing scipy.special takes longer than the rest of that command, so it is left until an argument
is too large for these short formulas.
"""

import math

import numpy as np

from popcli.core.arrays import Array

TABULATED = 256
# A Poisson tail that starts this low is 1 less its head, unless the rate is under a third of that.
SHORT_HEAD = 12
TAIL_TERMS = 28
LARGEST_LOG_RATE = 40
_LOG_FACTORIALS = np.array([math.lgamma(count + 1) for count in range(TABULATED)])


def log_factorial(counts: Array | float) -> Array:
    if np.all((counts >= 0) & (counts < TABULATED) & (counts == np.floor(counts))):
        return _LOG_FACTORIALS[np.asarray(counts, dtype=int)]
    from scipy.special import gammaln

    return gammaln(counts + 1)


def weighted_log(weights: Array, values: Array) -> Array:
    """weights·ln(values), which is 0 wherever the weight is."""
    return weights * np.log(np.where(weights == 0, 1, values))


def log_poisson_tail(first: int, log_rate: Array) -> Array:
    """ln P(Y ≥ first) for a Poisson count, with all its digits however small it is."""
    rate = np.exp(np.minimum(log_rate, LARGEST_LOG_RATE))
    if first == 1:
        return np.where(rate < 1e-30, log_rate, np.log(-np.expm1(-rate)))
    tail, low = np.empty_like(rate), rate < first / 3
    series = _rising_series(rate[low], range(first + TAIL_TERMS, first, -1))
    tail[low] = first * log_rate[low] - rate[low] - math.lgamma(first + 1) + np.log(series)
    high = rate[~low]
    if first <= SHORT_HEAD:
        tail[~low] = np.log1p(-np.exp(-high) * _rising_series(high, range(first - 1, 0, -1)))
    else:
        from scipy.special import gammainc

        tail[~low] = np.log(gammainc(first, high))
    return tail


def _rising_series(rate: Array, divisors: range) -> Array:
    """1 + rate/a·(1 + rate/b·(…)), with the innermost divisor first."""
    total = np.ones_like(rate)
    for divisor in divisors:
        total *= rate
        total /= divisor
        total += 1
    return total


def chi2_tail(statistic: float, degrees_of_freedom: int) -> float:
    """P(χ² > statistic), which for whole degrees of freedom is a finite sum."""
    if not (0 < statistic < math.inf and degrees_of_freedom < TABULATED):
        from scipy.special import chdtrc

        return float(chdtrc(degrees_of_freedom, statistic))
    half, odd = statistic / 2, degrees_of_freedom % 2
    powers = (step + odd / 2 for step in range(degrees_of_freedom // 2))
    terms = (math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(odd * math.erfc(math.sqrt(half)) + sum(terms), 1)
