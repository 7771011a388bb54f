"""The units that a part of the sample would hold, and how complete the whole is."""

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.cells import Cells
from popcli.core.diversity.subsampling import can_be_missed, log_chance_missed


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
    draws = _draws(cells)[:, None]
    counts, draws, sizes = np.broadcast_arrays(cells.counts, draws, draws * effort[:, None])
    kept, rare = np.ones(counts.shape), can_be_missed(counts, draws, sizes)
    log_missed = log_chance_missed(counts[rare], draws[rare], sizes[rare])
    kept[rare] = -np.expm1(np.minimum(log_missed, 0))
    return np.vecdot(cells.weights, kept), np.vecdot(cells.weights, kept * (1 - kept))


def coverage(cells: Cells) -> Array:
    """The chance that the next sighting is of a unit already seen."""
    if cells.occasions == 1:
        return np.full(len(cells), np.nan)
    singles, doubles = cells.frequency(1), cells.frequency(2)
    spread = (_draws(cells) - 1) * singles
    share = np.where(doubles > 0, spread / (spread + 2 * doubles), 1)
    return np.where(singles > 0, 1 - singles / total_sightings(cells) * share, 1)
