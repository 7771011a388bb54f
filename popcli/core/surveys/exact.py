"""Exact intervals: all values at which both tails, the observed value included, exceed α/2."""

import math
from collections.abc import Callable
from fractions import Fraction

from scipy.special import betainc, betaincc, gammainccinv, gammaincinv, stdtrit

from popcli.core.surveys.distinct import Sizes, catches, distribution, reweighted, work

# About a second. With more data than this, an approximate interval is nearly always as good.
MOST_WORK = 6e9
# A tail that equals α/2 does not exceed it, whichever way it was rounded.
TIE = 1 + 1e-12

# The upper limit is None where there is none.
WholeLimits = tuple[int, int | None]


def one_tail(level: float) -> float:
    """α/2, free of the rounding error in 1 − level."""
    return float((1 - Fraction(str(level))) / 2)


def t_quantile(degrees_of_freedom: float, level: float) -> float:
    """The t of a two-sided interval."""
    return -float(stdtrit(degrees_of_freedom, one_tail(level)))


def poisson_limits(count: float, level: float) -> tuple[float, float]:
    """Limits for the mean of a Poisson count."""
    tail = one_tail(level)
    return float(gammaincinv(count, tail)) if count else 0.0, float(gammainccinv(count + 1, tail))


def distinct_limits(
    sizes: Sizes, distinct: int, level: float, guess: float, se: float
) -> WholeLimits | None:
    """Limits for N from the number of distinct units, or None if that is too much work.

    `guess` and its `se` only say where to start the search, and in what strides.
    """
    start = max(round(guess), distinct)
    if work(sizes, start, distinct) > MOST_WORK:
        return None
    known = distribution(sizes, start)

    def tails(population: int) -> tuple[float, float]:
        nonlocal known
        found = reweighted(known, sizes, population)
        if found is None:
            found = known = distribution(sizes, population)
        return found.at_most(distinct), found.at_least(distinct)

    return _invert(tails, level, distinct, start, se, bounded=distinct < catches(sizes))


def inverse_limits(
    marked: int, caught: int, recaptured: int, level: float, se: float
) -> WholeLimits:
    """Limits for N when the catch, which went on until `recaptured`, is negative binomial."""
    unmarked = caught - recaptured

    def tails(population: int) -> tuple[float, float]:
        share = marked / population
        at_least = betaincc(recaptured, unmarked, share) if unmarked else 1
        return betainc(recaptured, unmarked + 1, share), at_least

    return _invert(tails, level, marked, marked * caught // recaptured, se, bounded=True)


def _invert(
    tails: Callable[[int], tuple[float, float]],
    level: float,
    least: int,
    start: int,
    se: float,
    bounded: bool,
) -> WholeLimits:
    """`tails(N)` are P(X ≤ x), which falls as N grows, and P(X ≥ x), which rises."""
    tail = one_tail(level) * TIE
    stride = min(se / (start - least + 1), 1) if se else 1
    lower = first_whole(lambda size: tails(size)[1] > tail, least, start, stride)
    if not bounded:
        return lower, None
    return lower, first_whole(lambda size: tails(size)[0] <= tail, least, start, stride) - 1


def first_whole(holds: Callable[[int], bool], least: int, start: int, stride: float) -> int:
    """The first whole number from `least` on that `holds` for, as it does for all later ones.

    Each step changes the distance from `least` by the share `stride`. Steps do not grow, since a
    distribution far from the answer can be very costly.
    """
    low = high = start
    while not holds(high):
        low, high = high, high + math.ceil((high - least + 1) * stride)
    if low == high:
        while low >= least and holds(low):
            high, low = low, low - math.ceil((low - least + 1) * stride / (1 + stride))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
