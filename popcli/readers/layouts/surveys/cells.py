"""What the surveys' readers share: yes and no, amounts, and rows that stand for several."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from popcli.core.arrays import Array
from popcli.errors import InputError
from popcli.readers import names
from popcli.readers.layouts.roles import FREQUENCY, Doubt, Reading, Resolver
from popcli.readers.layouts.values import has_repeats
from popcli.readers.records.numbering import combinations
from popcli.readers.tables.table import Column, Table

# Each word for yes, with its opposite.
PAIRS = {"yes": "no", "true": "false", "y": "n", "t": "f", "present": "absent"}
WORDS = dict.fromkeys(PAIRS, 1.0) | dict.fromkeys(PAIRS.values(), 0.0)
# A column with this share of yes and no is meant as such, and any other cell is a mistake.
MOSTLY = 0.8


def is_yes_no(column: Column) -> bool:
    values = _values(column)[~column.missing]
    return bool(values.size and np.isfinite(values).mean() >= MOSTLY)


def yes_no(table: Table, position: int, what: str, remedy: str = "") -> Array:
    """1, 0 or NaN for each row, after that of a first row which was taken for a header."""
    column = table.at(position)
    values, name = _values(column), column.name.lower()
    cause = f"{what} is {{cell}}, not 0 or 1, yes or no, or true or false.{remedy}"
    column.refuse(np.isnan(values) & ~column.missing, cause)
    if not name_is_data(column):
        return values
    if table.width > 1 or name == "present":
        cause = f"{column.label} in the first row may be a name or a value. Add a clear header."
        raise InputError(table.source, cause)
    return np.append(WORDS[name], values)


def name_is_data(column: Column) -> bool:
    spellings = {text.lower() for text in column.texts}
    return any(column.name.lower() in pair and spellings & {*pair} for pair in PAIRS.items())


def find_tally(columns: Resolver, usual: Collection[str]) -> Iterator[Doubt]:
    """Give the frequency to a column named like one, if the other columns list each case once."""
    role, table = replace(FREQUENCY, names={*FREQUENCY.names, *usual}), columns.table
    for column in [] if columns.holder(role) else filter(role.fits, columns.usual(role)):
        derived = [each for each in columns.free.columns if names.is_derived(each.name)]
        others = [each for each in columns.free.without(column, *derived).columns if each.name]
        keys = table.without(*columns.free.columns).columns
        is_tally = not has_repeats(*keys, *others) and all(map(has_repeats, others))
        numbers_rows = len(table) > 2 and (np.diff(column.loose_numbers(), prepend=0) == 1).all()
        if is_tally and not (numbers_rows and names.plain(column.name) == "n"):
            columns.assign(role, column)
            return
        if names.is_usual(column.name, names.FREQUENCY):
            reading = Reading("If so", {"weights": columns.reference(column.position)})
            cause = f"{column.label} may say how often each row occurred."
            yield Doubt("rival_column", cause, [reading])


def row_weights(table: Table, frequency: Column | None, rows: int) -> list[int]:
    """As Python's integers, whose sums cannot overflow."""
    if frequency is None:
        return [1] * rows
    return table.at(frequency.position).whole_numbers("the frequency").tolist()


def amounts(cells: Column, what: str) -> Array:
    """Areas or efforts, in a range wide enough for any unit and too narrow to overflow."""
    values = cells.real_numbers(what)
    cause = f"{what} is {{cell}}, and must be above 0, from 1e-30 to 1e30."
    cells.refuse((values < 1e-30) | (values > 1e30), cause)
    return values


def varies(column: Column, *within: Column | None) -> bool:
    """Whether it has two values in some rows that agree in the other columns."""
    filled = ~column.missing
    keys = [each.codes[filled] for each in within if each] or [filled[filled].astype(np.int32)]
    values = np.nan_to_num(column.loose_numbers()) if column.is_numeric else column.codes
    return bool(filled.any()) and len(combinations(values[filled], *keys)[1]) > len(
        combinations(*keys)[1]
    )


def _values(column: Column) -> Array:
    words = np.array([WORDS.get(text.lower(), np.nan) for text in column.texts])[column.codes]
    numbers = column.loose_numbers()
    return np.where((numbers == 0) | (numbers == 1), numbers, words)
