"""Columns of yes and no: 0/1, yes/no, true/false and the like, in any case."""

from collections import Counter
from itertools import compress

import numpy as np

from popcli.core.arrays import Array
from popcli.errors import InputError
from popcli.readers.layouts.surveys.survey import row_weights
from popcli.readers.tables.table import Column, Table

# Each word for yes, with its opposite.
PAIRS = {"yes": "no", "true": "false", "y": "n", "t": "f", "present": "absent"}
WORDS = dict.fromkeys(PAIRS, 1.0) | dict.fromkeys(PAIRS.values(), 0.0)
# A column with this share of yes and no is meant as such, and any other cell is a mistake.
MOSTLY = 0.8


def is_yes_no(column: Column) -> bool:
    filled = np.count_nonzero(~column.missing)
    return bool(filled and np.count_nonzero(~np.isnan(_values(column))) >= MOSTLY * filled)


def has_words(column: Column) -> bool:
    return bool(column.where(lambda text: text.lower() in WORDS).any())


def count_yes_no(
    table: Table, column: Column, weights: Column | None, what: str
) -> Counter[bool | None]:
    """How many rows say yes, say no, or are missing (None)."""
    column = table.at(column.position)
    values = _values(column)
    cause = f"{what} is {{cell}}, not 0 or 1, yes or no, or true or false."
    column.refuse(np.isnan(values) & ~column.missing, cause)
    times = row_weights(table, weights)
    masks = {True: values == 1, False: values == 0, None: np.isnan(values)}
    counts = Counter({key: sum(compress(times, mask.tolist())) for key, mask in masks.items()})
    if name_is_data(column):
        if table.contents.frame.width > 1 or column.name.lower() == "present":
            cause = f"{column.label} in the first row may be a name or a value. Add a clear header."
            raise InputError(table.source, cause)
        counts[bool(WORDS[column.name.lower()])] += 1
    return counts


def name_is_data(column: Column) -> bool:
    """Whether a file of words has no header, so that its first yes or no was taken for one."""
    spellings = {text.lower() for text in column.texts}
    pairs = ({yes, no} for yes, no in PAIRS.items())
    return any(column.name.lower() in pair and pair & spellings for pair in pairs)


def _values(column: Column) -> Array:
    """1, 0, or NaN for anything else."""
    words = np.array([WORDS.get(text.lower(), np.nan) for text in column.texts])[column.codes]
    numbers = column.loose_numbers()
    return np.where((numbers == 0) | (numbers == 1), numbers, words)
