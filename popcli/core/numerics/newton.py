"""Newton's method within bounds, on a batch of problems at once. It knows no distribution."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from popcli.core.arrays import Array, Integers, Mask

MOST_STEPS = 300
# A fit has converged when its next step promises to gain less log-likelihood than this.
TOLERANCE = 1e-10
# Rounding may stop it sooner, but never while it promises more than this.
LOOSEST_TOLERANCE = 1e-4
FLATTEST_CURVATURE = 1e-14
SHORTEST_STEP = 1e-14


class Derivatives(NamedTuple):
    value: Array
    gradient: Array
    hessian: Array


class Objective(Protocol):
    """Parameters are (tables, parameters). One whose bounds are equal is fixed."""

    lower: Array
    upper: Array

    @property
    def rounding(self) -> Array:
        """A bound on the rounding error of each table's value."""

    def __call__(self, theta: Array, tables: Integers) -> Derivatives: ...

    def safe_fraction(self, theta: Array, step: Array) -> Array:
        """How much of each step may be taken at once."""


@dataclass(frozen=True)
class Solution:
    """`last_step` stays long where the maximum lies at infinity, and points towards it."""

    theta: Array
    value: Array
    last_step: Array
    converged: Mask

    def best(self, other: "Solution") -> "Solution":
        """For each table, the higher of two maxima; this one where they are as good."""
        higher = other.converged & ~(self.converged & (self.value > other.value - 1e-7))
        return other.where(higher, self)

    def where(self, tables: Mask, other: "Solution") -> "Solution":
        """This solution for the tables named, and the other for the rest."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Solution(*(np.where(tables, mine.T, theirs.T).T for mine, theirs in pairs))


def maximise(
    objective: Objective, start: Array, wanted: Mask | None = None, tolerance: float = TOLERANCE
) -> Solution:
    """Solve the wanted tables. Each takes its own steps, so its batch cannot change its result."""
    size = len(start)
    solution = Solution(
        start.copy(), np.full(size, np.nan), np.zeros_like(start), np.zeros(size, dtype=bool)
    )
    tables: Integers = np.arange(size) if wanted is None else np.flatnonzero(wanted)
    if not len(tables):
        return solution
    theta = start[tables]
    at = objective(theta, tables)
    going = _is_finite(at)
    damping: Array = np.ones(len(tables))
    last_gain: Array = np.full(len(tables), np.inf)
    for _ in range(MOST_STEPS):
        if not going.all():
            tables, theta = tables[going], theta[going]
            damping, last_gain = damping[going], last_gain[going]
            at = Derivatives(*(part[going] for part in at))
        if not len(tables):
            break
        step = newton_step(objective, theta, at.gradient, at.hessian)
        gain = np.vecdot(step, at.gradient) / 2
        rounding = objective.rounding[tables]
        stalled = (gain < np.minimum(100 * rounding, LOOSEST_TOLERANCE)) & (gain > last_gain / 5)
        done = (gain < tolerance) | stalled
        trial = advance(objective, theta, step, damping)
        solution.theta[tables] = np.where(done[:, None], trial, theta)
        solution.value[tables] = at.value + np.where(done, gain, 0)
        solution.last_step[tables], solution.converged[tables] = step, done
        going = ~done & (damping > SHORTEST_STEP)
        if not going.any():
            break

        trying = np.flatnonzero(going)
        ahead = objective(trial[trying], tables[trying])
        better = _is_finite(ahead) & (ahead.value >= at.value[trying] - rounding[trying])
        moved = trying[better]
        theta[moved], last_gain[moved] = trial[moved], gain[moved]
        for part, new in zip(at, ahead, strict=True):
            part[moved] = new[better]
        damping[trying] = np.where(better, np.minimum(4 * damping[trying], 1), damping[trying] / 3)
    return solution


def newton_step(objective: Objective, theta: Array, gradient: Array, hessian: Array) -> Array:
    """An uphill step that leaves alone each parameter that presses on its bound."""
    at_lower, at_upper = theta <= objective.lower, theta >= objective.upper
    held = (at_lower & (gradient <= 0)) | (at_upper & (gradient >= 0))
    while True:
        step = (inverse_information(hessian, held) @ gradient[:, :, None])[:, :, 0]
        outward = (at_lower & (step < 0)) | (at_upper & (step > 0))
        if not outward.any():
            return step
        held |= outward


def advance(objective: Objective, theta: Array, step: Array, damping: Array | float) -> Array:
    """Take a share of the step, stopping exactly on the first bound in its way."""
    bound = np.where(step < 0, objective.lower, objective.upper)
    room = np.where(step == 0, np.inf, (bound - theta) / step)
    fraction = (damping * np.minimum(objective.safe_fraction(theta, step), room.min(axis=1)))[
        :, None
    ]
    return np.where(room <= fraction, bound, theta + fraction * step)


def inverse_information(hessian: Array, held: Mask) -> Array:
    """The inverse of -hessian among the parameters not held, made positive definite."""
    diagonal = np.abs(np.diagonal(hessian, axis1=1, axis2=2))
    scale = np.where(held | ~(diagonal > 0), 0, 1 / np.sqrt(diagonal))
    scales = scale[:, :, None] * scale[:, None, :]
    if hessian.shape[1] == 1:
        return scales
    values, vectors = np.linalg.eigh(np.where(np.isfinite(scaled := hessian * scales), scaled, 0))
    inverse_values = 1 / np.maximum(np.abs(values), FLATTEST_CURVATURE)
    return (vectors * inverse_values[:, None, :]) @ vectors.mT * scales


def _is_finite(at: Derivatives) -> Mask:
    return np.isfinite(at.value + at.gradient.sum(axis=1) + at.hessian.sum(axis=(1, 2)))
