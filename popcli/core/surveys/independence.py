"""Whether independent occasions and like units describe histories that may be mostly empty."""

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.histories import Histories
from popcli.core.lists.goodness import DevianceTest, deviance_test
from popcli.core.numerics.array_functions import weighted_log

FEWEST_EXPECTED = 5
# With more occasions nearly every history is empty, and their deviance detects nothing.
MOST_TESTED_WHOLE = 8


def independence_test(histories: Histories, total: float) -> DevianceTest | None:
    """`total` is that model's finite estimate, which is Darroch's.

    It gives the more damning of two tests, if either has degrees of freedom.
    """
    units, chances = histories.weights.astype(float), histories.caught / total
    # An occasion that saw nobody, or everybody, says nothing about the others.
    telling = (chances > 0) & (chances < 1)
    counted = telling[histories.columns]
    rows, columns = histories.rows[counted], (telling.cumsum() - 1)[histories.columns[counted]]
    chances = chances[telling]
    # The units on none of these are seen too if some occasion saw everybody.
    first = 0 if total <= units.sum() else 1
    tests = [_by_times_seen(np.bincount(rows, minlength=len(units)), units, chances, total, first)]
    if len(chances) <= MOST_TESTED_WHOLE:
        codes = np.bincount(rows, 1 << columns, len(units)).astype(np.int64)
        tests.append(_by_history(codes, units, chances, total, first))
    return min((test for test in tests if test.df > 0), key=_how_damning, default=None)


def _how_damning(test: DevianceTest) -> tuple[float, int]:
    """Where both reject, the test with more detail is the one to quote."""
    return (0 if test.is_poor else test.p), -test.df


def _by_history(
    codes: Integers, units: Array, chances: Array, total: float, first: int
) -> DevianceTest:
    expected = np.array([total])
    for chance in chances:
        expected = np.concatenate([expected * (1 - chance), expected * chance])
    observed = np.bincount(codes, units, len(expected)).astype(float)
    df = len(expected) - first - 1 - len(chances)
    return deviance_test(_deviance(observed[first:], expected[first:]), df)


def _by_times_seen(
    times: Integers, units: Array, chances: Array, total: float, first: int
) -> DevianceTest:
    expected = np.array([total])
    for chance in chances:
        expected = np.convolve(expected, [1 - chance, chance])
    observed = np.bincount(times, units, len(expected))[first:]
    expected = expected[first:]
    # Each tail is pooled until it expects enough.
    from_below, from_above = expected.cumsum(), expected[::-1].cumsum()[::-1]
    cuts = np.flatnonzero(np.minimum(from_below[:-1], from_above[1:]) >= FEWEST_EXPECTED) + 1
    if len(cuts) < 2:
        return DevianceTest(0, 0, 1)
    deviance = _deviance(*(np.add.reduceat(each, [0, *cuts]) for each in (observed, expected)))
    return deviance_test(deviance, len(cuts) - 1)._replace(of="how often units were seen")


def _deviance(observed: Array, expected: Array) -> float:
    terms = weighted_log(observed, observed / expected) - (observed - expected)
    return max(2 * float(terms.sum()), 0)
