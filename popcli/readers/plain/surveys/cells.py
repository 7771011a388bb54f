"""What the surveys' readers share: yes and no, amounts, and rows that stand for several."""

import re
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from popcli.core.arrays import Array
from popcli.errors import UsageError
from popcli.readers.records.table import Cells, Column, Table
from popcli.readers.records.yes_no import WORDS

WITH_UNIT = re.compile(r"([\d.,]+) ?([^\W\d][^\d]*[23]?)")
Some = TypeVar("Some", bound=Cells)


def columns_of(table: Table, *names: str | None) -> list[Column | None]:
    """The column of each role that has one. No two roles may share it."""
    found = [table.column(name) if name else None for name in names]
    for each in (each for each in found if each and found.count(each) > 1):
        raise UsageError(f"{each.label} is given two roles. It can have only one.")
    return found


def details(**roles: Column | None) -> list[str]:
    """As in 'area "m2"', for each role that has a column."""
    return [f"{role} {column.label}" for role, column in roles.items() if column]


def spellings(column: Column) -> list[str]:
    """Its distinct texts in lower case, with 1.0 as 1."""
    numbers = column.lexicon.wholes.values.tolist()
    pairs = zip(column.texts, numbers, strict=True)
    return [f"{number:.0f}" if number % 1 == 0 else text.lower() for text, number in pairs]


def yes_no(column: Column, cause: str, words: Mapping[str, float] = WORDS) -> Array:
    """1, 0 or NaN for each row. `cause` refuses any other cell."""
    values = np.array([words.get(text, np.nan) for text in spellings(column)])[column.codes]
    column.refuse(np.isnan(values) & ~column.missing, cause)
    return np.asarray(values)


def row_weights(rows: Table, frequency: Column | None) -> list[int]:
    """As Python's integers, whose sums cannot overflow."""
    return rows[frequency].whole_numbers("the frequency").tolist() if frequency else [1] * len(rows)


def without_unit(cells: Some) -> Some:
    """The numbers of cells such as "10 m2", if they all have the same unit."""
    if cells.lexicon.missing.all() or not np.isnan(cells.lexicon.reals.values).all():
        return cells
    found = [WITH_UNIT.fullmatch(text) for text in cells.texts]
    if len({each[2] for each in found if each}) != 1:
        return cells
    texts = [each[1] if each else text for each, text in zip(found, cells.texts, strict=True)]
    return cells.respelt(texts)


def amounts(cells: Cells, what: str) -> Array:
    """Areas or efforts, in a range wide enough for any unit and too narrow to overflow."""
    values = without_unit(cells).real_numbers(what)
    cause = f"{what} is {{cell}}, and must be above 0, from 1e-30 to 1e30."
    cells.refuse((values < 1e-30) | (values > 1e30), cause)
    return values
