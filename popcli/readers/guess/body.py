"""The rows under the header: without comments and footnotes, and each of the table's width."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

from popcli.readers.guess import names
from popcli.readers.guess.frame import Frame, find_frame, is_comment
from popcli.readers.records.delimited import ALIGNED, SPACES
from popcli.readers.records.numbers import is_number
from popcli.readers.records.record import TAIL_RECORDS, Grid, Record, Sheet, Spans, note_skipped
from popcli.readers.records.source import Source
from popcli.wording import counted

FOOTNOTE = re.compile(r"\W*(?:sources?|notes?|quelle|źródło)\b\s*[:.]|\(\d+ rows?\)", re.I)
STARRED = re.compile(r"[*†‡©]+\s*\w+ \w")
JOINED = (
    "From line {}, quotation marks make one row of lines that each look like a row. If they are "
    "ditto or inch marks, rows are lost: write them out."
)


def find_grid(source: Source, sheet: Sheet, named: Sequence[str], *, is_log: bool) -> Grid:
    """The table among a sheet's records."""
    delimiter = source.delimiter
    if not (frame := find_frame(sheet, named, delimiter)):
        raise source.refusal("the file is empty: it holds no table.")
    comments, joined = list(frame.comments), list[int]()

    def spans(piece: Spans | list[Record], *, is_last: bool) -> Spans:
        if isinstance(piece, Spans):
            return piece
        records = []
        for record in piece:
            if is_comment(record, frame.width, frame.numeric, delimiter):
                comments.append(record.line)
            else:
                records.append(record)
        if is_last:
            end = _end_of_rows(records, frame, is_log=is_log)
            note_skipped(source, comments, records[end].text.strip() if records[end:] else "")
            del records[end:]
        for record in records:
            if len(record.cells) != frame.width or record.is_broken:
                _check_width(source, record, frame.width, delimiter)
            if record.last_line > record.line and not joined and _joins_rows(record, delimiter):
                joined.append(record.line)
                source.warn("joined_lines", JOINED.format(record.line))
        return Spans.of_rows([(each.line, each.cells) for each in records], frame.width)

    def rows(positions: list[int]) -> Iterator[Spans]:
        for at, address, cause in sheet.faults:
            if at in positions and not (frame.header and names.is_derived(frame.header[at])):
                raise source.refusal(cause, address)
        pieces = sheet.pieces(frame.start, frame.width)
        for piece, following in pairwise(chain(pieces, [None])):
            assert piece is not None
            yield spans(piece, is_last=following is None).only(positions)

    return Grid(frame.header, frame.width, rows, frame.start - 1)


def _joins_rows(record: Record, delimiter: str) -> bool:
    widths = {line.count(delimiter) + 1 for line in record.raw.split("\n")}
    return widths == {record.places} != {1}


def _check_width(source: Source, record: Record, width: int, delimiter: str) -> None:
    if record.is_broken:
        raise source.refusal("a quotation mark is never closed.", record.line)
    size = len(record.cells)
    # Among spaces an empty cell leaves no trace, and the cells after it would shift.
    may_shift = delimiter in (SPACES, ALIGNED) and 1 < record.places < width
    if size > width or (may_shift and not names.is_total(record.cells[0])):
        hint = " Put quotes around a cell that holds a comma." if delimiter == "," else ""
        cause = f"there are {size:,} cells, in a table of {counted(width, 'column')}."
        raise source.refusal(cause + hint, record.line)


def _end_of_rows(records: Sequence[Record], frame: Frame, *, is_log: bool) -> int:
    """Where the notes under the table begin; past the last record if there are none.

    A log of events has no column that a total could be checked against, so that is a note too.
    """
    end, tail = len(records), records[-TAIL_RECORDS:]
    for at in reversed(range(len(records) - len(tail), len(records))):
        record = records[at]
        cells, text = record.cells, record.text
        is_full = len(cells) == frame.width
        has_numbers = any(map(is_number, cells[1 : frame.width]))
        # Two bare cells, as in "Source: police, 1990", may be a row by chance.
        numbers = [each < len(cells) and is_number(cells[each]) for each in frame.numeric]
        is_shaped = record.places == frame.width and (record.is_quoted or frame.width > 2)
        is_row = is_shaped and numbers and all(numbers) and not record.after_gap
        is_marked = FOOTNOTE.match(text) or (STARRED.match(text) and not (is_full and has_numbers))
        is_alone = sum(cells[0] in each.text for each in tail) < 2
        if (is_marked and not is_row) or (is_log and is_alone and names.is_total(cells[0])):
            end = at
        elif not cells[0][:1].isalpha() or has_numbers or (is_full and 0 not in frame.numeric):
            break
        elif len(names.words(text)) > 2 and (
            record.after_gap or (0 in frame.numeric and not is_full)
        ):
            end = at
    return end
