"""The two samples, and what each says about its own community."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array
from popcli.core.results import Note, Origin, finite
from popcli.errors import UsageError

# No formula tells frequencies of 4 and more apart.
CLASSES = 4


@dataclass(frozen=True)
class Effort:
    """`units` were sampled, of `total_units` if that is known. Abundances have neither."""

    units: int | None = None
    total_units: int | None = None

    @property
    def correction(self) -> float:
        """K = 1 − 1/t, or 1 for abundances."""
        return 1 - 1 / self.units if self.units else 1

    @property
    def fraction(self) -> float:
        """q = t/T. Sampling with replacement is the limit q = 0."""
        return self.units / self.total_units if self.units and self.total_units else 0


Efforts = tuple[Effort, Effort]
Pair = tuple[int, int]


def paired_efforts(names: Sequence[str], units: Pair, total_units: Pair | None) -> Efforts:
    for name, sampled, total in zip(names, units, total_units or units, strict=True):
        if sampled > total:
            raise UsageError(
                f"{name} has {sampled:,} sampled units, but --total-units says that only "
                f"{total:,} exist."
            )
    first, second = map(Effort, units, total_units or (None, None))
    return first, second


@dataclass(frozen=True)
class Survey:
    """`frequencies` has a row for each community and a column for each species."""

    origin: Origin
    names: tuple[str, str]
    frequencies: Array
    efforts: Efforts
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Community:
    """What one sample shows. The fields are the JSON keys."""

    name: str
    units: int | None
    total_units: int | None
    species: int
    detections: int
    coverage: float | None
    cv: float | None


def describe(name: str, frequencies: Array, effort: Effort) -> Community:
    return Community(
        name,
        effort.units,
        effort.total_units,
        species=int(np.count_nonzero(frequencies)),
        detections=int(frequencies.sum()),
        coverage=finite(sample_coverage(frequencies)),
        cv=finite(detection_cv(frequencies, effort)),
    )


def shared_cells(first: Array, second: Array) -> Array:
    """Q_ab, as (tables, CLASSES, CLASSES), from each sample's (tables, species) frequencies."""
    side = CLASSES + 1
    row, column = (np.minimum(sample, CLASSES).astype(np.int64) for sample in (first, second))
    table = np.arange(len(first))[:, None]
    counts = np.bincount(
        ((table * side + row) * side + column).ravel(), minlength=len(first) * side**2
    )
    return counts.reshape(-1, side, side)[:, 1:, 1:].astype(float)


def sample_coverage(frequencies: Array) -> Array:
    """Ĉ = 1 − Q_1/U, with U detections in all. NaN for an empty sample."""
    with np.errstate(invalid="ignore"):
        return 1 - (frequencies == 1).sum(axis=-1) / frequencies.sum(axis=-1)


def detection_cv(frequencies: Array, effort: Effort) -> Array:
    """The CV of the species' chances of detection. NaN when no species was seen twice."""
    detections = frequencies.sum(axis=-1)
    pairs = (frequencies * (frequencies - 1)).sum(axis=-1)
    with np.errstate(all="ignore"):
        richness = (frequencies > 0).sum(axis=-1) / sample_coverage(frequencies)
        squared = richness / effort.correction * pairs / (detections * (detections - 1)) - 1
        return np.sqrt(np.maximum(squared, 0))
