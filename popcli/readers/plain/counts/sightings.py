"""What every layout comes down to: rows of a count, and the number of units that have it."""

from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.core.histories import Histories
from popcli.readers.records.table import Table


@dataclass(frozen=True)
class Sightings:
    """`table` has a row for each entry, and holds its covariates; some layouts have none.

    A count of `pooled_from` means that many or more. `totals` are the units seen on each occasion.
    """

    counts: Integers
    weights: Integers
    table: Table | None = None
    pooled_from: int | None = None
    occasions: int | None = None
    totals: Integers | None = None
    histories: Histories | None = None

    def take(self, rows: Mask | slice) -> "Sightings":
        table = None if self.table is None else self.table.take(rows)
        kept = np.zeros(len(self.counts), dtype=bool)
        kept[rows] = True
        histories = self.histories and self.histories.take(kept)
        counts, weights = self.counts[rows], self.weights[rows]
        return replace(self, counts=counts, weights=weights, table=table, histories=histories)

    def after_first(self) -> "Sightings":
        """SpadeR and iNEXT write the number of occasions before the counts."""
        return replace(self.take(slice(1, None)), occasions=self.occasions or int(self.counts[0]))
