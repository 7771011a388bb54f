"""Darroch's estimate for a series of samples."""

import math
from decimal import Decimal, localcontext

from popcli.core.surveys.samples import Series

# Both formulas are small differences of large terms, which floats lose when N is in the billions.
DIGITS = 120
PRECISION = Decimal("1e-17")


def darroch(series: Series) -> tuple[float, float]:
    """The number unseen and its variance. The series must have a recapture.

    N is the root of 1 − V/N = Π(1 − m/N), of variance 1/(1/(N − V) + (k − 1)/N − Σ 1/(N − m)).
    """
    if series.distinct == max(series.sizes):
        return 0.0, 0.0
    with localcontext(prec=DIGITS):
        unseen = _unseen(series)
        total = series.distinct + unseen
        by_sample = sum(times / (total - size) for size, times in series.sizes.items())
        return float(unseen), float(1 / (1 / unseen + (series.length - 1) / total - by_sample))


def _unseen(series: Series) -> Decimal:
    """By bisection. Bonferroni's inequality puts the root below P/L."""
    low, high = Decimal(0), Decimal(series.pairs) / series.recaptures
    while high - low > PRECISION * max(low, PRECISION):
        unseen = (low + high) / 2
        total = series.distinct + unseen
        missed = math.prod((1 - size / total) ** times for size, times in series.sizes.items())
        low, high = (unseen, high) if unseen < total * missed else (low, unseen)
    return (low + high) / 2
