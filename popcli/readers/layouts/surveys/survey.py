"""What the readers of surveys share: batches, groups, tallies and words for yes and no."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from popcli.core.results import Note, Origin, Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.names import FREQUENCY, plain
from popcli.readers.options import FileOptions
from popcli.readers.records.source import source_name
from popcli.readers.tables.table import Column, Table, read_table
from popcli.readers.tables.totals import without_total
from popcli.wording import listed

Data = TypeVar("Data")


@dataclass(frozen=True)
class Survey(Generic[Data]):
    origin: Origin
    data: Data
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Layout(Generic[Data]):
    """How to read a file. It is settled for the whole file, so that all its groups read alike.

    `read` takes the rows of one data set, and `summed` are the columns that a total row adds up.
    """

    name: str
    reading: str
    read: Callable[[Table], tuple[Data, Sequence[Note]]]
    summed: Sequence[Column]


# Given a table, and the columns that split it into groups.
FindLayout = Callable[[Table, Sequence[Column]], Layout[Data]]


def read_surveys(
    path: str, options: FileOptions, by: str | None, named: Sequence[str], find: FindLayout[Data]
) -> Iterator[Survey[Data] | Unreadable]:
    """A file's data sets. `named` are the other columns that the user asked for."""
    try:
        table = read_table(path, options, named=[*named, by] if by else named)
        keys = [table.column(by)] if by else []
        if len(table.header) == len(keys):
            raise InputError(table.source, "there is no column besides that of --by.")
        layout = find(table.without(*keys), keys)
        # A blank among the numbers is normal here, and must not pass for a total's missing label.
        summed_too = {column.position for column in layout.summed if not column.block_labels}
        labels, notes = without_total(table.only(table.header.keys() - summed_too), layout.summed)
        table = replace(table, rows=labels.rows)
        groups = table.groups(table.column(by)) if by else [("", table)]
    except InputError as error:
        yield Unreadable(Origin(source_name(path)), str(error))
        return
    for name, rows in groups:
        origin = Origin(table.source, name or None, layout.name, reading=layout.reading)
        try:
            data, own = layout.read(rows)
        except InputError as error:
            yield Unreadable(origin, str(error))
        except UsageError as error:
            yield impossible(origin, error)
        else:
            yield Survey(origin, data, (*table.notes, *notes, *own))


def impossible(origin: Origin, error: UsageError) -> Unreadable:
    """Numbers that cannot be, as a fault of the data set that they came from."""
    place = origin.group and f"group {origin.group}"
    return Unreadable(origin, str(InputError(origin.source, str(error), place)))


def only_one(table: Table, found: Sequence[Column], what: str, remedy: str) -> Column:
    if len(found) == 1:
        return found[0]
    labels = listed([column.label for column in found], "or", most=6)
    cause = f"{what} may be {labels}." if found else f"no column seems to hold {what}."
    raise InputError(table.source, f"{cause} {remedy}")


def tally_column(
    table: Table, values: Column, keys: Sequence[Column], names: Collection[str], chosen: bool
) -> Column | None:
    """The column that says how often each of `values` occurred, if the table is such a tally.

    `names` are its usual ones besides "frequency", and `chosen` says that the user named `values`.
    """
    others = [at for at, name in table.without(values).header.items() if name]
    if len(others) == 1 and plain(table.header[others[0]]) in map(plain, {*FREQUENCY, *names}):
        rows = set(zip(*(column.codes.tolist() for column in (values, *keys)), strict=True))
        column = table.at(others[0])
        numbers_rows = len(table) > 2 and (np.diff(column.loose_numbers(), prepend=0) == 1).all()
        if len(rows) == len(table) and not (numbers_rows and plain(column.name) == "n"):
            return column
    frequencies = [each for each in table.without(values).usual(FREQUENCY) if each.is_numeric]
    if frequencies and not chosen:
        cause = (
            f"{frequencies[0].label} may say how often each row occurred. If so, name it with "
            "--weights; if not, name the column to read."
        )
        raise InputError(table.source, cause)
    return None


def row_weights(table: Table, weights: Column | None) -> list[int]:
    """As Python's integers, whose sums cannot overflow."""
    if weights is None:
        return [1] * len(table)
    return table.at(weights.position).whole_numbers("the frequency").tolist()


def empty_lines(table: Table) -> int:
    """In a file of one column, an empty cell is an empty line, which a table leaves out."""
    frame = table.contents.frame
    lines = table.contents.coded.lines
    first = frame.skipped + 1 if table.has_header else int(lines[0])
    return int(lines[-1]) - first + 1 - len(lines) if frame.width == 1 else 0
