"""From a table to its data sets, for every command: groups, totals, and advice that was tried."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from popcli.core.results import Note, Origin, Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.layouts.missing import Incomplete, complete_rows
from popcli.readers.layouts.roles import Reading, Unsettled
from popcli.readers.names import may_be_total, quoted
from popcli.readers.tables.numbers import is_number
from popcli.readers.tables.table import Table
from popcli.readers.tables.totals import without_total

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

MOST_ADVISED = 6
DROPPING = Reading("If rows with an empty cell can go", {"drop_missing": True})
Data = TypeVar("Data")
Other = TypeVar("Other")
Options = TypeVar("Options", bound="DataclassInstance")
Noted = tuple[Data, Sequence[Note]]
# A group's name, and how to read it. Reading is put off, so that one group may fail alone.
Part = tuple[str | None, Callable[[], Noted[Data]]]


@dataclass(frozen=True)
class Plan(Generic[Data]):
    """How a whole file is read: its layout, the same in words, and its parts.

    `notes` hold for every part. `spare` has the columns without a role.
    """

    layout: str
    reading: str
    parts: Sequence[Part[Data]]
    notes: Sequence[Note] = ()
    spare: Table | None = None

    def then(self, step: Callable[[Data], Noted[Other]]) -> "Plan[Other]":
        def read(earlier: Callable[[], Noted[Data]]) -> Noted[Other]:
            data, notes = earlier()
            result, more = step(data)
            return result, [*notes, *more]

        parts = [(group, partial(read, earlier)) for group, earlier in self.parts]
        return Plan(self.layout, self.reading, parts, self.notes, self.spare)


@dataclass(frozen=True)
class DataSet(Generic[Data]):
    origin: Origin
    data: Data
    notes: tuple[Note, ...] = ()


def by_group(
    table: Table, by: str | None, summed: Sequence[int], read: Callable[[Table], Noted[Data]]
) -> list[Part[Data]]:
    """A part for each value of `by`, or else one. A total row adds up the positions `summed`."""

    def read_rows(rows: Table) -> Noted[Data]:
        rows, totals = _without_total(rows, summed)
        data, notes = read(rows)
        return data, [*totals, *notes, *grand_total]

    grand_total: Sequence[Note] = ()
    if by is None:
        return [(None, partial(read_rows, table))]
    key = table.column(by)
    if may_be_total(key.cell(-1)) and np.count_nonzero(key.codes == key.codes[-1]) == 1:
        table, grand_total = _without_total(table, summed)
    return [(name, partial(read_rows, rows)) for name, rows in table.groups(table.column(by))]


def data_sets(
    table: Table,
    options: Options,
    plan: Callable[[Table, Options], Plan[Data]],
    size: Callable[[Data], str],
) -> list[DataSet[Data] | Unreadable]:
    """A group that cannot be read is reported in its place. Any other refusal is raised.

    `size` says what a reading that is advised would give, as in "64 units".
    """
    table, dropped = _with_groups(table, options)
    try:
        found = plan(table, options)
        return list(_read(table, replace(found, notes=[*dropped, *found.notes])))
    except Unsettled as doubt:
        ways = islice(_advice(table, options, plan, size, doubt.readings), MOST_ADVISED)
        raise InputError(table.source, " ".join([doubt.cause, *ways]), doubt.place) from None


def _advice(
    table: Table,
    options: Options,
    plan: Callable[[Table, Options], Plan[Data]],
    size: Callable[[Data], str],
    readings: Sequence[Reading],
) -> Iterator[str]:
    """Those of the readings that work when they are tried, each with what it would give."""
    advice = partial(_advice, table, options, plan, size)
    for reading in readings:
        try:
            tried = plan(table, replace(options, **reading.flags))
            read = (each for each in _read(table, tried) if isinstance(each, DataSet))
            for first in islice(read, 1):
                many = f"{len(tried.parts):,} data sets, the first of "
                yield reading.advice(many * (len(tried.parts) > 1) + size(first.data))
        except Unsettled as further:
            yield from advice(_narrowed(reading, further.readings))
        except Incomplete:
            yield from advice(_narrowed(reading, [DROPPING]))
        except (InputError, UsageError):
            continue


def _with_groups(table: Table, options: object) -> Noted[Table]:
    """Where a command has --drop-missing, that covers a row without its group."""
    by, drop = getattr(options, "by", None), getattr(options, "drop_missing", None)
    if not by or drop is None or table.format == "mark":
        return table, ()
    gaps = (key := table.column(by)).blank
    if gaps[-1] and not (drop or gaps[:-1].any()):
        # A total has no group either: `by_group` checks it.
        last = (each.cell(-1) for each in table.columns)
        gaps[-1] = not all(may_be_total(cell) or is_number(cell) for cell in last)
    kept, notes = complete_rows([(key, gaps)], table.repeats, drop, "row")
    return table.take(kept) if notes else table, notes


def _read(table: Table, plan: Plan[Data]) -> Iterator[DataSet[Data] | Unreadable]:
    for group, read in plan.parts:
        origin = Origin(table.source, group, plan.layout, None, plan.reading)
        try:
            data, notes = read()
        except InputError as error:
            if group is None:
                raise
            rest = str(error).removeprefix(table.source)
            yield Unreadable(origin, f"{table.source}, group {quoted(group)}{rest}")
        else:
            yield DataSet(origin, data, (*plan.notes, *notes, *table.notes))


def _narrowed(reading: Reading, further: Sequence[Reading]) -> list[Reading]:
    """The reading with each of the further choices that it leaves open."""
    return [
        Reading(f"{reading.condition}, and i{each.condition[1:]}", {**reading.flags, **each.flags})
        for each in further
        if not each.flags.keys() & reading.flags.keys()
    ]


def _without_total(table: Table, summed: Sequence[int]) -> Noted[Table]:
    """A blank among the numbers that are added up must not pass for a total's missing label."""
    if not summed:
        return table, ()
    # Without a column of labels, "Total" can only stand in the first.
    labels = table.only(table.header.keys() - set(summed) or [min(summed)])
    kept, notes = without_total(labels, [table.block(summed)])
    return replace(kept, header=table.header), notes
