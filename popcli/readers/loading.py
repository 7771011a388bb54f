"""Reading a whole file into coded cells: the source, the dialect and the frame put together."""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field

from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers import mark
from popcli.readers.dialect import SPACES, find_delimiter
from popcli.readers.frame import Frame, find_frame, footnotes_start
from popcli.readers.lexicon import Lexicon
from popcli.readers.limits import MOST_COLUMNS
from popcli.readers.names import quoted
from popcli.readers.numbering import Codes, Vocabulary
from popcli.readers.scan import Coded, encode, scan, tally
from popcli.readers.source import Source

# The dialect is judged from so many lines, or from fewer when they are very long.
HEAD_LINES = 120
FEWEST_HEAD_LINES = 8
HEAD_BYTES = 200_000
TAIL_LINES = 20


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
        source.name, _without_footnotes(body, frame, notes, is_log=tallied is not None), frame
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
    delimiter = "," if source.is_workbook else source.options.delimiter or find_delimiter(head)
    if frame := find_frame(head, delimiter, named):
        return frame
    raise InputError(source.name, "the file is empty: it holds no table.")


def _without_footnotes(
    blocks: Iterator[bytes], frame: Frame, notes: list[Note], *, is_log: bool
) -> Iterator[bytes]:
    """Hold the last lines back, until it is known whether they end the file."""
    tail: list[bytes] = [b""]
    for block in blocks:
        tail = (b"\n".join(tail) + block).rsplit(b"\n", TAIL_LINES + 1)
        if len(tail) > TAIL_LINES + 1:
            yield tail.pop(0) + b"\n"
    lines = [line.decode() for line in tail[:-1]]
    end = footnotes_start(lines, frame, is_log=is_log)
    if end < len(lines):
        text = quoted(lines[end].strip(frame.delimiter + '" '))
        notes.append(
            Note("footnote_skipped", f"The text under the table, from {text}, is not read.")
        )
    if end:
        yield b"\n".join([*tail[:end], b""])
