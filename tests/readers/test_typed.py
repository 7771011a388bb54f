"""Cells that come typed: DataFrames, the files of statistical programs, and workbooks."""

import gzip
import io
import re
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata
import xlwt

from popcli.errors import InputError
from popcli.readers.loading import read_table
from popcli.readers.records.source import Columns
from popcli.readers.spec import FileOptions

pytestmark = pytest.mark.filterwarnings("error")


def table_of(data, named=(), **options):
    data = io.BytesIO(data) if isinstance(data, bytes) else data
    return read_table(data, FileOptions(**options), named=named, tally=bool(named))


def texts(table):
    return {column.name: column.text() for column in table.columns}


def test_a_path_an_open_file_and_plain_columns_are_read_alike(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes("g,y\né,1\nb,2\n".encode("cp1252"))
    columns = Columns("the counts", {"g": ["é", "b"], "y": np.array([1.0, 2.0])})
    with path.open("rb") as binary, path.open(encoding="cp1252") as text:
        for data in (path, binary, text, columns):
            assert texts(table_of(data, encoding="cp1252")) == {"g": ["é", "b"], "y": ["1", "2"]}
        assert not binary.closed and not text.closed
    with pytest.raises(InputError, match=r"a\.csv: cannot read: .*closed"):
        table_of(binary)
    with path.open(encoding="utf-8") as text, pytest.raises(InputError, match="can't decode"):
        table_of(text)


@pytest.mark.parametrize("dtype", ["float64", "float32", "Int64", "int64[pyarrow]", "object"])
def test_a_missing_value_is_refused_by_its_row(dtype):
    frame = pd.DataFrame({"y": pd.array([3, None, 1], dtype=dtype)}, index=[10, 20, 30])
    column = table_of(frame).column("y")
    assert column.text() == ["3", "", "1"]
    with pytest.raises(InputError, match=r"the DataFrame, row 2 \(index 20\): the count is empty"):
        column.whole_numbers("the count")


def test_a_frame_keeps_its_values_and_categories_and_is_left_as_it_was():
    frame = pd.DataFrame(
        {
            "id": pd.array(["# 007", "Source: NA"], dtype="string[pyarrow]"),
            "seen": pd.array([True, None], dtype="boolean"),
            "dose": pd.Categorical([1, 5], categories=[5, 9, 1]),
            "mass": np.array([1.234, 4.21], dtype="float32"),
            "day": pd.to_datetime(["2020-01-02", None]),
            "tags": [["a"], ["b"]],
        }
    )
    before = frame.copy()
    table = table_of(frame)
    assert texts(table) == {
        "id": ["# 007", "Source: NA"],
        "seen": ["True", ""],
        "dose": ["1", "5"],
        "mass": ["1.234", "4.21"],
        "day": ["2020-01-02", ""],
        "tags": ["['a']", "['b']"],
    }
    assert [column.levels for column in table.columns[1:3]] == [(), ("5", "9", "1")]
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_a_number_is_not_guessed_at_again(decimal):
    for data in (pd.DataFrame({"x": [1.234, 50]}), workbook([["x"], [1.234], ["50"]])):
        column = table_of(data, decimal=decimal).column("x")
        assert column.real_numbers("x").tolist() == [1.234, 50]
        with pytest.raises(InputError, match="not a whole number"):
            column.whole_numbers("x")


def test_an_index_is_a_column_unless_it_numbers_the_rows():
    frame = pd.DataFrame({"who": ["a", "b", "a"], "n": [1, 2, 4]})
    assert texts(table_of(frame.groupby("who").sum())) == {"who": ["a", "b"], "n": ["5", "2"]}
    assert table_of(frame.set_index("who", drop=False)).names == ["who", "n"]
    tally = pd.Series([1, 1, 1, 2]).value_counts().to_frame()
    assert texts(table_of(tally)) == {"": ["1", "2"], "count": ["3", "1"]}
    assert table_of(frame[frame.n > 1]).names == ["who", "n"]
    assert not table_of(pd.DataFrame([[1, 5], [2, 3]])).has_header
    assert table_of(frame, named=["who"]).repeats.tolist() == [2, 1]
    for empty in (frame[:0], frame[[]], pd.DataFrame()):
        with pytest.raises(InputError, match="empty"):
            table_of(empty)


UNITS = pd.DataFrame({"y": [1.0, 2.0, np.nan], "sex": pd.Categorical([*"fmf"], ["m", "f"])})
CODED = UNITS.assign(sex=[2, 1, 2])
LABELS = {"sex": {1: "m", 2: "f", 9: "unknown"}}
WRITERS = {
    "parquet": UNITS.to_parquet,
    "dta": lambda path: UNITS.to_stata(path, write_index=False),
    "new dta": lambda path: UNITS.to_stata(path, write_index=False, version=118),
    "sav": lambda path: pyreadstat.write_sav(CODED, path, variable_value_labels=LABELS),
    "rds": lambda path: rdata.write_rds(path, UNITS),
    "rda": lambda path: rdata.write_rda(path, {"n": 3, "units": UNITS}, compression="xz"),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_data_file_gives_its_labels_as_categories(kind, tmp_path):
    WRITERS[kind](path := tmp_path / "data")
    table = table_of(path)
    assert texts(table) == {"y": ["1", "2", ""], "sex": ["f", "m", "f"]}
    assert (table.column("sex").levels, table.place(2)) == (("m", "f"), "row 3")
    with pytest.raises(InputError, match=r"cannot be read|cut short"):
        table_of(path.read_bytes()[:150])


def test_sas_files_are_read(tmp_path):
    pyreadstat.write_xport(CODED, transport := tmp_path / "data")
    # The same made-up rows, written by R's haven: Python has no writer for .sas7bdat.
    for path in (transport, Path(__file__).with_name("units.sas7bdat.xz")):
        assert texts(table_of(path)) == {"y": ["1", "2", ""], "sex": ["2", "1", "2"]}


def test_a_labelled_code_among_counts_is_no_count(tmp_path):
    labels = {"y": {99: "refused"}}
    pyreadstat.write_dta(pd.DataFrame({"y": [1, 99]}), tmp_path / "a", variable_value_labels=labels)
    column = table_of(tmp_path / "a").column("y")
    assert (column.text(), column.levels) == (["1", "refused"], ())


def test_sas_files_are_read_from_several_threads(tmp_path):
    for size in range(1, 9):
        pyreadstat.write_xport(pd.DataFrame({"y": [size] * 200}), tmp_path / str(size))
    with ThreadPoolExecutor(8) as pool:
        tables = pool.map(table_of, sorted(tmp_path.iterdir()))
    assert list(map(texts, tables)) == [{"y": [str(size)] * 200} for size in range(1, 9)]


def test_without_the_extra_the_refusal_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=re.escape("pip install 'popcli[formats]'")):
        table_of(gzip.compress(b"$FL2@(#) IBM SPSS"))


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


def test_an_open_document_sheet_is_read_alike():
    def content(*cells):
        rows = "".join(f"<table:table-row>{cell}</table:table-row>" for cell in cells)
        with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
            archive.writestr("content.xml", f'<table:table table:name="A">{rows}</table:table>')
        return saved.getvalue()

    number = '<table:table-cell office:value-type="float" office:value="5"/>'
    error = (
        '<table:table-cell table:formula="=1/0" office:value-type="string" office:string-value=""'
        ' calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    assert texts(table_of(content(number, number))) == {"": ["5", "5"]}
    merged = number.replace("/>", ' table:number-rows-spanned="2"/>')
    twice = number.replace("/>", ' table:number-columns-repeated="2"/>')
    rows = (twice + number, twice + merged, twice + "<table:covered-table-cell/>", twice)
    assert table_of(content(*rows)).at(2).text() == ["5", "5", "5", ""]
    with pytest.raises(InputError, match="cell A2: it holds the error #DIV/0!"):
        table_of(content(number, error, number))
