"""Some rows and columns of a file."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.errors import InputError, did_you_mean
from popcli.readers import names
from popcli.readers.records.lexicon import tidy
from popcli.readers.records.numbering import combinations
from popcli.readers.records.source import Source
from popcli.readers.records.table.cells import Cells
from popcli.readers.records.table.column import Column
from popcli.readers.records.table.contents import Contents
from popcli.wording import listed


@dataclass(frozen=True, eq=False)
class Table:
    """Some rows and columns of a file. `header` maps each column's position to its name, or ""."""

    source: Source
    contents: Contents
    has_header: bool
    header_line: int
    header: dict[int, str]
    rows: Integers | slice

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: Column) -> Column:
        """The column's cells in these rows."""
        return self.at(column.position)

    @property
    def names(self) -> list[str]:
        return list(self.header.values())

    @cached_property
    def lines(self) -> Integers:
        """Each row's line in the file, from 1."""
        return self.contents.lines[self.rows]

    @property
    def empty_lines(self) -> int:
        """In a file of one column, an empty cell is an empty line, which a table leaves out."""
        lines = self.contents.lines
        first = self.header_line + 1 if self.has_header else int(lines[0])
        return int(lines[-1]) - first + 1 - len(lines) if len(self.source.names) == 1 else 0

    @property
    def repeats(self) -> Integers:
        """How many of the file's rows each row stands for: 1, unless it was read as a tally."""
        repeats = self.contents.repeats
        return np.ones(len(self), dtype=np.int64) if repeats is None else repeats[self.rows]

    def place(self, row: int) -> str:
        return self.source.place(self.lines[row])

    def refusal(self, cause: str, row: int | None = None) -> InputError:
        return self.source.refusal(cause, None if row is None else self.place(row))

    def at(self, position: int) -> Column:
        lexicon, codes = self.contents.decoded((position,))
        name = self.source.names[position]
        return Column(self.source, lexicon, codes[self.rows, 0], self.lines, (), name, position)

    def block(self, positions: Iterable[int]) -> Cells:
        """Several columns as one, whose masks and numbers have the shape (rows, columns)."""
        lexicon, codes = self.contents.decoded(chosen := tuple(positions))
        return Cells(self.source, lexicon, codes[self.rows], self.lines, chosen)

    @property
    def first(self) -> Column:
        return self.at(min(self.header))

    @property
    def columns(self) -> list[Column]:
        """For a table that may have thousands, use `header` and `block`."""
        return list(map(self.at, self.header))

    def column(self, name: str) -> Column:
        """By its name in any case, or by its number from 1. Refuses with a suggestion."""
        return self.at(position_of(self.source, self.header, name))

    def named(self, test: Callable[[str], object]) -> list[Column]:
        return [self.at(position) for position, name in self.header.items() if test(name)]

    def mentioning(self, usual: Collection[str]) -> list[Column]:
        return self.named(lambda name: names.is_usual(name, usual))

    def called(self, usual: Collection[str]) -> list[Column]:
        return self.named(lambda name: names.is_just(name, usual))

    def usual(self, usual: Collection[str], fits: Callable[[Column], bool] = bool) -> list[Column]:
        """A name beats a word in a longer name. Values that do not fit it are refused later."""
        squeezed = set(map(names.plain, usual))
        exact = self.named(lambda name: names.plain(name) in squeezed)
        return list(filter(fits, exact)) or list(filter(fits, self.mentioning(usual))) or exact

    def labels(self, positions: Iterable[int], conjunction: str = "and", most: int = 4) -> str:
        return listed([names.label(self.header[at], at) for at in positions], conjunction, most)

    def take(self, rows: Integers | Mask | slice) -> "Table":
        own = self.rows
        own = np.arange(len(self.contents.lines))[own] if isinstance(own, slice) else own
        return replace(self, rows=own[rows])

    def without(self, *columns: Column | None) -> "Table":
        return self.only(self.header.keys() - {each.position for each in columns if each})

    def only(self, positions: Iterable[int]) -> "Table":
        return replace(self, header={at: self.header[at] for at in sorted(positions)})

    def groups(self, by: Column) -> list[tuple[str, "Table"]]:
        """The rows of each value of `by`, in order of first appearance, without that column."""
        (by := self[by]).refuse(by.blank, f"the group, in {by.label}, is empty.")
        groups, firsts = combinations(by.codes)
        rest = self.without(by).take(slice(None))
        members = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
        return [(by.cell(row), rest.take(rows)) for row, rows in zip(firsts, members, strict=False)]


def position_of(source: Source, header: dict[int, str], name: str) -> int:
    for spelling in (str, str.casefold, names.plain):
        wanted = spelling(tidy(name))
        found = [at for at, each in header.items() if wanted and spelling(each) == wanted]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = listed([str(at + 1) for at in found], most=5)
            cause = f"columns {numbers} are all named {names.quoted(name)}."
            raise source.refusal(f"{cause} Rename one, or use its number.")
    if name.isdecimal() and len(name) < 10 and int(name) - 1 in header:
        return int(name) - 1
    hint = " The file has no header: give the column's number, from 1."
    if known := list(filter(None, header.values())):
        hint = did_you_mean(name, known) or f" It has {names.all_quoted(known, 8)}."
    raise source.refusal(f"there is no column {names.quoted(name)}.{hint}")
