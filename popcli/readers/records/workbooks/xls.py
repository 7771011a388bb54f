"""Excel's old .xls, through xlrd, which tells errors and does not fill the whole rectangle."""

import io
from datetime import timedelta
from typing import Any

import python_calamine as calamine
import xlrd

from popcli.readers.records.source import Source
from popcli.readers.records.workbooks.page import NO_VALUE, Book, Page, speller
from popcli.readers.records.workbooks.xlsx import page_of, shown_sheets

# xlwt signs its files so, and saves an empty text for every formula.
XLWT = b"\x5c\x00\x70\x00None   "


def open_xls(source: Source, content: bytes) -> Book:
    try:
        book: Any = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
    # It stumbles in many ways over oddities that calamine gets past.
    except Exception:
        other = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        return Book(shown_sheets(other), lambda n: page_of(source, other.get_sheet_by_name(n)))

    empty = NO_VALUE if XLWT in content else ""

    def page(name: str) -> Page:
        sheet, spell = book.sheet_by_name(name), speller(source)
        merged = [((top, left), (end - 1, stop - 1)) for top, end, left, stop in sheet.merged_cells]
        found = Page(merged=merged)
        for row in filter(sheet.row_len, range(sheet.nrows)):
            found.add(row, enumerate(_value(book, cell, empty) for cell in sheet.row(row)), spell)
        return found

    return Book({each.name: not each.visibility for each in book.sheets()}, page)


def _value(book: Any, cell: Any, empty_text: str) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return cell.value or empty_text
    if cell.ctype != xlrd.XL_CELL_DATE:
        return cell.value
    style = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
    try:
        if style.lower().startswith(("[h", "[m]", "[mm]", "[s")):
            return timedelta(milliseconds=round(cell.value * 86_400_000))
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
    except (OverflowError, ValueError):
        return cell.value
    return moment.time() if 0 <= cell.value < 1 else moment
