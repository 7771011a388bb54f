"""What a format is read into: a `Sheet` of loose records, or a `Grid` that is a table already."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, dropwhile
from typing import NamedTuple, cast

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.readers.limits import MOST_CELLS
from popcli.readers.records.lexicon import spell
from popcli.readers.records.numbering import Codes
from popcli.readers.records.source import Fault, Source
from popcli.wording import listed, quoted

# From some positions and lines, the distinct texts there, and each cell's place among them.
OnDemand = Callable[[Sequence[int], Integers], tuple[list[str], Codes]]

# So many records at either end are searched for titles, the header and footnotes.
HEAD_RECORDS = 120
TAIL_RECORDS = 20
# Names such as #17, and a spreadsheet's errors.
HASH_NAME = re.compile(r"#(?:\S*\d|N/A$|[A-Z]+[!?]$)")


class Record(NamedTuple):
    """`cells` are without the empty ones at the end; `places` counts those too."""

    line: int
    last_line: int
    cells: list[str]
    places: int
    after_gap: bool = False
    # The text that it was split from, if any.
    raw: str = ""
    # A quotation mark opens a cell, and none closes it.
    is_broken: bool = False

    @property
    def is_quoted(self) -> bool:
        return self.raw.lstrip().startswith('"')

    @property
    def text(self) -> str:
        return " ".join(self.cells)

    @property
    def is_hashed(self) -> bool:
        return self.cells[0].startswith("#") and not self.is_quoted

    @property
    def may_be_comment(self) -> bool:
        return self.is_hashed and not HASH_NAME.match(self.cells[0])

    @property
    def is_remark(self) -> bool:
        """No name starts with a # that stands apart."""
        return self.is_hashed and self.cells[0][1:2] in ("", " ", "\t", "#")


def records_of(rows: Iterable[tuple[int, int, list[str], str, bool]]) -> Iterator[Record]:
    """From each row's lines, cells and text, and whether it is broken. Blank rows are gaps."""
    after_gap = False
    for line, last_line, cells, raw, is_broken in rows:
        places = len(cells)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Record(line, last_line, cells, places, after_gap, raw, is_broken)
        after_gap = not cells or (after_gap and cells[0].startswith("#"))


def commonest(widths: Iterable[int]) -> int:
    """Of equals the greatest, since titles and notes are short."""
    counts = Counter(widths)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def without_comments(records: Sequence[Record]) -> list[Record]:
    """Those to judge the table by. Where most of its rows start with #, they are no comments."""
    rows = [each for each in records if not each.is_remark]
    rows = list(dropwhile(lambda each: each.may_be_comment, rows)) or rows
    plain = [each for each in rows if not each.may_be_comment]
    return plain if 2 * len(plain) >= len(rows) else rows


@dataclass(frozen=True)
class Spans:
    """Rows in bulk: `data[start:end]` is a cell. The bounds have a row for each of `lines`."""

    data: bytes
    starts: Integers
    ends: Integers
    lines: Integers

    @classmethod
    def of_codes(cls, texts: Iterable[str], codes: Integers, lines: Iterable[int]) -> "Spans":
        data = spell(texts)
        ends = np.flatnonzero(np.frombuffer(data, dtype=np.uint8) == 0)
        return cls(data, np.append(0, ends + 1)[codes], ends[codes], np.fromiter(lines, np.int64))

    @classmethod
    def of_rows(cls, rows: Sequence[tuple[int, list[str]]], width: int) -> "Spans":
        """From each row's line and cells. A short row ends in empty cells."""
        texts = chain.from_iterable(cells + [""] * (width - len(cells)) for _, cells in rows)
        codes = np.arange(len(rows) * width).reshape(-1, width)
        return cls.of_codes(texts, codes, (line for line, _ in rows))

    def take(self, rows: Integers | Mask | slice) -> "Spans":
        return Spans(self.data, self.starts[rows], self.ends[rows], self.lines[rows])

    def only(self, positions: list[int]) -> "Spans":
        if len(positions) == self.starts.shape[1]:
            return self
        return Spans(self.data, self.starts[:, positions], self.ends[:, positions], self.lines)


@dataclass(frozen=True)
class Sheet:
    """Records with a table among them. `header` is set where the format says which it is.

    `pieces(line, width)` goes through them once, from that line on. Rows of that width which
    cannot be anything but data may come as `Spans`; the last piece is always of records.
    """

    head: list[Record]
    pieces: Callable[[int, int], Iterator[Spans | list[Record]]]
    header: Record | None = None
    faults: Sequence[Fault] = ()

    def records(self, line: int) -> Iterator[Record]:
        """No row is 0 cells wide, so every piece is of records."""
        return chain.from_iterable(cast(Iterable[list[Record]], self.pieces(line, 0)))


@dataclass(frozen=True)
class Grid:
    """`rows(positions)` goes once through the cells of those columns.

    After that, `sample` gives some of the rows with all their columns. Without it, `rows` can be
    gone through again. A sparse table has `on_demand`, for every column but its first.
    """

    header: list[str] | None
    width: int
    rows: Callable[[list[int]], Iterable[Spans]]
    header_line: int = 0
    sample: Callable[[], Spans] | None = None
    faults: Sequence[Fault] = ()
    on_demand: OnDemand | None = None


def grid_of(header: list[str] | None, rows: Sequence[tuple[int, list[str]]]) -> Grid:
    width = len(header or rows[0][1])
    spans = Spans.of_rows(rows, width)
    return Grid(header, width, lambda positions: [spans.only(positions)])


def matched_lines(
    source: Source, text: str, pattern: re.Pattern[str], kind: str
) -> Iterator[tuple[int, re.Match[str]]]:
    """For a format in which every line is alike."""
    for line, each in enumerate(text.split("\n"), start=1):
        if found := pattern.match(each):
            yield line, found
        elif each.strip():
            raise source.refusal(f"this is not a line of {kind}, as the first is.", line)


def check_cells(source: Source, cells: int) -> None:
    if cells > MOST_CELLS:
        raise source.refusal(f"there are more cells than the limit of {MOST_CELLS:,}.")


def note_skipped(source: Source, comments: Sequence[int], footnote: str) -> None:
    """`comments` are the lines among the rows that start with #."""
    if footnote:
        message = f"The text under the table, from {quoted(footnote)}, is not read."
        source.note("footnote_skipped", message)
    if comments:
        noun = "lines" if len(comments) > 1 else "line"
        where = f"{noun} {listed(list(map(str, comments)), most=5)}"
        advice = "To read a row that starts with #, quote that cell."
        source.warn("comment_skipped", f"Not read, as a comment: {where}. {advice}")
