"""`robust` with covariates: the generalised Chao bound, and three regressions."""

from dataclasses import replace

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.cells import Cells
from popcli.core.counts.closed_forms import estimate_closed_form
from popcli.core.counts.combinations.floor import hidden
from popcli.core.counts.combinations.recipe import (
    Recipe,
    RobustEstimates,
    as_estimates,
    as_robust,
    blended,
    no_models,
    unseen_limits,
)
from popcli.core.counts.diagnostics.expected import misfits
from popcli.core.counts.fits import Fits
from popcli.core.counts.notes import NO_SINGLETONS, is_hidden
from popcli.core.counts.occasions import unlimited_share
from popcli.core.envelope import INTERVAL, UPPER_LIMIT_ASSUMED, Models, Span, as_part_of, envelope
from popcli.core.estimates import IMPRECISE, Verdicts
from popcli.core.results import POOR_FIT, Note, Status

AVERAGED = ("ztpoisson", "ztgeom", "ztnegbin")
WIDEST = "ztnegbin"


def estimate_robust_regression(fits: Fits, level: float) -> RobustEstimates:
    if is_hidden(2, fits.cells):
        return as_robust(hidden("robust", INTERVAL, level, fits.cells))
    return _concluded(fits, fits.cells, _recipe(fits, fits.cells, level), level)


def estimate_stratum(fits: Fits, level: float, unseen: Array, weights: Array) -> RobustEstimates:
    """The share of the whole's number `unseen` that falls to the units with these weights."""
    cells = fits.cells.weighted(weights)
    if is_hidden(2, cells):
        return as_robust(hidden("robust", INTERVAL, level, cells))
    whole, own = _recipe(fits, fits.cells, level), _recipe(fits, cells, level)
    by_size = cells.observed / fits.cells.observed
    found = as_part_of(replace(whole.found, unseen=unseen), own.found, by_size)
    return _concluded(fits, cells, replace(own, found=found), level)


def weak_estimate_notes(fits: Fits, robust: RobustEstimates) -> dict[int, Note]:
    """For each table whose heaviest regression fails the chi-squared test."""
    notes = {}
    for table in range(len(fits.cells)):
        name = next((e.method for e in robust.ingredients(table) if e.method in AVERAGED), None)
        if name and misfits(fits[name], np.arange(len(fits.cells)) == table):
            notes[table] = Note.warning(
                "models_fit_poorly",
                f"Even {name}, the model that weighs most, fits these counts poorly (p below "
                f"{POOR_FIT}). So the estimate is weak, and the limits are the thing to report.",
            )
    return notes


def _recipe(fits: Fits, cells: Cells, level: float) -> Recipe:
    share, recipes = unlimited_share(cells.occasions), []
    if share < 1:
        # The regressions take counts as unlimited, and are left out.
        recipes.append(_rule(fits, cells, level, no_models(len(cells)), cells.occasions))
    if share > 0:
        recipes.append(_rule(fits, cells, level, _models(fits, cells.weights, level), None))
    return blended(cells.occasions, recipes)


def _rule(fits: Fits, cells: Cells, level: float, models: Models, occasions: int | None) -> Recipe:
    unseen, variance = _bound(fits, cells, occasions)
    bound = unseen_limits(unseen, variance, level)
    # Where the covariates set apart units that were never seen again, only the bound is left.
    is_open = np.isin(fits["chao"].estimates.verdicts.status, (Status.UNBOUNDED, Status.FAILED))
    limits = Span(*np.where(is_open, np.nan, models.limits))
    bound = Span(bound.least, np.where(is_open, np.inf, bound.most))
    found = envelope(bound, replace(models, limits=limits), without_models=unseen)
    if occasions:
        return Recipe(found, ()).with_stand_in("chao2", unseen)
    return Recipe(found, AVERAGED).with_stand_in("chao", unseen)


def _bound(fits: Fits, cells: Cells, occasions: int | None) -> Array:
    """The generalised bound and its variance, or the plain ones where that has no estimate."""
    shrinkage = 1 - 1 / occasions if occasions else 1
    unseen, variance, _ = fits["chao"].unseen_among(cells.weights)
    general = np.array([shrinkage * unseen, shrinkage**2 * variance])
    if (has_estimate := fits["chao"].estimates.verdicts.has_estimate).all():
        return general
    table = cells.merged()
    plain = estimate_closed_form("chao2", table) if occasions else Fits(table).chao
    return np.where(has_estimate, general, [plain.unseen, plain.variance])


def _concluded(fits: Fits, cells: Cells, recipe: Recipe, level: float) -> RobustEstimates:
    general, verdicts = fits["chao"].estimates.verdicts, Verdicts(len(cells))
    for status in (Status.UNBOUNDED, Status.FAILED):
        verdicts.rule(general.status == status, status, lambda table: general.notes(table)[0])
    no_singletons = cells.frequency(1) == 0
    verdicts.remark(no_singletons, NO_SINGLETONS)
    verdicts.remark(recipe.found.assumed, UPPER_LIMIT_ASSUMED)
    # What is doubtful about the bound is doubtful about both limits.
    verdicts.adopt(general, ~no_singletons, but=IMPRECISE)
    return as_estimates(recipe, cells.observed, verdicts, level)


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
