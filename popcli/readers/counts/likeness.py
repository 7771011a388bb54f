"""What a column looks like, by its name and its numbers. These tests guide a guess, or veto it."""

import numpy as np
from numpy.typing import NDArray

from popcli.core.arrays import Array
from popcli.readers.counts.sightings import as_counts
from popcli.readers.names import COUNT, NO_COUNT, is_identifier, is_usual, plain
from popcli.readers.tables.column import Column
from popcli.readers.tables.numbering import combinations

# Counts are doubted if they are a run of so many numbers, or if none is below this.
SUSPICIOUS = 20


def numbers_in(column: Column) -> Array:
    """Its numbers in order, without its other cells. A column with none gives a single 0."""
    values = as_counts(column).loose_numbers()
    values = values[np.isfinite(values)]
    return values.clip(-1e18, 1e18) if values.size else np.zeros(1)


def holds_numbers(column: Column) -> bool:
    return as_counts(column).is_mostly_numeric


def is_whole(column: Column) -> bool:
    return bool((numbers_in(column) % 1 == 0).mean() > 0.8)


def has_repeats(*columns: NDArray[np.generic]) -> bool:
    return len(combinations(*columns)[1]) < len(columns[0])


def is_just_count(column: Column) -> bool:
    """A column of this name holds the frequencies as often as it does the counts."""
    return plain(column.name) in ("count", "counts")


def is_label(column: Column) -> bool:
    """Whether a column under a header names or describes the units, even if with numbers."""
    if is_usual(column.name, COUNT - {"x", "y", "k"}):
        return is_usual(column.name, {"id"})
    if is_identifier(column.name) or plain(column.name) in NO_COUNT:
        return True
    return column.lexicon.is_zero_padded


def is_list(column: Column) -> bool:
    """Whether it rises from 0 or 1, as the counts of a frequency table do."""
    values = numbers_in(column)
    return _rises(values) and bool(values[0] <= 1)


def is_better_list(other: Column, than: Column) -> bool:
    """Whether `other` looks more like the counts of a frequency table."""
    theirs, ours = numbers_in(other), numbers_in(than)
    if is_list(other):
        return not _rises(ours) and (ours.min() > 1 or ours.max() >= theirs.max())
    return _rises(theirs[::-1]) and len(theirs) > 2 and theirs[-1] == 1 and ours.min() > 1


def is_serial(column: Column) -> bool:
    """Whether these look like serial numbers: a long run, about evenly used."""
    values = numbers_in(column)
    distinct = np.unique(values)
    span = distinct[-1] - distinct[0] + 1
    even = np.median(values) - distinct[0] > span / 4
    return bool(len(distinct) >= max(SUSPICIOUS, 0.9 * span) and even)


def starts_high(column: Column) -> bool:
    return bool(numbers_in(column).min() > SUSPICIOUS)


def falls(column: Column) -> bool:
    """Whether its first third is above its last, as frequencies are."""
    values = numbers_in(column)
    third = max(len(values) // 3, 1)
    return bool(np.median(values[:third]) > np.median(values[-third:]))


def _rises(values: Array) -> bool:
    return len(values) > 1 and bool((np.diff(values) > 0).all())
