"""OpenDocument's .ods. calamine would fill the whole rectangle, and hide errors and merges."""

import re
from collections.abc import Mapping
from xml.parsers import expat

from popcli.readers.records.record import check_cells
from popcli.readers.records.source import Source
from popcli.readers.records.workbooks.page import NO_VALUE, Book, Page, speller

CELLS = ("table:table-cell", "table:covered-table-cell")
# What these hold is shown over the sheet, and is no cell's text.
OVERLAYS = ("office:annotation", "draw:")
TIME = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
# A few bytes can repeat a cell over the whole sheet.
MOST_REPEATED = 5 * 10**6


def open_ods(source: Source, content: bytes) -> Book:
    sheets, parser = Sheets(source), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = sheets.start, sheets.end
    parser.CharacterDataHandler = sheets.text
    parser.Parse(content, True)
    return Book(sheets.is_shown, sheets.pages.__getitem__)


class Sheets:
    """Collects the cells as their tags go by."""

    def __init__(self, source: Source) -> None:
        self.source, self.spell = source, speller(source)
        self.pages: dict[str, Page] = {}
        self.is_shown: dict[str, bool] = {}
        self.hidden_styles: set[str] = set()
        self.style, self.page = "", Page()
        self.row = self.height = self.column = self.overlays = self.filled = 0
        self.values: list[tuple[int, object]] = []
        self.cell: Mapping[str, str] = {}
        self.lines: list[str] = []
        self.in_line = False

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self.overlays += tag.startswith(OVERLAYS)
        if self.overlays:
            return
        if tag in CELLS:
            self.cell, self.lines = attributes, []
        elif tag == "text:p":
            self.lines.append("")
            self.in_line = True
        elif tag in ("text:s", "text:tab", "text:line-break"):
            self.text(" " * min(int(attributes.get("text:c", 1)), 100))
        elif tag == "table:table-row":
            self.height = int(attributes.get("table:number-rows-repeated", 1))
            self.column, self.values = 0, []
        elif tag == "table:table":
            name = attributes.get("table:name", "")
            self.row, self.page = 0, self.pages.setdefault(name, Page())
            self.is_shown[name] = attributes.get("table:style-name") not in self.hidden_styles
        elif tag == "style:style":
            self.style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden_styles.add(self.style)

    def text(self, text: str) -> None:
        if self.in_line and not self.overlays:
            self.lines[-1] += text

    def end(self, tag: str) -> None:
        if self.overlays:
            self.overlays -= tag.startswith(OVERLAYS)
        elif tag == "text:p":
            self.in_line = False
        elif tag in CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            for row in range(self.row, self.row + self.height) if self.values else ():
                self.page.add(row, self.values, self.spell)
            self.row += self.height

    def _end_cell(self) -> None:
        repeats, high, wide = (
            int(self.cell.get(f"table:number-{size}", 1))
            for size in ("columns-repeated", "rows-spanned", "columns-spanned")
        )
        if high * wide > 1:
            corner = self.row + max(high, self.height) - 1, self.column + wide - 1
            self.page.merged.append(((self.row, self.column), corner))
        if (value := _value(self.cell, self.lines)) != "":
            if (cells := repeats * self.height) > MOST_REPEATED:
                raise self.source.refusal(f"one cell is repeated {cells:,} times.", self.row + 1)
            self.filled += cells
            check_cells(self.source, self.filled)
            self.values += [(self.column + step, value) for step in range(repeats)]
        self.column += repeats


def _value(cell: Mapping[str, str], lines: list[str]) -> object:
    text = "\n".join(lines)
    if cell.get("calcext:value-type") == "error":
        return text or "#VALUE!"
    if number := cell.get("office:value"):
        return float(number)
    if date := cell.get("office:date-value"):
        return date.replace("T", " ").removesuffix(" 00:00:00")
    if time := TIME.fullmatch(cell.get("office:time-value", "")):
        return ":".join(part.zfill(2) for part in time.groups())
    if truth := cell.get("office:boolean-value"):
        return truth.lower() == "true"
    # A formula whose value is an empty text has no type either, but it has an empty line.
    if "table:formula" in cell and "office:value-type" not in cell and not lines:
        return NO_VALUE
    return cell.get("office:string-value", text)
