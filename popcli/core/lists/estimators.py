"""Each method's result, with what it should say of itself."""

from dataclasses import dataclass, replace

import numpy as np

from popcli.core import envelope
from popcli.core.arrays import Array
from popcli.core.estimates import Estimates, Limits, Verdicts
from popcli.core.lists.candidates import limits_of_all
from popcli.core.lists.data import Overlaps
from popcli.core.lists.fits import ListFits, ModelProfile
from popcli.core.lists.goodness import deviance_test
from popcli.core.numerics.delta import formula_variance
from popcli.core.numerics.normal_limits import log_interval
from popcli.core.numerics.profile import joint_limits
from popcli.core.results import POOR_FIT, Estimate, Note, Status, finite

NO_OVERLAP = Note.warning(
    "no_overlap",
    "No unit is on more than one list, so the lists cannot tell how many were missed. Check that "
    "the records were matched across the lists.",
)
NOT_IDENTIFIED = Note.warning(
    "not_identified",
    "Any number unseen fits this model equally well: the overlaps that would settle it are "
    "empty. Use fewer terms.",
)
RUNS_OFF = Note.warning(
    "runs_off",
    "The fit keeps improving as the population grows, because an overlap that this model leans "
    "on is empty. It gives a lower limit only.",
)
NONE_UNSEEN = Note.warning(
    "at_boundary",
    "The best fit has no unit unseen, because a history that this model leans on is empty. That "
    "is no evidence that none were missed: go by the interval.",
)
NOT_CONVERGED = Note("not_converged", "The fit did not converge, so it gives no number.")
MISFITS = Note.warning(
    "poor_fit",
    f"The model fits the overlaps poorly (p below {POOR_FIT}): do not report its result.",
)
ALL_MISFIT = Note.warning(
    "beyond_pairs",
    f"Even the closest model fits the overlaps poorly (p below {POOR_FIT}), so the lists may "
    "depend on each other in threes or more, and the interval can miss. Try strata with --by, or "
    "such terms with --model.",
)
NO_DOUBLES = Note(
    "division_by_zero",
    "The formula divides by zero here: it needs some units on exactly two lists.",
)
ONE_DOUBLE_TAKEN = Note(
    "empty_cells", "No unit is on exactly two lists, so Chao's bound takes one. Treat it as rough."
)
NOTHING_ADDED = Note.warning(
    "nothing_added",
    "Chao's bound needs two lists that each have units of their own, so it adds nothing here. That "
    "is no evidence that none were missed.",
)
MODELS_OPEN = Note(
    "no_upper_limit",
    "The models set no upper limit: a far larger population fits as well or better.",
)
_HELD = (
    f"The limit given assumes at most {envelope.MOST_WIDENING * envelope.CHAO_REACH} times as many "
    "unseen as the upper limit of Chao's bound."
)
UPPER_LIMIT_ASSUMED = Note("upper_limit_assumed", f"{MODELS_OPEN.message} {_HELD}")
UPPER_LIMIT_HELD = Note("upper_limit_held", f"Some models allow a larger population. {_HELD}")


@dataclass(frozen=True)
class ListEstimate(Estimate):
    """`terms` are a model's beyond the lists' own: interactions such as "a:b", "heterogeneity"."""

    terms: tuple[str, ...] | None = None
    deviance: float | None = None
    df: int | None = None


def undefined(method: str, note: Note) -> ListEstimate:
    return ListEstimate(method, Status.UNDEFINED, notes=(note,))


def model_estimates(fits: ListFits, level: float) -> list[ListEstimate]:
    """A result for each model, with its own profile interval."""
    observed, unseen, deviance = fits.observed, fits.unseen, fits.solved.deviance
    verdicts = Verdicts(len(fits))
    verdicts.rule(np.isnan(deviance), Status.FAILED, NOT_CONVERGED)
    apart = not fits.terms.overlaps.on_several
    verdicts.rule(fits.is_flat, Status.UNDEFINED, NO_OVERLAP if apart else NOT_IDENTIFIED)
    verdicts.rule(np.isposinf(unseen), Status.UNBOUNDED, NO_OVERLAP if apart else RUNS_OFF)
    verdicts.rule(unseen == 0, Status.BOUNDARY, NONE_UNSEEN)
    verdicts.remark(np.array([_misfits(fits, at) for at in range(len(fits))]), MISFITS)
    estimates = Estimates.settled("model", observed, unseen, fits.variance, verdicts)
    least, most = np.where(fits.is_flat, np.nan, joint_limits([ModelProfile(fits)], level))
    rows = estimates.rows(Limits("profile", level, observed + least, observed + most))

    # A fit that runs off still has the likelihood of its limit, by which it is ranked.
    loglik, penalty = fits.loglik, fits.parameters
    aic, bic = 2 * penalty - 2 * loglik, np.log(observed) * penalty - 2 * loglik
    return [
        replace(
            ListEstimate(**vars(row), terms=tuple(map(":".join, fits.effects(at)))),
            loglik=finite(loglik[at]),
            aic=finite(aic[at]),
            bic=finite(bic[at]),
            deviance=finite(deviance[at]),
            df=int(fits.df[at]),
        )
        for at, row in enumerate(rows)
    ]


def _misfits(fits: ListFits, at: int) -> bool:
    deviance, df = float(fits.solved.deviance[at]), int(fits.df[at])
    # The first test spares a large table the import of scipy.
    return deviance > df and deviance_test(deviance, df).is_poor


def chao(overlaps: Overlaps, level: float) -> ListEstimate:
    unseen, variance = _chao(overlaps, overlaps.by_times_listed[2])
    verdicts = Verdicts(1)
    reason = NO_DOUBLES if overlaps.on_several else NO_OVERLAP
    verdicts.rule(overlaps.by_times_listed[2] == 0, Status.UNDEFINED, reason)
    verdicts.remark(unseen == 0, NOTHING_ADDED)
    estimates = Estimates.settled("chao", np.array([overlaps.observed]), unseen, variance, verdicts)
    return ListEstimate(**vars(estimates.rows(estimates.limits(level))[0]))


def _chao(overlaps: Overlaps, doubles: float) -> tuple[Array, Array]:
    """Σ u_i·u_j / f2 over the pairs of lists, with u the units on one list alone; its variance."""

    def formula(cells: Array) -> Array:
        alone = cells[..., :-2]
        return (alone[..., 1:] * alone.cumsum(axis=-1)[..., :-1]).sum(axis=-1) / cells[..., -2]

    cells = np.array([[*overlaps.alone, doubles, overlaps.by_times_listed[3:].sum()]])
    return formula(cells), formula_variance(formula, cells)


def robust(candidates: ListFits, level: float) -> ListEstimate:
    overlaps, observed = candidates.terms.overlaps, candidates.observed[:1]
    limits = envelope.Span(*np.array([limits_of_all(candidates, level)]).T)
    models = envelope.Models(limits, candidates.unseen[:, None], candidates.bic[:, None])
    bound, variance = _chao(overlaps, max(overlaps.by_times_listed[2], 1))
    if adds := bool(bound > 0):
        bounds = envelope.Span(*log_interval(np.zeros(1), bound, variance, level))
        found = envelope.envelope(bounds, models)
    else:
        no_bound = envelope.Span(limits.least, np.array([np.inf]))
        found = envelope.envelope(no_bound, models, reach=limits.most, widen=False)

    verdicts = Verdicts(1)
    verdicts.rule(not overlaps.on_several, Status.UNBOUNDED, NO_OVERLAP)
    verdicts.rule(np.isposinf(found.most), Status.UNBOUNDED, MODELS_OPEN)
    verdicts.rule(np.isnan(found.unseen), Status.FAILED, NOT_CONVERGED)
    verdicts.remark(_misfits(candidates, int(candidates.aic.argmin())), ALL_MISFIT)
    verdicts.remark(found.assumed, UPPER_LIMIT_ASSUMED)
    verdicts.remark(~found.assumed & (limits.most > found.most), UPPER_LIMIT_HELD)
    verdicts.remark(adds and overlaps.by_times_listed[2] == 0, ONE_DOUBLE_TAKEN)
    verdicts.remark(not adds, NOTHING_ADDED)
    unseen = np.where(verdicts.has_estimate, found.unseen, np.nan)
    most = np.where(verdicts.has_estimate, found.most, np.inf)
    estimates = Estimates("robust", observed, unseen, np.full(1, np.nan), verdicts)
    interval = Limits(envelope.INTERVAL, level, observed + found.least, observed + most)
    return ListEstimate(**vars(estimates.rows(interval)[0]))
