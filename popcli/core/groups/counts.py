"""Groups of counts: fitted again, pooled, or thinned to one footing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.catalogue import are_few
from popcli.core.counts.cells import in_batches
from popcli.core.counts.data import CountData
from popcli.core.counts.models.fitting import FitOptions
from popcli.core.diversity.subsampling import subsample_frequencies
from popcli.core.groups.designs import stacked
from popcli.core.groups.evidence import INDEX, Measures
from popcli.core.groups.index import FrequencyTable, Index, indexes
from popcli.core.groups.parts import Part, some
from popcli.core.results import Note, Origin

FEWEST_REPEATS = 5
LACK = f"a robust answer, and {FEWEST_REPEATS} units seen twice or more"
# A pooled row matters once its unknown counts could move an index by this share.
MOST_POOLING_ERROR = 0.01


@dataclass(frozen=True)
class Counts:
    """The `Evidence` of counts. `least_chance` is the user's, for `robust`."""

    least_chance: float | None = None

    def parts(self, datasets: Sequence[CountData], level: float) -> list[Part[CountData]]:
        options, found = FitOptions(least_chance=self.least_chance), {}
        for positions, cells in in_batches(datasets):
            rows = Analysis(cells, level, options).rows("robust")
            for at, observed, row in zip(positions, cells.observed, rows, strict=True):
                found[at] = Part("", int(observed), row, datasets[at])
        return [found[at] for at in range(len(datasets))]

    def bounds(self, datasets: Sequence[CountData]) -> tuple[Array, Array]:
        unseen, variance = np.empty((2, len(datasets)))
        for positions, cells in in_batches(datasets):
            bound = Analysis(cells, 0.95).estimates("chao" if cells.covariates else "chao-bc")
            unseen[positions], variance[positions] = bound.unseen, bound.variance
        return unseen, variance

    def pooled(self, datasets: Sequence[CountData]) -> CountData:
        """As unlimited counts unless all have the same occasions."""
        pooled_from = min(filter(None, (data.pooled_from for data in datasets)), default=None)
        counts = np.concatenate([data.counts for data in datasets])
        if pooled_from:
            counts = np.minimum(counts, pooled_from)
        weights = np.concatenate([data.weights for data in datasets])
        if not (design := stacked([data.design for data in datasets])):
            counts, cells = np.unique(counts, return_inverse=True)
            weights = np.bincount(cells, weights).astype(float)
        occasions = {data.origin.occasions for data in datasets}
        origin = Origin("", occasions=occasions.pop() if len(occasions) == 1 else None)
        return CountData(origin, counts, weights, pooled_from, design)

    def has_covariates(self, data: CountData) -> bool:
        return bool(data.design and data.design.varies)

    def repeats(self, data: CountData) -> float:
        return float(data.weights[data.counts > 1].sum())

    def measures(self, parts: Sequence[Part[CountData]]) -> Measures:
        usable = {
            at: data
            for at, part in enumerate(parts)
            if (data := part.data) and self.repeats(data) >= FEWEST_REPEATS and _has_size(part)
        }
        tables = _on_equal_occasions(usable, [_size(parts[at]) for at in usable])
        found = dict(zip(usable, indexes(tables) if usable else (), strict=True))
        values, variances = np.full((2, len(parts)), np.nan)
        for at, index in found.items():
            values[at], variances[at] = index.value, index.variance
        rough = [parts[at].name for at in usable if _is_rough(usable[at], found[at])]
        unstable = [parts[at].name for at in usable if found[at].is_unstable]
        is_flat = np.isinf(variances).any()
        lack = f"{LACK}, with a share of singletons that thinning moves" if is_flat else LACK
        return Measures(INDEX, values, variances, lack, list(_doubts(rough, unstable)))


def _has_size(part: Part[CountData]) -> bool:
    return part.answer is not None and part.answer.lower is not None


def _size(part: Part[CountData]) -> float:
    return (part.answer and part.answer.estimate) or math.inf


def _on_equal_occasions(
    datasets: dict[int, CountData], sizes: Sequence[float]
) -> list[FrequencyTable]:
    """Few occasions cap the counts, which thinning cannot undo: so all are cut to the fewest."""
    fewest = min(filter(None, (data.origin.occasions for data in datasets.values())), default=0)
    tables = []
    for data, size in zip(datasets.values(), sizes, strict=True):
        distinct, cells = np.unique(data.counts, return_inverse=True)
        counts, weights = distinct.astype(float), np.bincount(cells, data.weights).astype(float)
        if are_few(fewest) and (occasions := data.origin.occasions or 0) > fewest:
            weights = subsample_frequencies(counts, weights, occasions, fewest)
            counts = np.arange(1.0, fewest + 1)
        tables.append(FrequencyTable(counts, weights, size))
    return tables


def _is_rough(data: CountData, index: Index) -> bool:
    """Whether many of the pooled row's units, taken at its lowest count, are lost in thinning."""
    if data.pooled_from is None:
        return False
    y, lost = data.pooled_from, 1 - index.kept
    at_most_once = lost**y + y * index.kept * lost ** (y - 1)
    return bool(
        data.weights[data.counts == y].sum() * at_most_once > MOST_POOLING_ERROR * index.value
    )


def _doubts(rough: Sequence[str], unstable: Sequence[str]) -> Iterator[Note]:
    if unstable:
        yield Note.warning(
            "unstable_index",
            f"A few units that were seen very often set the index of {some(unstable)}, so it may "
            "say little about the rest. Compare again without those units.",
        )
    if rough:
        yield Note.warning(
            "pooled_tail",
            f"The index takes the pooled row of {some(rough)} at its lowest count, which can bias "
            "the comparison. Give the counts in full if you have them.",
        )
