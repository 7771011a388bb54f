"""Reading a whole file into coded cells: the source, the dialect and the frame put together."""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field

from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.limits import MOST_COLUMNS
from popcli.readers.records import mark
from popcli.readers.records.dialect import NO_DELIMITER, SPACES, find_delimiter
from popcli.readers.records.lexicon import Lexicon
from popcli.readers.records.numbering import Codes, Vocabulary
from popcli.readers.records.scan import Coded, encode, scan, tally
from popcli.readers.records.source import Source
from popcli.readers.tables.footnotes import without_footnotes
from popcli.readers.tables.frame import Frame, find_frame

# The dialect is judged from so many lines, or from fewer when they are very long.
HEAD_LINES = 120
FEWEST_HEAD_LINES = 8
HEAD_BYTES = 200_000


@dataclass(frozen=True, eq=False)
class Contents:
    """Every cell that was kept. `places` maps a column's position in the file to its codes'."""

    source: Source
    frame: Frame
    vocabulary: Vocabulary
    coded: Coded
    places: dict[int, int]
    notes: tuple[Note, ...]
    is_mark: bool
    _decoded: dict[tuple[int, ...], tuple[Lexicon, Codes]] = field(default_factory=dict)

    def decoded(self, positions: tuple[int, ...]) -> tuple[Lexicon, Codes]:
        """The distinct texts of some columns, and each cell's place among them."""
        if positions not in self._decoded:
            codes = self.coded.codes.take([self.places[at] for at in positions], axis=1)
            spelt, codes = self.vocabulary.decode(codes)
            lexicon = Lexicon(spelt, self.source.options.decimal, self.frame.delimiter)
            self._decoded[positions] = lexicon.tidied(codes)
        return self._decoded[positions]


def load(
    source: Source, named: Collection[str], tallied: Callable[[Frame], Sequence[int]] | None
) -> Contents:
    """`tallied` chooses the only columns to keep, of which equal rows are then kept once."""
    blocks = source.blocks()
    start = _start(blocks)
    if is_mark := mark.is_mark(start):
        start = mark.as_table(source.name, b"".join([start, *blocks]))
    frame = _frame(source, _head(start), named, is_mark)
    notes: list[Note] = []
    body = itertools.chain([start.split(b"\n", frame.skipped)[-1]], blocks)
    pieces = scan(
        source.name, without_footnotes(body, frame, notes, is_log=tallied is not None), frame
    )
    vocabulary = Vocabulary()
    positions = tallied(frame) if tallied else range(frame.width)
    coded = (
        tally(pieces, vocabulary, positions) if tallied else encode(pieces, vocabulary, frame.width)
    )
    vocabulary.close()
    if not len(coded.lines):
        cause = "the table is empty: there is a header, and no row under it."
        raise InputError(source.name, cause, frame.skipped)
    places = {position: place for place, position in enumerate(positions)}
    return Contents(source, frame, vocabulary, coded, places, tuple(notes), is_mark)


def _start(blocks: Iterator[bytes]) -> bytes:
    start = b""
    for block in blocks:
        start += block
        if start.count(b"\n") >= HEAD_LINES or len(start) > 100 * HEAD_BYTES:
            break
    return start


def _head(start: bytes) -> list[str]:
    lines: list[str] = []
    filled = size = 0
    for match in re.finditer(rb"(.*)\n", start):
        lines.append(match[1].decode())
        if match[1].strip(b" \t,;") and not match[1].startswith(b"# "):
            filled, size = filled + 1, size + len(match[1])
        if filled >= (FEWEST_HEAD_LINES if size > HEAD_BYTES else HEAD_LINES):
            break
    return lines


def _frame(source: Source, head: list[str], named: Collection[str], is_mark: bool) -> Frame:
    for line, text in enumerate(head, start=1):
        if len(text) > MOST_COLUMNS and max(map(text.count, ",;\t|")) >= MOST_COLUMNS:
            cause = f"there are more columns than the limit of {MOST_COLUMNS:,}."
            raise InputError(source.name, cause, line)
    if is_mark:
        return Frame(SPACES, max(len(line.split()) for line in head), None, 0, frozenset())
    delimiter = "," if source.is_workbook else source.options.delimiter
    # A line that is just a name asked for, such as "full name", heads the only column.
    wanted = {name.casefold() for name in named if not name.isdecimal()}
    if not delimiter and head and head[0].strip().casefold() in wanted and head[1:2] != [""]:
        delimiter = NO_DELIMITER
    delimiter = delimiter or find_delimiter(head)
    if frame := find_frame(head, delimiter, named):
        return frame
    raise InputError(source.name, "the file is empty: it holds no table.")
