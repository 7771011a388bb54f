"""Which of several results to lead with, and when another command would do better."""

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
from popcli.core.counts.data import CountData
from popcli.core.documented import below_documented
from popcli.core.numerics.ranking import SOLVED_WITHIN, ranked
from popcli.core.results import Estimate, Note


def ranked_by_aic(estimates: Sequence[Estimate], window: Window = ALL_COUNTS) -> list[Estimate]:
    """The finite fits to one window of counts, best first. AICs of other counts do not compare."""
    alike = (e for e in estimates if e.method in MODELS and MODELS[e.method].window == window)
    finite = [each for each in alike if each.aic is not None]
    gaps = np.array([each.aic for each in finite], dtype=float)
    return [finite[at] for at in ranked(gaps - gaps.min(initial=np.inf), SOLVED_WITHIN)]


def preferred(estimates: Sequence[Estimate], cells: Cells) -> list[str]:
    """`robust`. If it was not asked for, `combined` or the best regression, where those apply."""
    if are_few(cells.occasions) or any(each.method == "robust" for each in estimates):
        return ["robust"]
    if cells.covariates:
        return [each.method for each in ranked_by_aic(estimates)[:1]]
    return ["combined"]


def warnings_on_histories(data: CountData, answer: Estimate | None, level: float) -> list[Note]:
    """What the histories show, and their counts cannot."""
    if data.histories is None:
        return []
    # Imported here, so that plain counts do not pay for loading the models of histories.
    from popcli.core.trapping.advice import history_warnings

    too_few = below_documented(data.histories, answer.estimate if answer else None)
    return [*too_few, *history_warnings(data.histories, level)]


def usual_methods(cells: Cells) -> tuple[str, ...]:
    """Those that `compare` runs unless told otherwise."""
    if cells.covariates:
        return COMPARED_WITH_COVARIATES
    return COMPARED_WITH_OCCASIONS if cells.occasions else COMPARED
