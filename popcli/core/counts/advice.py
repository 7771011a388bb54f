"""Which of several results to lead with."""

from collections.abc import Sequence

from popcli.core.counts.catalogue import ALL_COUNTS, MODELS, Window
from popcli.core.results import Estimate


def ranked_by_aic(estimates: Sequence[Estimate], window: Window = ALL_COUNTS) -> list[Estimate]:
    """The finite fits to one window of counts, best first. AICs of other counts do not compare."""
    alike = (e for e in estimates if e.method in MODELS and MODELS[e.method].window == window)
    return sorted((e for e in alike if e.aic is not None), key=lambda e: e.aic or 0)


def recommend(estimates: Sequence[Estimate], covariates: bool) -> str | None:
    """`combined` if it has anything to say, or with covariates the best model of all counts."""
    if covariates:
        return next((best.method for best in ranked_by_aic(estimates)), None)
    return next((e.method for e in estimates if e.method == "combined" and e.lower), None)
