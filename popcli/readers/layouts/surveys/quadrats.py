"""Quadrats: a row for each, with a count or with presence, or a tally of such rows."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from popcli.core.results import Note
from popcli.core.surveys.quadrat import Quadrats
from popcli.errors import InputError
from popcli.readers.layouts.surveys.survey import (
    Layout,
    empty_lines,
    only_one,
    row_weights,
    tally_column,
)
from popcli.readers.layouts.surveys.yes_no import count_yes_no, has_words, is_yes_no, name_is_data
from popcli.readers.names import COORDINATES, FREQUENCY, is_identifier, is_usual, plain, words
from popcli.readers.tables.table import Column, Table
from popcli.wording import counted

COUNT = frozenset({"count", "counts", "abundance", "individuals"})
PRESENCE = frozenset({"present", "presence", "occupied", "stocked", "detected", "pa"})
ABSENCE = frozenset({"empty", "absent", "absence", "unoccupied"})
HOW_MANY = frozenset({"quadrats", "number of quadrats", "n quadrats", "plots", "number of plots"})
QUADRAT = frozenset({"quadrat", "quad", "plot"})
# Numbers that say which quadrat a row is, or where and when it was searched.
PLACE = QUADRAT | {"site", "transect", "sample", "row", "col", "column", "year", "date", "day"}
CHOOSE = "Choose with --count or --presence."


def find_quadrats(
    table: Table,
    keys: Sequence[Column],
    *,
    count: str | None,
    presence: str | None,
    weights: str | None,
) -> Layout[Quadrats]:
    name = count or presence
    if len(table) == 1 and not (table.has_header or name or weights or keys):
        return Layout("counts", table.reading("a row of counts"), _one_row, [])
    frequency = table.column(weights) if weights else None
    rest = table.without(frequency) if frequency else table
    column = table.column(name) if name else _value_column(rest)
    frequency = frequency or tally_column(table, column, keys, HOW_MANY | {"n"}, chosen=bool(name))
    if not (name or frequency):
        _refuse_tally(table, column, keys)
    is_presence, doubts = (True, []) if presence else _is_presence(column, bool(count))

    def read(rows: Table) -> tuple[Quadrats, Sequence[Note]]:
        _check_areas(rows.without(column))
        data = (_presence if is_presence else _counts)(rows, column, frequency)
        return data, [*doubts, *_row_notes(rows.without(column))]

    details = ["no header" if name_is_data(column) else column.label]
    if frequency:
        details.append(f"frequency {frequency.label}")
    reading = table.reading("presence and absence" if is_presence else "counts", *details)
    return Layout("presence" if is_presence else "counts", reading, read, [frequency or column])


def _value_column(table: Table) -> Column:
    columns = [each for each in table.columns if not (table.has_header and _is_label(each.name))]
    found = [each for each in columns if each.is_mostly_numeric or is_yes_no(each)]
    if len(found) > 1:
        frequencies = set(map(plain, FREQUENCY | HOW_MANY))
        found = (
            [each for each in found if is_usual(each.name, COUNT)]
            or [each for each in found if is_usual(each.name, PRESENCE)]
            or [each for each in found if plain(each.name) not in frequencies]
        )
    column = only_one(table, found or columns, "the counts", CHOOSE)
    reverses = is_usual(column.name, ABSENCE) and not is_usual(column.name, PRESENCE)
    if reverses and not name_is_data(column):
        cause = (
            f"{column.label} seems to mark the empty quadrats, not those with units. Give their "
            "number with --quadrats and --empty."
        )
        raise InputError(table.source, cause)
    return column


def _refuse_tally(table: Table, column: Column, keys: Sequence[Column]) -> None:
    """Beside a column that runs 0, 1, 2, "count" may be the number of quadrats."""
    first_group = table.take(keys[0].codes == keys[0].codes[0]) if keys else table
    for other in first_group.without(column).columns:
        values = other.loose_numbers()
        values = values[np.isfinite(values)]
        is_list = values[:3].tolist() == [0, 1, 2] and (np.diff(values) > 0).all()
        if is_list and not _is_label(other.name):
            cause = (
                f"the counts may be {column.label}, or {other.label} with that as its frequency. "
                "Choose with --count, and name a frequency with --weights."
            )
            raise InputError(table.source, cause)


def _is_label(name: str) -> bool:
    """ "Plot no." is one, and "plants in plot" is not."""
    parts = set(words(name)) - {"no", "nr", "number"}
    is_place = bool(parts) and parts <= PLACE | COORDINATES
    return is_place or "area" in parts or is_identifier(name)


def _is_presence(column: Column, said_count: bool) -> tuple[bool, list[Note]]:
    """With a note where only the values suggest it, since sparse counts look the same."""
    if has_words(column) and not column.is_mostly_numeric:
        return True, []
    if said_count or is_usual(column.name, COUNT) or (column.loose_numbers() > 1).any():
        return False, []
    if is_usual(column.name, PRESENCE):
        return True, []
    message = (
        f"Only 0 and 1 occur in {column.label}, so they are read as absence and presence. If they "
        f"are counts, add --count {column.position + 1}."
    )
    return True, [Note("read_as_presence", message)]


def _counts(table: Table, column: Column, frequency: Column | None) -> Quadrats:
    cells = _filled(table, column)
    counts: Counter[int] = Counter()
    values = cells.whole_numbers("the count").tolist()
    for value, weight in zip(values, row_weights(table, frequency), strict=True):
        counts[value] += weight
    return Quadrats.counted(counts)


def _presence(table: Table, column: Column, frequency: Column | None) -> Quadrats:
    counts = count_yes_no(table, _filled(table, column), frequency, "the presence")
    return Quadrats(counts.total(), counts[False])


def _one_row(table: Table) -> tuple[Quadrats, Sequence[Note]]:
    counts = table.block(table.header).whole_numbers("the count")
    return Quadrats.counted(Counter(counts.ravel().tolist())), ()


def _filled(table: Table, column: Column) -> Column:
    cells = table.at(column.position)
    cause = (
        f"{cells.label} has no value. Write 0 if the quadrat was empty, or remove the line if it "
        "was not searched."
    )
    cells.refuse(cells.missing, cause)
    return cells


def _check_areas(table: Table) -> None:
    for column in table.usual({"area", "quadrat area", "plot area"}):
        if column.is_numeric and words(column.name)[0] in {"area", *QUADRAT}:
            areas = column.real_numbers("the area")
            cause = f"{column.label} changes to {{cell}}, and the quadrats must all have one area."
            column.refuse(areas != areas[0], cause)


def _row_notes(table: Table) -> list[Note]:
    """Signs that the rows are not one for each quadrat."""
    notes = []
    if lines := empty_lines(table):
        message = f"Left out: {counted(lines, 'empty line')}. Write 0 for an empty quadrat."
        notes.append(Note("empty_lines", message))
    names = [each for each in table.usual(QUADRAT) if _is_label(each.name)]
    for column in names[:1]:
        if "area" not in words(column.name) and len(np.unique(column.codes)) < len(table):
            message = (
                f"Some rows have the same {column.label}, and each is read as a quadrat of its "
                "own. If they are for different species or visits, split them with --by."
            )
            notes.append(Note("repeated_quadrats", message))
    return notes
