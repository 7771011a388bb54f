"""Who is on which lists."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from popcli.core.arrays import Array, Integers, Mask


@dataclass(frozen=True)
class Overlaps:
    """`counts[h]` units have history h, whose bit i says that they are on list i.

    The empty history is the one to estimate, and has a count of 0.
    """

    names: tuple[str, ...]
    counts: Array

    @classmethod
    def of(cls, names: tuple[str, ...], seen: Mask, weights: Integers | Array) -> Self:
        """From rows of histories, each standing for `weights` units."""
        histories = seen @ (1 << np.arange(len(names)))
        counts = np.bincount(histories, weights, 2 ** len(names)).astype(float)
        counts[0] = 0
        return cls(names, counts)

    @cached_property
    def on_list(self) -> Mask:
        """(histories, lists)."""
        return np.arange(len(self.counts))[:, None] >> np.arange(len(self.names)) & 1 == 1

    @cached_property
    def observed(self) -> float:
        return float(self.counts.sum())

    @cached_property
    def shared(self) -> Array:
        """The units on each pair of lists, with the lists' sizes on the diagonal."""
        return self.on_list.T * self.counts @ self.on_list

    def on_both(self, one: str, other: str) -> float:
        return float(self.shared[self.names.index(one), self.names.index(other)])

    @property
    def sizes(self) -> Array:
        return np.diagonal(self.shared)

    @property
    def alone(self) -> Array:
        """The units on each list and no other."""
        return self.counts[1 << np.arange(len(self.names))]

    @cached_property
    def by_times_listed(self) -> Array:
        """The units on exactly 0, 1, 2, ... lists."""
        return np.bincount(self.on_list.sum(axis=1), self.counts, minlength=3).astype(float)

    @property
    def on_several(self) -> float:
        return float(self.by_times_listed[2:].sum())

    def without_empty_lists(self) -> Self:
        kept = self.sizes > 0
        names = tuple(name for name, keep in zip(self.names, kept, strict=True) if keep)
        return self.of(names, self.on_list[:, kept], self.counts)

    def named(self, history: int) -> tuple[str, ...]:
        return tuple(name for bit, name in enumerate(self.names) if history >> bit & 1)
