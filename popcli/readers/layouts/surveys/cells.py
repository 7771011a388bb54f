"""What the surveys' readers share: yes and no, amounts, and rows that stand for several."""

import math
import re
from collections.abc import Collection, Mapping
from typing import TypeVar

import numpy as np

from popcli.core.arrays import Array
from popcli.readers.guess import names
from popcli.readers.guess.roles import FREQUENCY, Resolver
from popcli.readers.plain.keys import cases, has_repeats
from popcli.readers.records.table import Cells, Column, Table

# Each word for yes, with its opposite.
PAIRS = {"yes": "no", "true": "false", "y": "n", "t": "f", "present": "absent"}
WORDS = dict.fromkeys([*PAIRS, "1"], 1.0) | dict.fromkeys([*PAIRS.values(), "0"], 0.0)
NOT_YES_NO = "is {cell}, not 0 or 1, yes or no, or true or false."
# A column with this share of yes and no is meant as such, and any other cell is a mistake.
MOSTLY = 0.8
# A tally lists at least this share of the combinations of its categories.
LEAST_LISTED = 2 / 3
WITH_UNIT = re.compile(r"([\d.,]+) ?([^\W\d][^\d]*[23]?)")
Some = TypeVar("Some", bound=Cells)


def spellings(column: Column) -> list[str]:
    """Its distinct texts in lower case, with 1.0 as 1."""
    numbers = column.lexicon.wholes.values.tolist()
    pairs = zip(column.texts, numbers, strict=True)
    return [f"{number:.0f}" if number % 1 == 0 else text.lower() for text, number in pairs]


def is_yes_no(column: Column) -> bool:
    known = np.isin(spellings(column), list(WORDS))[column.codes[~column.missing]]
    return bool(known.size and known.mean() >= MOSTLY)


def yes_no(column: Column, cause: str, words: Mapping[str, float] = WORDS) -> Array:
    """1, 0 or NaN for each row, after that of a first row which was taken for a header."""
    values = np.array([words.get(text, np.nan) for text in spellings(column)])[column.codes]
    column.refuse(np.isnan(values) & ~column.missing, cause)
    if not name_is_data(column):
        return values
    if column.source.names[1:] or (name := column.name.lower()) == "present" or name not in words:
        cause = f"{column.label} in the first row may be a name or a value. Add a clear header."
        raise column.source.refusal(cause)
    return np.append(words[name], values)


def name_is_data(column: Column) -> bool:
    name, texts = column.name.lower(), {text.lower() for text in column.texts if text}
    is_repeated = name.isalpha() and name in texts
    return is_repeated or any(name in pair and texts & {*pair} for pair in PAIRS.items())


def find_tally(columns: Resolver, usual: Collection[str], any_name: bool = False) -> None:
    """Give the frequency to the numbers beside a list that has each case once."""
    if columns[FREQUENCY]:
        return
    table, free = columns.table, columns.free
    shares = [each for each in free.columns if names.is_derived(each.name) or "%" in each.cell(0)]
    named = [c for c in free.usual({*FREQUENCY.names, *usual}, FREQUENCY.fits) if c.holds_wholes]
    named = [c for c in named if not (c.plain_name == "n" and len(table) > 2 and c.is_serial)]
    large = [c for c in columns.candidates(FREQUENCY) if any_name and c.numbers.max() > len(table)]
    found = [each for each in named or large if each not in shares]
    keys, others = table.without(*free.columns).columns, free.without(*shares, *found).named(bool)
    is_plain = named and not others and not has_repeats(*keys)
    is_divided = all(map(has_repeats, others)) and _is_crossed([*keys, *others])
    if is_plain or is_divided or (any_name and _is_crossed(keys)):
        if len(found) == 1:
            columns.assign(FREQUENCY, found[0])
            return
        if found or (shares and any_name):
            raise table.refusal("each case is there once. Name the number of each with --weights.")
    for each in (each for each in named if each.mentions(names.FREQUENCY)):
        columns.rival(FREQUENCY, each)


def row_weights(rows: Table, frequency: Column | None, size: int) -> list[int]:
    """As Python's integers, whose sums cannot overflow."""
    return rows[frequency].whole_numbers(FREQUENCY.what).tolist() if frequency else [1] * size


def without_unit(cells: Some) -> Some:
    """The numbers of cells such as "10 m2", if they all have the same unit."""
    if cells.lexicon.missing.all() or not np.isnan(cells.lexicon.reals.values).all():
        return cells
    found = [WITH_UNIT.fullmatch(text) for text in cells.texts]
    if len({each[2] for each in found if each}) != 1:
        return cells
    texts = [each[1] if each else text for each, text in zip(found, cells.texts, strict=True)]
    return cells.respelt(texts)


def holds_amounts(column: Column, usual: Collection[str]) -> bool:
    """Under a usual name, so does "2 x 5" or "1 ha" beside "10 m2", to be refused by its line."""
    is_meant = column.mentions(usual) and column.where(re.compile(r"\d").match).any()
    return bool(is_meant) or without_unit(column).holds_numbers


def amounts(cells: Cells, what: str) -> Array:
    """Areas or efforts, in a range wide enough for any unit and too narrow to overflow."""
    values = without_unit(cells).real_numbers(what)
    cause = f"{what} is {{cell}}, and must be above 0, from 1e-30 to 1e30."
    cells.refuse((values < 1e-30) | (values > 1e30), cause)
    return values


def _is_crossed(keys: list[Column]) -> bool:
    """People, too, are all different once enough is known of them, but in few of the ways."""
    if any(names.is_total(each.cell(-1)) for each in keys):
        keys = [each.take(slice(-1)) for each in keys]
    rows = len(keys[0].codes)
    return cases(*keys) == rows > 1 and rows >= LEAST_LISTED * math.prod(map(cases, keys))
