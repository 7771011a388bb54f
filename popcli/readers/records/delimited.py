"""Delimited text as records, by the rules of CSV: with numpy where a block is regular.

Python's csv module is not used: its limit on a cell can be raised only for the whole process.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.readers.limits import LONGEST_LINE
from popcli.readers.records.record import HEAD_RECORDS, TAIL_RECORDS, Record, Spans, records_of

# Any run of spaces and tabs; and runs of two or more, which leave "Parus major" in one piece.
SPACES = " "
ALIGNED = "  "
# A file of one column is split at a character that it cannot hold.
NO_DELIMITER = "\0"
# Fewer records are judged when they are very long.
FEWEST_RECORDS = 8
HEAD_SIZE = 200_000
LINE_FEED, QUOTE = b'\n"'

IN_QUOTES = r'(?:[^"]++|"")*+'
SPACED_CELL = re.compile(rf'"({IN_QUOTES})"(?!\S)|(\d++ or more|(?:[>≥]=?|more than) \d+|\S+)')
WIDE_GAP = re.compile(r"\s{2,}|\t")
TRAILING_COMMENT = re.compile(r'(?<=[\d"])\s+#\s(?:[^"]*+"[^"]*+")*+[^"]*+$')
# Rules and fences of Markdown, and Excel's hint.
NO_RECORD = re.compile(
    r'\s*+(?:(?:```|~~~)\w*|"?sep=.[",;]*|(?=[-=+|:\s]++$).*(?:[-=]{3}|-:?\s*\|\s*:?-).*)\s*', re.I
)
# A line may be blank or a comment only if its first cell is empty or starts with one of these.
SUSPECT = np.isin(np.arange(256), [*range(33), *b"#`~-=+|:\xc2\xe2\xe3"])
NO_DATA = re.compile(r"\s*#|[\W_]*$|```|~~~")


def split(text: str, delimiter: str, line: int = 1, width: int = 0) -> Iterator[Record]:
    """The records of whole lines, the first of which is `line`.

    Among spaces, cells of several words stay whole where wider gaps make `width` columns.
    """

    def rows(line: int) -> Iterator[tuple[int, int, list[str], str, bool]]:
        start = 0
        while end := text.find("\n", start) + 1:
            raw, is_broken = text[start : end - 1], False
            if '"' in raw:
                if whole := _grammar(delimiter)[0].match(text, start):
                    raw, end = whole[0][:-1], whole.end()
                else:
                    is_broken = delimiter not in (SPACES, ALIGNED)
            cells = [] if NO_RECORD.fullmatch(raw) else _cells(raw, delimiter)
            if delimiter == SPACES and len(cells) > width > 1:
                cells = aligned if len(aligned := _cells(raw, ALIGNED)) == width else cells
            last_line = line + raw.count("\n")
            yield line, last_line, cells, raw, is_broken
            start, line = end, last_line + 1

    return records_of(rows(line))


def head_records(text: str, delimiter: str, width: int = 0) -> list[Record]:
    head: list[Record] = []
    count = size = 0
    for record in split(text, delimiter, width=width):
        head.append(record)
        if not record.is_remark:
            count, size = count + 1, size + len(record.text)
        if count >= (FEWEST_RECORDS if size > HEAD_SIZE else HEAD_RECORDS):
            break
    return head


@cache
def _grammar(delimiter: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """A record, and a cell. Text may follow a closing quote only on the line of the opening one."""
    gap = r" \t" if delimiter in (SPACES, ALIGNED) else re.escape(delimiter)
    rest = rf"[^{gap}\n]*+"
    cell = rf'(?: *+"(?:[^"\n]++|"")*+"{rest}| *+"{IN_QUOTES}" *|(?! *"){rest})'
    record = rf"(?:{cell}[{gap}])*+{cell}\n"
    return re.compile(record), re.compile(rf'(?: *+"({IN_QUOTES})")?({rest})[{gap}\n]')


def _cells(raw: str, delimiter: str) -> list[str]:
    if delimiter == ALIGNED:
        return [cell.strip('"') for cell in WIDE_GAP.split(raw.strip())]
    if delimiter == SPACES:
        parts = SPACED_CELL.findall(TRAILING_COMMENT.sub("", raw) if "#" in raw else raw)
    elif '"' in raw:
        parts = _grammar(delimiter)[1].findall(raw + "\n")
    else:
        return list(map(str.strip, raw.split(delimiter)))
    return [(inner.replace('""', '"') + bare).strip() for inner, bare in parts]


def scan(
    blocks: Iterable[bytes], delimiter: str, line: int, width: int
) -> Iterator[Spans | list[Record]]:
    """See `Sheet.pieces`. Each block's last lines wait for the next, as does a cell left open."""
    skipped, held = line - 1, b""
    for block in blocks:
        if skipped:
            *gone, block = block.split(b"\n", skipped)
            skipped -= len(gone)
        text = held + block
        end = _before_tail(text)
        ready, held = text[:end], text[end:]
        if spans := _split_regular(ready, delimiter, line, width):
            line += int(np.count_nonzero(np.frombuffer(ready, np.uint8) == LINE_FEED))
            yield spans
            continue
        records = []
        for record in split(ready.decode(), delimiter, line, width):
            rest = record.is_broken and text.split(b"\n", record.line - line)[-1]
            if rest and len(rest) < LONGEST_LINE:
                ready, held = text[: -len(rest)], rest
                break
            records.append(record)
        line += ready.count(b"\n")
        yield records
    yield list(split(held.decode(), delimiter, line, width))


def _before_tail(text: bytes) -> int:
    """The start of a line some way from the end, and outside quotes if one near there is."""
    end, quotes = len(text), _quotes(text)
    for back in range(4 * TAIL_RECORDS):
        if back >= 2 * TAIL_RECORDS and quotes % 2 == 0:
            break
        start = text.rfind(b"\n", 0, max(end - 1, 0)) + 1
        end, quotes = start, quotes - text.count(b'"', start, end)
    return end


def _quotes(text: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == QUOTE)) if b'"' in text else 0


def _split_regular(block: bytes, delimiter: str, line: int, width: int) -> Spans | None:
    """None unless each record is a whole row, and each quotation mark is where CSV puts it."""
    if len(delimiter.encode()) > 1 or not block or not width:
        return None
    data = np.frombuffer(block, dtype=np.uint8)
    is_line_end = data == LINE_FEED
    lines = np.arange(line, line + np.count_nonzero(is_line_end))
    # Some programs write a blank line after each row. Between quotes it may be part of a cell.
    if (is_blank := is_line_end & np.roll(is_line_end, 1)).any() and b'"' not in block:
        lines, data = lines[~is_blank[is_line_end]], data[~is_blank]
        block, is_line_end = data.tobytes(), data == LINE_FEED
    is_end = is_line_end | (data == ord(delimiter))
    starts, ends, enclosing = _cell_bounds(block, is_end)
    if enclosing != _quotes(block):
        # Some cell holds a delimiter, a line break or a doubled mark.
        is_quote = data == QUOTE
        quotes, is_border = np.flatnonzero(is_quote), is_end | is_quote
        opening, closing = quotes[::2], quotes[1::2]
        if len(quotes) % 2 or not (is_border[opening - 1].all() and is_border[closing + 1].all()):
            return None
        is_whole = np.diff(np.flatnonzero(is_line_end[is_end]), prepend=-1) == width
        is_end &= ~np.logical_xor.accumulate(is_quote)
        is_last = is_end[is_line_end]
        # Quotes that join lines which are whole rows may be ditto marks, and need a closer look.
        if (is_whole[:-1] & is_whole[1:] & ~is_last[:-1]).any():
            return None
        lines = np.append(line, 1 + lines[is_last])[:-1]
        doubled = opening[is_quote[opening - 1]]
        data, is_end = np.delete(data, doubled), np.delete(is_end, doubled)
        starts, ends, _ = _cell_bounds(block := data.tobytes(), is_end)
    if not len(lines) or len(ends) != len(lines) * width:
        return None
    starts, ends = starts.reshape(-1, width), ends.reshape(-1, width)
    after_rows = ends[:, -1] + (data.take(ends[:, -1]) == QUOTE)
    if (data.take(after_rows) != LINE_FEED).any():
        return None
    if delimiter == SPACES:
        has_other_gaps = any(byte in block for byte in b"\t\v\f#\x1c\x1d\x1e\x1f")
        if has_other_gaps or not block.isascii() or (ends == starts).any():
            return None
    suspect = SUSPECT[data.take(starts[:, 0])] | (starts[:, 0] == ends[:, 0])
    bounds = zip(starts[suspect, 0].tolist(), ends[suspect, -1].tolist(), strict=True)
    if any(NO_DATA.match(block[start:end].decode()) for start, end in bounds):
        return None
    return Spans(block, starts, ends, lines)


def _cell_bounds(block: bytes, is_end: Mask) -> tuple[Integers, Integers, int]:
    """Where the cells start and end, inside any quotation marks; and how many marks that spares."""
    ends = np.flatnonzero(is_end)
    starts = np.append(0, ends[:-1] + 1)
    if b'"' not in block:
        return starts, ends, 0
    data = np.frombuffer(block, dtype=np.uint8)
    enclosed = (data.take(starts) == QUOTE) & (data.take(ends - 1) == QUOTE) & (ends - starts > 1)
    return starts + enclosed, ends - enclosed, 2 * int(np.count_nonzero(enclosed))
