"""One estimate and interval that let the distribution vary too, and the warnings on them."""

from collections.abc import Mapping

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.catalogue import COMBINED, MODELS
from popcli.core.counts.diagnostics.expected import misfits
from popcli.core.counts.intervals.profile import FitProfile, mostly_pooled, profile_limits
from popcli.core.counts.models.edges import NOT_CONVERGED
from popcli.core.counts.models.fitting import Fit
from popcli.core.counts.notes import hidden_by_pooling, is_hidden
from popcli.core.envelope import weighted_mean
from popcli.core.estimates import Estimates, Verdicts
from popcli.core.numerics.profile import allowed_drop
from popcli.core.numerics.ranking import SOLVED_WITHIN
from popcli.core.results import POOR_FIT, Note, Status

# These two contain the Poisson and the geometric.
WIDEST_FAMILIES = ("ztnegbin", "zcmp")

NO_UPPER_LIMIT = Note(
    "no_upper_limit",
    "The counts give no upper limit: a far larger population, most of it almost never seen, fits "
    "about as well. Only more repeat sightings can close the interval.",
)
ONLY_LOWER_LIMIT = Note(
    "no_upper_limit",
    f"{NO_UPPER_LIMIT.message} On long-tailed data even the lower limit can be too high, and "
    "that of robust is safer.",
)
MOVED_TO_LIMIT = Note.warning(
    "moved_to_limit",
    "The average of the models fell outside the interval, and was moved to its nearer limit. The "
    "distributions disagree sharply on these counts: treat both as doubtful, and compare the "
    "other methods.",
)
NO_FAMILY_FITS = Note.warning(
    "poor_fit",
    f"Even the best of the four distributions fits these counts poorly (p below "
    f"{POOR_FIT}), so the combined interval is not reliable. See where they miss with popcli gof, "
    "and try covariates if you have any.",
)


def estimate_combined(fits: Mapping[str, Fit], level: float) -> Estimates:
    """Average the four fits' log numbers unseen by Akaike weights, within the profile interval."""
    cells = fits[COMBINED[0]].cells
    observed = cells.observed
    if is_hidden(2, cells):
        return Estimates.undefined("combined", observed, hidden_by_pooling(cells.pooled_from))
    profiles = {name: FitProfile(fits[name]) for name in COMBINED}
    limits = profile_limits([profiles[name] for name in WIDEST_FAMILIES], level)

    eligible = {
        name: fits[name].verdicts.has_estimate & ~each.is_open(each.highest - allowed_drop(level))
        for name, each in profiles.items()
    }
    eligible["zcmp"] &= cells.extremes()[1] > 2
    estimates = [fits[name].estimates for name in eligible]
    aic = np.where(list(eligible.values()), [each.criterion("aic") for each in estimates], np.inf)
    average = weighted_mean(np.array([each.unseen for each in estimates]), aic)
    unseen = np.clip(average, limits.lower - observed, limits.upper - observed)

    verdicts, is_open = Verdicts(len(cells)), np.isposinf(limits.upper)
    verdicts.rule(mostly_pooled(cells), Status.UNDEFINED, hidden_by_pooling(cells.pooled_from))
    verdicts.rule(is_open & (unseen != average), Status.UNBOUNDED, ONLY_LOWER_LIMIT)
    verdicts.rule(np.isnan(unseen), Status.FAILED, NOT_CONVERGED)
    verdicts.remark(np.abs(unseen - average) > 0.5, MOVED_TO_LIMIT)
    verdicts.remark(is_open, NO_UPPER_LIMIT)
    for name in WIDEST_FAMILIES:
        left_out = f"The {MODELS[name].family.title} could not be fitted, and is left out."
        verdicts.remark(~profiles[name].usable, Note("family_left_out", left_out))
    unseen = np.where(verdicts.has_estimate, unseen, np.nan)
    no_variance = np.full(len(cells), np.nan)
    return Estimates("combined", observed, unseen, no_variance, verdicts, own_limits=limits)


def poor_fit_notes(fits: Mapping[str, Fit]) -> dict[int, Note]:
    """For each table that even the best of the fits describes badly."""
    best, aic = lowest_aic([fit.estimates for fit in fits.values()], finite_only=False)
    tables = (
        table
        for position, fit in enumerate(fits.values())
        for table in misfits(fit, (best == position) & np.isfinite(aic))
    )
    return dict.fromkeys(tables, NO_FAMILY_FITS)


def lowest_aic(estimates: list[Estimates], finite_only: bool) -> tuple[Array, Array]:
    """Each table's best model and its AIC. An unbounded fit has the AIC of its limit."""
    aic = np.array([each.criterion("aic") for each in estimates])
    if finite_only:
        aic = np.where([each.verdicts.has_estimate for each in estimates], aic, np.nan)
    aic = np.nan_to_num(aic, nan=np.inf)
    lowest = aic.min(axis=0)
    return (aic <= lowest + SOLVED_WITHIN).argmax(axis=0), lowest
