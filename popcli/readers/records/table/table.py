"""Some rows and columns of a file."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.errors import InputError, did_you_mean
from popcli.readers import names
from popcli.readers.records.lexicon import Lexicon, tidy
from popcli.readers.records.numbering import Codes, combinations
from popcli.readers.records.source import Source
from popcli.readers.records.table.cells import Cells
from popcli.readers.records.table.codes import meanings_of
from popcli.readers.records.table.column import Column
from popcli.readers.records.table.contents import Contents
from popcli.wording import listed, quoted

NUMBER = re.compile(r"#?(\d{1,9})")
# A misspelt name is compared with no more columns than this.
MOST_COMPARED = 5_000


@dataclass(frozen=True, eq=False)
class Table:
    """Some rows and columns of a file. `header` maps each column's position to its name, or "".

    The codes `zero` and `one` do not touch the columns `as_written`. In `tallies` they touch no
    number, since a frequency of 2 is not the answer that is coded 2.
    """

    source: Source
    contents: Contents
    has_header: bool
    header_line: int
    header: dict[int, str]
    rows: Integers | slice
    zero: tuple[str, ...] = ()
    one: tuple[str, ...] = ()
    as_written: frozenset[int] = frozenset()
    tallies: frozenset[int] = frozenset()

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
        spec, last = self.source.found, int(lines[-1])
        if len(self.source.names) > 1 or spec.where:
            return 0
        runs = (min(run.last, last) - max(run.first, first) + 1 for run in spec.skip_lines)
        return last - first + 1 - len(lines) - sum(max(size, 0) for size in runs)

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
        lexicon, codes = self._meant((position,))
        name = self.source.names[position]
        return Column(self.source, lexicon, codes[self.rows, 0], self.lines, (), name, position)

    def block(self, positions: Iterable[int]) -> Cells:
        """Several columns as one, whose masks and numbers have the shape (rows, columns)."""
        lexicon, codes = self._meant(chosen := tuple(positions))
        return Cells(self.source, lexicon, codes[self.rows], self.lines, chosen)

    def written(self, position: int) -> Column:
        return replace(self, as_written=frozenset([position])).at(position)

    def verbatim(self, names: Iterable[str], tallies: Iterable[str | None] = ()) -> "Table":
        """With these columns `as_written`, and those as `tallies`, as far as it has them."""
        kept, counted = (
            {at for name in filter(None, each) for at in sought(self.source, self.header, name)}
            for each in (names, tallies)
        )
        return replace(self, as_written=self.as_written | kept, tallies=self.tallies | counted)

    def _meant(self, positions: tuple[int, ...]) -> tuple[Lexicon, Codes]:
        if not (self.zero or self.one) or self.as_written.issuperset(positions):
            return self.contents.decoded(positions)
        numbers = not self.tallies.issuperset(positions)
        return self.contents.meant(positions, meanings_of(self.zero, self.one, numbers=numbers))

    @property
    def first(self) -> Column:
        return self.at(min(self.header))

    @property
    def columns(self) -> list[Column]:
        """For a table that may have thousands, use `header` and `block`."""
        return list(map(self.at, self.header))

    def column(self, name: str) -> Column:
        """By its name in any case, or by its number from 1. Refuses with a suggestion."""
        return self.at(self.position(name))

    def position(self, name: str) -> int:
        return position_of(self.source, self.header, name)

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
        if isinstance(own, slice) and isinstance(rows, slice):
            return replace(self, rows=np.arange(*rows.indices(len(self))))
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


def sought(source: Source, header: dict[int, str], name: str) -> list[int]:
    """The positions that the name may mean. In "#3" the number is no name."""
    wanted = tidy(name)
    if wanted and (same := [at for at in source.positions(wanted) if at in header]):
        return same
    number = int(found[1]) - 1 if (found := NUMBER.fullmatch(wanted)) else -1
    if wanted.startswith("#") and number in header:
        return [number]
    for spelling in (str.casefold, names.plain):
        if loose := spelling(wanted):
            alike = [at for at in source.positions(loose, spelling) if at in header]
            if alike:
                return alike
    return [number] if number in header else []


def position_of(source: Source, header: dict[int, str], name: str) -> int:
    if len(found := sought(source, header, name)) == 1:
        return found[0]
    if found:
        numbers = listed([str(at + 1) for at in found], most=5)
        cause = f"columns {numbers} are all named {quoted(name)}."
        raise source.refusal(f"{cause} Rename one, or use its number.")
    if name.casefold() in map(str.casefold, source.names):
        if name.casefold() == (source.options.by or "").casefold():
            raise source.refusal(f"{quoted(name)} is for --by, and has one value in each data set.")
        raise source.refusal(f"the column {quoted(name)} is left out, or has another role.")
    hint = " The file has no header: give the column's number, from 1."
    if known := list(filter(None, header.values())):
        hint = did_you_mean(name, known[:MOST_COMPARED]) or f" It has {names.all_quoted(known, 8)}."
    raise source.refusal(f"there is no column {quoted(name)}.{hint}")
