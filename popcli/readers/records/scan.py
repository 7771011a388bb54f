"""From blocks of lines to a code for each cell: with numpy where a block is regular."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from popcli.core.arrays import Integers
from popcli.errors import InputError
from popcli.readers.limits import LONGEST_LINE
from popcli.readers.names import is_total
from popcli.readers.records.dialect import ALIGNED, SPACES, is_blank, is_comment, split, trimmed
from popcli.readers.records.numbering import Codes, Numbering, Vocabulary, with_room
from popcli.readers.tables.frame import Frame
from popcli.wording import counted

LINE_FEED, QUOTE = b'\n"'
NO_LINE = np.iinfo(np.int64).max
# A line that starts with a letter or a digit is neither blank nor a comment.
STARTS_DATA = np.array([bytes([byte]).isalnum() for byte in range(256)])


@dataclass(frozen=True)
class Spans:
    """`data[start:end]` is a cell. The bounds have a row for each of `lines`."""

    data: bytes
    starts: Integers
    ends: Integers
    lines: Integers


@dataclass(frozen=True)
class Coded:
    """`repeats` says how often each row occurs, where equal rows are kept once."""

    codes: Codes
    lines: Integers
    repeats: Integers | None = None


def scan(source: str, blocks: Iterator[bytes], frame: Frame) -> Iterator[Spans]:
    """Split blocks that begin with the first line of data."""
    reader = LineReader(source, blocks, frame)
    for block in blocks:
        if cells := _split_regular(block, frame, reader.line):
            reader.line += len(cells.lines)
        yield cells or reader.split(block)


def encode(pieces: Iterable[Spans], vocabulary: Vocabulary, width: int) -> Coded:
    codes, lines = [np.empty((0, width), dtype=np.int32)], [np.empty(0, dtype=np.int64)]
    for cells in pieces:
        codes.append(_codes(cells, vocabulary, slice(None)))
        lines.append(cells.lines)
    return Coded(np.concatenate(codes), np.concatenate(lines))


def tally(pieces: Iterable[Spans], vocabulary: Vocabulary, positions: Sequence[int]) -> Coded:
    """Keep some columns, and equal rows once, so that memory follows the distinct rows."""
    rows = Numbering(len(positions))
    repeats = lines = np.zeros(0, dtype=np.int64)
    size = 0
    for cells in pieces:
        codes = _codes(cells, vocabulary, list(positions))
        # The codes of a single column number its rows already.
        numbers = rows.number(codes.astype(np.uint64)) if len(positions) > 1 else codes[:, 0]
        new = np.flatnonzero(numbers >= size)
        size = rows.size or vocabulary.size
        repeats, lines = with_room(repeats, size), with_room(lines, size, NO_LINE)
        np.add.at(repeats, numbers, 1)
        np.minimum.at(lines, numbers[new], cells.lines[new])
    order = np.argsort(lines[:size])
    kept = rows.keys[order] if len(positions) > 1 else order[:, None]
    return Coded(kept.astype(np.int32), lines[order], repeats[order])


def _codes(cells: Spans, vocabulary: Vocabulary, positions: slice | list[int]) -> Codes:
    starts, ends = cells.starts[:, positions], cells.ends[:, positions]
    return vocabulary.encode(cells.data, starts.ravel(), ends.ravel()).reshape(starts.shape)


def _split_regular(block: bytes, frame: Frame, line: int) -> Spans | None:
    """None unless each line is a whole row, and each quotation mark opens or closes a cell."""
    delimiter = frame.delimiter.encode()
    if len(delimiter) > 1 or not block:
        return None
    data = np.frombuffer(block, dtype=np.uint8)
    is_line_end = data == LINE_FEED
    is_end = is_line_end | (data == delimiter[0])
    rows = int(np.count_nonzero(is_line_end))
    quotes = np.count_nonzero(data == QUOTE) if b'"' in block else 0
    if quotes and np.count_nonzero(is_end) != rows * frame.width:
        is_end &= ~np.logical_xor.accumulate(data == QUOTE)
    ends = np.flatnonzero(is_end)
    if (
        len(ends) != rows * frame.width
        or not is_line_end[ends[frame.width - 1 :: frame.width]].all()
    ):
        return None
    starts = np.concatenate([[0], ends[:-1] + 1])
    if frame.delimiter == SPACES and not _single_spaced(block, starts, ends):
        return None
    line_starts, line_ends = starts[:: frame.width], ends[frame.width - 1 :: frame.width]
    if quotes:
        enclosed = (data[starts] == QUOTE) & (data[ends - 1] == QUOTE) & (ends - starts > 1)
        if 2 * np.count_nonzero(enclosed) != quotes:
            return None
        starts, ends = starts + enclosed, ends - enclosed
    doubtful = np.flatnonzero(~STARTS_DATA[data.take(starts[:: frame.width])])
    for start, end in zip(
        line_starts[doubtful].tolist(), line_ends[doubtful].tolist(), strict=True
    ):
        if _holds_no_data(block[start:end].decode(), frame):
            return None
    shape = rows, frame.width
    return Spans(block, starts.reshape(shape), ends.reshape(shape), np.arange(line, line + rows))


def _single_spaced(block: bytes, starts: Integers, ends: NDArray[np.intp]) -> bool:
    unusual = not block.isascii() or any(byte in block for byte in b"\t\v\f#\x1c\x1d\x1e\x1f")
    return not unusual and bool((ends > starts).all())


def _holds_no_data(line: str, frame: Frame) -> bool:
    return is_blank(line, frame.delimiter) or is_comment(line, frame.delimiter, frame.width)


class LineReader:
    """Splits any block, line by line. `line` is the number of the next line."""

    def __init__(self, source: str, blocks: Iterator[bytes], frame: Frame) -> None:
        self.source = source
        self.blocks = blocks
        self.frame = frame
        self.line = frame.skipped + 1
        self.pending: deque[str] = deque()
        gap = re.escape(frame.delimiter)
        closed = rf' *+"(?:[^"]|"")*+"[^{gap}]*+|(?! *")[^{gap}]*+'
        self.left_open = re.compile(rf'(?:(?:{closed}){gap})*+ *"(?:[^"]|"")*+')

    def split(self, block: bytes) -> Spans:
        self._queue(block)
        cells: list[str] = []
        lines = []
        while self.pending:
            line, text = self.line, self._next()
            if not _holds_no_data(text, self.frame) and any(row := self._row(text, line)):
                cells += row
                lines.append(line)
        data = "".join(f"{cell}\0" for cell in cells).encode()
        ends = np.flatnonzero(np.frombuffer(data, dtype=np.uint8) == 0)
        starts = np.concatenate([[0], ends + 1])[:-1]
        shape = len(lines), self.frame.width
        return Spans(data, starts.reshape(shape), ends.reshape(shape), np.array(lines, np.int64))

    def _queue(self, block: bytes) -> None:
        self.pending.extend(block.decode().split("\n")[:-1])

    def _next(self) -> str:
        self.line += 1
        return self.pending.popleft()

    def _row(self, text: str, line: int) -> list[str]:
        delimiter, width = self.frame.delimiter, self.frame.width
        if '"' in text and delimiter not in (SPACES, ALIGNED) and self.left_open.fullmatch(text):
            row = self._row_over_lines(text, line)
        else:
            row = split(text, delimiter)
        if delimiter == SPACES and len(row) > width == len(aligned := split(text, ALIGNED)):
            row = aligned
        # Among spaces an empty cell leaves no trace, and the cells after it would shift.
        may_shift = delimiter in (SPACES, ALIGNED) and 1 < len(row) < width and not is_total(row[0])
        if may_shift or (len(row) > width and len(row := trimmed(row)) > width):
            hint = " Put quotes around a cell that holds a comma." if delimiter == "," else ""
            cause = f"there are {len(row):,} cells, in a table of {counted(width, 'column')}."
            raise InputError(self.source, cause + hint, line)
        return row + [""] * (width - len(row))

    def _row_over_lines(self, first: str, line: int) -> list[str]:
        def record() -> Iterator[str]:
            yield first + "\n"
            size = 0
            while size < LONGEST_LINE:
                if not self.pending:
                    self._queue(next(self.blocks, b""))
                if not self.pending:
                    return
                text = self._next()
                size += len(text) + 1
                yield text + "\n"

        rows = csv.reader(
            record(), delimiter=self.frame.delimiter, skipinitialspace=True, strict=True
        )
        try:
            return [cell.strip() for cell in next(rows)]
        except csv.Error:
            raise InputError(self.source, "a quotation mark is never closed.", line) from None
