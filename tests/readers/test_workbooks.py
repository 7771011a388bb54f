"""Workbooks: .xlsx, .xls and .ods."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
import xlwt

from popcli.errors import InputError
from popcli.readers.loading import read_table
from popcli.readers.records.source import Source
from popcli.readers.records.workbook import read_sheet
from popcli.readers.spec import Spec

pytestmark = pytest.mark.filterwarnings("error")


def table_of(data, named=(), **options):
    data = io.BytesIO(data) if isinstance(data, bytes) else data
    return read_table(data, Spec(**options), named=named, tally=bool(named))


def texts(table):
    return {column.name: column.text() for column in table.columns}


def workbook(rows, merged=(), hidden=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    old = book.create_sheet("Old", 0)
    old.sheet_state = "hidden"
    for row in hidden:
        old.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_hidden_sheet_is_read_only_when_it_is_named():
    content = workbook([["y"], [0.07 * 100]], hidden=[["y"], [9]])
    assert texts(table_of(content)) == {"y": ["7"]}
    assert texts(table_of(content, sheet="old")) == {"y": ["9"]}


def test_merged_cells_are_filled_but_a_title_stays_one():
    rows = [["Hares"], ["site", "a", "b"], ["N", 1, 0], [None, 2], ["S", 3, 1], ["Source: us"]]
    table = table_of(workbook(rows, ["A1:C1", "A3:A4", "B4:C4", "A6:C6"]))
    assert texts(table) == {"site": ["N", "N", "S"], "a": ["1", "2", "3"], "b": ["0", "2", "1"]}


@pytest.mark.parametrize(
    ("cell", "cause"), [("#REF!", "the error #REF!"), ("#N/A", "#N/A"), ("=1+1", "has no value")]
)
def test_a_cell_without_a_value_is_refused_by_its_address(cell, cause):
    content = workbook([["who", "y"], ["a", 1], ["a", cell], ["b", 2]])
    with pytest.raises(InputError, match=f"cell B3: .*{cause}"):
        table_of(content)
    assert table_of(content, named=["who"]).repeats.tolist() == [2, 1]
    beside = workbook([["y", "f", "%"], [1, 5, cell], [2, 3, cell], ["Total", cell]])
    assert table_of(beside).column("f").text()[:2] == ["5", "3"]


def test_an_old_excel_file_is_read_alike():
    def content(*, with_error):
        book = xlwt.Workbook()
        old, sheet = book.add_sheet("Old"), book.add_sheet("Data")
        old.write(0, 0, 9)
        old.visibility = 1
        sheet.write_merge(1, 2, 0, 0, "N")
        for row, column, value in [(0, 0, "site"), (0, 1, "y"), (1, 1, 1.234), (2, 1, 7.0)]:
            sheet.write(row, column, value)
        if with_error:
            sheet.row(3).set_cell_error(1, "#DIV/0!")
        book.save(saved := io.BytesIO())
        return saved.getvalue()

    assert texts(table_of(content(with_error=False))) == {"site": ["N", "N"], "y": ["1.234", "7"]}
    with pytest.raises(InputError, match="cell B4: it holds the error #DIV/0!"):
        table_of(content(with_error=True))


def open_document(*cells):
    rows = "".join(
        each
        if each.startswith("<table:table-row")
        else f"<table:table-row>{each}</table:table-row>"
        for each in cells
    )
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="A">{rows}</table:table>')
    return saved.getvalue()


def test_an_open_document_sheet_is_read_alike():
    number = '<table:table-cell office:value-type="float" office:value="5"/>'
    error = (
        '<table:table-cell table:formula="=1/0" office:value-type="string" office:string-value=""'
        ' calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    assert texts(table_of(open_document(number, number))) == {"": ["5", "5"]}
    merged = number.replace("/>", ' table:number-rows-spanned="2"/>')
    twice = number.replace("/>", ' table:number-columns-repeated="2"/>')
    rows = (twice + number, twice + merged, twice + "<table:covered-table-cell/>", twice)
    assert table_of(open_document(*rows)).at(2).text() == ["5", "5", "5", ""]
    with pytest.raises(InputError, match="cell A2: it holds the error #DIV/0!"):
        table_of(open_document(number, error, number))
    with pytest.raises(InputError, match="cell A2: its formula has no value"):
        table_of(open_document(number, '<table:table-cell table:formula="=1+1"/>', number))


def test_the_kinds_of_cell_in_an_open_document():
    cells = [
        "><office:annotation><text:p>see</text:p></office:annotation><text:p>a<text:s/>b</text:p>",
        'office:value-type="date" office:date-value="2020-01-02T00:00:00">',
        'office:value-type="time" office:time-value="PT3H04M05S">',
        'office:value-type="boolean" office:boolean-value="true">',
        'table:formula="=T(1)"><text:p/>',
        'office:value-type="percentage" office:value="0.5"><text:p>50%</text:p>',
    ]
    row = "".join(f"<table:table-cell {each}</table:table-cell>" for each in cells)
    (record,) = read_sheet(Source("a", Spec()), open_document(row)).head
    assert record.cells == ["a b", "2020-01-02", "03:04:05", "True", "", "0.5"]


TALLY = [["y", "f"], [1, 60], [2, 25], [3, 10]]
READ = {"y": ["1", "2", "3"], "f": ["60", "25", "10"]}


def edited(content, *changes):
    """Each change is a pattern, and what replaces it in the workbook's XML."""
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(io.BytesIO(), "w") as new:
        saved = new.fp
        for name in old.namelist():
            part = old.read(name).decode()
            for pattern, replacement in changes:
                part = re.sub(pattern, replacement, part)
            new.writestr(name, part)
    return saved.getvalue()


def with_formulas(first, second, *changes):
    content = workbook([["y", "f"], [1, "=A"], [2, "=B"], [3, 10]])
    cells = [(rf"><f>{name}</f><v ?/?>(</v>)?", xml) for name, xml in (("A", first), ("B", second))]
    return edited(content, *cells, *changes)


ZERO, SIXTY = "><f>X</f><v>0</v>", "><f>X</f><v>60</v>"
CALCULATED = ('fullCalcOnLoad="1"', "")


def test_formulas_that_were_never_calculated_are_not_zero():
    for content in (with_formulas(ZERO, ZERO), with_formulas(' t="str"><f>X</f>', SIXTY)):
        with pytest.raises(InputError, match="cell B2: its formula has no value"):
            table_of(content)
    partly = table_of(with_formulas(SIXTY, ZERO))
    assert [(e.code, "B3" in e.message) for e in partly.source.notes] == [
        ("uncalculated_formulas", True)
    ]
    saved = table_of(with_formulas(ZERO, ' t="str"><f>X</f><v></v>', CALCULATED))
    assert (saved.column("f").text(), saved.source.notes) == (["0", "", "10"], [])


def old_workbook(rows, cells=()):
    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    for cell in cells:
        sheet.write(*cell)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def test_formulas_and_dates_in_an_old_excel_file():
    with pytest.raises(InputError, match="cell B5: its formula has no value"):
        table_of(old_workbook([*TALLY, [4, xlwt.Formula("1+1")]]))
    moments = [date(2020, 1, 2), datetime(2020, 1, 2, 3, 4), time(3, 4), 1.5, 1e12]
    styles = ["yyyy-mm-dd", "yyyy-mm-dd hh:mm", "hh:mm", "[h]:mm", "[h]:mm"]
    cells = [
        (0, at, moment, xlwt.easyxf(num_format_str=style))
        for at, (moment, style) in enumerate(zip(moments, styles, strict=True))
    ]
    (record,) = read_sheet(Source("a", Spec()), old_workbook([], cells)).head
    expected = ["2020-01-02", "2020-01-02 03:04:00", "03:04:00", str(timedelta(1.5)), str(10**12)]
    assert record.cells == expected


@pytest.mark.parametrize("cells", ["A20:B21", "A4:A1048576", "F1:XFD1048576", "D3:D9", "B4:XFD4"])
def test_a_merged_range_may_lie_outside_the_table(cells):
    merge = f'</sheetData><mergeCells count="1"><mergeCell ref="{cells}"/></mergeCells>'
    assert texts(table_of(edited(workbook(TALLY), ("</sheetData>", merge)))) == READ


@pytest.mark.parametrize("style", ["[h]:mm:ss", "yyyy-mm-dd", "hh:mm"])
@pytest.mark.parametrize("value", [1e12, -1e12, 1e300, 3e6, -999_999, -1])
def test_a_date_or_duration_out_of_range_stops_nothing(style, value):
    book = openpyxl.Workbook()
    for row in TALLY:
        book.active.append(row)
    book.active["C1"], book.active["C2"] = "when", value
    book.active["C2"].number_format = style
    book.save(content := io.BytesIO())
    table = table_of(content.getvalue())
    assert table.column("f").text() == READ["f"] and table.column("when").cell(0)


def with_cells(*addresses):
    book = openpyxl.Workbook()
    for row in TALLY:
        book.active.append(row)
    for address in addresses:
        book.active[address] = "x"
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("address", ["XFD1048576", "XFD2", "A1048576", "CY2", "A1005"])
def test_a_cell_far_from_the_table_is_named_and_left_out(address):
    table = table_of(with_cells(address))
    assert texts(table) == READ
    assert [(e.code, address in e.message) for e in table.source.notes] == [("stray_cells", True)]


@pytest.mark.parametrize("address", ["CX2", "A1004"])
def test_a_nearer_cell_is_no_stray(address):
    sheet = read_sheet(source := Source("a", Spec()), with_cells(address))
    assert "x" in [record.cells[-1] for record in sheet.head] and not source.notes


def test_far_cells_in_the_other_kinds_of_workbook():
    number = '<table:table-cell office:value-type="float" office:value="5"/>'
    gap = '<table:table-row table:number-rows-repeated="1048000"></table:table-row>'
    far = f'<table:table-cell table:number-columns-repeated="16383"/>{number}'
    for content, address in [
        (open_document(number, number, number, gap, far), "XFD1048004"),
        (old_workbook([[5]] * 3, [(9000, 255, 5)]), "IV9001"),
    ]:
        table = table_of(content)
        assert table.first.text() == ["5"] * 3 and address in table.source.notes[0].message


def test_cells_that_are_scattered_over_the_sheet_are_refused():
    cells = "".join(
        f'<row r="{at}"><c r="{openpyxl.utils.get_column_letter(at)}{at}"><v>1</v></c></row>'
        for at in range(5, 3001)
    )
    with pytest.raises(InputError, match="cell DKJ3000: the cells lie scattered"):
        table_of(edited(workbook(TALLY), ("</sheetData>", f"{cells}</sheetData>")))
