"""Cells whose rate has no finite best value, and the covariate levels to blame."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.counts.catalogue import ALL_COUNTS, Rule, Window
from popcli.core.counts.cells import Cells, totals_by
from popcli.core.counts.data import Factor
from popcli.core.counts.models.likelihood import Likelihood
from popcli.core.numerics.newton import Solution
from popcli.core.results import Note
from popcli.wording import counted, listed, times

# Near a maximum Newton's steps vanish. Along an asymptote they stay near 1 while the gain vanishes.
DRIFTING_STEP = 0.1
FLAT = 1e-9


@dataclass(frozen=True)
class Drift:
    """Masks of (tables, cells): the rate falls to 0, rises for ever, or is not fitted at all.

    `shape` marks the tables whose shape grows for ever, and `inflated` those whose ω settles
    above 0. `loose` is (tables, coefficients): those that have no finite value.
    """

    likelihood: Likelihood
    cells: Cells
    falling: Mask
    rising: Mask
    unfitted: Mask
    shape: Mask
    inflated: Mask
    loose: Mask

    @classmethod
    def of(cls, likelihood: Likelihood, cells: Cells, barren: Mask, solution: Solution) -> Self:
        model, covariates = likelihood.model, cells.covariates
        step = np.where(solution.converged[:, None], solution.last_step, 0)
        moves = likelihood.log_rates(step, covariates)
        present, inside = cells.weights > 0, cells.inside(model.window)
        loose = np.abs(step[:, : likelihood.width]) > DRIFTING_STEP
        unfitted = np.zeros_like(present)
        if covariates:
            blind = _blind_directions(covariates.basis, present & inside & ~barren)
            unfitted = present & (np.abs(covariates.basis @ blind).max(axis=2, initial=0) > 1e-6)
            unfitted &= ~barren
            # A coefficient's weight in a direction, as the most that it moves any log rate.
            reach = np.ptp(covariates.design.matrix, axis=0)
            effects = covariates.to_coefficients * np.where(reach > 0, reach, 1)[:, None]
            loose = np.abs(step[:, : likelihood.width] @ effects.T) > DRIFTING_STEP
            loose |= np.abs(effects @ blind).max(axis=2, initial=0) > 1e-6
        counted_cells = present & ~unfitted & (inside | (model.rule is Rule.EVERY_UNIT))
        falling = barren | (counted_cells & (moves < -DRIFTING_STEP))
        rising = counted_cells & (moves > DRIFTING_STEP) & ~falling
        has_shape = model.family.shape is not None
        shape = (step[:, likelihood.width if has_shape else 0] > DRIFTING_STEP) & has_shape
        omega = solution.theta[:, -1]
        inflated = (omega > 0) & (step[:, -1] > -DRIFTING_STEP * omega) & solution.converged
        return cls(likelihood, cells, falling, rising, unfitted, shape, inflated, loose)

    def boundary_note(self, table: int) -> Note:
        ends = [(self.falling, "0"), (self.rising, "infinite")]
        parts = [f"{end} for {self.name(mask, table)}" for mask, end in ends if mask[table].any()]
        return Note(
            "at_boundary",
            f"The best rate is {' and '.join(parts)}. The estimate stays finite, but its standard "
            "error ignores the doubt about those units. Consider merging levels.",
        )

    def name(self, mask: Mask, table: int) -> str:
        """The cells under the mask, as the levels that they make up."""
        cells, marked = self.cells, mask[table]
        relevant = (cells.weights[table] > 0) & (
            marked | cells.inside(self.likelihood.model.window)
        )
        names: list[str] = []
        unexplained = marked.copy()
        for factor in _factors(cells):
            clean = np.bincount(factor.codes[relevant & ~marked], minlength=len(factor.labels)) == 0
            levels = np.unique(factor.codes[unexplained & clean[factor.codes]])
            names += [factor.labels[level] for level in levels]
            unexplained &= ~clean[factor.codes]
        if unexplained.any():
            columns = cells.covariates.design.columns if cells.covariates else ()
            loose = [
                name for name, is_loose in zip(columns, self.loose[table], strict=False) if is_loose
            ]
            blamed = listed([name for name in loose if name != "Intercept"], most=5)
            units = counted(cells.weights[table, unexplained].sum(), "unit")
            names.append(f"{units} set apart by {blamed}" if blamed else units)
        return listed(names, most=8)


def separation_note(drift: Drift, table: int) -> Note:
    window = drift.likelihood.model.window
    among = "" if window == ALL_COUNTS else " that this method uses"
    return Note(
        "separation",
        f"For {drift.name(drift.falling, table)}, no unit{among} was seen more than "
        f"{times(window.lowest)}, so any number of such units could be hidden. Merge "
        "levels, drop the term, or use another model.",
    )


def unfitted_note(drift: Drift, table: int) -> Note:
    model = drift.likelihood.model
    outcome = "" if model.rule is Rule.EVERY_UNIT else ", and no unseen units are added for them"
    return Note(
        "empty_level",
        f"For {drift.name(drift.unfitted, table)}, no unit has the {model.window} that this method "
        f"is fitted to. Their rate is unknown{outcome}. Merge levels or use another model.",
    )


def _factors(cells: Cells) -> list[Factor]:
    """The formula's categories and their interactions, coded for these cells."""
    if not cells.covariates:
        return []
    levels = (term.levels for term in cells.covariates.design.terms if term.levels)
    return [Factor(factor.labels, factor.codes[cells.covariates.rows]) for factor in levels]


def barren_cells(window: Window, cells: Cells) -> Mask:
    """The window's cells in each level that has no count above the window's lowest.

    Whatever the other parameters, they fit perfectly as their level's rate falls to 0.
    """
    barren = np.zeros(cells.weights.shape, dtype=bool)
    if not cells.covariates:
        return barren
    fitted = (cells.weights > 0) & cells.inside(window)
    repeats = cells.weights * (fitted & (cells.counts > window.lowest))
    if cells.covariates.has_intercept:
        barren |= ~repeats.any(axis=1, keepdims=True)
    for factor in _factors(cells):
        barren |= (totals_by(factor.codes, len(factor.labels), repeats) == 0)[:, factor.codes]
    return barren & fitted


def _blind_directions(basis: Array, fitted: Mask) -> Array:
    """For each table, columns that span the coefficients on which its fitted cells are silent."""
    values, vectors = np.linalg.eigh((fitted[:, None, :] * basis.T) @ basis)
    flat = values <= FLAT * values[:, -1:]
    return (vectors * flat[:, None, :])[:, :, flat.any(axis=0)]
