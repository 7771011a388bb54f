"""Diversity from a single draw to twice the sample, at enough sizes to be drawn."""

from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.counts.data import CountData
from popcli.core.diversity.catalogue import FARTHEST
from popcli.core.diversity.coverage import deficit_at, size_for
from popcli.core.diversity.hill import FOR_REPLICATES, hill_numbers
from popcli.core.diversity.samples import Samples
from popcli.core.diversity.spread import Bootstrap
from popcli.core.diversity.standard import sample_of

POINTS_WITHIN = 20
POINTS_BEYOND = 5


@dataclass(frozen=True)
class Curve:
    """`numbers` is (orders, points), and a band is (2, orders, points). `made` is R.

    The bands differ, since at a given coverage the size is uncertain too.
    """

    made: float
    sizes: Array
    sightings: Array
    coverages: Array
    numbers: Array
    band_by_size: Array | None
    band_by_coverage: Array | None


@np.errstate(all="ignore")
def curve_of(data: CountData, bootstrap: Bootstrap | None) -> Curve:
    """Without a bootstrap there are no bands."""
    sample = sample_of(data)
    made = float(sample.draws[0])
    # Closer together at the start, where the curve bends most.
    within = np.concatenate(
        [np.geomspace(1, made, POINTS_WITHIN // 2), made * np.linspace(0, 1, POINTS_WITHIN) ** 2]
    )
    beyond = np.linspace(made, FARTHEST * made, POINTS_BEYOND + 1)
    sizes = np.unique(np.maximum(np.round([*within, *beyond]), 1))
    copies = Samples.joined([sample] * len(sizes))
    numbers, deficits = hill_numbers(copies, sizes), deficit_at(copies, sizes)

    def along_both(replicates: Samples, _: Integers) -> Array:
        wanted = [np.full(len(replicates), size) for size in sizes]
        wanted += [np.maximum(size_for(replicates, deficit), 1) for deficit in deficits]
        return np.vstack([hill_numbers(replicates, each, FOR_REPLICATES) for each in wanted])

    by_size = by_coverage = None
    if bootstrap:
        estimates = np.tile(numbers.T.ravel(), 2)[:, None]
        errors = bootstrap.errors([sample], [bool(data.origin.occasions)], along_both, estimates)
        by_size, by_coverage = (
            np.array(bootstrap.limits(numbers, own.T)) for own in errors.reshape(2, len(sizes), -1)
        )
    sightings = sizes * sample.sightings[0] / made
    return Curve(made, sizes, sightings, 1 - deficits, numbers, by_size, by_coverage)
