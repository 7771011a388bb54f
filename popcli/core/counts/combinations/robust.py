"""`robust` for plain counts: Chao's bound below, five models between, and the mixture above."""

from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.counts.catalogue import COMBINED
from popcli.core.counts.cells import Cells
from popcli.core.counts.closed_forms import BIAS_CORRECTED, estimate_closed_form
from popcli.core.counts.combinations.floor import ONLY_SINGLETONS, Floor, hidden, settled_floor
from popcli.core.counts.combinations.mixture import POOLED_FROM, Mixture
from popcli.core.counts.combinations.recipe import (
    Recipe,
    RobustEstimates,
    as_estimates,
    as_robust,
    blended,
    no_models,
    unseen_limits,
)
from popcli.core.counts.fits import Fits
from popcli.core.counts.intervals.profile import FitProfile, mostly_pooled
from popcli.core.counts.notes import NO_SINGLETONS, is_hidden
from popcli.core.counts.occasions import blend, unlimited_share
from popcli.core.envelope import INTERVAL, UPPER_LIMIT_ASSUMED, Models, Span, envelope
from popcli.core.estimates import Verdicts
from popcli.core.numerics.profile import allowed_drop, joint_limits
from popcli.core.results import Note, Status
from popcli.wording import whole

AVERAGED = (*COMBINED, "ztlognormal")
# These contain the Poisson and the geometric.
WIDEST = ("ztnegbin", "zcmp", "ztlognormal")

TOO_SPARSE = Note(
    "no_upper_limit",
    "At so low a least chance of being seen, the counts give only a lower limit. More repeat "
    "sightings, or a higher --least-chance if you know one, can close the interval.",
)


@dataclass(frozen=True)
class Ruled:
    """The result of one rule: that for few occasions, or that for unlimited counts."""

    recipe: Recipe
    floor: Floor
    reach: Array


def estimate_robust(fits: Fits, level: float) -> RobustEstimates:
    cells, observed = fits.cells, fits.cells.observed
    if is_hidden(2, cells):
        return as_robust(hidden("robust", INTERVAL, level, cells))
    share, rules = unlimited_share(cells.occasions), []
    if share < 1:
        rules.append(_rule(fits, level, cells.occasions))
    if share > 0:
        rules.append(_rule(fits, level, None))
    few, many = rules[0], rules[-1]
    recipe = blended(cells.occasions, [each.recipe for each in rules])
    reach = blend(cells.occasions, lambda: few.reach, lambda: many.reach)
    floor = few.floor.lower_of(many.floor)

    verdicts = Verdicts(len(cells))
    verdicts.rule(_no_repeats(cells), Status.UNBOUNDED, ONLY_SINGLETONS)
    verdicts.rule(np.isposinf(reach), Status.UNBOUNDED, TOO_SPARSE)
    floor.remark(verdicts)
    verdicts.remark(
        recipe.found.most > reach + 0.5,
        lambda table: Note(
            "upper_limit_widened",
            f"The upper limit was widened from {whole(observed[table] + reach[table])}, since "
            "the counts suggest a long tail of units that are hard to see.",
        ),
    )
    verdicts.remark(recipe.found.assumed, UPPER_LIMIT_ASSUMED)
    verdicts.remark(cells.frequency(1) == 0, NO_SINGLETONS)
    verdicts.remark((cells.frequency(1) > 0) & (cells.frequency(2) == 0), BIAS_CORRECTED)
    return as_estimates(recipe, observed, verdicts, level, floor.least_chance)


def _rule(fits: Fits, level: float, occasions: int | None) -> Ruled:
    cells = replace(fits.cells, occasions=occasions)
    if occasions:
        bound, models = estimate_closed_form("chao2", cells), no_models(len(cells))
        stand_in, without_models = _improved(cells), improved_bound(cells)
    else:
        bound, models = fits.chao, _models(pooled_fits(fits), level)
        stand_in, without_models = "chao", bound.unseen
    chao = unseen_limits(bound.unseen, bound.variance, level)

    def reach_of(mixture: Mixture) -> Array:
        return np.array(mixture.passing(mixture.highest - allowed_drop(level), below=False))

    least = np.fmin(chao.least, models.limits.least)
    floor = settled_floor(cells, fits.options.least_chance, reach_of, least)
    reach = np.where(_no_repeats(cells), np.inf, floor.found[-1])
    found = envelope(chao, models, reach, ~floor.is_given, without_models)
    recipe = Recipe(found, () if occasions else AVERAGED)
    return Ruled(recipe.with_stand_in(stand_in, without_models), floor, reach)


def _no_repeats(cells: Cells) -> Mask:
    return cells.extremes()[1] == 1


def improved_bound(cells: Cells) -> Array:
    """The number unseen by `ichao2`, or by `chao2` where a pooled row hides too much."""
    return estimate_closed_form(_improved(cells), cells).unseen


def _improved(cells: Cells) -> str:
    return "chao2" if is_hidden(4, cells) else "ichao2"


def pooled_fits(fits: Fits) -> Fits:
    """The fits to the same tables with their far tail in one cell."""
    cells = fits.cells
    return fits if cells.counts.max() < POOLED_FROM else Fits(cells.pooled(POOLED_FROM))


def model_bic(fits: Fits, name: str) -> Array:
    """NaN where the model takes no part."""
    return np.where(_takes_part(name, fits.cells), fits[name].estimates.criterion("bic"), np.nan)


def _takes_part(name: str, cells: Cells) -> Mask:
    """The CMP fits any table of only ones and twos exactly."""
    return ~mostly_pooled(cells) & ((name != "zcmp") | (cells.extremes()[1] > 2))


def _models(fits: Fits, level: float) -> Models:
    profiles = [FitProfile(fits[name], _takes_part(name, fits.cells)) for name in WIDEST]
    unseen = [
        np.where(each.verdicts.status == Status.UNBOUNDED, np.inf, each.unseen)
        for each in (fits[name].estimates for name in AVERAGED)
    ]
    bic = [model_bic(fits, name) for name in AVERAGED]
    return Models(Span(*joint_limits(profiles, level)), np.array(unseen), np.array(bic))
