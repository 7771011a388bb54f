"""The units of a table of lists, by their distinct rows of covariates and by stratum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.lists.data import Overlaps

if TYPE_CHECKING:
    from popcli.core.counts.data import Design, Factor

FEWEST_ROWS_COARSENED = 2_000
COARSE_SHARE = 0.1
STEPS_PER_SD = (64, 16, 4)


@dataclass(frozen=True)
class Parts:
    """All the units, and then each stratum. Each is a run of `rows`, with `weights` units each."""

    rows: Integers
    weights: Array
    starts: Integers

    @classmethod
    def of(cls, rows: Integers, weights: Array, strata: "Sequence[Factor]") -> Self:
        size = rows.max() + 1
        runs, units, starts, filled = [], [], [], 0
        for codes in (np.zeros_like(rows), *(factor.codes for factor in strata)):
            cells, at = np.unique(codes.astype(np.int64) * size + rows, return_inverse=True)
            runs.append(cells % size)
            units.append(np.bincount(at, weights))
            starts.append(filled + np.unique(cells // size, return_index=True)[1])
            filled += len(cells)
        return cls(np.concatenate(runs), np.concatenate(units), np.concatenate(starts))

    def totals(self, each_unit: Array) -> Array:
        """From a value for each row, on the last axis, its sum over each part's units."""
        by_cell = np.take(each_unit, self.rows, axis=-1)
        by_cell *= self.weights
        return np.add.reduceat(by_cell, self.starts, axis=-1)


@dataclass(frozen=True)
class Covariates:
    """`basis` is (columns, rows): the design made orthonormal over the units, with 1 first.

    `listed` is (lists, columns), the basis summed over each list's units. `to_coefficients` takes
    a list's coefficients on the basis to those of the design's `columns`, whose values span
    `ranges`. `separated` names the levels whose units are never on two lists.
    """

    columns: tuple[str, ...]
    basis: Array
    units: Array
    listed: Array
    to_coefficients: Array
    ranges: Array
    parts: Parts
    separated: tuple[str, ...] = ()

    @classmethod
    def of(cls, design: "Design", strata: "Sequence[Factor]", seen: Mask, weights: Array) -> Self:
        matrix, rows = np.unique(design.matrix, axis=0, return_inverse=True)
        rows = rows.ravel()
        units = np.bincount(rows, weights).astype(float)
        shares = units / units.sum()
        # Centring first keeps the digits of a covariate that lies far from 0, such as a year.
        centring = np.eye(matrix.shape[1])
        centring[0, 1:] = -(shares @ matrix[:, 1:])
        centred = matrix + np.append(0, centring[0, 1:])
        triangle = np.asarray(np.linalg.qr(centred * np.sqrt(shares)[:, None], mode="r"))
        scaling = np.linalg.inv(triangle * np.sign(np.diagonal(triangle))[:, None])
        basis = centred @ scaling
        return cls(
            design.columns,
            np.ascontiguousarray(basis.T),
            units,
            seen.T * weights @ basis[rows],
            centring @ scaling,
            np.append(1, np.ptp(matrix[:, 1:], axis=0)),
            Parts.of(rows, weights, strata),
            _separated(design, seen.sum(axis=1) > 1),
        )

    @classmethod
    def none(cls, overlaps: Overlaps) -> Self:
        """One row for all the units."""
        one, units, first = np.ones((1, 1)), np.array([overlaps.observed]), np.zeros(1, dtype=int)
        parts = Parts(first, units, first)
        return cls(("Intercept",), one, units, overlaps.sizes[:, None], one, one[0], parts)

    def coarse(self) -> Self | None:
        """Rows that are nearly alike as one, at their mean, if that leaves far fewer.

        The lists' sums stay as they are, so a fit lies very near the true one. It is only a start:
        `parts` do not follow.
        """
        if len(self.units) < FEWEST_ROWS_COARSENED:
            return None
        for steps in STEPS_PER_SD:
            cells = np.unique(np.floor(self.basis[1:] * steps), axis=1, return_inverse=True)[
                1
            ].ravel()
            units = np.bincount(cells, self.units).astype(float)
            if len(units) <= COARSE_SHARE * len(self.units):
                sums = np.array([np.bincount(cells, each * self.units) for each in self.basis])
                return replace(self, basis=sums / units, units=units)
        return None


def _separated(design: "Design", on_several: Mask) -> tuple[str, ...]:
    """A combination of levels is named only if it adds to the units that a level explains."""
    names: list[str] = []
    unexplained = np.ones(len(on_several), dtype=bool)
    for factor in (term.levels for term in design.terms if term.levels):
        barren = (np.bincount(factor.codes, on_several) == 0)[factor.codes]
        names += [factor.labels[code] for code in np.unique(factor.codes[barren & unexplained])]
        unexplained &= ~barren
    return tuple(names)
