"""The units that a part of the sample would hold, and how complete the whole is."""

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.cells import Cells


def total_sightings(cells: Cells) -> Array:
    """NaN where a pooled row hides it."""
    hidden = cells.frequency(cells.pooled_from or 0) > 0
    return np.where(hidden, np.nan, cells.weights @ cells.counts)


def _draws(cells: Cells) -> Array:
    """What a part of the sample is drawn from: its occasions, or else its sightings."""
    sightings = total_sightings(cells)
    return np.where(np.isnan(sightings), np.nan, cells.occasions or sightings)


def rarefied(cells: Cells, effort: Array) -> tuple[Array, Array]:
    """The mean and the variance of the units seen with each table's share of the effort."""
    from scipy.special import betaln

    draws, counts = _draws(cells)[:, None], cells.counts
    left_out = draws * (1 - effort[:, None])
    # C(S - y, s)/C(S, s), as beta functions, which keep their digits where S is in the billions.
    log_missed = betaln(draws - counts + 1, counts) - betaln(left_out - counts + 1, counts)
    kept = np.where(counts >= left_out + 1, 1, -np.expm1(np.minimum(log_missed, 0)))
    kept[cells.weights == 0] = 0
    return np.vecdot(cells.weights, kept), np.vecdot(cells.weights, kept * (1 - kept))


def coverage(cells: Cells) -> Array:
    """The chance that the next sighting is of a unit already seen."""
    if cells.occasions == 1:
        return np.full(len(cells), np.nan)
    singles, doubles = cells.frequency(1), cells.frequency(2)
    spread = (_draws(cells) - 1) * singles
    share = np.where(doubles > 0, spread / (spread + 2 * doubles), 1)
    return np.where(singles > 0, 1 - singles / total_sightings(cells) * share, 1)
