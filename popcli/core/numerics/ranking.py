"""Orders and choices that do not hang on a float's last digits, which differ between machines."""

import numpy as np
from numpy.typing import ArrayLike

from popcli.core.arrays import Integers

TOLERANCE = 1e-8
# For what an iteration found, such as a fit's AIC or its estimate.
SOLVED_WITHIN = 1e-6


def ranked(values: ArrayLike, tolerance: float = TOLERANCE) -> Integers:
    """The positions along the first axis, from the least value up, with NaN last.

    Neighbours that differ by under `tolerance` (of their size, above 1) keep their given order.
    """
    numbers = np.asarray(values, dtype=float)
    order = np.argsort(numbers, axis=0, kind="stable")
    ascending = np.take_along_axis(numbers, order, axis=0)
    is_tied = np.isclose(ascending[1:], ascending[:-1], tolerance, tolerance, equal_nan=True)
    if not is_tied.any():
        return order
    ranks = np.zeros(numbers.shape, dtype=np.int64)
    np.put_along_axis(ranks, order[1:], np.cumsum(~is_tied, axis=0), axis=0)
    return np.argsort(ranks, axis=0, kind="stable")


def first_least(values: ArrayLike, tolerance: float = TOLERANCE) -> int:
    """The position of the least value, and among equals the first."""
    return int(ranked(values, tolerance)[0])
