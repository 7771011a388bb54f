"""One sheet of an .xlsx, .xls or .ods file, with a record for each of its rows."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import python_calamine as calamine

from popcli.errors import InputError
from popcli.readers.choices import Area
from popcli.readers.guess.names import is_total
from popcli.readers.records.record import HEAD_RECORDS, Record, Sheet, records_of
from popcli.readers.records.source import Fault, Source
from popcli.readers.records.unpacking import ZIP, check_size
from popcli.readers.records.workbooks.page import NO_VALUE, Book, Page, address, check_spread
from popcli.wording import listed

Rows = dict[int, list[str]]

ERROR = re.compile(r"#(?:N/A|DIV/0!|[A-Z_]+[!?])|Err:\d{3}")
NUMBER = re.compile(r"[0-9.]+")
PASSWORD = "the workbook has a password. Save it without one."
DAMAGE = (
    *(calamine.CalamineError, zipfile.BadZipFile, zlib.error, ParseError, ExpatError),
    *(EOFError, RuntimeError, LookupError, ValueError, OverflowError),
)
# A few cells beyond so many empty rows or columns are no part of the table.
FAR_ROWS, FAR_COLUMNS, MOST_STRAYS = 1_000, 100, 10


def read_sheet(source: Source, content: bytes) -> Sheet:
    try:
        page = _chosen(source, _opened(source, content))
    except InputError:
        raise
    except calamine.PasswordError:
        raise source.refusal(PASSWORD) from None
    except DAMAGE:
        raise source.refusal("this is a damaged workbook, or another kind of document.") from None
    if page.doubt:
        source.warn("uncalculated_formulas", page.doubt)
    if area := source.options.rectangle:
        _remove_beyond(area, page)
    else:
        _remove_strays(source, page)
    rows = _rectangle(source, page)
    _fill_down(rows, page)
    # Filled sideways, a title or a heading over several columns would pass for the header.
    head = list(islice(_records(rows), HEAD_RECORDS))
    _fill_sideways(rows, page)

    def pieces(line: int, width: int) -> Iterator[list[Record]]:
        yield [record for record in _records(rows) if record.line >= line]

    return Sheet(head, pieces, faults=list(_faults(page, rows)))


def _opened(source: Source, content: bytes) -> Book:
    """Each kind's library is loaded only for it."""
    if not content.startswith(ZIP):
        from popcli.readers.records.workbooks.xls import open_xls

        return open_xls(source, content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(source, sum(part.file_size for part in archive.infolist()))
        if "content.xml" not in archive.namelist():
            from popcli.readers.records.workbooks.xlsx import open_xlsx

            return open_xlsx(source, archive)
        from popcli.readers.records.workbooks.ods import open_ods

        if b"spreadsheet" not in archive.read("mimetype"):
            raise ValueError("another kind of document")
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise source.refusal(PASSWORD)
        return open_ods(source, archive.read("content.xml"))


def _chosen(source: Source, book: Book) -> Page:
    shown = [name for name, is_shown in book.is_shown.items() if is_shown]
    pages = {name: book.page(name) for name in (shown if source.options.sheet is None else ())}
    filled = [name for name, page in pages.items() if page.rows]
    # A sheet without a single number is a cover or a page of notes.
    with_numbers = [name for name in filled if pages[name].has_numbers]
    name = source.choose("sheet", list(book.is_shown), with_numbers or filled)
    return pages.get(name) or book.page(name)


def _remove_beyond(area: Area, page: Page) -> None:
    """What is above or to the left is cropped later, since a merged label may start there."""
    rows = ((row, cells) for row, cells in page.rows.items() if row < area.bottom)
    cut = ((row, {at: cells[at] for at in cells if at < area.right}) for row, cells in rows)
    page.rows = {row: cells for row, cells in cut if cells}


def _before_gap(places: Iterable[int], gap: int) -> int:
    """The last place before the first run of `gap` empty ones."""
    ordered = sorted(places) or [0]
    return next((one for one, other in pairwise(ordered) if other - one > gap), ordered[-1])


def _remove_strays(source: Source, page: Page) -> None:
    """Far below the table, only a cell that is alone in its row is a stray."""
    rows = page.rows
    bottom = _before_gap(rows, FAR_ROWS)
    right = _before_gap(set[int]().union(*rows.values()), FAR_COLUMNS)
    strays = [
        (row, at)
        for row, cells in rows.items()
        if row > bottom or max(cells) > right
        for at in cells
        if at > right or (row > bottom and len(cells) == 1)
    ]
    if not 0 < len(strays) <= min(MOST_STRAYS, sum(map(len, rows.values())) / 3):
        return
    for row, at in strays:
        del rows[row][at]
        if not rows[row]:
            del rows[row]
    cells = listed([address(*each) for each in strays], most=5)
    message = f"Not read, as far from the table: {cells}. Move any cell that belongs to it."
    source.warn("stray_cells", message)


def _rectangle(source: Source, page: Page) -> Rows:
    """The rows that hold anything, all of one width."""
    last, row = max(((max(cells), row) for row, cells in page.rows.items()), default=(0, 0))
    filled = sum(map(len, page.rows.values()))
    check_spread(source, (row, last), len(page.rows) * (last + 1), filled)
    blanks = [""] * (last + 1)
    return {row: list(map(cells.get, range(last + 1), blanks)) for row, cells in page.rows.items()}


def _covered(rows: Rows, top: int, bottom: int) -> list[list[str]]:
    """A merged range may reach far beyond the table, or lie outside it."""
    if bottom - top < len(rows):
        return [rows[row] for row in range(top, bottom + 1) if row in rows]
    return [cells for row, cells in rows.items() if top <= row <= bottom]


def _fill_down(rows: Rows, page: Page) -> None:
    for (top, left), (bottom, _) in sorted(page.merged, key=lambda span: span[0][1]):
        if top not in rows or left >= len(rows[top]):
            continue
        first, *others = _covered(rows, top, bottom)
        # A number is a label, such as a year, only with none but merged labels on its left.
        has_own_labels = any(any(row[:left]) and row[:left] != first[:left] for row in others)
        if not (NUMBER.fullmatch(first[left]) and has_own_labels):
            for row in others:
                row[left] = first[left]


def _fill_sideways(rows: Rows, page: Page) -> None:
    for (top, left), (bottom, right) in page.merged:
        for row in _covered(rows, top, bottom):
            if left < len(row) and (any(row[:left]) or any(row[right + 1 :])):
                row[left : right + 1] = [row[left]] * len(row[left : right + 1])


def _records(rows: Rows) -> Iterator[Record]:
    def with_gaps() -> Iterator[tuple[int, int, list[str], str, bool]]:
        for row, cells in rows.items():
            if row and row - 1 not in rows:
                yield row, row, [], "", False
            yield row + 1, row + 1, list(cells), "", False

    return records_of(with_gaps())


def _faults(page: Page, rows: Rows) -> Iterator[Fault]:
    """A total is not data, so it may lack its value."""
    texts = {text for cells in page.rows.values() for text in cells.values()}
    errors = set(filter(ERROR.fullmatch, texts))
    for row, cells in rows.items() if errors else ():
        if errors.isdisjoint(cells) or any(map(is_total, cells)):
            continue
        for at in (at for at, cell in enumerate(cells) if cell in errors):
            cause = f"it holds the error {cells[at]}, and no value. Correct it, or clear it."
            if cells[at] == NO_VALUE:
                cause = "its formula has no value. Open the workbook in a spreadsheet, and save it."
            yield Fault(at, f"cell {address(row, at)}", cause, row + 1)
