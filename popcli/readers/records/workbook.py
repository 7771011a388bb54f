"""One sheet of an .xlsx, .xls or .ods file, as CSV with a line for each of its rows."""

import csv
import io

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError

from popcli.errors import InputError, did_you_mean
from popcli.readers.names import quoted
from popcli.readers.options import FileOptions
from popcli.wording import listed


def sheet_as_csv(source: str, content: bytes, options: FileOptions) -> tuple[str, bytes]:
    """The sheet's name and its text."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if options.sheet is None:
            sheet = _only_sheet(source, book)
        else:
            sheet = book.get_sheet_by_name(_sheet_name(source, book.sheet_names, options.sheet))
        rows = sheet.to_python(skip_empty_area=False)
    except PasswordError:
        raise InputError(source, "the workbook has a password. Save it without one.") from None
    except CalamineError:
        cause = "this is a damaged workbook, or an archive that must be unpacked first."
        raise InputError(source, cause) from None
    text = io.StringIO()
    mark = options.decimal or "."
    csv.writer(text).writerows([_as_text(cell, mark) for cell in row] for row in rows)
    return sheet.name, text.getvalue().encode()


def _only_sheet(source: str, book: CalamineWorkbook) -> CalamineSheet:
    filled = [sheet for sheet in map(book.get_sheet_by_name, book.sheet_names) if sheet.height]
    # A sheet without a single number is a cover or a page of notes.
    sheets = filled if len(filled) < 2 else list(filter(_has_numbers, filled)) or filled
    if not sheets:
        raise InputError(source, "the workbook is empty.")
    if len(sheets) > 1:
        names = listed([quoted(sheet.name) for sheet in sheets], most=8)
        raise InputError(source, f"the sheets {names} all hold data. Choose one with --sheet.")
    return sheets[0]


def _has_numbers(sheet: CalamineSheet) -> bool:
    cells = (cell for row in sheet.iter_rows() for cell in row)
    return any(not isinstance(cell, str) or cell.strip().isdigit() for cell in cells)


def _sheet_name(source: str, names: list[str], wanted: str) -> str:
    by_number = {str(number): name for number, name in enumerate(names, start=1)}
    known = by_number | {name.strip().casefold(): name for name in names}
    if name := known.get(wanted.strip().casefold()):
        return name
    hint = did_you_mean(wanted, names) or f" It has {listed(list(map(quoted, names)), most=8)}."
    raise InputError(source, f"there is no sheet {quoted(wanted)}.{hint}")


def _as_text(cell: object, decimal_mark: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal_mark)
    return " ".join(str(cell).splitlines())
