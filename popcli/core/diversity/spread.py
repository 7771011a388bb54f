"""Bootstrap standard errors of any numbers that can be worked out from a sample."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.diversity.resampling import replicates_of
from popcli.core.diversity.samples import Samples
from popcli.core.numerics.normal_limits import normal_quantile

# Replicates are measured together, whichever samples they are of, until they have this many cells.
BATCH_CELLS = 2**15
# There is no standard error if more than this share of the replicates have no finite value.
MOST_FAILED = 0.1

# From replicates, and the position of the sample that each is of, to (numbers, replicates).
Measure = Callable[[Samples, Integers], Array]


@dataclass(frozen=True)
class Bootstrap:
    replicates: int
    seed: int
    level: float

    def errors(
        self,
        samples: Sequence[Samples],
        by_occasions: Sequence[bool],
        measure: Measure,
        estimates: Array,
        advance: Callable[[int], None] = lambda replicates: None,
    ) -> Array:
        """The standard errors of `estimates`, which are (numbers, samples)."""
        sums = np.zeros((3, *estimates.shape))
        for replicates, origins in self._batches(samples, by_occasions):
            errors = measure(replicates, origins) - estimates[:, origins]
            is_finite = np.isfinite(errors)
            errors = np.where(is_finite, errors, 0)
            present, starts = np.unique(origins, return_index=True)
            sums[..., present] += np.add.reduceat([is_finite, errors, errors**2], starts, axis=-1)
            advance(len(replicates))
        number, total, squares = sums
        variance = np.maximum(squares - total**2 / number, 0) / (number - 1)
        is_enough = (self.replicates - number) / self.replicates <= MOST_FAILED
        # Rounding leaves a trace where every replicate is the same.
        return np.where(is_enough, np.sqrt(variance) * (variance > (1e-9 * estimates) ** 2), np.nan)

    def limits(self, estimates: Array, errors: Array) -> tuple[Array, Array]:
        factor = np.exp(normal_quantile(self.level) * errors / estimates)
        return estimates / factor, estimates * factor

    def _batches(
        self, samples: Sequence[Samples], by_occasions: Sequence[bool]
    ) -> Iterator[tuple[Samples, Integers]]:
        parts: list[Samples] = []
        origins: list[int] = []
        cells = 0
        for position, sample in enumerate(samples):
            for part in replicates_of(sample, by_occasions[position], self.replicates, self.seed):
                parts.append(part)
                origins += [position] * len(part)
                cells += len(part.counts)
                if cells >= BATCH_CELLS:
                    yield Samples.joined(parts), np.array(origins)
                    parts, origins, cells = [], [], 0
        if parts:
            yield Samples.joined(parts), np.array(origins)
