"""What is no row, under the header: comments, footnotes, and the header again."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from popcli.readers.guess import names
from popcli.readers.guess.frame import find_frame, is_comment, looks_like_data
from popcli.readers.guess.roles import reference
from popcli.readers.plain.body import Frame, grid_in
from popcli.readers.records.numbers import is_number
from popcli.readers.records.record import TAIL_RECORDS, Grid, Record, Sheet, note_skipped
from popcli.readers.records.source import Source
from popcli.readers.records.table import Table

FOOTNOTE = re.compile(r"\W*(?:sources?|notes?|quelle|źródło)\b\s*[:.]|\(\d+ rows?\)", re.I)
STARRED = re.compile(r"[*†‡©]+\s*\w+ \w")


def find_grid(
    source: Source, sheet: Sheet, named: Sequence[str], *, is_log: bool
) -> tuple[Frame, Grid]:
    """The table among a sheet's records. The lines that it leaves out go into `source.found`."""
    delimiter = source.delimiter
    if not (found := find_frame(sheet, source.options, named, delimiter)):
        raise source.refusal("the file is empty: it holds no table.")
    frame, numeric, comments = found.frame, found.numeric, list(found.comments)
    is_told = source.options.skip_rows is not None and sheet.head[1:]
    if is_told and frame.header and looks_like_data(frame.header, sheet.head[1:]):
        message = (
            f"Line {frame.header.line} is the header, as --skip-rows says, but looks like data."
        )
        source.warn("doubtful_header", f"{message} If it is, add --no-header.")

    def sift(piece: list[Record], is_last: bool) -> list[Record]:
        records = []
        for record in piece:
            if is_comment(record, frame.width, numeric, delimiter):
                comments.append(record.line)
            elif record.places < frame.width and names.is_total(record.cells[0]):
                # Among spaces a total may lack some cells.
                records.append(record._replace(places=frame.width))
            else:
                records.append(record)
        if not is_last:
            return records
        end = _end_of_rows(records, frame.width, numeric, is_log=is_log)
        note_skipped(source, comments, records[end].text.strip() if records[end:] else "")
        gone = [*comments, *(each.line for each in records[end:])]
        source.found = source.found.without_lines(at for at in gone if at >= frame.start)
        return records[:end]

    header = enumerate(frame.names or []) if sheet.faults else ()
    derived = {at for at, name in header if names.is_derived(name)}
    return frame, grid_in(source, sheet, frame, sift, derived)


def without_headers(table: Table) -> Table:
    """Joined files repeat their header, which in a log has no numbers to give it away."""
    source, own = table.source, [at for at in table.contents.places if at in table.header]
    columns = list(map(table.written, own or table.contents.places))
    if not all(each.name for each in columns):
        return table
    again = np.all([each.codes == each.lexicon.find(each.name) for each in columns], axis=0)
    if not again.any() or again.all():
        return table
    place = table.place(int(again.argmax()))
    source.note("repeated_header", f"The header is there again on {place}, and is not data.")
    if table.repeats[again].max() == 1:
        source.found = source.found.without_lines(table.lines[again].tolist())
    else:
        # Of equal rows only the first one's line is known.
        name = columns[0].name.replace('"', '""')
        condition = f'`{reference(columns[0])}`!="{name}"'
        source.found = replace(source.found, where=(*source.found.where, condition))
    return table.take(~again)


def _end_of_rows(
    records: Sequence[Record], width: int, numeric: Collection[int], *, is_log: bool
) -> int:
    """Where the notes under the table begin; past the last record if there are none.

    A log of events has no column that a total could be checked against, so that is a note too.
    """
    end, tail = len(records), records[-TAIL_RECORDS:]
    for at in reversed(range(len(records) - len(tail), len(records))):
        record = records[at]
        cells, text = record.cells, record.text
        is_full = len(cells) == width
        has_numbers = any(map(is_number, cells[1:width]))
        # Two bare cells, as in "Source: police, 1990", may be a row by chance.
        numbers = [each < len(cells) and is_number(cells[each]) for each in numeric]
        is_shaped = record.places == width and (record.is_quoted or width > 2)
        is_row = is_shaped and numbers and all(numbers) and not record.after_gap
        is_marked = FOOTNOTE.match(text) or (STARRED.match(text) and not (is_full and has_numbers))
        is_alone = sum(cells[0] in each.text for each in tail) < 2
        if (is_marked and not is_row) or (is_log and is_alone and names.is_total(cells[0])):
            end = at
        elif not cells[0][:1].isalpha() or has_numbers or (is_full and 0 not in numeric):
            break
        elif len(names.words(text)) > 2 and (record.after_gap or (0 in numeric and not is_full)):
            end = at
    return end
