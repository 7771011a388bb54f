"""A file for each list, read as one table of records."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from popcli.core.histories import Histories
from popcli.core.results import DataSet, Note, Origin, Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.capture_specs import ListsSpec
from popcli.readers.datasets import read_data
from popcli.readers.guess.captures.lists import guess_lists
from popcli.readers.guess.covariates import without_labels
from popcli.readers.loading import read_table
from popcli.readers.plain.captures.lists import plan_lists
from popcli.readers.plain.captures.recorded import wanted_of
from popcli.readers.plain.missing import complete_rows
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.source import Columns, Input, source_name
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import TableSpec, as_flag
from popcli.wording import listed, quoted

PACKED = (".gz", ".bz2", ".xz", ".zip")
# Columns of the one table. No file's own column is likely to have these names.
UNIT, ALIAS, LIST = "the identifier", "the second identifier", "the list"
MOST_PLACES = 5


@dataclass
class Records:
    """The rows of all the files. `tables` has each file's, so that a row can be traced."""

    values: dict[str, list[object]] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def add(self, name: str, table: Table, columns: Mapping[str, Sequence[object]]) -> None:
        for key, values in {LIST: [name] * len(table), **columns}.items():
            self.values.setdefault(key, []).extend(values)
        self.tables.append(table)
        self.notes += [replace(n, message=f"{name}: {n.message}") for n in table.source.notes]

    def place(self, line: int) -> str:
        for table in self.tables:
            if line <= len(table):
                break
            line -= len(table)
        return f"{table.place(line - 1)} of {table.source.name}"

    def places(self, lines: Sequence[int]) -> str:
        shown = list(map(self.place, lines[:MOST_PLACES]))
        return listed([*shown, *[""] * len(lines[MOST_PLACES:])], most=MOST_PLACES)


def read_list_files(
    files: Mapping[str, Input], spec: ListsSpec
) -> list[DataSet[Histories] | Unreadable]:
    if spec.weights or spec.groups or spec.history:
        raise UsageError("with a file for each list, a row is one record: it has no frequency.")
    ids, aliases = (_for_each(files, given) for given in (spec.need("id"), spec.alias))
    records, wanted = Records(), wanted_of(spec)
    for at, (name, file) in enumerate(files.items()):
        keys = {UNIT: ids[at], ALIAS: aliases[at]}
        # Aliases are matched across the files. Here the column has only to be loaded.
        own = replace(spec, id=ids[at], alias=None, seen_in=aliases[at] or None, lists=())
        named = [*filter(None, [*keys.values(), spec.by]), *(wanted.columns if wanted else [])]
        table = _table(file, own, named, bool(wanted and wanted.is_open), ids, at)
        table = table.verbatim(table.names)
        needed = [table.column(each) for each in (ids[at], spec.by) if each]
        if wanted and wanted.is_open:
            roles = [*needed, *(table.column(each) for each in aliases[at : at + 1] if each)]
            spare = table.without(*roles)
            if wanted.formula and wanted.formula.is_open and not spec.exact:
                spare = narrowed(spare, without_labels(spec, spare, wanted.formula.mentioned))
            wanted = wanted.settled(table, spare)
        gaps = [(column, column.blank) for column in needed]
        table = table.take(complete_rows(gaps, table.repeats, spec.drop_missing, "record"))
        columns = {key: table.column(each).text() for key, each in keys.items() if each}
        records.add(name, table, _beside(table, spec, wanted.columns if wanted else []) | columns)
    # The flags for the tables have done their work.
    table_flags = TableSpec(
        exact=spec.exact, group_columns=spec.group_columns, keep_identifiers=spec.keep_identifiers
    )
    as_records = replace(spec, id=UNIT, alias=spec.alias and ALIAS, seen_in=LIST)
    as_records = as_records.with_table_of(table_flags)
    source = listed([source_name(file) for file in files.values()], most=4)
    joined = read_table(Columns(source, records.values), as_records, named=as_records.named)
    joined.source.place, joined.source.places = records.place, records.places  # type: ignore[method-assign]
    joined.source.notes += records.notes
    units = listed(list(map(quoted, dict.fromkeys(ids))), "or")

    def described(origin: Origin) -> Origin:
        reading = f"a file for each list (unit {units})"
        return replace(origin, reading=reading, flags=_flags(spec, records.tables))

    found = read_data(joined, as_records, guess_lists, plan_lists)
    return [replace(each, origin=described(each.origin)) for each in found]


def _for_each(files: Mapping[str, Input], given: str | None) -> list[str]:
    """One column's name for all the files, or one for each with commas between."""
    own = (given or "").split(",")
    return own if len(own) == len(files) else [given or ""] * len(files)


def _table(
    file: Input, spec: ListsSpec, named: list[str], whole: bool, ids: list[str], at: int
) -> Table:
    try:
        table = read_table(file, spec, named=named, tally=not whole)
        table.column(ids[at])
    except InputError as error:
        if f"no column {quoted(ids[at])}" not in error.cause:
            raise
        each = as_flag("id", (*ids[:at], "NAME", *ids[at + 1 :]))
        advice = f"If the files differ in its name, give each file's: {each}."
        raise InputError(error.source, f"{error.cause} {advice}") from None
    return table


def _beside(table: Table, spec: ListsSpec, covariates: list[str]) -> dict[str, Sequence[object]]:
    """The columns of the covariates, of the groups, and of what describes the groups."""
    source = table.source
    found: dict[str, Sequence[object]] = {}
    for name, position in source.traits.items():
        found[name] = _values(table.written(position))
    for name in covariates:
        found[name] = _values(table.column(name))
    if spec.by:
        by = table.column(spec.by)
        if parts := source.parts.get(by.position):
            names = re.split("[:,]", spec.by)
            found |= {n: table.written(at).text() for n, at in zip(names, parts, strict=False)}
        else:
            found[spec.by] = by.text()
    return found


def _values(column: Column) -> Sequence[object]:
    """Numbers go as numbers, since the files may differ in their decimal marks."""
    if not column.is_numeric or column.lexicon.is_zero_padded:
        return column.text()
    return list(column.lexicon.reals.values[column.codes])


def _flags(spec: ListsSpec, tables: Sequence[Table]) -> tuple[str, ...]:
    """What was guessed of the tables can be said only where it is the same for all."""
    first, *others = (spec.with_table_of(table.source.found) for table in tables)
    return (first if all(each == first for each in others) else spec).arguments()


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
