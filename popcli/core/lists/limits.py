"""The joint profile limits of the candidates, without profiling every one."""

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.lists.fits import ListFits, ModelProfile
from popcli.core.numerics.profile import allowed_drop

FIRST_PROFILED = 4


def limits_of_all(
    fits: ListFits, level: float, covered: tuple[float, float] = (np.inf, 0)
) -> tuple[float, float]:
    """The range of numbers unseen at which some model's ℓ, less its parameters, is near the top.

    A limit that lies within the range already `covered` is not followed to its end.
    """
    drop = allowed_drop(level)
    leader = fits.take([fits.closest])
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
    beyond = _pass_beyond(profile, rest, cutoff, min(least, covered[0]), -1)
    beyond |= _pass_beyond(profile, rest, cutoff, max(most, covered[1]), 1)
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
