"""The sources and remarks that people write under a table."""

import re
from collections.abc import Iterator, Sequence

from popcli.core.results import Note
from popcli.readers import names
from popcli.readers.records.dialect import is_blank, is_comment, split, trimmed
from popcli.readers.tables.frame import Frame
from popcli.readers.tables.numbers import is_number

TAIL_LINES = 20
FOOTNOTE = re.compile(r"\W*(?:sources?|notes?|quelle|źródło)\b\s*[:.]|\(\d+ rows?\)", re.I)
STARRED = re.compile(r'"?[*†‡©]+\s*\w+ \w')


def without_footnotes(
    blocks: Iterator[bytes], frame: Frame, notes: list[Note], *, is_log: bool
) -> Iterator[bytes]:
    """Hold the last lines back, until it is known whether they end the file."""
    tail: list[bytes] = [b""]
    for block in blocks:
        tail = (b"\n".join(tail) + block).rsplit(b"\n", TAIL_LINES + 1)
        if len(tail) > TAIL_LINES + 1:
            yield tail.pop(0) + b"\n"
    lines = [line.decode() for line in tail[:-1]]
    end = _start(lines, frame, is_log=is_log)
    if end < len(lines):
        text = names.quoted(lines[end].strip(frame.delimiter + '" '))
        notes.append(
            Note("footnote_skipped", f"The text under the table, from {text}, is not read.")
        )
    if end:
        yield b"\n".join([*tail[:end], b""])


def _start(lines: Sequence[str], frame: Frame, *, is_log: bool) -> int:
    """Where the notes under the table begin among its last lines; past them if there are none.

    A log of events has no column that a total could be checked against, so that is a note too.
    """
    start = len(lines)
    for index in reversed(range(len(lines))):
        line = lines[index]
        if is_blank(line, frame.delimiter) or is_comment(line, frame.delimiter, frame.width):
            continue
        cells = trimmed(split(line, frame.delimiter)) or [""]
        is_full = len(cells) == frame.width
        has_numbers = any(map(is_number, cells[1 : frame.width]))
        is_total = (
            is_log and names.is_total(cells[0]) and sum(cells[0] in each for each in lines) < 2
        )
        if (
            is_total
            or FOOTNOTE.match(line)
            or (STARRED.match(line) and not (is_full and has_numbers))
        ):
            start = index
        elif not cells[0][:1].isalpha() or has_numbers or (is_full and 0 not in frame.numeric):
            break
        elif len(names.words(line)) > 2:
            after_gap = index > 0 and is_blank(lines[index - 1], frame.delimiter)
            if after_gap or (0 in frame.numeric and not is_full):
                start = index
    return start
