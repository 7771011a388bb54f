"""Where the table starts among a file's titles and comments, and what its header is."""

import re
from collections.abc import Collection, Sequence
from itertools import dropwhile
from typing import NamedTuple

from popcli.readers.guess import names
from popcli.readers.guess.dialect import CAPTION
from popcli.readers.plain.body import Frame, first_as_header, frame_of, unhashed
from popcli.readers.plain.years import YEAR_OF
from popcli.readers.records.delimited import SPACES
from popcli.readers.records.numbers import MISSING, is_number
from popcli.readers.records.record import Record, Sheet, commonest, without_comments
from popcli.readers.records.table.cells import TRUTH
from popcli.readers.spec import TableSpec

LONGEST_PREAMBLE = 30
COLUMNS_JUDGED = 60
USUAL = names.COUNT | names.FREQUENCY | names.IDENTIFIER | names.HISTORY | {"otuid"}
ROW_LABELS = names.IDENTIFIER | {"", "site", "sample", "plot", "group", "otuid", "sampleid"}
# Yes and no. An x may just as well head a column.
TICKS = TRUTH.keys() - {"x"}
DIGIT = re.compile(r"\d")
YEAR = re.compile(r"(19|20)\d\d")


class Found(NamedTuple):
    """`numeric` are the positions of columns of numbers.

    `comments` are the lines above that start with #, and yet look like rows.
    """

    frame: Frame
    numeric: Collection[int]
    comments: Sequence[int] = ()


class Body:
    """What the rows of data look like, judged from the later ones among the first lines."""

    def __init__(self, rows: Sequence[Record]) -> None:
        later = [row.cells for row in rows[min(len(rows) // 2, LONGEST_PREAMBLE) :]]
        later = [cells for cells in later if any(map(is_number, cells[:COLUMNS_JUDGED]))] or later
        self.width = commonest(map(len, later))
        self.is_binary = all(set(cells) <= {"0", "1"} for cells in later)
        self.has_years = any(YEAR.fullmatch(cells[0]) for cells in later)
        self.filled: set[int] = set()
        self.numeric: set[int] = set()
        # Dates and codes such as P017, which a header's words do not resemble.
        self.coded: set[int] = set()
        self.ticked: set[int] = set()
        for position in range(min(self.width, COLUMNS_JUDGED)):
            cells = [row[position] for row in later if position < len(row)]
            if cells := [cell for cell in cells if cell not in MISSING]:
                self.filled.add(position)
                if sum(map(is_number, cells)) >= len(cells) / 2:
                    self.numeric.add(position)
                elif all(map(DIGIT.search, cells)):
                    self.coded.add(position)
                elif all(map(_is_tick, cells)):
                    self.ticked.add(position)

    def evidence(self, row: Record) -> list[bool]:
        """For each cell that can tell, whether it looks like the data below it."""
        test = is_number if self.numeric else DIGIT.search if self.coded else _is_tick
        positions = self.numeric or self.coded or (self.ticked if len(self.ticked) > 1 else set())
        cells = [row.cells[at] for at in sorted(positions) if at < len(row.cells)]
        return [bool(test(cell)) for cell in cells if cell not in MISSING]

    def is_data(self, row: Record) -> bool:
        first = next(filter(None, row.cells), "")
        evidence = [] if first.endswith(":") else self.evidence(row)
        return is_number(first) or (any(evidence) and all(evidence) and self.is_spanned(row))

    def is_spanned(self, row: Record) -> bool:
        """Whether the row reaches across the table, as a title does not. Row names need no head."""
        named = sum(map(bool, row.cells[:COLUMNS_JUDGED]))
        short = len(row.cells) == self.width - 1 and (named > 1 or row.cells[0] in USUAL)
        needed = len(self.filled) - (short or not row.cells[0])
        return named >= min(needed, max(2, 0.6 * needed))


def _is_tick(cell: str) -> bool:
    return cell.lower() in TICKS


def is_comment(record: Record, width: int, numeric: Collection[int], delimiter: str) -> bool:
    """Whether it starts with #, and is not a whole row whose first cell is a name such as #17."""
    cells = record.cells
    if not record.is_hashed:
        return False
    if record.is_remark or not min(width, 2) <= len(cells) <= width <= record.places:
        return True
    numbers = [is_number(cells[at]) for at in numeric if 0 < at < len(cells)]
    is_word = " " not in cells[0] and delimiter != SPACES and 0 not in numeric
    is_name = not record.may_be_comment and (width > 1 or " " not in cells[0])
    return not (is_word or is_name or (numbers and all(numbers)))


def find_frame(
    sheet: Sheet, spec: TableSpec, named: Collection[str], delimiter: str
) -> Found | None:
    """None if no record holds anything. `named` are columns that the header should have."""
    records = list(dropwhile(lambda each: CAPTION.match(each.text), sheet.head))
    rows = list(dropwhile(lambda each: each.may_be_comment or CAPTION.match(each.text), records))
    if not (judged := without_comments(rows or records)):
        return None
    body = Body(judged)
    comments = [row for row in records if is_comment(row, body.width, body.numeric, delimiter)]
    rows = [row for row in rows if row not in comments] or judged
    if spec.no_header and not sheet.header:
        return Found(frame_of(None, rows, width=max(body.width, len(rows[0].cells))), body.numeric)
    if spec.skip_rows is not None or spec.row_names:
        frame = first_as_header(sheet, spec, delimiter)
        if (
            frame.header
            and not sheet.header
            and _lacks_first(frame.header, rows[1:], body, delimiter)
        ):
            frame = frame_of(frame.header, rows[1:], row_names=True)
        return Found(frame, body.numeric)
    if 0 not in body.numeric and body.is_data(rows[0]):
        rows = [*_hashed_names(records, rows[0], body, comments), *rows]
    top = rows[:LONGEST_PREAMBLE]
    first = next((row for row in top if body.is_data(row) or _could_be_data(row, body)), top[0])
    header = sheet.header or _header(top, first, body, named, delimiter)
    above = [each for each in records if each.line < (header or first).line]
    last = unhashed(above[-1], delimiter) if above and above[-1].is_hashed else None
    lost = [
        each.line
        for each in above
        if each.is_hashed and not header and _could_be_data(unhashed(each, delimiter), body)
    ]
    if last and not sheet.header and _is_commented_header(last, header, body, delimiter):
        header, lost = last, [] if _claim(last)[0] else lost
    if header is None:
        width = max(body.width, min(len(first.cells), rows[-1].places))
        lost += [each.line for each in above if each.is_hashed and each not in comments]
        return Found(frame_of(None, [first], width=width), body.numeric, sorted(set(lost)))
    below = [] if sheet.header else [row for row in rows if row.line > header.line]
    row_names = not sheet.header and _lacks_first(header, below, body, delimiter)
    return Found(frame_of(header, below, row_names=row_names), body.numeric, lost)


def looks_like_data(header: Record, rows: Sequence[Record]) -> bool:
    body = Body(rows)
    return body.is_data(header) and not _is_header_of_numbers(header, body)


def _hashed_names(
    records: Sequence[Record], first: Record, body: Body, comments: Sequence[Record]
) -> list[Record]:
    """Without a header, the first rows' names may start with #, as later ones may."""
    above = [row for row in records if row.line < first.line and row not in comments]
    bare = [row._replace(cells=[row.cells[0].lstrip("#"), *row.cells[1:]]) for row in above]
    are_rows = all(
        body.is_data(row) and not (_claim(row)[0] or _is_header_of_numbers(row, body))
        for row in bare
    )
    return above if are_rows else []


def _header(
    top: Sequence[Record], first: Record, body: Body, named: Collection[str], delimiter: str
) -> Record | None:
    header = _named_header(top, named, body) or _header_of_words(top, body, delimiter)
    # Where all is text and the user gives columns by number, only a usual name makes a header.
    by_number = named and all(map(str.isdecimal, named)) and not (body.numeric or body.coded)
    if header and (any(_claim(header)) or not by_number):
        return header
    return first if _is_header_of_numbers(first, body) else None


def _named_header(rows: Sequence[Record], named: Collection[str], body: Body) -> Record | None:
    """A small number is a column's position, and a cell among the rows is no column's name."""
    wanted = {name for name in named if not re.fullmatch(r"\d{0,3}", names.plain(name))}

    def is_data(row: Record) -> bool:
        """Where all is text, so is any row under a full one. A title fills a single column."""
        is_text = not (body.numeric or body.coded or _claim(row)[0])
        is_late = row is not rows[1] or sum(each.text == row.text for each in rows) > 1
        return body.is_data(row) or (is_text and (body.width > 1 or is_late))

    matches = [
        row
        for above, row in zip([None, *rows], rows, strict=False)
        if wanted and _has_all(row, wanted)
        if not (above and body.is_spanned(above) and is_data(row) and not row.after_gap)
        or _is_header_of_numbers(row, body)
    ]
    return max(matches, key=lambda row: sum(map(bool, row.cells)), default=None)


def _has_all(row: Record, wanted: Collection[str]) -> bool:
    """A name may join several columns."""
    cells = set(map(names.plain, row.cells))
    absent = [name for name in wanted if names.plain(name) not in cells]
    parts = (part for name in absent for part in re.split("[:,]", YEAR_OF.sub(r"\2", name)))
    return all(names.plain(part) in cells for part in parts)


def _header_of_words(rows: Sequence[Record], body: Body, delimiter: str) -> Record | None:
    """The first row of words that spans the table, unless a later one has a better claim."""
    header = None
    for position, row in enumerate(rows):
        if any(body.evidence(row)) or not _could_be_header(row, body, delimiter):
            continue
        above = [each for each in rows[:position] if not header or each.line > header.line]
        data = [each for each in above if body.is_data(each) and body.is_spanned(each)]
        # Details of the export, such as "Rows,64", can pass for data.
        details = not any(is_number(each.cells[0]) for each in data) and len(data) < 6
        has_claim = _claim(row) > (_claim(header) if header else (0, 0))
        if data and not (details and has_claim and row.after_gap and row is not rows[-1]):
            continue
        if header is None or _replaces(row, header, body):
            header = row
    return header


def _could_be_header(row: Record, body: Body, delimiter: str) -> bool:
    is_prose = row.cells[0].endswith(":") or (delimiter == SPACES and len(row.cells) > body.width)
    has_words = any(cell not in MISSING and not is_number(cell) for cell in row.cells)
    return has_words and not is_prose and not body.is_data(row) and body.is_spanned(row)


def _claim(row: Record) -> tuple[int, int]:
    """How many of the cells are just a usual name, and how many hold one."""
    cells = row.cells[:COLUMNS_JUDGED]
    exact = sum(names.plain(cell) in USUAL for cell in cells)
    return exact, sum(names.is_usual(cell, USUAL) and len(cell) < 30 for cell in cells)


def _replaces(row: Record, header: Record, body: Body) -> bool:
    if not body.numeric and not body.coded:
        return len(header.cells) < body.width == len(row.cells)
    fuller = sum(map(bool, row.cells)) > sum(map(bool, header.cells)) and header.cells[0] != ""
    return _claim(row) > _claim(header) or fuller or (row.after_gap and not _claim(header)[0])


def _could_be_data(row: Record, body: Body) -> bool:
    return len(row.cells) == body.width and body.is_spanned(row) and any(body.evidence(row))


def _is_header_of_numbers(row: Record, body: Body) -> bool:
    """Such as "species,2015,2016" or "y,1,2,3"."""
    label, *rest = row.cells
    if is_number(label):
        is_year = bool(rest and YEAR.fullmatch(label)) and not body.has_years
        return (is_year or (body.is_binary and len(rest) > 1)) and _is_run(row.cells)
    if not rest or len(set(rest)) < len(rest):
        return False
    # A list of words may start with a mark of punctuation, and its count.
    heading = names.plain(label) or (label if len(rest) == 1 else "")
    if heading in ROW_LABELS and (label or len(body.filled) == len(row.cells)):
        return True
    if not all(body.evidence(row)) and len(rest) > 1:
        return True
    # Several columns of names may come first.
    rest = list(dropwhile(lambda cell: not is_number(cell), rest))
    years = all(map(YEAR.fullmatch, rest))
    return (years and len(rest) > 1 and rest == sorted(rest)) or (len(rest) > 2 and _is_run(rest))


def _is_run(cells: list[str]) -> bool:
    """Numbers that count up from 0, from 1 or from a year."""
    if not re.fullmatch(r"[01]|(19|20)\d\d", cells[0]):
        return False
    return cells == [str(int(cells[0]) + step) for step in range(len(cells))]


def _is_commented_header(row: Record, rival: Record | None, body: Body, delimiter: str) -> bool:
    """QIIME and numpy write the header as a comment."""
    is_usual, fits = bool(_claim(row)[0]), len(row.cells) == body.width
    if len(row.cells) < body.width or is_number(row.cells[0]):
        return False
    if rival and (any(_claim(rival)) or not is_usual):
        return False
    return fits and is_usual if delimiter == SPACES or body.width == 1 else fits or is_usual


def _lacks_first(header: Record, below: Sequence[Record], body: Body, delimiter: str) -> bool:
    """R's write.table gives its row names no cell in the header."""
    firsts = [row.cells[0] for row in below]
    from_r = delimiter != "," or header.is_quoted or not any(map(is_number, firsts))
    return from_r and header.places == body.width - 1 and len(set(firsts)) == len(firsts)
