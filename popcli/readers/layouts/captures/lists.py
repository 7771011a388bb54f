"""Histories as overlapping lists, which may also come as a file each."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath

import numpy as np

from popcli.core.lists.catalogue import MOST_LISTS
from popcli.core.lists.data import Overlaps
from popcli.core.results import DataSet, Note, Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.datasets import data_sets
from popcli.readers.guess.keys import identifiers
from popcli.readers.guess.names import LIST
from popcli.readers.layouts.captures.columns import find_occasions
from popcli.readers.layouts.captures.histories import Histories, plan_histories
from popcli.readers.loading import read_table
from popcli.readers.plain.missing import complete_rows
from popcli.readers.plain.plans import Plan
from popcli.readers.records.source import Columns, Input, source_name
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import FileOptions, HistoryOptions, as_flag
from popcli.wording import counted, listed, quoted

# Fewer identifiers may run 1, 2, 3 by chance.
FEWEST_NUMBERED = 10
PACKED = (".gz", ".bz2", ".xz", ".zip")
SPLIT = (
    "In more than one group: {}. Records match only within a group, so a unit whose group differs "
    "between lists inflates each, and a total."
)
LOST = (
    "{} could not be seen again, for not being released. The models take every unit to be there "
    "throughout, so the estimate may be too high."
)

Read = list[DataSet[Overlaps] | Unreadable]


def read_lists(table: Table, options: HistoryOptions) -> Read:
    found = data_sets(table, options, _plan, lambda each: counted(each.observed, "unit"))
    return [
        replace(each, origin=replace(each.origin, observed=int(each.data.observed)))
        if isinstance(each, DataSet)
        else each
        for each in found
    ]


def read_list_files(
    files: Mapping[str, Input], file_options: FileOptions, options: HistoryOptions
) -> Read:
    """A file for each named list, read as one table of records."""
    assert options.id
    if options.weights or options.groups:
        raise UsageError("with a file for each list, a row is one record: it has no frequency.")
    ids = own if len(own := options.id.split(",")) == len(files) else [options.id] * len(files)
    records: dict[str, list[str]] = {"id": [], "list": []} | ({"group": []} if options.by else {})
    notes: list[Note] = []
    for (name, file), unit in zip(files.items(), ids, strict=True):
        flagged = {"id": unit} | ({"group": options.by} if options.by else {})
        try:
            table = read_table(file, file_options, named=list(flagged.values()), tally=True)
        except InputError as error:
            if f"no column {quoted(unit)}" not in str(error):
                raise
            each = ",".join("NAME" if n == name else i for n, i in zip(files, ids, strict=True))
            cause = str(error).removeprefix(f"{source_name(file)}: ")
            advice = f"If the files differ in its name, give each file's: {as_flag('id', each)}."
            raise InputError(source_name(file), f"{cause} {advice}") from None
        columns = {role: table.column(each) for role, each in flagged.items()}
        gaps = [(column, column.blank) for column in columns.values()]
        kept = complete_rows(gaps, table.repeats, options.drop_missing, "record")
        for role, column in columns.items():
            records[role] += column.take(kept).text()
        records["list"] += [name] * int(kept.sum())
        notes += [replace(n, message=f"{name}: {n.message}") for n in table.source.notes]
    source = listed([source_name(file) for file in files.values()], most=4)
    as_records = HistoryOptions(
        id="id", seen_in="list", by=options.by and "group", lists=options.lists
    )
    reading = f"a file for each list (unit {listed(list(map(quoted, dict.fromkeys(ids))), 'or')})"
    found = read_lists(read_table(Columns(source, records), FileOptions()), as_records)
    return [
        replace(each, origin=replace(each.origin, reading=reading), notes=(*notes, *each.notes))
        if isinstance(each, DataSet)
        else each
        for each in found
    ]


def named_after_files(files: Sequence[Input]) -> dict[str, Input]:
    """By their stems, or by their whole paths where two stems are alike."""
    paths = [source_name(file) for file in files]
    plain = (
        path.with_suffix("") if path.suffix in PACKED else path for path in map(PurePath, paths)
    )
    for names in ([path.stem for path in plain], paths):
        if len(set(names)) == len(names):
            return dict(zip(names, files, strict=True))
    twice = Counter(paths).most_common(1)[0][0]
    raise UsageError(f"{twice} is there twice. Each list needs a table and a name of its own.")


def refuse_list_files(tables: Sequence[Table], options: HistoryOptions) -> None:
    """Tables that could not be read one by one may be a list each, which is said once."""
    if len(tables) < 2 or options.seen_in or options.lists:
        return
    units = [_units(table, options.id) for table in tables]
    if not all(units) or any(find_occasions(each) or each.usual(LIST) for each in tables):
        return
    shared = [c.name for c in units[0] if all(c.name in [e.name for e in own] for own in units)]
    ways = []
    for names in [[name] * len(tables) for name in shared] or [[own[0].name for own in units]]:
        found = {text for t, n in zip(tables, names, strict=True) for text in t.column(n).text()}
        flag = as_flag("id", names[0] if shared else tuple(names))
        ways.append(f"{flag} ({counted(len(found - {''}), 'unit')})")
    cause = "none has histories. If each file is one list, give them to `popcli lists` with"
    source = listed([table.source.name for table in tables], most=4)
    raise InputError(source, f"{cause} {listed(ways, 'or', most=3)}.")


def _units(table: Table, given: str | None) -> list[Column]:
    """The columns that may say who is on a list."""
    named = table.usual({given.casefold()}) if given else []
    texts = [each for each in table.columns[:1] if each.holds_text]
    found = named or identifiers(table) or texts
    return [each for each in found if each.name and not _are_row_numbers(each)]


def _are_row_numbers(column: Column) -> bool:
    numbers = np.unique(column.values)
    return len(numbers) >= FEWEST_NUMBERED and numbers[0] <= 1 and all(np.diff(numbers) == 1)


def _plan(table: Table, options: HistoryOptions) -> Plan[Overlaps]:
    plan = plan_histories(table, options, noun="list").then(partial(_as_lists, options))
    if options.id and options.by and table.source.format != "mark":
        units, groups = table.column(options.id), table.column(options.by)
        known = ~(units.blank | groups.blank)
        pairs = np.unique([units.codes[known], groups.codes[known]], axis=1)
        if split := int((np.bincount(pairs[0]) > 1).sum()):
            table.source.note("in_several_groups", SPLIT.format(counted(split, "identifier")))
    return plan


def _as_lists(options: HistoryOptions, found: Histories) -> Overlaps:
    names, source = found.names, found.table.source
    if len(names) > MOST_LISTS:
        raise source.refusal(
            f"there are {len(names):,} lists, and the limit is {MOST_LISTS}. Choose with "
            f"{as_flag('lists', (*names[:3], '...'))}, or, if they are many like occasions, use "
            "popcli compare."
        )
    for name in (name for name in names if names.count(name) > 1):
        raise source.refusal(f"two lists are named {quoted(name)}. Rename one.")
    if options.id and options.seen_in:
        units = found.table.column(options.id)
        if sum(_are_row_numbers(units.take(on)) for on in found.seen.T) > 1:
            cause = "the identifiers run 1, 2, 3 in several lists, as row numbers do."
            raise source.refusal(f"{cause} --id needs what is the same for a unit on every list.")
    if lost := found.lost.sum():
        source.note("not_all_released", LOST.format(counted(lost, "unit")))
    return Overlaps.of(names, found.seen, found.weights)
