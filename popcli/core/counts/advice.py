"""Which of several results to lead with."""

from collections.abc import Sequence

import numpy as np

from popcli.core.counts.catalogue import (
    ALL_COUNTS,
    COMPARED,
    COMPARED_WITH_COVARIATES,
    COMPARED_WITH_OCCASIONS,
    MODELS,
    Window,
    are_few,
)
from popcli.core.counts.cells import Cells
from popcli.core.numerics.ranking import SOLVED_WITHIN, ranked
from popcli.core.results import Estimate, doubt_about


def ranked_by_aic(estimates: Sequence[Estimate], window: Window = ALL_COUNTS) -> list[Estimate]:
    """The finite fits to one window of counts, best first. AICs of other counts do not compare."""
    alike = (e for e in estimates if e.method in MODELS and MODELS[e.method].window == window)
    finite = [each for each in alike if each.aic is not None]
    gaps = np.array([each.aic for each in finite], dtype=float)
    return [finite[at] for at in ranked(gaps - gaps.min(initial=np.inf), SOLVED_WITHIN)]


def recommend(estimates: Sequence[Estimate], cells: Cells) -> str | None:
    """`robust`. If it was not asked for, `combined` or the best regression, where those apply."""
    choices = ["robust"]
    if not are_few(cells.occasions) and all(each.method != "robust" for each in estimates):
        regressions = [each.method for each in ranked_by_aic(estimates)[:1]]
        choices = regressions if cells.covariates else ["combined"]
    sound = {e.method for e in estimates if e.lower is not None and not doubt_about(e)}
    return next((name for name in choices if name in sound), None)


def usual_methods(cells: Cells) -> tuple[str, ...]:
    """Those that `compare` runs unless told otherwise."""
    if cells.covariates:
        return COMPARED_WITH_COVARIATES
    return COMPARED_WITH_OCCASIONS if cells.occasions else COMPARED
