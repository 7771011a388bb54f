"""Whole numbers that are no counts: classes of cover, and percentages."""

import numpy as np

from popcli.readers.guess.roles import Unsettled
from popcli.readers.plain.samples import NO_COUNTS, Matrix
from popcli.readers.records.table import Column

AMOUNTS = frozenset(
    {"cover", "coverage", "percent", "percentage", "pct", "proportion", "biomass", "domin"}
    | {"braun blanquet", "dafor", "relative abundance"}
)
FOR_A_LOG = "To count the samples that had each species, give --id and --seen-in in its place."
# Scales of cover have no more classes than this. It takes so many entries to tell one from counts.
MOST_CLASSES, FEWEST_ENTRIES = 10, 100
# Among counts that are all so small, more than this share are 1.
LEAST_SINGLE = 0.2
FEWEST_SAMPLES = 3


def doubt_amount(column: Column, *, is_flagged: bool) -> None:
    if not (column.mentions(AMOUNTS) or "%" in column.name):
        return
    cause = f"{column.label} is named like a cover or a share, and the methods need counts."
    if not is_flagged:
        raise Unsettled(column, f"{cause} {FOR_A_LOG} If it does count, name it with --count.")
    column.source.warn("doubtful_count", f"{cause} {FOR_A_LOG}")


def doubt_entries(matrix: Matrix) -> None:
    """For a table of samples whose entries are about to be taken for counts."""
    values = np.nan_to_num(matrix.cells.values).clip(0, 1e18)
    entries, sums = values[values > 0], values.sum(axis=int(matrix.in_rows))
    if len(sums) >= FEWEST_SAMPLES and (np.abs(sums - 100) <= 2).all():
        cause = "Every sample adds up to about 100, as percentages do."
    elif (
        len(entries) >= FEWEST_ENTRIES
        and entries.max() <= MOST_CLASSES
        and (entries == 1).mean() < LEAST_SINGLE
    ):
        cause = f"No entry is above {entries.max():.0f} and few are 1, as with classes of cover."
    else:
        return
    matrix.table.source.warn("doubtful_count", f"{cause} The methods need counts. {NO_COUNTS}")
