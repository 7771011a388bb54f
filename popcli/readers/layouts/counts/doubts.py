"""Signs that rows are not what they were taken for: one unit each, with its count."""

from collections.abc import Callable, Sequence

import numpy as np

from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.layouts.counts import likeness
from popcli.readers.names import (
    COUNT,
    HOW_MANY,
    NUMBER_OF,
    UNIT,
    is_identifier,
    is_usual,
    plain,
)
from popcli.readers.tables.table import Column, Table
from popcli.wording import listed

# Finds the columns of whole numbers that are no labels, which takes time in a large table.
Wholes = Callable[[], Sequence[Column]]


def refuse_summary(table: Table, rest: Table, count: Column, wholes: Wholes) -> None:
    """Rows that are all different may be a summary, with the number of units in some column.

    `rest` has the columns without a role.
    """
    is_list = len(table) > 2 and likeness.is_list(count)
    for position, name in rest.header.items():
        says_so = plain(name) in HOW_MANY or (len(rest.header) < 3 and is_usual(name, NUMBER_OF))
        if not (is_list or says_so):
            continue
        column = table.at(position)
        is_whole = any(each.position == position for each in wholes())
        is_id = not name or (is_usual(name, {"id"}) and is_usual(count.name, COUNT))
        is_tally = is_list and not is_id and likeness.is_falling_figures(column)
        if not (is_tally or is_whole):
            continue
        others = table.without(column)
        if likeness.has_row_names(rest.without(column)) or _has_equal_rows(others):
            continue
        cause = (
            f"{column.label} may say how many units each row stands for. If so, name it with "
            "--weights; if each row is one unit, give --layout units."
        )
        if not column.is_mostly_numeric or not (is_whole or is_identifier(name)):
            cause = (
                f"this looks like a frequency table, but {column.label} is no plain number of "
                "units. Name a column that is with --weights; if each row is one unit, give "
                "--layout units."
            )
        raise InputError(table.source, cause)


def rival_counts(table: Table, count: Column, wholes: Wholes) -> tuple[Note, ...]:
    """Weigh a count that was chosen by its name against the other columns of whole numbers."""
    is_exact = plain(count.name) in COUNT - {"x"}
    may_be_frequency = is_usual(count.name, {"count", "counts"})
    if is_exact and not may_be_frequency:
        return ()
    others = [each for each in wholes() if each.position != count.position]
    rivals = list(filter(_could_count, others))
    if not rivals:
        return ()
    is_summary = (
        may_be_frequency
        and likeness.has_repeats(rivals[0].codes)
        and len(rivals) == 1
        and likeness.falls_with(count, rivals[0])
        and not likeness.has_row_names(table)
        and not any(likeness.is_list(each) for each in others)
        and not _has_equal_rows(table.without(count))
    )
    labels = listed([each.label for each in rivals], "or", most=3)
    if is_summary or (not is_exact and likeness.numbers_in(count).min() > 1):
        cause = (
            f"the count may be {count.label} or {labels}. Name it with --count, and a frequency "
            "with --weights."
        )
        raise InputError(table.source, cause)
    if is_exact:
        return ()
    message = (
        f"{count.label} is read as the number of times that each unit was seen, because of its "
        f"name. If that is in {labels}, name it with --count."
    )
    return (Note("rival_column", message),)


def repeated_units(table: Table, covariates: Sequence[str]) -> tuple[Note, ...]:
    """A note if the table has identifiers, and none of them tells the rows apart."""
    described = set(map(plain, covariates))
    identifiers = [
        table.at(at)
        for at, name in table.header.items()
        if name and (is_identifier(name) or plain(name) in UNIT) and plain(name) not in described
    ]
    filled = [each.codes[~each.blank] for each in identifiers]
    if not filled or not all(len(np.unique(codes)) < len(codes) for codes in filled):
        return ()
    message = (
        f"Some rows have the same {identifiers[0].label}, and each is read as a unit of its own. "
        "If they are one unit, name the column with --id, and any number of detections in a row "
        "with --weights; if the file has groups, give --by."
    )
    return (Note("repeated_id", message),)


def _could_count(column: Column) -> bool:
    """Whether it has ones and more, and does not just number the rows."""
    values = likeness.numbers_in(column)
    numbers_rows = (np.diff(values) == 1).all() or likeness.is_serial(column)
    return bool((values == 1).any() and values.max() > 1 and values.min() >= 0 and not numbers_rows)


def _has_equal_rows(table: Table) -> bool:
    return likeness.has_repeats(*(column.codes for column in table.columns))
