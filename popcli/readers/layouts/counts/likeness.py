"""What a column looks like, by its name and its numbers. These tests guide a guess, or veto it."""

import re

import numpy as np
from numpy.typing import NDArray

from popcli.core.arrays import Array
from popcli.readers.layouts.values import as_counts
from popcli.readers.names import COUNT, NO_COUNT, is_identifier, is_usual, plain, words
from popcli.readers.records.numbering import combinations
from popcli.readers.tables.table import Column, Table

# Counts are doubted if they are a run of so many numbers, or if none is below this.
SUSPICIOUS = 20
# A number, perhaps with more after it: 50, 78% or "50 (78.1)".
FIGURE = re.compile(r"(\d+(?:\.\d+)?)[\d,]*(?:$|[\s%(])")
LETTERS = frozenset({"x", "y", "k"})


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


def has_label_name(column: Column) -> bool:
    """In "age (y)" the letter is a unit of measurement, and no name for the count."""
    *stem, last = words(column.name) or [""]
    name = "".join(stem if last in LETTERS else [*stem, last])
    return is_identifier(column.name) or name in NO_COUNT


def is_label(column: Column) -> bool:
    """Whether a column under a header names or describes the units, even if with numbers."""
    is_code = column.lexicon.is_zero_padded and not is_usual(column.name, COUNT - LETTERS)
    return is_code or has_label_name(column)


def has_row_names(table: Table) -> bool:
    """Whether some column gives each row a name of its own, which makes the rows units."""
    return any(
        is_label(each) and not has_repeats(each.codes)
        for each in table.columns
        if (each.name and is_identifier(each.name)) or not holds_numbers(each)
    )


def is_ticked(column: Column) -> bool:
    """Whether it has one mark, such as x or 1, and otherwise only blanks."""
    marks = set(column.texts) - {""} if len(column.lexicon) <= 2 else set()
    return len(marks) == 1 and len(marks.pop()) == 1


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
    return _falls(numbers_in(column))


def falls_with(column: Column, counts: Column) -> bool:
    """The same, with the rows in order of `counts`."""
    values = column.loose_numbers()[np.argsort(counts.loose_numbers(), kind="stable")]
    return _falls(np.nan_to_num(values).clip(0, 1e18))


def is_falling_figures(column: Column) -> bool:
    """The same, for cells that only start with a number."""
    values = [float(match[1][:18]) for match in map(FIGURE.match, column.text()) if match]
    return 2 * len(values) > len(column.lines) and _falls(np.array(values))


def _falls(values: Array) -> bool:
    third = max(len(values) // 3, 1)
    return bool(np.median(values[:third]) > np.median(values[-third:]))


def _rises(values: Array) -> bool:
    return len(values) > 1 and bool((np.diff(values) > 0).all())
