"""The units expected at each effort, on both sides of the effort made."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.catalogue import MOST_EFFORT
from popcli.core.counts.cells import Cells, in_batches
from popcli.core.counts.data import CountData
from popcli.core.counts.effort.extrapolation import added
from popcli.core.counts.effort.rarefaction import rarefied, total_sightings
from popcli.core.counts.models.edges import NOT_CONVERGED
from popcli.core.counts.notes import is_hidden
from popcli.core.estimates import Verdicts
from popcli.core.numerics.normal_limits import wald_interval
from popcli.core.results import Estimate, Note, Status, finite

# The points of a drawn curve, on each side of the effort made.
CURVE_POINTS = 16

HIDDEN_SIGHTINGS = Note(
    "pooled_tail",
    "The pooled last row hides the total of sightings. Without it there is no figure for less "
    "effort, for --sightings, or for how complete the sample is.",
)
HIDDEN_DOUBLETONS = Note(
    "pooled_tail", "The pooled last row hides how many were seen twice, which more effort needs."
)
ONE_OCCASION = Note(
    "no_repeats", "One occasion cannot show how many of a second one's units would be new."
)
NO_OCCASIONS = Note(
    "no_occasions",
    "--samples needs presences in a known number of samples, as with --incidence or --occasions. "
    "For counts of individuals, use --sightings.",
)
SIGHTINGS_OF_SAMPLES = Note.warning(
    "has_occasions",
    "These data are presences, so --sightings counts presences, and not samples or occasions. "
    "For a number of those, use --samples.",
)
TOO_FAR = Note("too_far", f"That is over the limit of {MOST_EFFORT:,} times the effort made.")
NO_REPEATS = Note(
    "no_repeats",
    "No unit was seen twice, so nothing shows the curve bending yet. The estimate takes nearly "
    "every further sighting as new, and is the most that one should expect.",
)
NO_SINGLETONS = Note(
    "no_singletons",
    "No unit was seen exactly once, so the sample looks complete. If singletons were filtered out "
    "of the data, more effort would find more than this.",
)


@dataclass(frozen=True)
class AtEffort(Estimate):
    """`effort` is a multiple of the effort made, and `new` the units beyond those seen.

    `samples` is the effort in occasions, where the data have them.
    """

    effort: float | None = None
    sightings: float | None = None
    new: float | None = None
    samples: float | None = None


def at_efforts(
    cells: Cells, efforts: Array, level: float, exact: bool = False
) -> list[list[AtEffort]]:
    """A row for each of (tables, efforts). An effort is NaN where its total is not known.

    With `exact`, an effort fixes the number of sightings, each of which finds at most one unit.
    """
    tables, effort = np.repeat(np.arange(len(cells)), efforts.shape[1]), efforts.ravel()
    observed, sightings = cells.observed[tables], total_sightings(cells)[tables]
    verdicts = Verdicts(len(tables))
    verdicts.rule(np.isnan(sightings) & ~(effort >= 1), Status.UNDEFINED, HIDDEN_SIGHTINGS)
    verdicts.rule(np.isnan(effort), Status.UNDEFINED, NO_OCCASIONS)
    verdicts.rule((effort > 1) & is_hidden(2, cells), Status.UNDEFINED, HIDDEN_DOUBLETONS)
    verdicts.rule((effort > 1) & (cells.occasions == 1), Status.UNDEFINED, ONE_OCCASION)
    verdicts.rule(effort > MOST_EFFORT, Status.UNDEFINED, TOO_FAR)
    verdicts.remark((effort > 1) & (cells.extremes()[1] == 1)[tables], NO_REPEATS)
    verdicts.remark((effort > 1) & (cells.frequency(1) == 0)[tables], NO_SINGLETONS)

    numbers = np.tile(np.where(verdicts.has_estimate, observed, np.nan), (3, 1))
    se = np.where(effort == 1, 0.0, np.nan)
    if (less := verdicts.has_estimate & (effort < 1)).any():
        units, variance = rarefied(cells.weighted(cells.weights[tables[less]]), effort[less])
        least, most = wald_interval(0 * units, units, variance, level)
        numbers[:, less] = units, least, np.minimum(most, observed[less])
        se[less] = np.sqrt(variance)
    if (more := verdicts.has_estimate & (effort > 1)).any():
        numbers[:, more] += added(cells, tables[more], effort[more], level)
        numbers[:, more] = _never_falling(np.where(more, numbers, -np.inf), efforts)[:, more]
    if exact:
        most = np.minimum(effort * sightings, observed + np.maximum(effort - 1, 0) * sightings)
        numbers = np.minimum(numbers, most)
    verdicts.rule(np.isnan(numbers[0]), Status.FAILED, NOT_CONVERGED)

    rows = []
    for row, multiple in enumerate(effort):
        estimate, lower, upper = map(finite, numbers[:, row])
        method, kind = ("extrapolation", "profile") if multiple > 1 else ("rarefaction", "wald")
        rows.append(
            AtEffort(
                method,
                verdicts.status[row],
                estimate,
                finite(se[row]),
                lower,
                upper,
                kind,
                level,
                notes=verdicts.notes(row),
                effort=finite(multiple),
                sightings=finite(multiple * sightings[row]),
                new=estimate and max(estimate - float(observed[row]), 0),
                samples=cells.occasions and finite(multiple * cells.occasions),
            )
        )
    return [
        rows[start : start + efforts.shape[1]] for start in range(0, len(rows), efforts.shape[1])
    ]


def smooth_curves(datasets: Sequence[CountData], ends: Array, level: float) -> list[list[AtEffort]]:
    """Rows close enough to draw, from almost no effort to each data set's end."""
    steps = np.linspace(0, 1, CURVE_POINTS + 1)[1:] ** 2
    curves: dict[int, list[AtEffort]] = {}
    for positions, cells in in_batches(datasets):
        beyond = 1 + np.maximum(ends[positions, None] - 1, 0) * steps
        efforts = np.hstack([np.broadcast_to(steps, beyond.shape), beyond])
        curves.update(zip(positions, at_efforts(cells, efforts, level), strict=True))
    return [[row for row in curves[at] if row.estimate is not None] for at in range(len(datasets))]


def _never_falling(numbers: Array, efforts: Array) -> Array:
    """Where the curve has levelled off, each effort's own rounding could make it dip."""
    order = np.argsort(efforts, axis=1)[None]
    ascending = np.take_along_axis(numbers.reshape(-1, *efforts.shape), order, axis=2)
    rising = np.fmax.accumulate(ascending, axis=2)
    return np.take_along_axis(rising, np.argsort(order, axis=2), axis=2).reshape(numbers.shape)
