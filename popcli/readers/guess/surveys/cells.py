"""What the surveys' guesses share: columns of yes and no, amounts, and tallies."""

import math
import re
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

import numpy as np

from popcli.readers.guess import names
from popcli.readers.guess.roles import FREQUENCY, MOST_LISTED, Resolver, Role, Unsettled
from popcli.readers.plain.keys import cases, has_repeats
from popcli.readers.plain.surveys.cells import spellings, without_unit
from popcli.readers.plain.tables import table_of
from popcli.readers.records.record import grid_of
from popcli.readers.records.table import Column, Table
from popcli.readers.records.yes_no import PAIRS, WORDS

# A column with this share of yes and no is meant as such, and any other cell is a mistake.
MOSTLY = 0.8
# A tally lists at least this share of the combinations of its categories.
LEAST_LISTED = Fraction(2, 3)
# Looking into a column takes time, and some tables have 100,000.
MOST_JUDGED = 1_000


def limit_columns(columns: Resolver, usual: Collection[str]) -> None:
    """Of a very wide table, only the first columns and those of a usual name are looked into."""
    header = columns.free.header
    if len(header) > MOST_JUDGED:
        plain = set(map(names.plain, usual))
        named = [at for at, name in header.items() if names.plain(name) in plain]
        columns.free = columns.free.only({*list(header)[:MOST_JUDGED], *named[:MOST_JUDGED]})
        unjudged = header.keys() - columns.free.header.keys()
        columns.table = columns.table.only(columns.table.header.keys() - unjudged)


def refuse_many(columns: Resolver, role: Role) -> None:
    """Among so many columns that would do, none is worth suggesting."""
    if not (columns[role] or columns.usual(role)) and len(columns.candidates(role)) > MOST_LISTED:
        raise Unsettled(columns.table, f"many columns may be {role.what}, and none is named so.")


def is_yes_no(column: Column) -> bool:
    known = np.isin(spellings(column), list(WORDS))[column.codes[~column.missing]]
    return bool(known.size and known.mean() >= MOSTLY)


def without_header(table: Table, yes_value: str | None = None) -> Table:
    """A lone column of words has no numbers to show that its first word is not its name."""
    source, name = table.source, table.names[0].lower()
    if source.names[1:] or source.options.where or name == "present":
        return table
    if not (_name_is_data(table.first) and (name in WORDS or yes_value)):
        return table
    cells = zip(table.lines.tolist(), table.written(0).text(), strict=True)
    rows = [(table.header_line, table.names), *((line, [cell]) for line, cell in cells)]
    source.found = replace(source.found, no_header=True)
    return table_of(source, grid_of(None, rows), (), tally=False)


def refuse_name_as_value(column: Column) -> None:
    if _name_is_data(column):
        cause = f"{column.label} in the first row may be a name or a value."
        raise column.source.refusal(f"{cause} Add a clear header, or give --no-header.")


def _name_is_data(column: Column) -> bool:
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


def holds_amounts(column: Column, usual: Collection[str]) -> bool:
    """Under a usual name, so does "2 x 5" or "1 ha" beside "10 m2", to be refused by its line."""
    is_meant = column.mentions(usual) and column.where(re.compile(r"\d").match).any()
    return bool(is_meant) or without_unit(column).holds_numbers


def _is_crossed(keys: list[Column]) -> bool:
    """People, too, are all different once enough is known of them, but in few of the ways."""
    if any(names.is_total(each.cell(-1)) for each in keys):
        keys = [each.take(slice(-1)) for each in keys]
    rows = len(keys[0].codes)
    return cases(*keys) == rows > 1 and rows >= LEAST_LISTED * math.prod(map(cases, keys))
