"""What the surveys' readers share: yes and no, amounts, and rows that stand for several."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from popcli.core.arrays import Array
from popcli.errors import InputError
from popcli.readers import names
from popcli.readers.layouts.roles import FREQUENCY, Doubt, Reading, Resolver, Role
from popcli.readers.layouts.values import has_repeats, holds_numbers, numbers_in
from popcli.readers.records.lexicon import spell
from popcli.readers.records.numbering import combinations
from popcli.readers.tables.table import Column, Table

# Each word for yes, with its opposite.
PAIRS = {"yes": "no", "true": "false", "y": "n", "t": "f", "present": "absent"}
WORDS = dict.fromkeys([*PAIRS, "1"], 1.0) | dict.fromkeys([*PAIRS.values(), "0"], 0.0)
NOT_YES_NO = "is {cell}, not 0 or 1, yes or no, or true or false."
# A column with this share of yes and no is meant as such, and any other cell is a mistake.
MOSTLY = 0.8
# A tally lists at least this share of the combinations of its categories.
LEAST_LISTED = 2 / 3
WITH_UNIT = re.compile(r"([\d.,]+) ?([^\W\d][^\d]*[23]?)")


def spellings(column: Column) -> list[str]:
    """Its distinct texts in lower case, with 1.0 as 1."""
    numbers = column.lexicon.wholes.values.tolist()
    pairs = zip(column.texts, numbers, strict=True)
    return [f"{number:.0f}" if number % 1 == 0 else text.lower() for text, number in pairs]


def is_yes_no(column: Column) -> bool:
    known = np.isin(spellings(column), list(WORDS))[column.codes[~column.missing]]
    return bool(known.size and known.mean() >= MOSTLY)


def yes_no(table: Table, position: int, cause: str, words: Mapping[str, float] = WORDS) -> Array:
    """1, 0 or NaN for each row, after that of a first row which was taken for a header."""
    column = table.at(position)
    values = np.array([words.get(text, np.nan) for text in spellings(column)])[column.codes]
    column.refuse(np.isnan(values) & ~column.missing, cause)
    if not name_is_data(column):
        return values
    if table.width > 1 or (name := column.name.lower()) == "present" or name not in words:
        cause = f"{column.label} in the first row may be a name or a value. Add a clear header."
        raise InputError(table.source, cause)
    return np.append(words[name], values)


def name_is_data(column: Column) -> bool:
    name, texts = column.name.lower(), {text.lower() for text in column.texts if text}
    is_repeated = name.isalpha() and name in texts
    return is_repeated or any(name in pair and texts & {*pair} for pair in PAIRS.items())


def rival(columns: Resolver, role: Role, column: Column) -> Doubt:
    reading = Reading("If so", {role.flag: columns.reference(column.position)})
    return Doubt("rival_column", f"{column.label} may be {role.what}.", [reading])


def find_tally(columns: Resolver, usual: Collection[str], any_name: bool = False) -> list[Doubt]:
    """Give the frequency to the numbers beside a list that has each case once."""
    role, table = replace(FREQUENCY, names={*FREQUENCY.names, *usual}), columns.table
    if columns.holder(role):
        return []
    shares = [e for e in columns.free.columns if names.is_derived(e.name) or "%" in e.cell(0)]
    free = columns.free.without(*shares)
    named = [e for e in columns.usual(role) if role.fits(e) and not _numbers_rows(e)]
    large = [e for e in columns.candidates(role) if any_name and numbers_in(e).max() > len(table)]
    found = [each for each in named or large if each.position in free.header]
    keys = table.without(*columns.free.columns).columns
    others = [each for each in free.without(*found).columns if each.name]
    is_plain = bool(named) and not others and not has_repeats(*keys)
    is_divided = all(map(has_repeats, others)) and _is_crossed([*keys, *others])
    if is_plain or is_divided or (any_name and _is_crossed(keys)):
        if len(found) == 1:
            columns.assign(role, found[0])
            return []
        if found or (shares and any_name):
            cause = "each case is there once. Name the number of each with --weights."
            raise InputError(table.source, cause)
    return [rival(columns, role, e) for e in named if names.is_usual(e.name, names.FREQUENCY)]


def row_weights(table: Table, frequency: Column | None, rows: int) -> list[int]:
    """As Python's integers, whose sums cannot overflow."""
    if frequency is None:
        return [1] * rows
    return table.at(frequency.position).whole_numbers("the frequency").tolist()


def without_unit(cells: Column) -> Column:
    """The numbers of cells such as "10 m2", if they all have the same unit."""
    if cells.lexicon.missing.all() or not np.isnan(cells.lexicon.reals.values).all():
        return cells
    found = [WITH_UNIT.fullmatch(text) for text in cells.texts]
    if len({each[2] for each in found if each}) != 1:
        return cells
    texts = [each[1] if each else text for each, text in zip(found, cells.texts, strict=True)]
    return replace(cells, lexicon=replace(cells.lexicon, spelt=spell(texts)))


def holds_amounts(column: Column, usual: Collection[str]) -> bool:
    """Under a usual name, so does "2 x 5" or "1 ha" beside "10 m2", to be refused by its line."""
    is_meant = names.is_usual(column.name, usual) and column.where(re.compile(r"\d").match).any()
    return bool(is_meant) or holds_numbers(without_unit(column))


def amounts(cells: Column, what: str) -> Array:
    """Areas or efforts, in a range wide enough for any unit and too narrow to overflow."""
    values = without_unit(cells).real_numbers(what)
    cause = f"{what} is {{cell}}, and must be above 0, from 1e-30 to 1e30."
    cells.refuse((values < 1e-30) | (values > 1e30), cause)
    return values


def cases(*columns: Column | None) -> int:
    """How many different rows these columns have."""
    keys = [each.codes for each in columns if each]
    return len(combinations(*keys)[1]) if keys and keys[0].size else 1


def varies(column: Column, *within: Column | None) -> bool:
    """Whether it has two values in some rows that agree in the other columns."""
    own, *keys = (each and each.take(~column.missing) for each in (column, *within))
    return cases(own, *keys) > cases(*keys)


def _numbers_rows(column: Column) -> bool:
    steps = np.diff(column.loose_numbers(), prepend=0)
    return names.plain(column.name) == "n" and len(steps) > 2 and bool((steps == 1).all())


def _is_crossed(keys: list[Column]) -> bool:
    """People, too, are all different once enough is known of them, but in few of the ways."""
    if any(names.is_total(each.cell(-1)) for each in keys):
        keys = [each.take(slice(-1)) for each in keys]
    rows = len(keys[0].codes)
    return cases(*keys) == rows > 1 and rows >= LEAST_LISTED * math.prod(map(cases, keys))
