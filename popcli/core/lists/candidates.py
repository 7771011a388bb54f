"""The candidate models, each some pairs of lists with or without heterogeneity."""

from heapq import heappop, heappush
from itertools import combinations

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.lists.catalogue import MOST_LISTS_IN_FULL, MOST_MODELS_SEARCHED
from popcli.core.lists.data import Overlaps
from popcli.core.lists.fits import ListFits, ModelProfile
from popcli.core.lists.loglinear import Terms
from popcli.core.numerics.profile import allowed_drop

NEAR_AIC = 2
# Criteria are compared to this many decimals, so that rounding never decides between equals.
DECIMALS = 5
FIRST_PROFILED = 4


def pair_terms(overlaps: Overlaps) -> Terms:
    """The pairs stand in an order that the data fix, since it settles ties between models."""

    def standing(at: int) -> tuple[float, float, list[float], str]:
        shared = sorted(overlaps.shared[at])
        return -overlaps.sizes[at], overlaps.alone[at], shared, overlaps.names[at]

    order = sorted(range(len(overlaps.names)), key=standing)
    return Terms(overlaps, [1 << one | 1 << other for one, other in combinations(order, 2)])


def fit_candidates(terms: Terms) -> tuple[ListFits, bool]:
    """The fits, from the lowest BIC up, and whether the search for them was cut short.

    A model is a number here, with a bit for each pair and the highest for heterogeneity.
    """
    lists, optional = len(terms.overlaps.names), terms.size - terms.always
    if lists > MOST_LISTS_IN_FULL:
        fits, cut_short = _search(terms, optional)
    else:
        # All pairs and heterogeneity are one term too many, and two lists can carry neither.
        fits, cut_short = _fit(terms, list(range(2**optional - 1 if lists > 2 else 1))), False
    return fits.take(np.lexsort([*fits.models.T, fits.bic.round(DECIMALS)])), cut_short


def _fit(terms: Terms, numbers: list[int], near: Array | None = None) -> ListFits:
    bits = range(terms.size - terms.always)
    models = terms.models([[number >> bit & 1 == 1 for bit in bits] for number in numbers])
    return ListFits.of(terms, models, near)


def _search(terms: Terms, optional: int) -> tuple[ListFits, bool]:
    """Keep fitting the neighbours of any model near the best, the lowest AIC first."""
    parts: list[ListFits] = []
    waiting: list[tuple[float, int, Array]] = []
    fresh, near, lowest = [0, 1 << (optional - 1)], None, np.inf
    met, room = {2**optional - 1}, MOST_MODELS_SEARCHED
    while True:
        if numbers := fresh[:room]:
            parts.append(fits := _fit(terms, numbers, near))
            aic = fits.aic.round(DECIMALS).tolist()
            for entry in zip(aic, numbers, fits.solved.coefficients, strict=True):
                heappush(waiting, entry)
            met.update(numbers)
            lowest = min(lowest, *aic)
        room -= len(fresh)
        if room < 0 or not waiting or waiting[0][0] > lowest + NEAR_AIC + 10**-DECIMALS:
            return ListFits.joined(parts), room < 0
        _, parent, near = heappop(waiting)
        fresh = [child for bit in range(optional) if (child := parent ^ 1 << bit) not in met]


def limits_of_all(fits: ListFits, level: float) -> tuple[float, float]:
    """The range of numbers unseen at which some model's ℓ, less its parameters, is near the top."""
    drop = allowed_drop(level)
    leader = fits.take([int(fits.aic.argmin())])
    fits = fits.take(-fits.aic / 2 >= ModelProfile(leader).highest - leader.parameters - drop)
    profile = ModelProfile(fits)
    # Only a fit that runs off has its highest value at the end of the range, which costs a fit.
    highest = profile.loglik.copy()
    far = np.flatnonzero(profile.peak >= profile.end)
    highest[far] = ModelProfile(fits.take(far)).highest
    cutoff = (highest - fits.parameters).max() - drop + fits.parameters

    # The few that seem to reach furthest set limits that most others fail at a single fit each.
    reach = np.nan_to_num(np.sqrt(2 * (highest - cutoff)) * profile.spread, nan=np.inf)
    passing = np.flatnonzero(highest >= cutoff)
    lowest, furthest = (
        passing[np.argsort((side * profile.peak - reach)[passing])[:FIRST_PROFILED]]
        for side in (1, -1)
    )
    first = np.union1d(lowest, furthest)
    least, most = _limits(fits, first, cutoff)
    rest = np.setdiff1d(passing, first)
    beyond = _pass_beyond(profile, rest, cutoff, least, -1) | _pass_beyond(
        profile, rest, cutoff, most, 1
    )
    others = _limits(fits, rest[beyond], cutoff)
    return min(least, others[0]), max(most, others[1])


def _limits(fits: ListFits, which: Integers, cutoff: Array) -> tuple[float, float]:
    least, most = ModelProfile(fits.take(which)).passing(cutoff[which])
    return float(np.fmin.reduce(least, initial=np.inf)), float(np.fmax.reduce(most, initial=0))


def _pass_beyond(
    profile: ModelProfile, which: Integers, cutoff: Array, limit: float, side: int
) -> Mask:
    """Each ℓ has one peak, so it passes beyond a limit only if it peaks there or passes at it."""
    if not 0 < limit < np.inf:
        return np.zeros(len(which), dtype=bool)
    x = np.full(len(which), np.log(limit))
    return (side * (profile.peak[which] - x) > 0) | (profile.evaluate(x, which)[0] >= cutoff[which])
