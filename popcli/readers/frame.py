"""Where the table lies among a file's titles, comments and footnotes, and what its header is."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from popcli.readers import names
from popcli.readers.dialect import (
    ALIGNED,
    EXCEL_HINT,
    SPACES,
    is_blank,
    is_comment,
    split,
    trimmed,
)
from popcli.readers.numbers import MISSING, is_number

LONGEST_PREAMBLE = 30
COLUMNS_JUDGED = 60
USUAL = names.COUNT | names.FREQUENCY | names.IDENTIFIER | names.HISTORY
ROW_LABELS = names.IDENTIFIER | {"", "site", "sample", "plot", "group", "otuid", "sampleid"}
FOOTNOTE = re.compile(
    r"\W*(?:sources?|notes?|quelle|źródło)\b\s*[:.]|\"?[*†‡©]+\s*\w+\W+\w|\(\d+ rows?\)",
    re.IGNORECASE,
)
DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Frame:
    """The data begin after `skipped` lines. `numeric` are the positions of columns of numbers."""

    delimiter: str
    width: int
    header: list[str] | None
    skipped: int
    numeric: frozenset[int]


@dataclass(frozen=True)
class Row:
    index: int
    cells: list[str]
    after_gap: bool


class Body:
    """What the rows of data look like, judged from the later ones among the first lines."""

    def __init__(self, rows: Sequence[Row]) -> None:
        later = [row.cells for row in rows[min(len(rows) // 2, LONGEST_PREAMBLE) :]]
        later = [cells for cells in later if any(map(is_number, cells[:COLUMNS_JUDGED]))] or later
        widths = Counter(map(len, later))
        self.width = max(widths, key=lambda width: (widths[width], width))
        self.filled: set[int] = set()
        self.numeric: set[int] = set()
        # Dates and codes such as P017, which a header's words do not resemble.
        self.coded: set[int] = set()
        for position in range(min(self.width, COLUMNS_JUDGED)):
            cells = [row[position] for row in later if position < len(row)]
            if cells := [cell for cell in cells if cell not in MISSING]:
                self.filled.add(position)
                if sum(map(is_number, cells)) >= len(cells) / 2:
                    self.numeric.add(position)
                elif all(map(DIGIT.search, cells)):
                    self.coded.add(position)

    def evidence(self, row: Row) -> list[bool]:
        """For each cell that can tell, whether it looks like the data below it."""
        test, positions = (is_number, self.numeric) if self.numeric else (DIGIT.search, self.coded)
        cells = [row.cells[at] for at in sorted(positions) if at < len(row.cells)]
        return [bool(test(cell)) for cell in cells if cell not in MISSING]

    def is_data(self, row: Row) -> bool:
        first = next(filter(None, row.cells), "")
        evidence = self.evidence(row)
        return is_number(first) or (any(evidence) and all(evidence) and self.is_spanned(row))

    def is_spanned(self, row: Row) -> bool:
        """Whether the row reaches across the table, as a title does not. Row names need no head."""
        named = sum(map(bool, row.cells[:COLUMNS_JUDGED]))
        short = len(row.cells) == self.width - 1 and (named > 1 or row.cells[0] in USUAL)
        needed = len(self.filled) - (short or not row.cells[0])
        return named >= min(needed, max(2, 0.6 * needed))


def find_frame(lines: Sequence[str], delimiter: str, named: Collection[str]) -> Frame | None:
    """None if no line holds anything. `named` are columns that the header is expected to have."""
    rows = _rows(lines, delimiter)
    if not rows:
        return None
    body = Body(rows)
    if delimiter == SPACES:
        rows = [_realigned(row, lines[row.index], body) for row in rows]
    rows = [row for row in rows if not is_comment(lines[row.index], delimiter, body.width)] or rows
    top = rows[:LONGEST_PREAMBLE]
    header = _named_header(top, named) or _header_of_words(top, body, delimiter)
    if header is None:
        first = next((row for row in top if body.is_data(row) or _could_be_data(row, body)), top[0])
        if _is_header_of_numbers(first, body):
            header = first
        elif not (header := _commented_header(lines[: first.index], delimiter, body)):
            width = max(
                body.width, min(len(first.cells), len(split(lines[rows[-1].index], delimiter)))
            )
            return Frame(delimiter, width, None, first.index, frozenset(body.numeric))
    cells = header.cells
    below = [row for row in rows if row.index > header.index]
    if len(cells) == body.width - 1 and _has_row_names(below, lines[header.index], delimiter):
        cells = ["", *cells]
    # Columns may lack a name only where the header has a place for them.
    places = len(split(lines[header.index], delimiter)) if delimiter != SPACES else 0
    width = max(len(cells), min(places, max((len(row.cells) for row in below), default=0)))
    cells = cells + [""] * (width - len(cells))
    return Frame(delimiter, width, cells, header.index + 1, frozenset(body.numeric))


def footnotes_start(lines: Sequence[str], frame: Frame, *, is_log: bool) -> int:
    """Where the notes under the table begin among its last lines; past them if there are none.

    A log of events has no column that a total could be checked against, so that is a note too.
    """
    start = len(lines)
    for index in reversed(range(len(lines))):
        line = lines[index]
        if is_blank(line, frame.delimiter) or is_comment(line, frame.delimiter, frame.width):
            continue
        cells = trimmed(split(line, frame.delimiter)) or [""]
        if FOOTNOTE.match(line) or (
            is_log and names.is_total(cells[0]) and not _repeated(cells[0], lines)
        ):
            start = index
        elif not cells[0][:1].isalpha() or any(map(is_number, cells[1 : frame.width])):
            break
        elif len(names.words(line)) > 2:
            after_gap = index > 0 and is_blank(lines[index - 1], frame.delimiter)
            misfit = len(cells) != frame.width
            if (after_gap and misfit) or (0 in frame.numeric and (misfit or after_gap)):
                start = index
    return start


def _repeated(label: str, lines: Sequence[str]) -> bool:
    return sum(label in line for line in lines) > 1


def _rows(lines: Sequence[str], delimiter: str) -> list[Row]:
    rows, after_gap = [], False
    for index, line in enumerate(lines):
        if is_blank(line, delimiter) or EXCEL_HINT.fullmatch(line):
            after_gap = True
        elif not re.match(r"\s*#(?!\S*\d)", line) and (cells := trimmed(split(line, delimiter))):
            rows.append(Row(index, cells, after_gap))
            after_gap = False
    return rows


def _realigned(row: Row, line: str, body: Body) -> Row:
    """Over columns aligned with spaces, a header's names may be of several words."""
    if len(row.cells) > body.width and len(cells := split(line, ALIGNED)) == body.width:
        return Row(row.index, cells, row.after_gap)
    return row


def _named_header(rows: Sequence[Row], named: Collection[str]) -> Row | None:
    # A small number is a column's position, not its name.
    wanted = {names.plain(name) for name in named if not re.fullmatch(r"\d{1,3}", name)} - {""}
    matches = [row for row in rows if wanted and wanted <= set(map(names.plain, row.cells))]
    return max(matches, key=lambda row: sum(map(bool, row.cells)), default=None)


def _header_of_words(rows: Sequence[Row], body: Body, delimiter: str) -> Row | None:
    """The first row of words that spans the table, unless a later one has a better claim."""
    header = None
    for position, row in enumerate(rows):
        if any(body.evidence(row)) or not _could_be_header(row, body, delimiter):
            continue
        above = [each for each in rows[:position] if not header or each.index > header.index]
        data = [each for each in above if body.is_data(each)]
        # Details of the export, such as "Rows,64", can pass for data.
        details = not any(is_number(each.cells[0]) for each in data) and len(data) < 6
        if data and not (details and _claim(row) > (_claim(header) if header else (0, 0))):
            break
        if data and not (row.after_gap and row is not rows[-1]):
            break
        if header is None or _replaces(row, header, body):
            header = row
    return header


def _could_be_header(row: Row, body: Body, delimiter: str) -> bool:
    is_prose = delimiter == SPACES and len(row.cells) > body.width
    has_words = any(cell not in MISSING and not is_number(cell) for cell in row.cells)
    return has_words and not is_prose and not body.is_data(row) and body.is_spanned(row)


def _claim(row: Row) -> tuple[int, int]:
    """How many of the cells are just a usual name, and how many hold one."""
    cells = row.cells[:COLUMNS_JUDGED]
    exact = sum(names.plain(cell) in USUAL for cell in cells)
    return exact, sum(names.is_usual(cell, USUAL) and len(cell) < 30 for cell in cells)


def _replaces(row: Row, header: Row, body: Body) -> bool:
    if not body.numeric and not body.coded:
        return len(header.cells) < body.width == len(row.cells)
    fuller = sum(map(bool, row.cells)) > sum(map(bool, header.cells)) and header.cells[0] != ""
    return _claim(row) > _claim(header) or fuller or (row.after_gap and not _claim(header)[0])


def _could_be_data(row: Row, body: Body) -> bool:
    return len(row.cells) == body.width and body.is_spanned(row) and any(body.evidence(row))


def _is_header_of_numbers(row: Row, body: Body) -> bool:
    """Such as "species,2015,2016" or "y,1,2,3"."""
    label, *rest = row.cells
    if is_number(label) or not rest or len(set(rest)) < len(rest):
        return False
    if names.plain(label) in ROW_LABELS and (label or len(body.filled) == len(row.cells)):
        return True
    if not all(body.evidence(row)) and len(rest) > 1:
        return True
    years = all(re.fullmatch(r"(19|20)\d\d", cell) for cell in rest)
    return years and len(rest) > 1 and rest == sorted(rest)


def _commented_header(above: Sequence[str], delimiter: str, body: Body) -> Row | None:
    """QIIME and numpy write the header as a comment."""
    filled = [index for index, line in enumerate(above) if line.strip()]
    if not filled or not (line := above[filled[-1]].lstrip()).startswith("#"):
        return None
    cells = trimmed(split(line.lstrip("# "), delimiter))
    if len(cells) != body.width or is_number(cells[0]):
        return None
    row = Row(filled[-1], cells, False)
    return row if any(_claim(row)) or (delimiter != SPACES and body.width > 1) else None


def _has_row_names(rows: Sequence[Row], header: str, delimiter: str) -> bool:
    """R's write.table gives its row names no cell in the header."""
    firsts = [row.cells[0] for row in rows]
    from_r = delimiter != "," or '"' in header or not any(map(is_number, firsts))
    return from_r and len(set(firsts)) == len(firsts)
