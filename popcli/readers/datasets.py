"""From a table to its data sets, for every command."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from popcli.core.results import DataSet, Origin, Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.guess.names import may_be_total
from popcli.readers.guess.roles import Reading, Unsettled
from popcli.readers.plain.missing import Incomplete, complete_rows
from popcli.readers.plain.plans import Data, Plan
from popcli.readers.plain.spellings import note_spellings
from popcli.readers.records.numbers import is_number
from popcli.readers.records.table import Table

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

MOST_ADVISED = 6
DROPPING = Reading("If rows with an empty cell can go", drop_missing=True)
Options = TypeVar("Options", bound="DataclassInstance")


def data_sets(
    table: Table,
    options: Options,
    plan: Callable[[Table, Options], Plan[Data]],
    size: Callable[[Data], str],
) -> list[DataSet[Data] | Unreadable]:
    """A group that cannot be read is reported in its place. Any other refusal is raised.

    `size` says what a reading that is advised would give, as in "64 units".
    """

    def advice(readings: Sequence[Reading], guess: Reading | None = None) -> Iterator[str]:
        """Those of the readings that work when they are tried, each with what it would give."""
        for reading in readings:
            try:
                tried = plan(table, replace(options, **reading.flags))
                for first in islice((e for e in _read(table, tried) if isinstance(e, DataSet)), 1):
                    many = f"{len(tried.parts):,} data sets, the first of "
                    yield reading.advice(many * (len(tried.parts) > 1) + size(first.data))
            except Unsettled as further:
                yield from advice(_narrowed(reading, further.options))
            except Incomplete:
                yield from advice(_narrowed(reading, [DROPPING]))
            except (InputError, UsageError) as error:
                # One bad cell must not leave only the rivals of the likeliest reading.
                if reading is guess and (fault := str(error).removeprefix(name))[0] == ",":
                    yield f"{reading.condition}, see{fault[1:]}"

    table, name = _with_groups(table, options), table.source.name
    try:
        return list(_read(table, plan(table, options)))
    except Unsettled as doubt:
        ways = islice(advice(doubt.options, doubt.guess), MOST_ADVISED)
        raise table.source.refusal(" ".join([doubt.cause, *ways]), doubt.place) from None


def _with_groups(table: Table, options: object) -> Table:
    """Checks the groups' names. Where a command has --drop-missing, that covers a missing one."""
    by, drop = getattr(options, "by", None), getattr(options, "drop_missing", None)
    if not by or table.source.format == "mark":
        return table
    note_spellings(key := table.column(by))
    if drop is None:
        return table
    gaps = key.blank
    if gaps[-1] and not (drop or gaps[:-1].any()):
        # A total has no group either: `by_group` checks it.
        last = (each.cell(-1) for each in table.columns)
        gaps[-1] = not all(may_be_total(cell) or is_number(cell) for cell in last)
    kept = complete_rows([(key, gaps)], table.repeats, drop, "row")
    return table if kept.all() else table.take(kept)


def _read(table: Table, plan: Plan[Data]) -> Iterator[DataSet[Data] | Unreadable]:
    """The notes so far hold for every part. Those made in reading a part are its own."""
    source, shared = table.source, table.source.notes
    for group, read in plan.parts:
        origin = Origin(source.name, group, plan.layout, None, plan.reading)
        source.notes = list(shared)
        try:
            data = read()
        except InputError as error:
            if group is None:
                raise
            yield Unreadable(origin, error.in_group(group))
        else:
            yield DataSet(origin, data, tuple(dict.fromkeys(source.notes)))


def _narrowed(reading: Reading, further: Sequence[Reading]) -> list[Reading]:
    """The reading with each of the further choices that it leaves open."""
    return [
        Reading(f"{reading.condition}, and i{each.condition[1:]}", **reading.flags, **each.flags)
        for each in further
        if not each.flags.keys() & reading.flags.keys()
    ]
