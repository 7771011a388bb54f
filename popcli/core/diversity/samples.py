"""A batch of samples, each as its distinct counts, and the few sums that the formulas share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from popcli.core.arrays import Array, Integers, Mask


@dataclass(frozen=True)
class Samples:
    """The samples' cells end to end: `weights` species of sample `owner` had each of the `counts`.

    Bootstrap replicates share few of their large counts, so a common grid would be mostly zeros.
    `draws` is each sample's R: its occasions, or else its sightings.
    """

    owner: Integers
    counts: Array
    weights: Array
    draws: Array

    @classmethod
    def one(cls, counts: Array | Integers, weights: Array, occasions: int | None) -> Self:
        distinct, codes = np.unique(counts.astype(float), return_inverse=True)
        merged = np.bincount(codes, weights).astype(float)
        draws = np.array([occasions or distinct @ merged], dtype=float)
        return cls(np.zeros(len(distinct), dtype=np.int64), distinct, merged, draws)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        starts = np.cumsum([0, *map(len, parts)])
        return cls(
            np.concatenate(
                [part.owner + start for part, start in zip(parts, starts, strict=False)]
            ),
            np.concatenate([part.counts for part in parts]),
            np.concatenate([part.weights for part in parts]),
            np.concatenate([part.draws for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.draws)

    def only(self, chosen: Mask) -> Self:
        if chosen.all():
            return self
        cells, places = np.flatnonzero(chosen[self.owner]), np.cumsum(chosen) - 1
        return type(self)(
            places[self.owner[cells]], self.counts[cells], self.weights[cells], self.draws[chosen]
        )

    def total(self, values: Array | Mask | float) -> Array:
        """For each sample, the sum over its species of a value given for each cell."""
        return np.bincount(self.owner, self.weights * values, len(self)).astype(float)

    @cached_property
    def species(self) -> Array:
        return self.total(1)

    @cached_property
    def sightings(self) -> Array:
        return self.total(self.counts)

    @cached_property
    def singletons(self) -> Array:
        return self.total(self.counts == 1)

    @cached_property
    def unseen(self) -> Array:
        """Chao's bound on the species missed, in its corrected form where none was seen twice."""
        once, twice = self.singletons, self.total(self.counts == 2)
        pairs = np.where(twice > 0, once * once / np.maximum(twice, 1), once * (once - 1))
        return (1 - 1 / self.draws) * pairs / 2

    @cached_property
    def fading(self) -> Array:
        """K: the share of the unseen species that one more draw leaves unseen."""
        return np.exp(self.log_fading)

    @cached_property
    def log_fading(self) -> Array:
        """ln K, which keeps its digits where K is all but 1."""
        found_next = self.singletons / (self.draws * self.unseen)
        return np.where(self.unseen > 0, -np.log1p(found_next), -np.inf)
