"""One sheet of an .xlsx, .xls or .ods file, with a record for each of its rows."""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

import python_calamine as calamine

from popcli.readers.guess.names import is_total
from popcli.readers.records.record import HEAD_RECORDS, Record, Sheet, records_of
from popcli.readers.records.source import Source
from popcli.readers.records.typed import text_of
from popcli.readers.records.unpacking import ZIP, check_size

NO_VALUE = "#FORMULA!"
ERROR = re.compile(r"#(?:N/A|DIV/0!|[A-Z_]+[!?])|Err:\d{3}")
NUMBER = re.compile(r"[0-9.]+")
ODS_TAG = re.compile(r"<table:(table|table-row|(?:covered-)?table-cell)(?![\w-])([^>]*)>")
ODS_SIZE = re.compile(r'number-(\w+-\w+)="(\d{1,7})"')
# calamine gives an error, or a formula without its value, as an empty cell. These make it text.
AS_TEXT = {
    rb'(<(?:\w+:)?c [^>]*?\bt=")e"': rb'\1str"',
    rb'<((?:\w+:)?)c\b(?![^>]*t="str")([^>]*?)(?: t="\w+")?((?: \w+="[^"]*")*)>\s*'
    rb"<\1f\b[^>]*(?:/>|>[^<]*</\1f>)\s*(?:<\1v ?/>|<\1v></\1v>)?\s*</\1c>": (
        rb'<\1c\2\3 t="str"><\1v>%s</\1v></\1c>' % NO_VALUE.encode()
    ),
    rb'(?: office:string-value="")? calcext:value-type="error"': b"",
}


def read_sheet(source: Source, content: bytes) -> Sheet:
    try:
        is_zip = content.startswith(ZIP)
        readable = _with_errors_as_text(source, content) if is_zip else io.BytesIO(content)
        sheet = _chosen(source, calamine.CalamineWorkbook.from_filelike(readable))
        values = sheet.to_python(skip_empty_area=False)
    except calamine.PasswordError:
        raise source.refusal("the workbook has a password. Save it without one.") from None
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise source.refusal("this is a damaged workbook, or another kind of document.") from None
    rows = [[" ".join(text_of(source, each).splitlines()).strip() for each in v] for v in values]
    if not is_zip:
        _restore_errors(content, sheet.name, rows)
    merged = sheet.merged_cell_ranges or list(_spans(readable, sheet.name) if is_zip else ())
    for (top, left), (bottom, _) in sorted(merged, key=lambda span: span[0][1]):
        block = rows[top : bottom + 1]
        # A number is a label, such as a year, only with none but merged labels on its left.
        is_number = bool(NUMBER.fullmatch("".join(rows[top][left : left + 1])))
        if not is_number or not any(
            any(row[:left]) and row[:left] != block[0][:left] for row in block
        ):
            for row in block[1:]:
                row[left : left + 1] = rows[top][left : left + 1]
    # Filled sideways, a title or a heading over several columns would pass for the header.
    head = list(_records(rows[: 10 * HEAD_RECORDS]))[:HEAD_RECORDS]
    for (top, left), (bottom, right) in merged:
        for row in rows[top : bottom + 1]:
            if left < len(row) and (any(row[:left]) or any(row[right + 1 :])):
                row[left : right + 1] = [row[left]] * (right + 1 - left)

    def pieces(line: int, width: int) -> Iterator[list[Record]]:
        yield [record for record in _records(rows) if record.line >= line]

    return Sheet(head, pieces, faults=list(_faults(rows)))


def _records(rows: list[list[str]]) -> Iterator[Record]:
    return records_of((line, line, list(row), "", False) for line, row in enumerate(rows, start=1))


def _chosen(source: Source, book: calamine.CalamineWorkbook) -> calamine.CalamineSheet:
    visible = calamine.SheetVisibleEnum.Visible
    shown = [each.name for each in book.sheets_metadata if each.visible == visible]
    sheets = map(book.get_sheet_by_name, shown if source.options.sheet is None else [])
    filled = {sheet.name: sheet for sheet in sheets if sheet.height}
    # A sheet without a single number is a cover or a page of notes.
    with_numbers = [name for name, sheet in filled.items() if _has_numbers(sheet)]
    name = source.choose("sheet", book.sheet_names, with_numbers or list(filled))
    return filled.get(name) or book.get_sheet_by_name(name)


def _has_numbers(sheet: calamine.CalamineSheet) -> bool:
    cells = (cell for row in sheet.iter_rows() for cell in row)
    return any(
        not isinstance(cell, str) or cell.strip().isdigit() or cell == NO_VALUE for cell in cells
    )


def _with_errors_as_text(source: Source, content: bytes) -> io.BytesIO:
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(copy, "w") as rewritten:
        check_size(source, sum(part.file_size for part in archive.infolist()))
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if re.search(rb'f[ >]|t="e"|"error"', part) and re.search(r"sheets/|^content", name):
                for pattern, replacement in AS_TEXT.items():
                    part = re.sub(pattern, replacement, part)
            rewritten.writestr(name, part)
    copy.seek(0)
    return copy


def _spans(book: io.BytesIO, name: str) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    """calamine does not tell which cells of an .ods file are merged."""
    with zipfile.ZipFile(book) as archive:
        content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    is_ours, row, column, rows = False, 0, 0, 0
    for tag, attributes in ODS_TAG.findall(content.decode() if b"-spanned" in content else ""):
        sizes = {key: int(size) for key, size in ODS_SIZE.findall(attributes)}
        if tag == "table":
            is_ours, row, rows = f'table:name="{name}"' in html.unescape(attributes), 0, 0
        elif tag == "table-row":
            row, column, rows = row + rows, 0, sizes.get("rows-repeated", 1)
        else:
            high, wide = sizes.get("rows-spanned", 1), sizes.get("columns-spanned", 1)
            if is_ours and high * wide > 1:
                yield (row, column), (row + max(high, rows) - 1, column + wide - 1)
            column += sizes.get("columns-repeated", 1)


def _restore_errors(content: bytes, name: str, rows: list[list[str]]) -> None:
    """An .xls file cannot be rewritten so, but xlrd tells its errors."""
    import xlrd

    try:
        book: Any = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), on_demand=True)
        sheet = book.sheet_by_name(name)
    # It stumbles in many ways over oddities that calamine has got past.
    except Exception:
        return
    for row, cells in zip(rows, sheet.get_rows(), strict=False):
        for at, cell in enumerate(cells[: len(row)]):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                row[at] = xlrd.error_text_from_code.get(cell.value, "#VALUE!")


def _faults(rows: list[list[str]]) -> Iterator[tuple[int, str, str]]:
    """A total is not data, so it may lack its value."""
    for line, row in enumerate(rows, start=1):
        faulty = [at for at, cell in enumerate(row) if ERROR.fullmatch(cell)]
        for at in faulty if faulty and not any(map(is_total, row)) else ():
            cause = f"it holds the error {row[at]}, and no value. Correct it, or clear it."
            if row[at] == NO_VALUE:
                cause = "its formula has no value. Open the workbook in a spreadsheet, and save it."
            yield at, f"cell {_letters(at)}{line}", cause


def _letters(position: int) -> str:
    return (_letters(position // 26 - 1) if position > 25 else "") + chr(ord("A") + position % 26)
