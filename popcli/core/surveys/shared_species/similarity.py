"""How alike two samples are, from 0 to 1."""

from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array
from popcli.core.results import Status, finite


@dataclass(frozen=True)
class Similarity:
    """The fields are the JSON keys. An empty sample leaves some `undefined`."""

    name: str
    status: Status
    estimate: float | None


@np.errstate(all="ignore")
def similarities(first: Array, second: Array) -> list[Similarity]:
    """From each species' count in the two samples."""
    shared = np.float64(np.count_nonzero(first * second))
    listed = np.count_nonzero(first) + np.count_nonzero(second)
    x, y = first / first.sum(), second / second.sum()
    u, v = _share_in_common(first, second), _share_in_common(second, first)
    values = {
        "jaccard": shared / (listed - shared),
        "sorensen": 2 * shared / listed,
        "bray-curtis": 2 * np.minimum(first, second).sum() / (first.sum() + second.sum()),
        "morisita-horn": np.minimum(2 * x @ y / (x @ x + y @ y), 1),
        "chao-jaccard": np.minimum(u * v / (u + v - u * v) if shared else u * v, 1),
    }
    return [
        Similarity(name, Status.OK if np.isfinite(value) else Status.UNDEFINED, finite(value))
        for name, value in values.items()
    ]


def _share_in_common(own: Array, other: Array) -> Array:
    """The share of one community in the shared species, those that the other missed included."""
    once, twice = (own > 0) & (other == 1), (own > 0) & (other == 2)
    missed = (1 - 1 / other.sum()) * once.sum() / (2 * max(twice.sum(), 1)) * own[once].sum()
    return np.minimum((own[other > 0].sum() + missed) / own.sum(), 1)
