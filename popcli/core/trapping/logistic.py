"""Huggins's models: the logit of a unit's chance is a + b·[caught before] + xβ.

There is an `a` for each period, a run of occasions that share it. θ holds those, then b, then β.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.histories import Histories
from popcli.core.trapping.catalogue import Model
from popcli.core.trapping.likelihood import ClosedLikelihood, Point

MOST_AT_ONCE = 2**16


@dataclass(frozen=True)
class Spells:
    """Cells of units with the same covariates, `first` capture and `end` of their time at large.

    `basis` has their covariates, centred and orthonormal, and `to_coefficients` turns its
    coefficients into those of `columns`. `rows` has one row of the histories for each cell.
    """

    units: Array
    first: Integers
    end: Integers
    rows: Integers
    basis: Array
    basis_caught: Array
    to_coefficients: Array
    columns: tuple[str, ...]

    @classmethod
    def of(cls, histories: Histories) -> Self:
        design, weights = histories.design, histories.weights
        matrix = design.matrix[:, 1:] if design else np.zeros((len(weights), 0))
        centred = matrix - weights @ matrix / weights.sum()
        transform, kinds = np.zeros((0, 0)), np.zeros(len(weights), dtype=np.int64)
        if design:
            transform = np.linalg.inv(np.linalg.qr(centred, mode="r") / np.sqrt(len(matrix)))
            kinds = np.unique(matrix, axis=0, return_inverse=True)[1].ravel()
        basis = centred @ transform

        # Each row is there twice: for its units that went back, and for those that did not.
        units = np.concatenate([weights - histories.lost, histories.lost])
        end = np.concatenate([np.full(len(weights), histories.occasions), histories.last + 1])
        rows = np.tile(np.arange(len(weights)), 2)
        units, end, rows = (each[units > 0] for each in (units, end, rows))
        span = histories.occasions + 1
        keys = (kinds[rows] * span + histories.first[rows]) * span + end
        _, kept, cells = np.unique(keys, return_index=True, return_inverse=True)
        rows = rows[kept]
        return cls(
            np.bincount(cells, units).astype(float),
            histories.first[rows],
            end[kept],
            rows,
            basis[rows],
            (weights * histories.times_seen) @ basis,
            transform,
            design.columns[1:] if design else (),
        )


class Block(NamedTuple):
    """Some cells. As (cells, periods), their occasions at risk: still `fresh`, or `again`."""

    basis: Array
    units: Array
    fresh: Array
    again: Array


class Logistic(ClosedLikelihood):
    def __init__(self, model: Model, histories: Histories, spells: Spells) -> None:
        self.responds, self.spells = model.responds, spells
        occasions = histories.occasions
        starts = np.arange({"none": 1, "first": 2, "each": occasions}[model.own_chance])
        lengths = np.diff(starts, append=occasions)
        caught = np.add.reduceat(histories.caught, starts)
        new = np.add.reduceat(histories.first_caught, starts)
        # A period without a catch has a chance of 0, and tells nothing of the rest.
        self.has_empty_period = not caught.all()
        self.starts, self.lengths, self.caught, self.new = (
            each[caught > 0] for each in (starts, lengths, caught, new)
        )
        self.periods = len(self.starts)
        self.covariates = slice(self.periods + self.responds, None)
        recaptures = [(caught - new).sum()] if self.responds else []
        self.totals = np.concatenate([self.caught, recaptures, spells.basis_caught])
        super().__init__(histories, len(self.totals))

        sums = [(each.fresh.sum(axis=0), each.again.sum(axis=0)) for each in self._each_block()]
        fresh, again = np.sum(sums, axis=0)
        observed = spells.units.sum(keepdims=True)
        self.pooled = Block(np.zeros((1, 0)), observed, fresh[None], again[None])
        self.units = spells.units if spells.columns else observed

    def _blocks(self) -> Iterator[Block]:
        return self._each_block() if self.spells.columns else iter([self.pooled])

    def _each_block(self) -> Iterator[Block]:
        spells, size = self.spells, max(MOST_AT_ONCE // self.periods, 1)
        for start in range(0, len(spells.units), size):
            part = slice(start, start + size)
            units = spells.units[part]
            fresh, ever = (
                units[:, None] * np.clip(stop[:, None] - self.starts, 0, self.lengths)
                for stop in (spells.first[part] + 1, spells.end[part])
            )
            yield Block(spells.basis[part], units, fresh, ever - fresh)

    def guess(self, unseen: float) -> Array:
        theta = np.zeros(len(self.totals))
        fresh, again = self.pooled.fresh[0] + unseen * self.lengths, self.pooled.again[0]
        if self.responds:
            recaptures = self.totals[self.periods]
            response = _logit(recaptures, again.sum()) - _logit(self.new.sum(), fresh.sum())
            theta[: self.periods], theta[self.periods] = _logit(self.new, fresh), response
        else:
            theta[: self.periods] = _logit(self.caught, fresh + again)
        return theta

    def at(self, theta: Array, table: int) -> Point:
        value, gradient = float(self.totals @ theta), self.totals.copy()
        hessian = np.zeros((len(theta), len(theta)))
        for block in self._blocks():
            logits = self._logits(theta, block)
            hazard, chance, spread = _logistic(logits)
            total_hazard = hazard @ self.lengths
            value -= np.vdot(block.fresh, hazard)
            if self.unseen is None:
                odds = 1 / np.expm1(total_hazard)
                missed = block.units * odds
                value -= block.units @ np.log(-np.expm1(-total_hazard))
                slopes = self._hazard_slopes(chance, block)
                hessian += slopes.T * (missed * (1 + odds)) @ slopes
            else:
                missed = self.unseen[table : table + 1]
                value -= missed @ total_hazard
            fresh = block.fresh + missed[:, None] * self.lengths
            self._subtract(gradient, hessian, block, fresh * chance, fresh * spread, False)
            if self.responds:
                hazard, chance, spread = _logistic(logits + theta[self.periods])
            value -= np.vdot(block.again, hazard)
            again = block.again
            self._subtract(gradient, hessian, block, again * chance, again * spread, self.responds)
        return value, gradient, hessian

    def _subtract(
        self, gradient: Array, hessian: Array, block: Block, mean: Array, spread: Array, b: bool
    ) -> None:
        """Take off the moments of the captures expected in each cell and period."""
        periods = self.periods
        by_cell = block.basis
        if self.responds:
            by_cell = np.column_stack([np.full(len(by_cell), float(b)), by_cell])
        gradient[:periods] -= mean.sum(axis=0)
        gradient[periods:] -= mean.sum(axis=1) @ by_cell
        across = spread.T @ by_cell
        hessian[np.diag_indices(periods)] -= spread.sum(axis=0)
        hessian[:periods, periods:] -= across
        hessian[periods:, :periods] -= across.T
        hessian[periods:, periods:] -= by_cell.T * spread.sum(axis=1) @ by_cell

    def _logits(self, theta: Array, block: Block) -> Array:
        return theta[: self.periods] + (block.basis @ theta[self.covariates])[:, None]

    def _hazard_slopes(self, chance: Array, block: Block) -> Array:
        """For each cell, the gradient of -ln P(never caught)."""
        slopes = np.zeros((len(chance), len(self.totals)))
        slopes[:, : self.periods] = chance * self.lengths
        slopes[:, self.covariates] = block.basis * (chance @ self.lengths)[:, None]
        return slopes

    def log_odds_missed(self, theta: Array) -> Array:
        hazards = [
            _logistic(self._logits(theta, each))[0] @ self.lengths for each in self._blocks()
        ]
        total = np.concatenate(hazards)
        return -total - np.log(-np.expm1(-total))

    def unseen_gradient(self, theta: Array) -> Array:
        gradient = np.zeros(len(theta))
        for block in self._blocks():
            hazard, chance, _ = _logistic(self._logits(theta, block))
            odds = 1 / np.expm1(hazard @ self.lengths)
            gradient -= (block.units * odds * (1 + odds)) @ self._hazard_slopes(chance, block)
        return gradient


def _logistic(logits: Array) -> tuple[Array, Array, Array]:
    """-ln(1 - p), p and p(1 - p), each with all its digits however near p is to 0 or 1."""
    odds = np.exp(-np.abs(logits))
    greater = 1 / (1 + odds)
    lesser = odds * greater
    hazard = np.maximum(logits, 0) + np.log1p(odds)
    return hazard, np.where(logits > 0, greater, lesser), lesser * greater


def _logit(caught: Array | Integers, chances: Array) -> Array:
    """Half a unit each way keeps it finite."""
    return np.log((caught + 0.5) / (chances - caught + 0.5))
