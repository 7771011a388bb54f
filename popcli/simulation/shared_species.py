"""The shared-species estimators on pairs of communities with a known overlap."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array
from popcli.core.results import finite
from popcli.core.surveys.shared_species.methods import default_methods, estimate_tables
from popcli.core.surveys.shared_species.samples import (
    CLASSES,
    Efforts,
    Pair,
    detection_cv,
    paired_efforts,
    sample_coverage,
    shared_cells,
)
from popcli.errors import UsageError
from popcli.simulation.communities import draw_chances, draw_frequencies
from popcli.simulation.summary import Performance, performance

CHUNK_VALUES = 2**17
COMMUNITIES = ("the first community", "the second community")
STUDY_PAIRS = (
    ("homogeneous", "broken-stick"),
    ("uniform", "uniform"),
    ("uniform", "broken-stick"),
    ("broken-stick", "lognormal"),
)


@dataclass(frozen=True)
class Scenario:
    """Without `total_units`, units are drawn with replacement."""

    communities: tuple[str, str]
    species: Pair
    shared: int
    units: Pair
    total_units: Pair | None

    def __post_init__(self) -> None:
        if self.shared > min(self.species):
            raise UsageError(
                f"{self.shared:,} species cannot be shared with a community that has "
                f"{min(self.species):,}. Change --shared or --species."
            )

    @property
    def efforts(self) -> Efforts:
        return paired_efforts(COMMUNITIES, self.units, self.total_units)

    def label(self) -> dict[str, object]:
        """The scenario as flat JSON keys and CSV columns."""
        pairs = {
            "community": self.communities,
            "species": self.species,
            "units": self.units,
            "total_units": self.total_units or (None, None),
        }
        sides = {f"{key}_{side + 1}": pair[side] for key, pair in pairs.items() for side in (0, 1)}
        return {**sides, "shared": self.shared}


STUDY = tuple(
    Scenario(pair, (400, 400), 300, (units, units), total_units)
    for total_units in (None, (100, 100))
    for pair in STUDY_PAIRS
    for units in (10, 30, 50, 70)
)


@dataclass(frozen=True)
class SampleMeans:
    """The average pair of samples: the species seen in both, and each one's coverage and CV."""

    observed: float
    coverage: tuple[float | None, ...]
    cv: tuple[float | None, ...]


def simulate(
    scenario: Scenario, replicates: int, seed: int, level: float, advance: Callable[[int], None]
) -> tuple[SampleMeans, list[Performance]]:
    """Every replicate draws new communities, so that no result hangs on one lucky pair."""
    rng = np.random.default_rng(seed)
    efforts, shared = scenario.efforts, scenario.shared
    estimates = {name: np.empty((4, replicates)) for name in default_methods(efforts)}
    observed = np.empty(replicates)
    coverage, cv = np.empty((2, 2, replicates))
    # The variance nudges each cell of each Q table, which outweighs a small community.
    chunk = max(CHUNK_VALUES // max(*scenario.species, CLASSES**4), 1)
    for start in range(0, replicates, chunk):
        size = min(chunk, replicates - start)
        rows = slice(start, start + size)
        first, second = samples = draw_samples(rng, scenario, size)
        cells = shared_cells(first[:, :shared], second[:, :shared])
        observed[rows] = cells.sum(axis=(1, 2))
        coverage[:, rows] = list(map(sample_coverage, samples))
        cv[:, rows] = list(map(detection_cv, samples, efforts))
        for name, values in estimates.items():
            values[:, rows] = estimate_tables(name, cells, efforts, level)
        advance(size)
    means = SampleMeans(float(observed.mean()), _defined_means(coverage), _defined_means(cv))
    return means, [performance(name, shared, *values) for name, values in estimates.items()]


def draw_samples(rng: np.random.Generator, scenario: Scenario, replicates: int) -> list[Array]:
    """Each community's (replicates, species) frequencies, with the shared species first."""
    totals = scenario.total_units or (None, None)
    return [
        draw_frequencies(rng, draw_chances(rng, model, (replicates, species)), units, total)
        for model, species, units, total in zip(
            scenario.communities, scenario.species, scenario.units, totals, strict=True
        )
    ]


def _defined_means(rows: Array) -> tuple[float | None, ...]:
    return tuple(None if np.isnan(row).all() else finite(np.nanmean(row)) for row in rows)
