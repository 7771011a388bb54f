"""`robust` with covariates: the generalised Chao bound, and three regressions."""

from dataclasses import replace

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.catalogue import are_few
from popcli.core.counts.combinations.floor import concluded, hidden
from popcli.core.counts.combinations.robust import no_models, unseen_limits
from popcli.core.counts.fits import Fits
from popcli.core.counts.notes import NO_SINGLETONS, is_hidden
from popcli.core.envelope import INTERVAL, UPPER_LIMIT_ASSUMED, Models, Span, envelope
from popcli.core.estimates import IMPRECISE, Estimates, Limits, Verdicts
from popcli.core.results import Status

AVERAGED = ("ztpoisson", "ztgeom", "ztnegbin")
WIDEST = "ztnegbin"


def estimate_robust_regression(fits: Fits, level: float, weights: Array | None = None) -> Estimates:
    """For all units, or for the stratum that has these weights."""
    cells = fits.cells if weights is None else fits.cells.weighted(weights)
    if is_hidden(2, cells):
        return hidden("robust", INTERVAL, level, cells)
    general, plain = fits["chao"].estimates.verdicts, Fits(cells.merged()).chao
    unseen, variance, _ = fits["chao"].unseen_among(cells.weights)
    unseen, variance = np.where(
        general.has_estimate, [unseen, variance], [plain.unseen, plain.variance]
    )
    if cells.occasions and are_few(cells.occasions):
        # The bound of chao2. The regressions take counts as unlimited, and are left out.
        shrinkage = 1 - 1 / cells.occasions
        unseen, variance = shrinkage * unseen, shrinkage**2 * variance
        models = no_models(len(cells))
    else:
        models = _models(fits, cells.weights, level)
    bound = unseen_limits(unseen, variance, level)
    found = envelope(bound, models)

    verdicts = Verdicts(len(cells))
    for status in (Status.UNBOUNDED, Status.FAILED):
        verdicts.rule(general.status == status, status, lambda table: general.notes(table)[0])
    no_singletons = cells.frequency(1) == 0
    verdicts.remark(no_singletons, NO_SINGLETONS)
    verdicts.remark(found.assumed, UPPER_LIMIT_ASSUMED)
    # What is doubtful about the bound is doubtful about both limits.
    verdicts.adopt(general, ~no_singletons, but=IMPRECISE)
    limits = Limits(INTERVAL, level, cells.observed + found.least, cells.observed + found.most)
    if not verdicts.has_estimate.all():
        limits = replace(
            limits,
            lower=np.where(verdicts.has_estimate, limits.lower, cells.observed + bound.least),
            upper=np.where(verdicts.has_estimate, limits.upper, np.inf),
        )
    unseen = np.where(np.isnan(found.unseen), unseen, found.unseen)
    return concluded("robust", cells.observed, unseen, limits, verdicts)


def _models(fits: Fits, weights: Array, level: float) -> Models:
    found = {
        name: np.where(
            fits[name].estimates.verdicts.has_estimate, fits[name].unseen_among(weights)[:2], np.nan
        )
        for name in AVERAGED
    }
    least, most = unseen_limits(found[WIDEST][0], found[WIDEST][1], level)
    return Models(
        Span(least, np.where(np.isnan(most), np.inf, most)),
        np.array([unseen for unseen, _ in found.values()]),
        np.array([fits[name].estimates.criterion("bic") for name in AVERAGED]),
    )
