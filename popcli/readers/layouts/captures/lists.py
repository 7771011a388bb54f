"""Histories as overlapping lists, which may also come as a file each."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from popcli.core.lists.catalogue import MOST_LISTS
from popcli.core.lists.data import Overlaps
from popcli.core.results import Note, Unreadable
from popcli.errors import InputError, UsageError, did_you_mean
from popcli.readers.layouts.captures.histories import Histories, read_histories
from popcli.readers.layouts.missing import complete_rows
from popcli.readers.layouts.plans import DataSet
from popcli.readers.layouts.values import marks
from popcli.readers.names import quoted
from popcli.readers.options import FileOptions, HistoryOptions
from popcli.readers.records.source import Columns, Input, source_name
from popcli.readers.tables.table import read_table
from popcli.wording import counted, listed, whole

# Matches that were missed raise the estimate by about their share of those that were made.
TOLERATED_MISSES = 0.01
# Of yes and no in one column.
MOST_SPELLINGS = 10
PACKED = (".gz", ".bz2", ".xz", ".zip")

Read = list[DataSet[Overlaps] | Unreadable]


def read_lists(data: Input, file_options: FileOptions, options: HistoryOptions) -> Read:
    """In a file of records, `options.lists` chooses among the values of `seen_in`."""
    chosen = options.lists if options.seen_in else ()
    found = read_histories(data, file_options, replace(options, lists=()) if chosen else options)
    read = [each for each in found if isinstance(each, DataSet)]
    known = list(dict.fromkeys(name for each in read for name in each.data.names))
    chosen = tuple(list_named(name, known, "--lists") for name in chosen) if read else ()
    shared = _in_several_groups([each.data for each in read], options)
    return [
        _as_lists(each, options, chosen, shared) if isinstance(each, DataSet) else each
        for each in found
    ]


def read_list_files(
    files: Mapping[str, Input], file_options: FileOptions, options: HistoryOptions
) -> Read:
    """A file for each named list, read as one table of records."""
    assert options.id
    if options.weights or options.groups:
        raise UsageError("with a file for each list, a row is one record: it has no frequency.")
    flagged = {"id": options.id} | ({"group": options.by} if options.by else {})
    records: dict[str, list[str]] = {role: [] for role in (*flagged, "list")}
    notes: list[Note] = []
    for name, file in files.items():
        table = read_table(file, file_options, named=list(flagged.values()), tally=True)
        columns = {role: table.column(each) for role, each in flagged.items()}
        gaps = [(column, column.blank) for column in columns.values()]
        kept, dropped = complete_rows(gaps, table.repeats, options.drop_missing, "record")
        for role, column in columns.items():
            records[role] += column.take(kept).text()
        records["list"] += [name] * int(kept.sum())
        notes += [replace(n, message=f"{name}: {n.message}") for n in (*dropped, *table.notes)]
    source = listed([source_name(file) for file in files.values()], most=4)
    as_records = HistoryOptions(id="id", seen_in="list", by=options.by and "group")
    reading = f"a file for each list (unit {quoted(options.id)})"
    found = read_lists(Columns(source, records), FileOptions(), as_records)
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


def list_named(name: str, known: Sequence[str], flag: str) -> str:
    """The list of that name, in any case."""
    found = [each for each in known if each.casefold() == name.casefold()]
    if name in known or len(found) == 1:
        return name if name in known else found[0]
    names = listed([quoted(each) for each in known], most=MOST_LISTS)
    hint = did_you_mean(name, known) or f" The lists are {names}."
    raise UsageError(f"{flag}: there is no list {quoted(name)}.{hint}")


def _as_lists(
    found: DataSet[Histories], options: HistoryOptions, chosen: Sequence[str], shared: list[Note]
) -> DataSet[Overlaps]:
    histories, source = found.data, found.origin.source
    kept = [at for at, name in enumerate(histories.names) if not chosen or name in chosen]
    names = tuple(histories.names[at] for at in kept)
    if len(names) > MOST_LISTS:
        cause = (
            f"there are {len(names):,} lists, and the limit is {MOST_LISTS}. Choose with --lists, "
            "or, if they are many like occasions, use popcli compare."
        )
        raise InputError(source, cause)
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(source, f"two lists are named {quoted(name)}. Rename one.")
    overlaps = Overlaps.of(names, histories.seen[:, kept], histories.weights)
    notes = [*found.notes, *shared]
    if options.seen_in and (alike := _alike(names)):
        message = f"{_example(alike)} are read as two lists. If they are one, spell them alike."
        notes.append(Note("similar_lists", message))
    if not (options.seen_in or options.lists):
        notes += _left_out(histories)
    if options.id:
        notes += _unmatched(histories.table.column(options.id).text(), overlaps)
    if aside := histories.weights.sum() - overlaps.observed:
        message = f"Set aside: {counted(aside, 'unit')} on none of the chosen lists."
        notes.append(Note("zeros_set_aside", f"{message} The estimate already includes them."))
    if lost := histories.lost.sum():
        message = (
            f"{counted(lost, 'unit')} could not be seen again, for not being released. The models "
            "take every unit to be there throughout, so the estimate may be too high."
        )
        notes.append(Note("not_all_released", message))
    return DataSet(replace(found.origin, observed=int(overlaps.observed)), overlaps, tuple(notes))


def _left_out(histories: Histories) -> list[Note]:
    """A column of 0 and 1 may pass for a trait by its name, as "sex worker clinic" does."""
    table = histories.table
    if not set(histories.names) <= set(table.names):
        return []
    others = (table.at(at) for at, name in table.header.items() if name not in histories.names)
    labels = [
        each.label
        for each in others
        if len(each.lexicon) <= MOST_SPELLINGS and set(np.unique(marks(each)).tolist()) == {0, 1}
    ]
    message = f"Not read as a list: {listed(labels, most=5)}. To choose the lists, give --lists."
    return [Note("list_left_out", message)] if labels else []


def _alike(texts: Iterable[str]) -> list[tuple[str, str]]:
    """Each text that differs from an earlier one only in case, spacing or leading zeros."""
    first: dict[str, str] = {}
    pairs = ((first.setdefault("".join(t.casefold().split()).lstrip("0"), t), t) for t in texts)
    return [(earlier, text) for earlier, text in pairs if earlier != text]


def _example(alike: Sequence[tuple[str, str]]) -> str:
    return listed([quoted(text) for text in alike[0]])


def _unmatched(identifiers: Sequence[str], overlaps: Overlaps) -> list[Note]:
    alike = _alike(identifiers)
    if len(alike) <= TOLERATED_MISSES * overlaps.on_several:
        return []
    message = (
        f"Identifiers must match exactly, but {whole(len(alike))} of them may be another one in a "
        f"different case, spacing or with leading zeros, as {_example(alike)} are. Matches that "
        "are missed inflate the estimate: make them alike first."
    )
    return [Note("similar_identifiers", message)]


def _in_several_groups(groups: Sequence[Histories], options: HistoryOptions) -> list[Note]:
    if not options.id or len(groups) < 2:
        return []
    codes = np.concatenate([np.unique(each.table.column(options.id).codes) for each in groups])
    if not (split := int((np.bincount(codes) > 1).sum())):
        return []
    message = (
        f"In more than one group: {counted(split, 'identifier')}. Records match only within a "
        "group, so a unit whose group differs between lists inflates each, and a total."
    )
    return [Note("in_several_groups", message)]
