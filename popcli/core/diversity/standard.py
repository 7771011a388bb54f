"""The footing on which samples are compared: one coverage, or one size."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.counts.data import CountData
from popcli.core.diversity.coverage import own_deficit, size_for
from popcli.core.diversity.samples import Samples
from popcli.core.numerics.ranking import ranked
from popcli.core.results import Origin

# Poor samples drag the standard down if the others, at the median, would keep this many times as
# much of their data without them, and the coverage would rise by more than this.
DRAG, LEAST_RISE = 2, 0.05
MOST_POOR = 3


@dataclass(frozen=True)
class Standard:
    """`value` is a coverage, or a number of sightings or of samples, as `kind` says.

    `set_by` is the data set whose coverage it is. If a few `poor` ones drag it far down,
    `without_poor` is what it would be without them.
    """

    kind: Literal["coverage", "sightings", "samples"]
    value: float
    set_by: Origin | None = None
    poor: tuple[Origin, ...] = ()
    without_poor: float | None = None
    # 1 less the coverage, where that is known to more digits than `value` has.
    deficit: float | None = None

    @property
    def is_as_observed(self) -> bool:
        return self.kind == "coverage" and self.value == 1 and not self.deficit

    def suits(self, origin: Origin) -> bool:
        """Samples are drawn from data with occasions, and sightings from the rest."""
        return self.kind == "coverage" or (self.kind == "samples") == bool(origin.occasions)

    def sizes(self, samples: Samples) -> Array:
        if self.kind == "coverage":
            return size_for(samples, self.deficit or 1 - self.value)
        return np.full(len(samples), float(self.value))


def sample_of(data: CountData) -> Samples:
    return Samples.one(data.counts, data.weights, data.origin.occasions)


def has_coverage(data: CountData) -> bool:
    """It takes every count, and two sightings or more, on two occasions or more."""
    sightings = float(data.weights @ data.counts)
    return data.pooled_from is None and min(data.origin.occasions or sightings, sightings) > 1


@np.errstate(all="ignore")
def lowest_coverage(datasets: Sequence[CountData]) -> Standard:
    """The standard at which no data set is extrapolated."""
    usable = [data for data in datasets if has_coverage(data)]
    if not usable:
        return Standard("coverage", 1)
    samples = Samples.joined([sample_of(data) for data in usable])
    deficits = own_deficit(samples)
    order = ranked(-np.log(np.maximum(deficits, 1e-300)))
    deficit = float(deficits.max())
    poor = _number_poor(samples, deficits, order) if deficit and len(usable) > 1 else 0
    return Standard(
        "coverage",
        1 - deficit,
        usable[order[0]].origin,
        tuple(usable[position].origin for position in order[:poor]),
        float(1 - deficits[order[poor]]) if poor else None,
        deficit,
    )


def _number_poor(samples: Samples, deficits: Array, order: Integers) -> int:
    """How many of the least complete samples drag the standard down. They must be a minority."""
    kept = size_for(samples, deficits[order[0]])
    for poor in range(1, min(max((len(samples) - 1) // 2, 1), MOST_POOR) + 1):
        shares = (kept / size_for(samples, deficits[order[poor]]))[order[poor:]]
        shares = np.sort(np.nan_to_num(shares, nan=1))
        rise = deficits[order[0]] - deficits[order[poor]]
        if round(shares[len(shares) // 2] * DRAG, 9) < 1 and round(rise, 9) > LEAST_RISE:
            return poor
    return 0
