"""Where the table lies among a file's titles and comments, and what its header is."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from popcli.readers import names
from popcli.readers.records.dialect import (
    ALIGNED,
    CAPTION,
    EXCEL_HINT,
    SPACES,
    is_blank,
    is_comment,
    split,
    trimmed,
)
from popcli.readers.tables.numbers import MISSING, is_number

LONGEST_PREAMBLE = 30
COLUMNS_JUDGED = 60
USUAL = names.COUNT | names.FREQUENCY | names.IDENTIFIER | names.HISTORY | {"otuid"}
ROW_LABELS = names.IDENTIFIER | {"", "site", "sample", "plot", "group", "otuid", "sampleid"}
DIGIT = re.compile(r"\d")
YEAR = re.compile(r"(19|20)\d\d")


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
        self.is_binary = all(set(cells) <= {"0", "1"} for cells in later)
        self.has_years = any(YEAR.fullmatch(cells[0]) for cells in later)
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
        evidence = [] if first.endswith(":") else self.evidence(row)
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
    first = next((row for row in top if body.is_data(row) or _could_be_data(row, body)), top[0])
    header = _named_header(top, named) or _header_of_words(top, body, delimiter)
    # Where all is text and the user gives columns by number, only a usual name makes a header.
    by_number = named and all(map(str.isdecimal, named)) and not (body.numeric or body.coded)
    if header and by_number and not any(_claim(header)):
        header = None
    if header is None and _is_header_of_numbers(first, body):
        header = first
    commented = _commented_header(lines[: (header or first).index], delimiter, body)
    if commented and (header is None or (_claim(commented)[0] and not any(_claim(header)))):
        header = commented
    numeric = frozenset(body.numeric)
    if header is None:
        places = len(split(lines[rows[-1].index], delimiter))
        width = max(body.width, min(len(first.cells), places))
        return Frame(delimiter, width, None, first.index, numeric)
    below = [row for row in rows if row.index > header.index]
    cells = _column_names(header, lines[header.index], below, body, delimiter)
    return Frame(delimiter, len(cells), cells, header.index + 1, numeric)


def _rows(lines: Sequence[str], delimiter: str) -> list[Row]:
    rows: list[Row] = []
    after_gap = False
    for index, line in enumerate(lines):
        if (
            is_blank(line, delimiter)
            or EXCEL_HINT.fullmatch(line)
            or (not rows and CAPTION.match(line))
        ):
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
        data = [each for each in above if body.is_data(each) and body.is_spanned(each)]
        # Details of the export, such as "Rows,64", can pass for data.
        details = not any(is_number(each.cells[0]) for each in data) and len(data) < 6
        has_claim = _claim(row) > (_claim(header) if header else (0, 0))
        if data and not (details and has_claim and row.after_gap and row is not rows[-1]):
            continue
        if header is None or _replaces(row, header, body):
            header = row
    return header


def _could_be_header(row: Row, body: Body, delimiter: str) -> bool:
    is_prose = row.cells[0].endswith(":") or (delimiter == SPACES and len(row.cells) > body.width)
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
    if is_number(label):
        is_year = bool(rest and YEAR.fullmatch(label)) and not body.has_years
        return (is_year or (body.is_binary and len(rest) > 1)) and _is_run(row.cells)
    if not rest or len(set(rest)) < len(rest):
        return False
    if names.plain(label) in ROW_LABELS and (label or len(body.filled) == len(row.cells)):
        return True
    if not all(body.evidence(row)) and len(rest) > 1:
        return True
    years = all(map(YEAR.fullmatch, rest))
    return (years and len(rest) > 1 and rest == sorted(rest)) or (len(rest) > 2 and _is_run(rest))


def _is_run(cells: list[str]) -> bool:
    """Numbers that count up from 0, from 1 or from a year."""
    if not re.fullmatch(r"[01]|(19|20)\d\d", cells[0]):
        return False
    return cells == [str(int(cells[0]) + step) for step in range(len(cells))]


def _commented_header(above: Sequence[str], delimiter: str, body: Body) -> Row | None:
    """QIIME and numpy write the header as a comment."""
    filled = [index for index, line in enumerate(above) if line.strip()]
    if not filled or not (line := above[filled[-1]].lstrip()).startswith("#"):
        return None
    cells = trimmed(split(line.lstrip("# "), delimiter))
    row = Row(filled[-1], cells, False)
    if len(cells) < body.width or is_number(cells[0]):
        return None
    if delimiter == SPACES or body.width == 1:
        return row if len(cells) == body.width and _claim(row)[0] else None
    return row if len(cells) == body.width or _claim(row)[0] else None


def _column_names(
    header: Row, line: str, below: Sequence[Row], body: Body, delimiter: str
) -> list[str]:
    firsts = [row.cells[0] for row in below]
    # R's write.table gives its row names no cell in the header.
    from_r = delimiter != "," or '"' in line or not any(map(is_number, firsts))
    places = len(split(line, delimiter)) if delimiter != SPACES else len(header.cells)
    if from_r and places == body.width - 1 and len(set(firsts)) == len(firsts):
        return ["", *header.cells]
    # Otherwise a column may lack a name only where the header has a place for it.
    width = min(places, max((len(row.cells) for row in below), default=0))
    return header.cells + [""] * (width - len(header.cells))
