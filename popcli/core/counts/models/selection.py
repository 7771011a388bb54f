"""Backward selection of a formula's terms."""

from dataclasses import dataclass, replace

import numpy as np

from popcli.core.counts.catalogue import Model
from popcli.core.counts.cells import Cells
from popcli.core.counts.coding import with_terms
from popcli.core.counts.data import CountData, Design
from popcli.core.counts.models.fitting import FitOptions, fit_model
from popcli.core.numerics.ranking import SOLVED_WITHIN
from popcli.core.results import Note, finite

AFTER_SELECTION = Note(
    "after_selection",
    "The terms were chosen on these same data. The interval ignores that choice, so it is "
    "somewhat too narrow.",
)


@dataclass(frozen=True)
class Step:
    """The model after a term was dropped; the first step drops nothing."""

    dropped: str | None
    formula: str
    criterion: str
    value: float | None
    estimate: float | None


def select_terms(
    model: Model, data: CountData, design: Design, criterion: str, options: FitOptions
) -> tuple[CountData, list[Step]]:
    """Drop the term that most lowers "aic" or "bic", until none does.

    A model without a finite estimate competes with the likelihood of its limit.
    """

    def tried(candidate: Design, dropped: str | None) -> tuple[float, Design, Step]:
        estimates = fit_model(model, Cells.of(replace(data, design=candidate)), options).estimates
        value = float(np.nan_to_num(estimates.criterion(criterion)[0], nan=np.inf, posinf=np.inf))
        step = Step(
            dropped, candidate.formula, criterion, finite(value), finite(estimates.total[0])
        )
        return value, candidate, step

    best, design, step = tried(design, None)
    steps = [step]
    while droppable := _droppable(design):
        names = [term.name for term in design.terms]
        trials = [
            tried(with_terms(design, [name for name in names if name != dropped]), dropped)
            for dropped in droppable
        ]
        value, smaller, step = trials[0]
        for trial in trials[1:]:
            if trial[0] < value - SOLVED_WITHIN:
                value, smaller, step = trial
        if value >= best - SOLVED_WITHIN:
            break
        best, design = value, smaller
        steps.append(step)
    return replace(data, design=design, notes=(*data.notes, AFTER_SELECTION)), steps


def _droppable(design: Design) -> list[str]:
    """The terms under no interaction. A formula without an intercept keeps its last term."""
    if len(design.terms) == 1 and not design.has_intercept:
        return []
    return [
        term.name
        for term in design.terms
        if not any(term.factors < other.factors for other in design.terms)
    ]
