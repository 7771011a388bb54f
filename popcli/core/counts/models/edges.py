"""Fits whose maximum is not an ordinary point, decided from the data or the limit's likelihood."""

from functools import partial

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.counts.catalogue import Rule
from popcli.core.counts.models.likelihood import Likelihood
from popcli.core.counts.models.separation import (
    Drift,
    boundary_note,
    separation_note,
    spread_note,
    unfitted_note,
)
from popcli.core.counts.notes import NO_SINGLETONS, hidden_by_pooling, pooled_row
from popcli.core.estimates import Verdicts
from popcli.core.results import Note, Status
from popcli.wording import times

LARGEST_POOLED_COUNT = 1_000

NOT_CONVERGED = Note(
    "not_converged", "The fit did not converge, so it gives no number. Use another method."
)
RATE_AT_INFINITY = Note.warning(
    "at_boundary",
    "The best fit has an infinite rate, at which no unit is missed. The interval of no width is "
    "an artefact of that edge, not certainty.",
)


def rule_before_fitting(likelihood: Likelihood, verdicts: Verdicts) -> None:
    """Settle the tables whose counts alone show that there is no estimate."""
    model, cells, window = likelihood.model, likelihood.cells, likelihood.model.window
    if (pooled := cells.pooled_from) is not None:
        # Fewer distinguishable counts than parameters leave a ridge of equally good fits.
        too_few = pooled - window.lowest < max(len(model.parameters) - len(likelihood.fixed), 1)
        hides = pooled <= window.highest if window.is_finite else too_few
        all_pooled = cells.extremes()[0] == pooled
        verdicts.rule(hides | all_pooled, Status.UNDEFINED, hidden_by_pooling(pooled))
        verdicts.remark(not window.is_finite, pooled_row(pooled))
        verdicts.rule(
            pooled > LARGEST_POOLED_COUNT and not window.is_finite,
            Status.FAILED,
            Note("too_large", f"The models take a pooled row up to {LARGEST_POOLED_COUNT:,}+."),
        )
    verdicts.rule(
        cells.observed == 0,
        Status.UNDEFINED,
        Note("empty_window", f"This method is fitted to {window}, and no unit has such a count."),
    )
    if model.family.rate not in likelihood.fixed and not cells.covariates:
        verdicts.rule(
            cells.extremes()[1] == window.lowest,
            Status.UNBOUNDED,
            Note(
                "no_repeats",
                f"Every unit that this method uses was seen exactly {times(window.lowest)}"
                ", so a larger population always fits better. It takes units seen more often to "
                "set an estimate.",
            ),
        )


def rule_after_fitting(
    likelihood: Likelihood, theta: Array, converged: Mask, drift: Drift, verdicts: Verdicts
) -> None:
    """Settle the tables whose fit ended on a bound, or runs on for ever."""
    model = likelihood.model
    distribution, shape = likelihood.distribution, model.family.shape
    at_end = np.zeros(len(theta), dtype=bool)
    constants = {
        name: likelihood.names.index(name)
        for name in model.parameters[1:]
        if name not in likelihood.fixed and name not in likelihood.links
    }
    if shape in constants:
        on_bound = theta[:, constants[shape]] >= likelihood.upper[constants[shape]]
        at_end = converged & (on_bound | drift.shape)
    # An omega that has come to rest on 0 caps nothing.
    uncapped = ~drift.capped | ((theta[:, -1:] == 0) & ("omega" in constants))
    if alpha := drift.courses.get("alpha"):
        # The mean falls as alpha grows, which is no separation.
        verdicts.rule(
            (alpha.rising & uncapped).any(axis=1), Status.UNBOUNDED, partial(spread_note, alpha)
        )
    rising = drift.rising.any(axis=1)
    verdicts.rule(
        (drift.falling & uncapped).any(axis=1), Status.UNBOUNDED, partial(separation_note, drift)
    )
    if at_end.any():
        verdicts.rule(at_end, *distribution.at_end)
    verdicts.rule(~converged, Status.FAILED, NOT_CONVERGED)
    unfitted = drift.unfitted.any(axis=1)
    if model.rule is Rule.EVERY_UNIT:
        verdicts.rule(unfitted, Status.UNDEFINED, partial(unfitted_note, drift))
    verdicts.remark(unfitted, partial(unfitted_note, drift))

    if likelihood.covariates:
        for name, course in drift.courses.items():
            at_edge = (course.falling | course.rising).any(axis=1)
            verdicts.rule(at_edge, Status.BOUNDARY, partial(boundary_note, name, course))
    else:
        verdicts.rule(rising & ~drift.shape, Status.BOUNDARY, RATE_AT_INFINITY)
    for name, column in constants.items():
        simpler = distribution.at_zero if name == shape else "one without extra singletons"
        message = (
            f"The best fit has {name} at its limit of 0, where the model is {simpler}. "
            f"The standard error takes {name} as known, so it may be too small."
        )
        verdicts.rule(theta[:, column] == 0, Status.BOUNDARY, Note.warning("at_boundary", message))
    if model.window.lowest == 1:
        verdicts.remark(rising & (likelihood.cells.frequency(1) == 0), NO_SINGLETONS)
