"""Encodings, compression, workbooks, numbers and limits."""

import bz2
import gzip
import io
import json
import lzma
import os
import subprocess
import sys
import tracemalloc
import zipfile

import openpyxl
import pytest

from popcli.errors import InputError
from popcli.readers.guess.samples import find_matrix
from popcli.readers.limits import LONGEST_LINE, MOST_COLUMNS
from popcli.readers.loading import read_table
from popcli.readers.plain.samples import read_matrix
from popcli.readers.plain.tables import narrowed
from popcli.readers.records import record, unpacking
from popcli.readers.spec import Spec

TEXT = "région,y,f\nZürich,1,5\nZürich,2,3\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
def test_encodings_are_detected_and_a_guess_is_said(read, encoding):
    data = read.one(TEXT.encode(encoding), by="Région")
    assert data.origin.group == "Zürich"
    assert ("cp1252" in data.origin.reading) == (encoding == "cp1252")


def test_another_code_page_is_named(read):
    content = "g,y\nŁódź,1\n".encode("cp1250")
    assert read.one(content, by="g", encoding="cp1250").origin.group == "Łódź"
    assert "--encoding" in read.refusal(content, encoding="utf-8")


def test_texts_that_look_alike_are_one(read):
    text = "who\nZo\u00eb\nZoe\u0308\n Zo\u00eb\u200b\nzoe\n"
    assert read.frequencies(text, id="who") == {1: 1, 3: 1}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (gzip.compress(TEXT.encode() * 99)[:-20], "cut short"),
        (bytes(range(256)) * 9, "not text"),
        (b"PK\x03\x04 and no more", "damaged workbook"),
        (gzip.compress(b"1" * (LONGEST_LINE + 2**21), 1), "longer than the limit"),
        (b"1," * MOST_COLUMNS + b"1\n", "more columns than the limit"),
    ],
    ids=["gzip", "binary", "zip", "line", "columns"],
)
def test_unreadable_bytes_are_named(read, content, expected):
    assert expected in read.refusal(content)


@pytest.mark.parametrize(
    ("path", "expected"),
    [("absent.csv", "no such file"), (".", "a folder"), ("https://a.invalid/b.csv", "only local")],
)
def test_unreadable_paths_are_named(path, expected):
    with pytest.raises(InputError, match=expected):
        read_table(path, Spec())


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="pipes have no paths here")
def test_a_pipe_is_read_once():
    reader, writer = os.pipe()
    os.write(writer, gzip.compress(TEXT.encode()))
    os.close(writer)
    assert read_table(f"/dev/fd/{reader}", Spec()).column("f").text() == ["5", "3"]
    os.close(reader)


def test_a_workbook_gives_its_only_sheet_of_data_and_its_own_row_numbers(read):
    content = workbook(About=[["Read me"]], Data=[[], ["y", "f"], [1, 5], [2, 1.234]])
    assert 'line 4: the frequency is "1.234"' in read.refusal(content)
    assert read.refusal(content, decimal=",").endswith("not a whole number.")


def test_one_of_several_sheets_is_chosen(read):
    content = workbook(North=[["y", "f"], [1, 5]], South=[["y", "f"], [1, 7]])
    assert '"North" and "South"' in read.refusal(content)
    assert (
        read.frequencies(content, sheet="south") == read.frequencies(content, sheet="3") == {1: 7}
    )
    assert 'sheet "South"' in read.one(content, sheet="south").origin.reading
    assert 'Did you mean "South"?' in read.refusal(content, sheet="Suth")


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


PACKERS = [
    *(gzip.compress, bz2.compress, lzma.compress),
    lambda text: zipped({"a/": "", "a/b.csv": text, "__MACOSX/a/._b.csv": "x"}),
]


@pytest.mark.parametrize("pack", PACKERS)
def test_a_packed_file_is_read_and_meets_the_limits_unpacked(read, pack, monkeypatch):
    assert read.frequencies(pack(TEXT.encode()), by="région") == {1: 5, 2: 3}
    assert read.frequencies(pack(workbook(A=[["y", "f"], [1, 5]]))) == {1: 5}
    assert "damaged" in read.refusal(pack(TEXT.encode() * 99)[:-25])
    monkeypatch.setattr(unpacking, "LARGEST_HELD_FILE", 10_000)
    monkeypatch.setattr(record, "MOST_CELLS", 1000)
    assert "limit of 10,000 bytes" in read.refusal(pack(b"110 1;\n" * 2000))
    assert "more cells than the limit" in read.refusal(pack(b"id\n" + b"7\n" * 2000))
    assert read.frequencies(pack(b"id\n" + b"7\n" * 2000), id="id") == {2000: 1}


def test_a_zip_of_several_files_names_them(read):
    assert '"a.csv" and "b.csv"' in read.refusal(zipped({"a.csv": TEXT, "b.csv": TEXT}))


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected"),
    [
        (",", ["4,210", "50"], [4210, 50]),
        (",", ["4,000", "1,000"], [4000, 1000]),
        ("\t", ["4,210", "1,000"], [4210, 1000]),
        (";", ["4.210", "50"], [4210, 50]),
        (";", ["4.000", "1.234.567"], [4000, 1234567]),
        (";", ["4.000", "50,0"], [4000, 50]),
        (",", ["4.000", "50.0"], [4, 50]),
        (",", ["4.000", "1234.000"], [4, 1234]),
        (";", ["4 210", "1\u202f000"], [4210, 1000]),
        (";", ["4'210", "1,23,456"], [4210, 123456]),
        (",", ["5e1", "+3"], [50, 3]),
        (",", ["4.000", "2.000"], None),
        (";", ["4.000", "50"], None),
        (";", ["4,000", "2,000"], None),
        (",", ["4.210", "50"], None),
    ],
)
def test_the_column_settles_its_decimal_mark_or_the_user_must(read, delimiter, cells, expected):
    text = "".join(f'{y}{delimiter}"{cell}"\n' for y, cell in enumerate(["f", *cells]))
    text = "y" + text[1:]
    if expected:
        assert list(read.frequencies(text).values()) == expected
    else:
        assert "line 2" in read.refusal(text) and "--decimal" in read.refusal(text)


def test_columns_are_found_by_name_or_number_and_never_by_chance(read):
    table = read_table(read.write("Log Size,a,A,b,b\n1,2,3,4,5\n"), Spec())
    found = [table.column(name).cell(0) for name in ("log_size", "a", "A", "5")]
    assert found == ["1", "2", "3", "5"]
    with pytest.raises(InputError, match='columns 4 and 5 are all named "b"'):
        table.column("b")
    with pytest.raises(InputError, match='Did you mean "Log Size"'):
        table.column("log sise")


@pytest.mark.parametrize("name", ["-1", "b", "2500"])
def test_a_cell_that_is_given_as_a_column_makes_no_header(read, name):
    assert "no column" in read.refusal("id,y\na,1\nb,2500\nc,1\n", count=name)


def test_a_matrix_is_told_from_its_names_and_totals(read):
    text = ",species,a,b,Total,family\n0,x,1,0,1,F\n1,y,2,3,5,G\n2,Total,3,3,6,\n"
    spec = find_matrix(table := read_table(read.write(text), Spec()), Spec(), in_rows=False)
    matrix = read_matrix(narrowed(table, spec), spec, in_rows=False)
    assert (matrix.names.text(), matrix.positions) == (["x", "y"], [2, 3])
    assert matrix.counts(matrix.cells).tolist() == [[1, 0], [2, 3]]
    assert [note.code for note in matrix.table.source.notes] == ["total_column", "total_row"]


def test_reading_loads_no_pandas(read):
    script = (
        "import sys; from popcli.readers.counts import *; from popcli.readers.spec import *;"
        "read_counts(sys.argv[1], Spec(formula='y ~ (log(x) + g)'));"
        "assert 'pandas' not in sys.modules"
    )
    path = read.write("y,x,g\n1,1,a\n2,5,a\n1,3,b\n")
    subprocess.run([sys.executable, "-c", script, path], check=True)


def sparse_biom(species, samples, entries):
    rows, columns = (
        [{"id": f"{c}{at}"} for at in range(n)] for c, n in [("o", species), ("s", samples)]
    )
    return json.dumps({"rows": rows, "columns": columns, "matrix_type": "sparse", "data": entries})


def test_a_sparse_biom_table_is_never_spread_out(read):
    """Spread out, its codes alone would take 400 MB."""
    path = read.write(sparse_biom(20_000, 5_000, [[0, 0, 2], [19_999, 4_999, 3], [0, 0, 1]]))
    tracemalloc.start()
    table = read_table(path, Spec())
    corners = table.block([1, 5_000]).whole_numbers("the count")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (corners[[0, -1]].tolist(), corners.sum()) == ([[3, 0], [0, 3]], 6)
    assert peak < 40e6


def test_the_flags_keep_parts_of_a_sparse_biom_table(popcli):
    text = sparse_biom(4, 3, [[0, 0, 1], [1, 0, 2], [1, 1, 2], [2, 1, 9], [3, 2, 1], [2, 2, 5]])

    def pooled(options):
        found = popcli(f"tabulate --pool {options} --json", text).json["frequencies"]
        return {each["count"]: each["frequency"] for each in found if each["frequency"]}

    assert pooled("") == {1: 2, 4: 1, 14: 1}
    assert pooled("--skip-columns s0 --skip-lines 4") == {2: 1, 14: 1}
    assert pooled("--where 's1>0' --zero 9") == {4: 1, 5: 1}
    assert "not a whole BIOM" in popcli("tabulate", sparse_biom(2, 2, [[0, 2, 1]])).refusal()
