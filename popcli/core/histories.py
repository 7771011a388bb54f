"""Capture histories: which units were seen on which lists or occasions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from popcli.core.arrays import Integers, Mask

if TYPE_CHECKING:
    from popcli.core.counts.data import Design, Factor


@dataclass(frozen=True, eq=False)
class Histories:
    """Held as a list of captures, so that memory does not follow rows times occasions.

    Capture i is of row `rows[i]` on the list or occasion `names[columns[i]]`. They are sorted by
    row and then by column, and none is there twice. Every row has a capture. It stands for
    `weights` units, of which `lost` were not released after their last capture. Rows may be alike.

    `in_order` is false where the input does not tell in which order the occasions came. `design`
    and `strata` have an entry for each row. `documented` counts the input's units with those that
    are only on lists left out, where there are any.
    """

    names: tuple[str, ...]
    rows: Integers
    columns: Integers
    weights: Integers
    lost: Integers
    in_order: bool = True
    design: "Design | None" = None
    strata: "tuple[Factor, ...]" = ()
    documented: int | None = None

    @classmethod
    def of(cls, names: Sequence[str], seen: Mask, weights: Integers | None = None) -> Self:
        """From a matrix of rows by occasions. Rows that stand for no unit seen are left out."""
        weights = np.ones(len(seen), dtype=np.int64) if weights is None else weights
        kept = seen.any(axis=1) & (weights > 0)
        rows, columns = np.nonzero(seen[kept])
        return cls(tuple(names), rows, columns, weights[kept], np.zeros_like(weights[kept]))

    @property
    def occasions(self) -> int:
        return len(self.names)

    @cached_property
    def observed(self) -> int:
        return int(self.weights.sum())

    @cached_property
    def times_seen(self) -> Integers:
        """Each row's number of captures."""
        return np.bincount(self.rows, minlength=len(self.weights))

    @cached_property
    def first(self) -> Integers:
        """Each row's first occasion."""
        return self.columns[np.cumsum(self.times_seen) - self.times_seen]

    @cached_property
    def last(self) -> Integers:
        """Each row's last occasion."""
        return self.columns[np.cumsum(self.times_seen) - 1]

    @cached_property
    def caught(self) -> Integers:
        """The units seen on each occasion."""
        return self.by_occasion(self.columns, self.weights[self.rows])

    def seen_exactly(self, times: int) -> int:
        return int(self.weights[self.times_seen == times].sum())

    def by_occasion(self, columns: Integers, weights: Integers) -> Integers:
        """The weights added up by their columns."""
        return np.bincount(columns, weights, self.occasions).astype(np.int64)

    def as_matrix(self) -> Mask:
        """Rows by occasions. Only for few occasions: this is the memory that the type avoids."""
        seen = np.zeros((len(self.weights), self.occasions), dtype=bool)
        seen[self.rows, self.columns] = True
        return seen

    @cached_property
    def first_caught(self) -> Integers:
        """The units seen for the first time on each occasion."""
        return self.by_occasion(self.first, self.weights)

    @cached_property
    def patterns(self) -> Integers:
        """A number for each row, from 0, which is the same for rows with the same history."""
        times = self.times_seen
        starts, codes = np.cumsum(times) - times, np.zeros(len(times), dtype=np.int64)
        going, used = np.arange(len(times)), 1
        # Rows are told apart by one capture at a time, so each capture is looked at once.
        for step in range(int(times.max(initial=0))):
            going = going[times[going] > step]
            so_far = codes[going] * self.occasions + self.columns[starts[going] + step]
            known, places = np.unique(so_far, return_inverse=True)
            codes[going], used = used + places, used + len(known)
        return np.unique(codes, return_inverse=True)[1].astype(np.int64)

    def take(self, kept: Mask) -> Self:
        """Only these rows. Their covariates go, since a design is made for all its rows."""
        own = kept[self.rows]
        return replace(
            self,
            rows=(np.cumsum(kept) - 1)[self.rows[own]],
            columns=self.columns[own],
            weights=self.weights[kept],
            lost=self.lost[kept],
            design=None,
            strata=(),
        )

    def merged(self, cells: Integers | None = None) -> Self:
        """A row for each distinct history, in order of first appearance, without covariates.

        `cells` may divide the rows more finely than their `patterns` do.
        """
        cells = self.patterns if cells is None else cells
        _, firsts, cells = np.unique(cells, return_index=True, return_inverse=True)
        is_first = np.zeros(len(cells), dtype=bool)
        is_first[firsts] = True
        weights, lost = (
            np.bincount(cells, each).astype(np.int64)[cells[is_first]]
            for each in (self.weights, self.lost)
        )
        return replace(self.take(is_first), weights=weights, lost=lost)

    def regrouped(self, names: Sequence[str], places: Integers) -> Self:
        """Column j becomes `names[places[j]]`, or is left out for -1. Columns may so be merged.

        Every row stays, with its covariates: `take` away any that have no capture left.
        """
        moved = places[self.columns]
        rows, columns = sorted_captures(self.rows[moved >= 0], moved[moved >= 0], len(names))
        return replace(self, names=tuple(names), rows=rows, columns=columns)


def sorted_captures(rows: Integers, columns: Integers, occasions: int) -> tuple[Integers, Integers]:
    """In the order that `Histories` needs, and each once."""
    pairs = np.sort(rows.astype(np.int64) * occasions + columns)
    rows, columns = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], occasions)
    return rows, columns
