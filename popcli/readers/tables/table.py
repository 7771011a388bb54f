"""Any input as a table. Every command reads through `read_table`.

table = read_table(path, file_options)
caught = table.column("caught")             # by name in any case, or by number from 1
table, notes = without_total(table, [caught])                    # see totals.py
for name, group in table.groups(table.column("site")):
    group.column("caught").whole_numbers("the number caught")    # see column.py
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import cast

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.core.results import Note
from popcli.errors import InputError, did_you_mean
from popcli.readers.names import is_usual, plain, quoted
from popcli.readers.options import FileOptions
from popcli.readers.records.lexicon import tidy
from popcli.readers.records.numbering import combinations
from popcli.readers.records.opening import open_records
from popcli.readers.records.record import Record, Sheet, grid_of
from popcli.readers.records.source import Input, Source
from popcli.readers.tables.body import find_grid
from popcli.readers.tables.column import Column, column_label
from popcli.readers.tables.contents import Contents, load
from popcli.readers.tables.numbers import is_number
from popcli.wording import listed

__all__ = ["Column", "Table", "read_table", "read_words"]


@dataclass(frozen=True, eq=False)
class Table:
    """Some rows and columns of a file. `header` maps each column's position to its name, or ""."""

    contents: Contents
    header: dict[int, str]
    rows: Integers | slice

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def source(self) -> str:
        """The file's name in messages: its path, or "standard input"."""
        return self.contents.source.name

    @property
    def has_header(self) -> bool:
        return self.contents.grid.header is not None

    @property
    def unread(self) -> list[str]:
        """The names of the columns that a tally did not keep."""
        header = enumerate(self.contents.grid.header or ())
        return [tidy(name) for at, name in header if at not in self.contents.places]

    @property
    def header_line(self) -> int:
        return self.contents.grid.header_line

    @property
    def width(self) -> int:
        """How many columns the file has."""
        return self.contents.grid.width

    @property
    def format(self) -> str | None:
        """The named format that the file is in, such as "mark"."""
        return self.contents.grid.traits.format

    @property
    def group_labels(self) -> tuple[str, ...]:
        """The names that a MARK file gives its groups."""
        return self.contents.grid.traits.group_labels

    @property
    def groups_stated(self) -> int | None:
        """How many groups a MARK file says that it has."""
        return self.contents.grid.traits.groups_stated

    @property
    def empty_lines(self) -> int:
        """In a file of one column, an empty cell is an empty line, which a table leaves out."""
        lines = self.contents.lines
        first = self.header_line + 1 if self.has_header else int(lines[0])
        return int(lines[-1]) - first + 1 - len(lines) if self.width == 1 else 0

    def place(self, line: int) -> str:
        """One of `lines` in a message: "line 7", or "row 7" of a DataFrame."""
        return self.contents.grid.traits.place(line)

    @property
    def names(self) -> list[str]:
        return list(self.header.values())

    @cached_property
    def lines(self) -> Integers:
        """Each row's line in the file, from 1."""
        return self.contents.lines[self.rows]

    @property
    def repeats(self) -> Integers:
        """How many of the file's rows each row stands for: 1, unless it was read as a tally."""
        repeats = self.contents.repeats
        return np.ones(len(self), dtype=np.int64) if repeats is None else repeats[self.rows]

    @property
    def notes(self) -> tuple[Note, ...]:
        """What the user should know about lines that were left out."""
        return tuple(self.contents.grid.traits.notes)

    @property
    def columns(self) -> list[Column]:
        """For a table that may have thousands, use `header` and `block`."""
        return [self.at(position) for position in self.header]

    def reading(self, layout: str, *details: str) -> str:
        """A phrase for `Origin.reading`. It adds the sheet or a guessed encoding to `details`."""
        parts = [", ".join(filter(None, details)), *self.contents.source.remarks]
        said = "; ".join(filter(None, parts))
        return f"{layout} ({said})" if said else layout

    def at(self, position: int) -> Column:
        lexicon, codes = self.contents.decoded((position,))
        name, cells = self.header[position], codes[self.rows, 0]
        categories = self.contents.grid.traits.categories.get(position, ())
        return Column(
            self.source, name, position, lexicon, cells, self.lines, None, categories, self.place
        )

    def block(self, positions: Iterable[int]) -> Column:
        """Several columns as one, whose masks and numbers have the shape (rows, columns)."""
        chosen = tuple(positions)
        lexicon, codes = self.contents.decoded(chosen)

        def label(place: int) -> str:
            name = self.header[chosen[place]]
            return f"column {quoted(name) if name else chosen[place] + 1}"

        return Column(
            self.source, "", 0, lexicon, codes[self.rows], self.lines, label, (), self.place
        )

    def label(self, position: int) -> str:
        return column_label(self.header[position], position)

    def column(self, name: str) -> Column:
        """By its name in any case, or by its number from 1. Refuses with a suggestion."""
        return self.at(_position(self.source, self.header, name))

    def usual(self, names: Collection[str]) -> list[Column]:
        """The columns with one of these lower-case names; if none, with one in a longer name."""
        squeezed = {plain(name) for name in names}
        exact = [at for at, name in self.header.items() if plain(name) in squeezed]
        found = exact or [at for at, name in self.header.items() if is_usual(name, names)]
        return [self.at(position) for position in found]

    def take(self, rows: Integers | Mask | slice) -> "Table":
        own = self.rows
        own = np.arange(len(self.contents.lines))[own] if isinstance(own, slice) else own
        return replace(self, rows=own[rows])

    def without(self, *columns: Column) -> "Table":
        return self.only(self.header.keys() - {column.position for column in columns})

    def only(self, positions: Iterable[int]) -> "Table":
        return replace(self, header={at: self.header[at] for at in sorted(positions)})

    def groups(self, by: Column) -> list[tuple[str, "Table"]]:
        """The rows of each value of `by`, in order of first appearance, without that column."""
        by.refuse(by.blank, f"the group, in {by.label}, is empty.")
        groups, firsts = combinations(by.codes)
        rest = self.without(by).take(slice(None))
        members = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
        return [(by.cell(row), rest.take(rows)) for row, rows in zip(firsts, members, strict=False)]


def read_table(
    data: Input, options: FileOptions, *, named: Sequence[str] = (), tally: bool = False
) -> Table:
    """Read a path ("-" is standard input), an open file or a DataFrame. There is at least one row.

    `named` are the columns that the user asked for, which help to find the header. With `tally`
    only they are kept, and equal rows are kept once: see `Table.repeats`.
    """
    source = Source(data, options)
    found = open_records(source, named)
    grid = find_grid(source, found, named, is_log=tally) if isinstance(found, Sheet) else found
    header = dict(enumerate(map(tidy, grid.header or [""] * grid.width)))
    if tally:
        kept = sorted(_position(source.name, header, name) for name in named)
        header = {at: header[at] for at in kept}
    table = Table(load(source, grid, list(header), tally=tally), header, slice(None))
    return _without_headers(table) if tally else _without_empty_columns(table)


def read_words(data: Input, options: FileOptions) -> Table:
    """All the cells in one column, from the first record that starts with a number."""
    gaps = ";" + (options.delimiter or "") + ("" if options.decimal == "," else ",")
    word = re.compile(rf'[^\s"{re.escape(gaps)}]+')
    source = Source(data, replace(options, delimiter="\t"))
    sheet = open_records(source, ())
    if not isinstance(sheet, Sheet):
        raise source.refusal("pairs are read only from plain text or a workbook.")
    rows: list[tuple[int, list[str]]] = []
    # No row is 0 cells wide, so every piece is of records.
    for record in chain.from_iterable(cast(Iterable[list[Record]], sheet.pieces(1, 0))):
        words = word.findall(record.text.partition("#")[0])
        if rows or any(map(is_number, words[:1])):
            rows += [(record.line, [each]) for each in words]
    if not rows:
        raise source.refusal("the file is empty: it holds no pairs of numbers.")
    grid = grid_of(None, rows, replace(sheet.traits, delimiter=" "))
    return Table(load(source, grid, [0], tally=False), {0: ""}, slice(None))


def _without_headers(table: Table) -> Table:
    """Joined files repeat their header, which in a log has no numbers to give it away."""
    if not table.has_header:
        return table
    repeated = np.logical_and.reduce(
        [each.codes == each.lexicon.find(each.name) for each in table.columns]
    )
    if not repeated.any() or repeated.all() or not all(table.names):
        return table
    place = table.place(table.lines[repeated][0])
    message = f"The header is there again on {place}, and is not data."
    table.contents.grid.traits.notes.append(Note("repeated_header", message))
    return table.take(~repeated)


def _without_empty_columns(table: Table) -> Table:
    """Margins and trailing delimiters make columns with neither a name nor a value."""
    unnamed = [at for at, name in table.header.items() if not name]
    if not unnamed:
        return table
    empty = np.compress(table.block(unnamed).blank.all(axis=0), unnamed)
    return table.only(table.header.keys() - set(empty.tolist()) or table.header)


def _position(source: str, header: dict[int, str], name: str) -> int:
    for spelling in (str, str.casefold, plain):
        wanted = spelling(tidy(name))
        found = [at for at, each in header.items() if wanted and spelling(each) == wanted]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = listed([str(at + 1) for at in found], most=5)
            cause = (
                f"columns {numbers} are all named {quoted(name)}. Rename one, or use its number."
            )
            raise InputError(source, cause)
    if name.isdecimal() and len(name) < 10 and int(name) - 1 in header:
        return int(name) - 1
    known = [each for each in header.values() if each]
    hint = did_you_mean(name, known) or f" It has {listed(list(map(quoted, known)), most=8)}."
    if not known:
        hint = " The file has no header: give the column's number, from 1."
    raise InputError(source, f"there is no column {quoted(name)}.{hint}")
