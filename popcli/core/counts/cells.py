"""A batch of tables on the same cells, which is what every estimator takes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.counts.catalogue import Window
from popcli.core.counts.data import CountData, Design

# A batch holds about this many weights, and at most this many tables.
BATCH_WEIGHTS = 2**17
BATCH_TABLES = 2_000

Index = Integers | Mask | slice


@dataclass(frozen=True)
class Covariates:
    """A design in orthonormal coordinates, so that no fit depends on a covariate's scale.

    `basis` is (cells, columns), and `design.matrix @ to_coefficients` gives it. `constant` holds
    the coordinates nearest to a column of ones, and `rows` each cell's row in the design.
    `offset` is added to the log rate: it is (cells,), or (tables, cells). `others` are the
    covariates of "alpha" and "omega", where those vary.
    """

    design: Design
    basis: Array
    offset: Array
    rows: Integers
    to_coefficients: Array
    constant: Array
    has_intercept: bool
    others: Mapping[str, "Covariates"]

    @classmethod
    def of(cls, design: Design) -> Self:
        size = len(design.matrix)
        triangle = np.linalg.qr(design.matrix, mode="r") / np.sqrt(size)
        to_coefficients = np.linalg.inv(triangle)
        basis = design.matrix @ to_coefficients
        offset = np.zeros(size) if design.log_exposure is None else design.log_exposure
        constant = basis.mean(axis=0)
        has_intercept = bool(np.allclose(basis @ constant, 1, rtol=1e-6))
        others = {name: cls.of(each) for name, each in design.others.items() if each.varies}
        rows = np.arange(size)
        return cls(design, basis, offset, rows, to_coefficients, constant, has_intercept, others)

    def at(self, cells: Index) -> Self:
        return replace(
            self,
            basis=self.basis[cells],
            offset=self.offset[..., cells],
            rows=self.rows[cells],
            others={name: each.at(cells) for name, each in self.others.items()},
        )


@dataclass(frozen=True)
class Cells:
    """`counts` is (cells,) and `weights` (tables, cells): a cell that a table lacks weighs 0.

    With `occasions`, no count could be higher than that.
    """

    counts: Array
    weights: Array
    pooled_from: int | None = None
    covariates: Covariates | None = None
    occasions: int | None = None

    @classmethod
    def of(cls, data: CountData) -> Self:
        design = data.design
        covariates = Covariates.of(design) if design and design.varies else None
        counts, weights = data.counts.astype(float), data.weights[None, :]
        return cls(counts, weights, data.pooled_from, covariates, data.origin.occasions)

    @classmethod
    def stacked(
        cls, tables: Sequence[tuple[Integers, Array | Integers]], pooled_from: int | None = None
    ) -> Self:
        """A batch of frequency tables, each given as its distinct counts and their weights."""
        counts = np.unique(np.concatenate([own for own, _ in tables]))
        weights = np.zeros((len(tables), len(counts)))
        for row, (own, frequencies) in zip(weights, tables, strict=True):
            row[np.searchsorted(counts, own)] = frequencies
        return cls(counts.astype(float), weights, pooled_from)

    def __len__(self) -> int:
        return len(self.weights)

    @cached_property
    def observed(self) -> Array:
        return self.weights.sum(axis=1)

    @property
    def batch_size(self) -> int:
        """How many tables on these cells make one batch."""
        return tables_per_batch(len(self.counts))

    def frequency(self, count: float) -> Array:
        return self.weights[:, self.counts == count].sum(axis=1)

    def extremes(self) -> tuple[Array, Array]:
        """Each table's lowest and highest count."""
        present = self.weights > 0
        return (
            np.where(present, self.counts, np.inf).min(axis=1, initial=np.inf),
            np.where(present, self.counts, 0).max(axis=1, initial=0),
        )

    def inside(self, window: Window) -> Mask:
        return (window.lowest <= self.counts) & (self.counts <= window.highest)

    def neighbours(self) -> Mask:
        """For merged cells: whether the next holds the next count, and that count alone."""
        return (np.diff(self.counts) == 1) & (self.counts[1:] != self.pooled_from)

    def at(self, cells: Index) -> Self:
        covariates = self.covariates and self.covariates.at(cells)
        counts, weights = self.counts[cells], self.weights[:, cells]
        return replace(self, counts=counts, weights=weights, covariates=covariates)

    def weighted(self, weights: Array) -> Self:
        return replace(self, weights=weights)

    def merged(self) -> Self:
        """Plain frequency tables: each count once, in ascending order."""
        counts, codes = np.unique(self.counts, return_inverse=True)
        weights = totals_by(codes, len(counts), self.weights)
        return type(self)(counts, weights, self.pooled_from, occasions=self.occasions)

    def pooled(self, first: int) -> Self:
        """Plain frequency tables whose counts from `first` on, if there are any, share a cell."""
        if self.counts.max() < first:
            return self.merged()
        return replace(self, counts=np.minimum(self.counts, first), pooled_from=first).merged()


def tables_per_batch(cells: int) -> int:
    return max(1, min(BATCH_WEIGHTS // max(cells, 1), BATCH_TABLES))


def batch_sizes(total: int, size: int) -> list[int]:
    return [min(size, total - done) for done in range(0, total, size)]


def totals_by(codes: Integers, groups: int, values: Array) -> Array:
    """Sum (tables, cells) into (tables, groups)."""
    slots = codes + groups * np.arange(len(values))[:, None]
    totals = np.bincount(slots.ravel(), values.ravel(), groups * len(values))
    return totals.astype(float).reshape(len(values), groups)


def in_batches(datasets: Sequence[CountData]) -> Iterator[tuple[list[int], Cells]]:
    """Data sets gathered into batches, each with its members' positions."""
    alike: dict[tuple[int | None, int | None], list[int]] = {}
    for position, data in enumerate(datasets):
        if data.design or data.strata:
            yield [position], Cells.of(data)
        else:
            alike.setdefault((data.pooled_from, data.origin.occasions), []).append(position)
    for positions in alike.values():
        members: list[int] = []
        counts: set[int] = set()
        for position in positions:
            own = set(datasets[position].counts.tolist())
            if members and len(members) >= tables_per_batch(len(counts | own)):
                yield members, _stacked([datasets[member] for member in members])
                members, counts = [], set()
            members.append(position)
            counts |= own
        yield members, _stacked([datasets[member] for member in members])


def _stacked(datasets: Sequence[CountData]) -> Cells:
    first, tables = datasets[0], [(data.counts, data.weights) for data in datasets]
    return replace(Cells.stacked(tables, first.pooled_from), occasions=first.origin.occasions)
