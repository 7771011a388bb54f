"""Cells that come typed: DataFrames, and the files of statistical programs."""

import contextlib
import gzip
import io
import re
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import rdata

from popcli.errors import InputError
from popcli.readers.loading import read_table
from popcli.readers.records.source import Columns
from popcli.readers.spec import Spec

pytestmark = pytest.mark.filterwarnings("error")


def table_of(data, named=(), **options):
    data = io.BytesIO(data) if isinstance(data, bytes) else data
    return read_table(data, Spec(**options), named=named, tally=bool(named))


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
    pd.DataFrame({"x": [1.234, "50"]}).to_excel(book := io.BytesIO(), index=False)
    for data in (pd.DataFrame({"x": [1.234, 50]}), book.getvalue()):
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
    with pytest.raises(InputError, match=re.escape("pip install '.[formats]'")):
        table_of(gzip.compress(b"$FL2@(#) IBM SPSS"))


@pytest.mark.parametrize("reaction", [ImportError("cannot import pandas"), OSError(), None])
def test_an_interrupt_stays_one_whatever_a_library_makes_of_it(popcli, monkeypatch, reaction):
    def interrupted(*_, **__):
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        if reaction:
            raise reaction
        return CODED.copy(), SimpleNamespace(variable_value_labels={})

    monkeypatch.setattr(pyreadstat, "read_sav", interrupted)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    run = popcli("tabulate -", b"$FL2@(#) IBM SPSS")
    assert signal.signal(signal.SIGINT, earlier) is signal.default_int_handler
    assert (run.code, run.out, run.err.strip()) == (130, "", "")


def test_codes_that_would_be_spelt_alike_stay_apart(tmp_path):
    frame = pd.DataFrame({"who": [1, 2, 3, 1], "y": [1, 7, 2, 3], "on": [0, 1, 1, 0]})
    labels = {"who": {1: "Lee", 2: "Lee ", 3: "Kim"}, "y": {7: "1"}, "on": {0: "off", 1: "on"}}
    pyreadstat.write_dta(frame, tmp_path / "a", variable_value_labels=labels)
    table = table_of(tmp_path / "a")
    assert table.column("who").text() == ["Lee (1)", "Lee (2)", "Kim", "Lee (1)"]
    assert table.column("y").text() == ["1", "1 (7)", "2", "3"]
    assert table.source.label_codes[2] == {"off": 0, "on": 1}


def test_decimals_keep_all_their_digits():
    long = [Decimal(10**30 + step) for step in range(2)]
    others = [Decimal(text) for text in ("1E+3", "7.00", "-0.0", "2.50", "NaN")]
    column = table_of(Columns("the ids", {"id": [*long, *others]})).column("id")
    assert column.text() == [str(10**30), str(10**30 + 1), "1000", "7", "0", "2.50", ""]


def test_every_kind_of_column_in_a_workspace_of_r():
    """The file is made by workspace.R. Beside the table it has functions and environments."""
    table = table_of(Path(__file__).with_name("workspace.RData"))
    hours = [f"2020-01-02 0{hour}:00:00" for hour in range(3, 7)]
    assert texts(table) == {
        "count": ["1", "1", "2", "7"],
        "big": ["1", str(2**53 + 1), "", "-1"],
        "named": ["3", "4", "5", "6"],
        "z": ["-1", "-1", "1", "1"],
        "m.p": ["1", "2", "3", "4"],
        "m.q": ["5", "6", "7", "8"],
        "f": ["u", "", "v", "u"],
        "spss": ["no", "", "yes", ""],
        "same": ["Lee (1)", "Lee (2)", "Kim", ""],
        "text": ["1", "", "100", "4"],
        "day": ["2020-01-01", "", "inf", "9999-12-31"],
        "time": hours,
        "parts": hours,
        "bytes": ["1", "2", "3", "4"],
        "items": ["1", "a, b", "", ""],
        "calls": ["", "", "", ""],
        "inner.seen": ["True", "False", "", "True"],
        "inner.place": ["é"] * 4,
    }
    assert table.column("f").levels == ("v", "u")
    assert [note.code for note in table.source.notes] == ["unreadable_column"]


@pytest.mark.parametrize(("name", "observed"), [("tally", 95), ("units", 6), ("plain", 4)])
def test_a_vector_of_r_with_numbers_for_names_gets_a_warning(popcli, name, observed):
    found = popcli(f"tabulate tests/readers/workspace.RData --sheet {name} --json").json
    assert found["dataset"]["observed"] == observed
    assert ("numbered_vector" in [note["code"] for note in found["notes"]]) == (name != "plain")


@pytest.mark.parametrize(
    "column",
    [
        pa.array([2**31 - 1, 0], pa.date32()),
        pa.array([2**62, 0], pa.timestamp("ms")),
        pa.array([2**62, 0], pa.timestamp("us", "Europe/Paris")),
        pa.array([0, 0], pa.timestamp("s", "Nowhere/Known")),
        pa.array([2**62, 0], pa.duration("s")),
        pa.array([1, 0], pa.time64("ns")),
        pa.array([b"\xff", b"a"]).view(pa.string()),
        pa.array([[2**31 - 1], []], pa.list_(pa.date32())),
        pa.array([{"a": [1]}, None]),
        pa.array([[("a", 1)], []], pa.map_(pa.string(), pa.int8())),
        pa.array(np.ones(2, np.float16)),
        pa.nulls(2),
    ],
    ids=lambda column: str(column.type),
)
def test_no_other_column_stops_a_parquet_file(column):
    pq.write_table(pa.table({"other": column, "y": [1, 2]}), content := io.BytesIO())
    assert table_of(content.getvalue()).column("y").text() == ["1", "2"]


def test_no_other_column_stops_an_spss_file(tmp_path):
    frame = pd.DataFrame({"day": [1e15, 0], "y": [1, 2], "remark": ["a" * 9, "QQQQ"]})
    pyreadstat.write_sav(frame, path := tmp_path / "a", variable_format={"day": "DATE11"})
    table = table_of(path.read_bytes().replace(b"QQQQ", b"Q\xff\xfeQ"))
    assert texts(table) == {"day": [str(10**15), "0"], "y": ["1", "2"], "remark": ["", ""]}
    assert [note.code for note in table.source.notes] == ["unreadable_column"]
