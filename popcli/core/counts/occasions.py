"""The passage from a rule for few occasions to the rule for unlimited counts, without a jump."""

from collections.abc import Callable

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.catalogue import FEW_OCCASIONS

# From this many occasions, counts are as good as unlimited.
MANY_OCCASIONS = 60


def unlimited_share(occasions: int | None) -> float:
    """The weight of the rule for unlimited counts: 0 up to 30 occasions, and 1 from 60."""
    if occasions is None:
        return 1
    return min(max((occasions - FEW_OCCASIONS) / (MANY_OCCASIONS - FEW_OCCASIONS), 0), 1)


def blend(occasions: int | None, few: Callable[[], Array], many: Callable[[], Array]) -> Array:
    """Numbers unseen by the two rules, of any one shape. A rule without weight is not run.

    The mean is geometric, but linear where either number is 0.
    """
    share = unlimited_share(occasions)
    if share == 0:
        return few()
    if share == 1:
        return many()
    limited, unlimited = few(), many()
    linear = (1 - share) * limited + share * unlimited
    geometric = limited ** (1 - share) * unlimited**share
    return np.where((limited > 0) & (unlimited > 0), geometric, linear)
