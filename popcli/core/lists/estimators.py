"""The results of single models and of Chao's bound, with what each should say of itself."""

from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.estimates import Estimates, Limits, Verdicts
from popcli.core.lists import notes
from popcli.core.lists.data import Overlaps
from popcli.core.lists.fits import Fits, ListFits, ModelProfile
from popcli.core.numerics.delta import formula_variance
from popcli.core.numerics.profile import joint_limits
from popcli.core.results import Estimate, Note, Status, finite


@dataclass(frozen=True)
class ListEstimate(Estimate):
    """`terms` are a model's beyond the lists' own: interactions such as "a:b", "heterogeneity"."""

    terms: tuple[str, ...] | None = None
    deviance: float | None = None
    df: int | None = None


def without_estimate(method: str, note: Note, status: Status = Status.UNDEFINED) -> ListEstimate:
    return ListEstimate(method, status, notes=(note,))


def model_estimates(fits: Fits, level: float, profiled: bool = True) -> list[ListEstimate]:
    """A result for each model. Without covariates, and if `profiled`, its interval is a profile."""
    observed = fits.observed
    at_boundary = notes.NONE_UNSEEN if isinstance(fits, ListFits) else notes.NONE_UNSEEN_OR_LIMITS
    verdicts = _verdicts(fits, fits.unseen, np.arange(len(fits)), at_boundary)
    verdicts.remark(np.array([fits.misfits(at) for at in range(len(fits))]), notes.MISFITS)
    estimates = Estimates.settled("model", observed, fits.unseen, fits.variance, verdicts)
    if isinstance(fits, ListFits) and profiled:
        least, most = np.where(fits.is_flat, np.nan, joint_limits([ModelProfile(fits)], level))
        rows = estimates.rows(Limits("profile", level, observed + least, observed + most))
    else:
        rows = estimates.rows(estimates.limits(level))

    # A fit that runs off still has the likelihood of its limit, by which it is ranked.
    loglik, penalty = fits.loglik, fits.parameters
    aic, bic = 2 * penalty - 2 * loglik, np.log(observed) * penalty - 2 * loglik
    return [
        replace(
            ListEstimate(**vars(row), terms=fits.names(at)),
            loglik=finite(loglik[at]),
            aic=finite(aic[at]),
            bic=finite(bic[at]),
            deviance=finite(fits.deviance[at]),
            df=int(fits.df[at]),
        )
        for at, row in enumerate(rows)
    ]


def model_strata(method: str, fit: Fits, observed: Array, level: float) -> list[Estimate]:
    """Each stratum's part of one model. `observed` has all the units, and then each stratum's."""
    unseen, variance = (each[0, 1:] for each in fit.by_part(observed))
    verdicts = _verdicts(fit, unseen, np.zeros(len(unseen), dtype=int), notes.NONE_UNSEEN_OR_LIMITS)
    estimates = Estimates.settled(method, observed[1:], unseen, variance, verdicts)
    return estimates.rows(estimates.limits(level))


def _verdicts(fits: Fits, unseen: Array, models: Integers, at_boundary: Note) -> Verdicts:
    """On numbers unseen, each from the model at that place of `models`."""
    verdicts = Verdicts(len(unseen))
    verdicts.rule(np.isnan(fits.deviance[models]), Status.FAILED, notes.NOT_CONVERGED)
    by_covariates = fits.plain.edge[models] == 1
    for open_ended, status, note in (
        (np.isnan(unseen), Status.UNDEFINED, notes.NOT_IDENTIFIED),
        (np.isposinf(unseen), Status.UNBOUNDED, notes.RUNS_OFF),
    ):
        verdicts.rule(open_ended & (not fits.overlaps.on_several), status, notes.NO_OVERLAP)
        verdicts.rule(open_ended & by_covariates, status, notes.SET_APART)
        verdicts.rule(open_ended, status, note)
    verdicts.rule(unseen == 0, Status.BOUNDARY, at_boundary)
    return verdicts


def chao(overlaps: Overlaps, level: float) -> ListEstimate:
    unseen, variance = chao_unseen(overlaps)
    verdicts = Verdicts(1)
    reason = notes.NO_DOUBLES if overlaps.on_several else notes.NO_OVERLAP
    verdicts.rule(overlaps.by_times_listed[2] == 0, Status.UNDEFINED, reason)
    verdicts.remark(unseen == 0, notes.NOTHING_ADDED)
    estimates = Estimates.settled("chao", np.array([overlaps.observed]), unseen, variance, verdicts)
    return ListEstimate(**vars(estimates.rows(estimates.limits(level))[0]))


def chao_unseen(overlaps: Overlaps) -> tuple[Array, Array]:
    """Σ u_i·u_j / f2 over the pairs of lists, with u the units on one list alone; its variance.

    An f2 of 0 is taken as 1.
    """

    def formula(cells: Array) -> Array:
        alone = cells[..., :-2]
        return (alone[..., 1:] * alone.cumsum(axis=-1)[..., :-1]).sum(axis=-1) / cells[..., -2]

    times = overlaps.by_times_listed
    cells = np.array([[*overlaps.alone, max(times[2], 1), times[3:].sum()]])
    return formula(cells), formula_variance(formula, cells)
