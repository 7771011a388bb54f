"""Whether a model describes the histories, in tables that may be mostly empty."""

from typing import NamedTuple

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.numerics.array_functions import chi2_tail, weighted_log
from popcli.core.results import POOR_FIT

FEWEST_EXPECTED = 5
# A cell that expects 1 to 2 units adds this much to the deviance on average, where χ² allows 1.
MOST_DEVIANCE_PER_CELL = 1.16
# Up to here that excess is lost in the test's own noise.
FEW_DEGREES = 10
# With more lists nearly every history is empty, and their deviance detects nothing.
MOST_LISTS_TESTED_WHOLE = 8


class DevianceTest(NamedTuple):
    """`of` is what was compared: "the histories", or "how often units were seen"."""

    deviance: float
    df: int
    p: float
    of: str = "the histories"

    @property
    def is_poor(self) -> bool:
        return self.p < POOR_FIT


def deviance_test(deviance: float, df: int) -> DevianceTest:
    """The p-value errs on the high side in a large table, whose sparse cells inflate deviance."""
    allowed = deviance / (1 if df <= FEW_DEGREES else MOST_DEVIANCE_PER_CELL)
    return DevianceTest(deviance, df, chi2_tail(allowed, df) if df > 0 and deviance > 0 else 1.0)


def independence_test(seen: Mask, weights: Integers, total: float) -> DevianceTest | None:
    """Test that the occasions are independent and the units alike, on any number of occasions.

    `seen` is (rows, occasions), `weights` the units in each row, and `total` that model's finite
    estimate, which is Darroch's. It gives the more damning of two tests, if either has df.
    """
    rows = seen.any(axis=1) & (weights > 0)
    seen, units = seen[rows], weights[rows].astype(float)
    chances = units @ seen / total
    # An occasion that saw nobody, or everybody, says nothing about the others.
    telling = (chances > 0) & (chances < 1)
    seen, chances = seen[:, telling], chances[telling]
    # The units on none of these are seen too if some occasion saw everybody.
    first = 0 if total <= units.sum() else 1
    tests = [_by_times_seen(seen, units, chances, total, first)]
    if len(chances) <= MOST_LISTS_TESTED_WHOLE:
        tests.append(_by_history(seen, units, chances, total, first))
    return min((test for test in tests if test.df > 0), key=_how_damning, default=None)


def _how_damning(test: DevianceTest) -> tuple[float, int]:
    """Where both reject, the test with more detail is the one to quote."""
    return (0 if test.is_poor else test.p), -test.df


def _by_history(seen: Mask, units: Array, chances: Array, total: float, first: int) -> DevianceTest:
    expected = np.array([total])
    for chance in chances:
        expected = np.concatenate([expected * (1 - chance), expected * chance])
    observed = np.bincount(seen @ (1 << np.arange(len(chances))), units, len(expected)).astype(
        float
    )
    df = len(expected) - first - 1 - len(chances)
    return deviance_test(_deviance(observed[first:], expected[first:]), df)


def _by_times_seen(
    seen: Mask, units: Array, chances: Array, total: float, first: int
) -> DevianceTest:
    expected = np.array([total])
    for chance in chances:
        expected = np.convolve(expected, [1 - chance, chance])
    observed = np.bincount(seen.sum(axis=1), units, len(expected))[first:]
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
