"""Several kinds of interval around one method's estimate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.catalogue import BOOTSTRAPS, MODELS
from popcli.core.counts.combinations.combined import NO_UPPER_LIMIT, WIDEST_FAMILIES
from popcli.core.counts.combinations.mixture import Mixture
from popcli.core.counts.intervals.bootstrap import bootstrap
from popcli.core.counts.intervals.least_chances import at_round_chances
from popcli.core.counts.intervals.profile import FitProfile, profile_limits
from popcli.core.envelope import INTERVAL as ENVELOPE
from popcli.core.envelope import Ingredient
from popcli.core.numerics.normal_limits import wald_interval
from popcli.core.numerics.profile import (
    FEWEST_UNSEEN,
    MOST_UNSEEN_PER_SEEN,
    Profile,
    allowed_drop,
    profile_curve,
)
from popcli.core.results import Estimate, Note, finite

CURVE_POINTS = 200

NO_PROFILE = Note(
    "no_profile", "The likelihood is too flat here to give a profile interval. Use another kind."
)


@dataclass(frozen=True)
class Intervals:
    """A row for each kind asked for, and each bootstrap's replicates."""

    rows: list[Estimate]
    replicates: dict[str, Array]
    ingredients: Sequence[Ingredient] = ()


@dataclass(frozen=True)
class Curve:
    """Twice the fall in the profile log-likelihood at each size, and the fall that is allowed."""

    sizes: Array
    deviances: Array
    cutoff: float


def intervals(
    analysis: Analysis,
    method: str,
    kinds: Sequence[str],
    replicates: int,
    seed: int,
    advance: Callable[[int], None],
) -> Intervals:
    """For an analysis of one table."""
    (point,) = analysis.rows(method)
    if point.interval == ENVELOPE:
        return Intervals(at_round_chances(analysis, point), {}, analysis.robust.ingredients(0))
    found = Intervals([], {})
    for kind in kinds:
        if kind in BOOTSTRAPS:
            result = bootstrap(analysis, point, kind, replicates, seed, advance)
            row, found.replicates[kind] = result.row, result.replicates
        elif kind == point.interval:
            row = point
        elif kind == "wald":
            each = analysis.estimates(method)
            lower, upper = wald_interval(each.observed, each.unseen, each.variance, analysis.level)
            row = replace(point, interval=kind, lower=finite(lower[0]), upper=finite(upper[0]))
        else:
            limits = profile_limits(_profiles(analysis, method), analysis.level)
            lower, upper = limits.lower, limits.upper
            row = replace(point, interval=kind, lower=finite(lower[0]), upper=finite(upper[0]))
            if np.isposinf(upper[0]):
                row = row.noting(NO_UPPER_LIMIT)
            elif row.estimate is not None and row.lower is None:
                row = row.noting(NO_PROFILE)
        found.rows.append(row)
    return found


def curve_around(analysis: Analysis, rows: Sequence[Estimate]) -> Curve | None:
    """The profile likelihood across the profile interval, if there is one, and a little beyond."""
    row = next((row for row in rows if row.interval == "profile"), None)
    if row is None or row.lower is None:
        return None
    observed = analysis.cells.observed[0]
    most = MOST_UNSEEN_PER_SEEN * observed if row.upper is None else row.upper - observed
    high = np.log(max(most, FEWEST_UNSEEN))
    low = np.log(row.lower - observed) if row.lower > observed else min(high, np.log(observed)) - 7
    margin = min((high - low) / 3, 1)
    unseen = np.exp(np.linspace(low - margin, high + margin * bool(row.upper), CURVE_POINTS))
    if least_chance := getattr(row, "least_chance", None):
        profiles: list[Profile] = [Mixture(analysis.cells, -np.log1p([-least_chance]))]
    else:
        profiles = _profiles(analysis, row.method)
    deviances = profile_curve(profiles, unseen)
    return Curve(observed + unseen, deviances, 2 * allowed_drop(analysis.level))


def _profiles(analysis: Analysis, method: str) -> list[Profile]:
    return [
        FitProfile(analysis.fit(name))
        for name in ([method] if method in MODELS else WIDEST_FAMILIES)
    ]
