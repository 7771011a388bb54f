"""What every layout comes down to: rows of a count, and the number of units that have it."""

from dataclasses import dataclass, replace

from popcli.core.arrays import Integers, Mask
from popcli.readers.guess.names import is_size
from popcli.readers.records.table import Cells, Column, Table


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

    def take(self, rows: Mask | slice) -> "Sightings":
        table = None if self.table is None else self.table.take(rows)
        return replace(self, counts=self.counts[rows], weights=self.weights[rows], table=table)

    def after_first(self) -> "Sightings":
        """SpadeR and iNEXT write the number of occasions before the counts."""
        return replace(self.take(slice(1, None)), occasions=self.occasions or int(self.counts[0]))


def has_size_row(names: Column, counts: Cells) -> bool:
    """Whether the first row gives the numbers of units sampled, which no species exceeds."""
    name = names.cell(0) if len(names.lines) > 1 else ""
    if not is_size(name) or (counts.values[1:] > counts.values[0]).any():
        return False
    message = f"The row {name} is taken for the numbers of units sampled, and is no species."
    names.source.note("summary_rows", message)
    return True
