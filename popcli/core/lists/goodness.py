"""Whether a model describes the histories, in tables that may be mostly empty."""

from typing import NamedTuple

from popcli.core.arrays import Array
from popcli.core.numerics.array_functions import chi2_tail, weighted_log
from popcli.core.results import POOR_FIT

# A cell that expects 1 to 2 units adds this much to the deviance on average, where χ² allows 1.
MOST_DEVIANCE_PER_CELL = 1.16
# Up to here that excess is lost in the test's own noise.
FEW_DEGREES = 10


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


def poisson_deviance(observed: Array, expected: Array) -> float:
    terms = weighted_log(observed, observed / expected) - (observed - expected)
    return max(2 * float(terms.sum()), 0)
