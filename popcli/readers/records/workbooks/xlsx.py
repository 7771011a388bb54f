"""Excel's .xlsx, through calamine. Each sheet's XML is first mended where calamine would fail."""

import io
import re
import zipfile
from collections.abc import Iterable
from itertools import count, pairwise
from xml.etree import ElementTree

import python_calamine as calamine

from popcli.readers.records.source import Source
from popcli.readers.records.workbooks.page import (
    NO_VALUE,
    Book,
    Page,
    check_spread,
    is_scattered,
    letters,
    speller,
)

WORKBOOK, RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
PREFIX = re.compile(rb"<(\w+:)sheetData")
ERROR = re.compile(rb'(<c [^>]*?\bt=")e"')
FORMULA = re.compile(
    rb"<c\b([^>]*)(?<!/)>\s*<f\b[^>]*(?:/>|>[^<]*</f>)\s*(<v ?/>|<v\b[^>]*>([^<]*)</v>)?\s*</c>"
)
KIND = re.compile(rb' t="\w+"')
# A program that cannot calculate asks the spreadsheet to do it when the file is opened.
TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
# No date has a number of seven digits, short of the year 4637.
HUGE = rb"<v>-?(?:\d{7}|[\d.]+[eE]\+?\d)"
STYLE_OF_HUGE = re.compile(rb' s="\d+"(?=[^<]*(?:<f\b[^>]*(?:/>|>[^<]*</f>)\s*)?%s)' % HUGE)
EMPTY_CELL = re.compile(rb"<c\b[^>]*(?:/>|></c>)")
REFERENCE = re.compile(rb'(<c\b[^>]*? r=")([A-Z]{1,3})(\d{1,7})"')
ZEROS = (
    "The program that wrote this workbook leaves its formulas to be calculated, and some are "
    "saved as 0, first in {}. If they are not 0, open the workbook in a spreadsheet, and save it."
)


def open_xlsx(source: Source, archive: zipfile.ZipFile) -> Book:
    parts = {name.replace("\\", "/").lower(): archive.read(name) for name in archive.namelist()}
    names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    paths = _sheet_paths(parts) if WORKBOOK in parts else {}
    to_calculate = bool(TO_CALCULATE.search(parts.get(WORKBOOK, b"")))

    def opened(kept: dict[str, bytes]) -> calamine.CalamineWorkbook:
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as rewritten:
            for path, part in kept.items():
                rewritten.writestr(names[path], part)
        copy.seek(0)
        return calamine.CalamineWorkbook.from_filelike(copy)

    common = {path: part for path, part in parts.items() if path not in paths.values()}

    def page(name: str) -> Page:
        if (path := paths.get(name, "")) not in parts:
            return page_of(source, opened(common).get_sheet_by_name(name))
        xml, doubt = _with_values(_without_prefix(parts[path]), to_calculate)
        xml, rows, columns = _closed_up(source, xml)
        found = page_of(source, opened(common | {path: xml}).get_sheet_by_name(name), rows, columns)
        found.doubt = doubt
        return found

    return Book(shown_sheets(opened(common)), page)


def shown_sheets(book: calamine.CalamineWorkbook) -> dict[str, bool]:
    visible = calamine.SheetVisibleEnum.Visible
    return {each.name: each.visible == visible for each in book.sheets_metadata}


def page_of(
    source: Source,
    sheet: calamine.CalamineSheet,
    rows: list[int] | None = None,
    columns: list[int] | None = None,
) -> Page:
    """`rows` and `columns` are the true places of those that calamine has, if they differ."""
    page, spell = Page(merged=list(sheet.merged_cell_ranges or ())), speller(source)
    for row, values in zip(rows or count(), sheet.to_python(skip_empty_area=False), strict=False):
        if values.count("") < len(values):
            page.add(row, zip(columns or count(), values, strict=False), spell)
    return page


def _sheet_paths(parts: dict[str, bytes]) -> dict[str, str]:
    targets = {}
    for each in ElementTree.fromstring(parts[RELATIONS]):
        target = each.get("Target", "").lower().lstrip("/")
        targets[each.get("Id")] = "xl/" + target.removeprefix("xl/")
    return {
        sheet.get("name", ""): targets[value]
        for sheet in ElementTree.fromstring(parts[WORKBOOK]).iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and value in targets
    }


def _without_prefix(xml: bytes) -> bytes:
    if found := PREFIX.search(xml, 0, xml.find(b"sheetData") + len("sheetData")):
        return xml.replace(b"<" + found[1], b"<").replace(b"</" + found[1], b"</")
    return xml


def _with_values(xml: bytes, to_calculate: bool) -> tuple[bytes, str]:
    """The sheet, and any doubt about it.

    calamine gives an error, or a formula without a value, as an empty cell, so these become text.
    It fails on a date or duration out of range, so these become plain numbers.
    """
    if re.search(HUGE, xml):
        xml = STYLE_OF_HUGE.sub(b"", xml)
    formulas = list(FORMULA.finditer(xml)) if b"<f" in xml else []
    # Such a program saves 0 for every formula, unless it is told the value.
    is_blind = to_calculate and all(each[3] in (None, b"", b"0") for each in formulas)
    zeros = [each for each in formulas if to_calculate and not is_blind and each[3] == b"0"]

    def mended(cell: re.Match[bytes]) -> bytes:
        is_empty_text = cell[2] and b't="str"' in cell[1]
        if not is_blind and (cell[3] or is_empty_text):
            return cell[0]
        return b'<c%s t="str"><v>%s</v></c>' % (KIND.sub(b"", cell[1]), NO_VALUE.encode())

    if formulas:
        xml = FORMULA.sub(mended, xml)
    if b't="e"' in xml:
        xml = ERROR.sub(rb'\1str"', xml)
    if not zeros:
        return xml, ""
    first = REFERENCE.match(zeros[0][0])
    return xml, ZEROS.format(f"cell {(first[2] + first[3]).decode()}" if first else "a cell")


def _closed_up(source: Source, xml: bytes) -> tuple[bytes, list[int] | None, list[int] | None]:
    """calamine fills the whole rectangle, so a large one loses its empty rows and columns.

    Those that are kept come with the sheet.
    """
    if not is_scattered(_area(xml), xml.count(b"</c>")):
        return xml, None, None
    closed = EMPTY_CELL.sub(b"", xml)
    places = [(int(row) - 1, name) for _, name, row in REFERENCE.findall(closed)]
    if not places or len(places) < closed.count(b"</c>"):
        return xml, None, None
    numbers = {name: _column(name) for name in {name for _, name in places}}
    rows, columns = sorted({row for row, _ in places}), sorted(numbers.values())
    farthest = max((row, numbers[name]) for row, name in places if numbers[name] == columns[-1])
    check_spread(source, farthest, len(rows) * len(columns), len(places))
    new_rows = {row + 1: at + 1 for at, row in enumerate(rows)}
    new_columns = {letters(old).encode(): letters(at).encode() for at, old in enumerate(columns)}

    def moved(cell: re.Match[bytes]) -> bytes:
        return b'%s%s%d"' % (cell[1], new_columns[cell[2]], new_rows[int(cell[3])])

    return REFERENCE.sub(moved, closed), rows, columns


def _area(xml: bytes) -> int:
    """Of the rectangle from A1, to judge by the last cell of each row."""
    ends = [0, *(each.start() for each in re.finditer(b"</row>", xml))]
    starts = (xml.rfind(b"<c ", start, end) for start, end in pairwise(ends))
    lasts = [found for at in starts if at >= 0 and (found := REFERENCE.match(xml, at))]
    width = 1 + max(map(_column, {each[2] for each in lasts}), default=0)
    return width * max((int(each[3]) for each in lasts), default=0)


def _column(name: Iterable[int]) -> int:
    number = 0
    for letter in name:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
