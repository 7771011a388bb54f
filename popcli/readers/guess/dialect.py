"""What stands between the columns: the delimiter that makes the most regular records."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from popcli.readers.records.delimited import ALIGNED, NO_DELIMITER, SPACES, head_records
from popcli.readers.records.numbers import is_number
from popcli.readers.records.record import Record, without_comments

# In order of preference.
DELIMITERS = ("\t", ";", "|", ",", SPACES, ALIGNED)
EXCEL_HINT = re.compile(r'"?sep=([^"\n])"?[,; \t]*\n', re.IGNORECASE)
CAPTION = re.compile(r"Tab\w*\.? \d[\d.]*[.:] \w+ \w")
STRAY_QUOTE = re.compile(r'[\t;|,]"|"[\t;|,]|^[^"]*"$')
CELLS_JUDGED = 50


def find_delimiter(text: str, named: Collection[str]) -> str:
    """`named` are the columns that the user asked for."""
    if hint := EXCEL_HINT.match(text):
        return hint[1]
    lines = head_records(text, NO_DELIMITER)
    # A line that is just a name asked for, such as "full name", heads the only column.
    wanted = {name.casefold() for name in named if not name.isdecimal()}
    if not lines or (lines[0].text.casefold() in wanted and not lines[:2][-1].after_gap):
        return NO_DELIMITER
    tables = {
        delimiter: _without_titles(head_records(text, delimiter))
        for delimiter in DELIMITERS
        if delimiter in text or delimiter == SPACES
    }
    # All are judged on the same stretch of the file.
    end = min((records[-1].line for records in tables.values() if records[99:]), default=len(text))
    scores = {
        delimiter: _regularity([each for each in records if each.line <= end], delimiter)
        for delimiter, records in tables.items()
    }
    best = max(scores, key=lambda delimiter: scores[delimiter])
    if best == SPACES and scores[best][0]:
        # A title's words may add a line or two for the spaces.
        least = 0.8 * scores[SPACES][0]
        rivals = (mark for mark in "\t,;|" if mark in scores and scores[mark][0] >= least)
        best = next((mark for mark in rivals if _holds_names(tables, mark)), best)
    if scores[best][0] and not _is_one_column(tables[best], best):
        return best
    last = (_without_titles(lines) or lines)[-1]
    return next((mark for mark in ",;|" if last.text.endswith(mark)), NO_DELIMITER)


def _holds_names(tables: dict[str, list[Record]], delimiter: str) -> bool:
    """Whether it leaves the spaces inside names, such as "Plot 1", and is not part of a number."""
    cells, words = tables[delimiter][-1].cells, tables[SPACES][-1].cells
    is_named = all(any(map(str.isalpha, cell)) for cell in cells if " " in cell)
    return (
        is_named and any(map(is_number, cells)) and (delimiter == "\t" or len(cells) > len(words))
    )


def _without_titles(records: list[Record]) -> list[Record]:
    records = [
        each for each in records if each.text.strip(',;|" ') and not CAPTION.match(each.text)
    ]
    gaps = [each.after_gap for each in records[:3]]
    has_title = gaps == [False, True, False] and records[0].text[0].isalpha()
    return without_comments(records[has_title:]) or records


def _regularity(records: Sequence[Record], delimiter: str) -> tuple[float, float]:
    """How many lines agree on a width of two or more, and what share of their cells are numbers."""
    rows = [each for each in records if len(each.cells) - each.cells.count("") > 1]
    if delimiter in (SPACES, ALIGNED):
        # Prose is no evidence, and nor are the spaces after another delimiter.
        rows = [
            row for row in rows if not any(cell[-1:] in (",", ";", "|") for cell in row.cells[:-1])
        ]
    widths: Counter[tuple[str, int]] = Counter()
    for row in rows:
        # The wrong delimiter cuts through quoted cells.
        is_cut = row.is_broken or any(map(STRAY_QUOTE.search, row.cells[:CELLS_JUDGED]))
        weight = (1 + row.last_line - row.line) * (1 if is_cut else 2)
        widths.update({("places", row.places): weight, ("cells", len(row.cells)): weight})
    agreeing = max(widths.values(), default=0) / 2
    cells = [cell for row in rows[-10:] for cell in row.cells[:CELLS_JUDGED] if cell]
    numbers = sum(map(is_number, cells)) / max(len(cells), 1)
    return agreeing if numbers or delimiter != SPACES or agreeing >= len(records) else 0, numbers


def _is_one_column(rows: Sequence[Record], delimiter: str) -> bool:
    """Whether only titles and notes are split, or only names such as "Bear 7" under one header."""
    single = sum(row.places == 1 for row in rows)
    if any(
        row.places > 1 and all(map(is_number, row.cells[:CELLS_JUDGED]))
        for row in rows
        if row.places == len(row.cells)
    ):
        return single > 0.8 * len(rows)
    if delimiter == SPACES and rows[0].places == 1 == single and len(rows) > 1:
        return not (
            all(is_number(row.cells[-1]) for row in rows[2:]) and rows[1].cells[-1].isalpha()
        )
    return (single > len(rows) / 2 and rows[-1].places == 1) or single > 0.8 * len(rows)
