"""The random numbers of a scenario."""

from collections.abc import Iterable

import numpy as np
from numpy.random import Generator


def stream_for(seed: int, settings: Iterable[float]) -> Generator:
    """Each scenario has its own, which is the same alone as in the study."""
    numbers = np.array(list(settings), dtype=float)
    return np.random.default_rng([seed, *numbers.view(np.uint64).tolist()])
