"""What every layout comes down to: rows of a count, and the number of units that have it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.core.counts.data import CountData, Rows
from popcli.core.results import Note, Origin
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.records.lexicon import Lexicon, spell
from popcli.readers.tables.column import Column
from popcli.readers.tables.table import Table

MORE = (
    r"(?:times )?(?:or|and|&|und|oder|ou|et|o|y|i|lub|of|e) "
    r"(?:more|over|above|higher|greater|up|mehr|plus|más|mais|più|więcej|meer)(?: times)?"
)
AT_LEAST = re.compile(rf"(?:[≥⩾≧]|>=|at least) ?(\d{{1,15}})|(\d{{1,15}}) ?(?:\+|{MORE})", re.I)
ABOVE = re.compile(r"(?:>|more than|over) ?(\d{1,15})", re.I)
F_PREFIX = re.compile(r"f[_ .]?\(?(?=[\d≥>])|\)$", re.I)


@dataclass(frozen=True)
class Sightings:
    """`table` has a row for each entry, and holds its covariates; some layouts have none.

    A count of `pooled_from` means that many or more.
    """

    counts: Integers
    weights: Integers
    table: Table | None = None
    pooled_from: int | None = None
    notes: tuple[Note, ...] = ()
    occasions: int | None = None

    def take(self, rows: Mask) -> "Sightings":
        table = None if self.table is None else self.table.take(rows)
        return replace(self, counts=self.counts[rows], weights=self.weights[rows], table=table)

    def as_table(self) -> Table:
        assert self.table is not None, "only layouts with rows take covariates"
        return self.table

    def noted(self, *notes: Note) -> "Sightings":
        return replace(self, notes=(*self.notes, *notes))

    def as_data(self, origin: Origin, counts: Integers, cells: Integers) -> CountData:
        """Add the rows up into cells. `counts` are the cells', and `cells` says each row's."""
        return CountData(
            replace(origin, observed=int(self.weights.sum()), occasions=self.occasions),
            counts,
            np.bincount(cells, self.weights).astype(float),
            self.pooled_from if self.pooled_from == counts.max() else None,
            rows=None if self.table is None else Rows(self.table.lines, cells),
            notes=self.notes,
        )


# A data set's group, and how to read it. Reading is put off, so that one may fail alone.
DataSet = tuple[str | None, Callable[[], Sightings]]


@dataclass(frozen=True)
class Plan:
    """How a file is read: its layout, the same in words, and its data sets."""

    layout: str
    reading: str
    data_sets: Sequence[DataSet]


def pooled_from(text: str) -> int | None:
    """6 for "6+", "≥6", ">5" and "6 or more"."""
    if match := AT_LEAST.fullmatch(text):
        return int(match[1] or match[2])
    return int(match[1]) + 1 if (match := ABOVE.fullmatch(text)) else None


def as_counts(column: Column) -> Column:
    """The column with "f3" as 3, and a pooled count as the least that it may be."""
    return replace(column, lexicon=_respelt(column.lexicon)[0])


def read_count_column(column: Column) -> tuple[Integers, int | None]:
    """The counts, and the one that stands for itself or more."""
    counts = as_counts(column).whole_numbers("the count", most=LARGEST_COUNT)
    if column.cell(-1).startswith("+") and not column.cell(0).startswith("+"):
        cause = "the count {cell} may be pooled. Write it as in 4+ or >4, or without the sign."
        column.refuse(column.codes == column.codes[-1], cause)
    pooled = _respelt(column.lexicon)[1][column.codes]
    if not pooled.any():
        return counts, None
    least = int(counts[pooled].min())
    column.refuse(pooled & (counts < 2), "the count {cell} pools all the units that were seen.")
    overlapping = np.where(pooled, counts > least, counts >= least)
    column.refuse(overlapping, f"the count {{cell}} overlaps the pooled count of {least} or more.")
    return counts, least


def read_frequency_column(column: Column, seen: Mask) -> Integers:
    """Nobody knows how many were never seen, so that frequency may be left open."""
    known = seen | ~column.missing
    weights = np.zeros(len(known), dtype=np.int64)
    weights[known] = column.take(known).whole_numbers("the frequency")
    return weights


@lru_cache(maxsize=8)
def _respelt(lexicon: Lexicon) -> tuple[Lexicon, Mask]:
    pooled = np.zeros(len(lexicon), dtype=bool)
    words = np.flatnonzero(np.isnan(lexicon.wholes.values)).tolist()
    if not words:
        return lexicon, pooled
    texts = list(lexicon.texts)
    for code in words:
        bare = F_PREFIX.sub("", texts[code])
        least = pooled_from(bare)
        if least is not None or bare.isdecimal():
            texts[code], pooled[code] = bare if least is None else str(least), least is not None
    return lexicon if texts == lexicon.texts else replace(lexicon, spelt=spell(texts)), pooled
