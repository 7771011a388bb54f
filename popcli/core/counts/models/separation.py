"""Cells in which a parameter has no finite best value, and the covariate levels to blame."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain, compress
from typing import Self

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.counts.catalogue import ALL_COUNTS, Model, Rule
from popcli.core.counts.cells import Cells, Covariates, totals_by
from popcli.core.counts.data import Factor
from popcli.core.counts.models.likelihood import Likelihood
from popcli.core.numerics.newton import Solution
from popcli.core.results import Note
from popcli.wording import counted, listed, times

# Near a maximum Newton's steps vanish. Along an asymptote they stay near 1 while the gain vanishes.
DRIFTING_STEP = 0.1
FLAT = 1e-9
# Past this, ln alpha and logit omega move the likelihood too little for a step to be trusted.
SATURATED = 18


@dataclass(frozen=True)
class Course:
    """Where a parameter is heading. Masks of (tables, cells): down for ever, up, or `unknown`.

    `loose` is (tables, coefficients): those that have no finite value. `used` marks the cells that
    the model is fitted to.
    """

    covariates: Covariates | None
    weights: Array
    used: Mask
    falling: Mask
    rising: Mask
    unknown: Mask
    loose: Mask

    def name(self, mask: Mask, table: int) -> str:
        """The cells under the mask, as the levels that they make up."""
        marked = mask[table]
        names: list[str] = []
        unexplained = marked.copy()
        further = self.covariates.others.values() if self.covariates else ()
        for factor in chain(*map(_factors, (self.covariates, *further))):
            others = factor.codes[self.used[table] & ~marked]
            clean = np.bincount(others, minlength=len(factor.labels)) == 0
            levels = np.unique(factor.codes[unexplained & clean[factor.codes]])
            names += [factor.labels[level] for level in levels]
            unexplained &= ~clean[factor.codes]
        if unexplained.any():
            columns = self.covariates.design.columns if self.covariates else ()
            loose = compress(columns, self.loose[table])
            blamed = listed([name for name in loose if name != "Intercept"], most=5)
            units = counted(self.weights[table, unexplained].sum(), "unit")
            names.append(f"{units} set apart by {blamed}" if blamed else units)
        return listed(names, most=8)


@dataclass(frozen=True)
class Drift:
    """The `courses` of the "rate", and of the other parameters that have covariates.

    `shape` marks the tables whose one shape grows for ever. `capped` marks the cells that keep some
    chance of being seen however low their rate falls, through inflation before truncation.
    """

    model: Model
    courses: Mapping[str, Course]
    barren: Mask
    shape: Mask
    capped: Mask

    @classmethod
    def of(cls, likelihood: Likelihood, cells: Cells, barren: Mask, solution: Solution) -> Self:
        model = likelihood.model
        step = np.where(solution.converged[:, None], solution.last_step, 0)
        courses = _courses(likelihood, cells, barren, solution.theta, step)
        shape = np.zeros(len(step), dtype=bool)
        if model.family.shape and model.family.shape not in courses:
            shape = step[:, likelihood.columns[1].start] > DRIFTING_STEP
        if omega := courses.get("omega"):
            inflated = ~(omega.falling | omega.unknown)
        else:
            last = solution.theta[:, -1:]
            inflated = (last > 0) & (step[:, -1:] > -DRIFTING_STEP * last)
        capped = inflated & solution.converged[:, None] & (model.rule is Rule.INFLATED_BEFORE)
        return cls(model, courses, barren, shape, capped)

    @property
    def falling(self) -> Mask:
        return self.courses["rate"].falling

    @property
    def rising(self) -> Mask:
        return self.courses["rate"].rising

    @property
    def unfitted(self) -> Mask:
        """The cells of which the fit cannot tell some parameter."""
        unknown = [each.unknown for each in self.courses.values()]
        return np.logical_or.reduce(unknown) & ~self.barren

    @property
    def loose(self) -> Mask:
        return np.hstack([each.loose for each in self.courses.values()])


def _courses(
    likelihood: Likelihood, cells: Cells, barren: Mask, theta: Array, step: Array
) -> dict[str, Course]:
    model = likelihood.model
    present = cells.weights > 0
    used = present & cells.inside(model.window)
    counted_cells = present if model.rule is Rule.EVERY_UNIT else used
    designs = likelihood.designs(cells.covariates)
    values, moves = (likelihood.linear(each, cells.covariates) for each in (theta, step))

    def course(variable: int) -> Course:
        design, own = designs[variable], step[:, likelihood.columns[variable]]
        far = used & (np.abs(values[variable]) > SATURATED) & (variable > 0)
        loose, unknown = np.abs(own) > DRIFTING_STEP, np.zeros_like(present)
        if design:
            blind = _blind_directions(design.basis, used & ~barren & ~far)
            unknown = present & (np.abs(design.basis @ blind).max(axis=2, initial=0) > 1e-6)
            # A coefficient's weight in a direction, as the most that it moves any cell.
            reach = np.ptp(design.design.matrix, axis=0)
            effects = design.to_coefficients * np.where(reach > 0, reach, 1)[:, None]
            loose = np.abs(own @ effects.T) > DRIFTING_STEP
            loose |= np.abs(effects @ blind).max(axis=2, initial=0) > 1e-6
        heading = np.where(unknown, far * values[variable], moves[variable]) * counted_cells
        falling = (heading < -DRIFTING_STEP) | (barren & (variable == 0))
        rising = (heading > DRIFTING_STEP) & ~falling
        return Course(design, cells.weights, used, falling, rising, unknown & ~far, loose)

    others = {name: course(model.parameters.index(name)) for name in likelihood.links}
    return {"rate": course(0), **others}


def separation_note(drift: Drift, table: int) -> Note:
    window = drift.model.window
    levels = drift.courses["rate"].name(drift.falling, table)
    among = "" if window == ALL_COUNTS else " that this method uses"
    return Note(
        "separation",
        f"For {levels}, no unit{among} was seen more than "
        f"{times(window.lowest)}, so any number of such units could be hidden. Merge "
        "levels, drop the term, or use another model.",
    )


def boundary_note(name: str, course: Course, table: int) -> Note:
    masks = {"0": course.falling, "1" if name == "omega" else "infinite": course.rising}
    parts = [
        f"{end} for {course.name(mask, table)}" for end, mask in masks.items() if mask[table].any()
    ]
    ends = " and ".join(parts)
    return Note.warning(
        "at_boundary",
        f"The best {name} is {ends}. The estimate stays finite, but its standard error ignores the "
        "doubt about those units. Consider merging levels.",
    )


def spread_note(alpha: Course, table: int) -> Note:
    return Note(
        "alpha_unbounded",
        f"For {alpha.name(alpha.rising, table)}, the likelihood keeps rising as alpha, the spread "
        "between units, and the population grow together, so this model has no finite estimate. "
        "Merge levels, drop the term from the dispersion formula, or use another model.",
    )


def unfitted_note(drift: Drift, table: int) -> Note:
    model = drift.model
    courses = drift.courses
    name = next(
        name for name, each in courses.items() if (each.unknown & drift.unfitted)[table].any()
    )
    levels = courses[name].name(courses[name].unknown & drift.unfitted, table)
    outcome = "" if model.rule is Rule.EVERY_UNIT else ", and no unseen units are added for them"
    return Note(
        "empty_level",
        f"For {levels}, no unit has the {model.window} that this method "
        f"is fitted to. Their {name} is unknown{outcome}. Merge levels or use another model.",
    )


def _factors(covariates: Covariates | None) -> list[Factor]:
    """The formula's categories and their interactions, coded for these cells."""
    if not covariates:
        return []
    levels = (term.levels for term in covariates.design.terms if term.levels)
    return [Factor(factor.labels, factor.codes[covariates.rows]) for factor in levels]


def barren_cells(model: Model, cells: Cells) -> Mask:
    """The window's cells in each level that has no count above the window's lowest.

    Whatever the other parameters, they fit perfectly as their level's rate falls to 0. A level
    with its own omega and alpha is no better off: the one explains it, and leaves the other free.
    """
    window = model.window
    barren = np.zeros(cells.weights.shape, dtype=bool)
    if not cells.covariates:
        return barren
    fitted = (cells.weights > 0) & cells.inside(window)
    repeats = cells.weights * (fitted & (cells.counts > window.lowest))

    def without_repeats(covariates: Covariates | None) -> Mask:
        found = np.zeros_like(barren)
        for factor in _factors(covariates):
            found |= (totals_by(factor.codes, len(factor.labels), repeats) == 0)[:, factor.codes]
        return found

    if cells.covariates.has_intercept:
        barren |= ~repeats.any(axis=1, keepdims=True)
    barren |= without_repeats(cells.covariates)
    if model.is_inflated and model.family.shape:
        alpha, omega = map(cells.covariates.others.get, model.parameters[1:])
        barren |= without_repeats(alpha) & without_repeats(omega)
    return barren & fitted


def _blind_directions(basis: Array, fitted: Mask) -> Array:
    """For each table, columns that span the coefficients on which its fitted cells are silent."""
    values, vectors = np.linalg.eigh((fitted[:, None, :] * basis.T) @ basis)
    flat = values <= FLAT * values[:, -1:]
    return (vectors * flat[:, None, :])[:, :, flat.any(axis=0)]
