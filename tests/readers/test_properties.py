"""Random tables in random dialects and layouts come back whole; any bytes get an answer."""

import csv
import gzip
import io
import shlex
from collections import Counter
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from popcli.api.count_input import CountInput
from popcli.cli.fit import command as fit
from popcli.core.counts.data import CountData
from popcli.errors import InputError, Refusal
from popcli.readers.choices import LAYOUTS, Lines
from popcli.readers.loading import read_table
from popcli.readers.records import delimited, unpacking
from popcli.readers.records.numbering import combinations
from popcli.readers.spec import Spec

LARGEST = 7
tables = st.dictionaries(st.integers(2, LARGEST), st.integers(1, 6), min_size=1).flatmap(
    lambda rest: st.integers(2, 20).map(lambda ones: {1: ones} | dict(sorted(rest.items())))
)
PREFIXES = ["", "0", "Żubr ", 'a "b", ', "p;"]


def laid_out(layout, table, prefix):
    """The rows, and the options that they need."""
    units = [(f"{prefix}{at}", y) for at, y in enumerate(Counter(table).elements(), start=1)]
    occasions = [f"t{at}" for at in range(LARGEST)]

    def history(y):
        return [0] * (LARGEST - y) + [1] * y

    match layout:
        case "frequencies":
            return [["y", "f"], *map(list, table.items())], {}
        case "reversed":
            return [["Freq", "Times"], *([f, y] for y, f in table.items())], {}
        case "with a total":
            return [["k", "n_k"], *map(list, table.items()), ["Total", len(units)]], {}
        case "no header":
            return list(map(list, table.items())), {}
        case "row numbers":
            return [["", "Var1", "Freq"], *([at, *row] for at, row in enumerate(table.items()))], {}
        case "sideways":
            return [["y", *table], ["f", *table.values()]], {}
        case "f columns":
            return [[f"f{y}" for y in table], list(table.values())], {}
        case "units":
            return [["id", "count"], *map(list, units)], {}
        case "events":
            events = [[name, "x"] for visit in range(LARGEST) for name, y in units if y > visit]
            return [["who", "what"], *events], {"id": "who"}
        case "histories":
            return [["id", *occasions], *([name, *history(y)] for name, y in units)], {}
        case "weighted histories":
            return [[*occasions, "freq"], *([*history(y), f] for y, f in table.items())], {}
        case "samples-in-columns":
            return [["species", "A"], *map(list, units)], {"layout": layout}
        case "samples-in-rows":
            header = ["site", *(f"sp{name}" for name, _ in units)]
            return [header, ["A", *(y for _, y in units)]], {"layout": layout}


SHAPES = [
    *("frequencies", "reversed", "with a total", "no header", "row numbers", "sideways"),
    *("f columns", "units", "events", "histories", "weighted histories"),
    *("samples-in-columns", "samples-in-rows"),
]


def as_workbook(rows, random):
    book = openpyxl.Workbook()
    margin = [None] * random.randint(0, 2)
    for row in [[]] * random.randint(0, 2) + rows:
        book.active.append(margin + row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def as_text(rows, random, labels_are_plain):
    spelling = random.choice(["{}", "{}", "{}.0", "{},0"])
    rows = [[spelling.format(c) if isinstance(c, int) else c for c in row] for row in rows]
    delimiter = random.choice(",;\t|" + " m" * (labels_are_plain and spelling != "{},0"))
    if delimiter == " ":
        lines = ["".join(cell.rjust(9) for cell in row) for row in rows]
    elif delimiter == "m":
        lines = ["| " + " | ".join(row) + " |" for row in rows]
        lines.insert(1, "|---" * len(rows[0]) + "|")
    else:
        text = io.StringIO()
        quoting = random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(rows)
        ending = random.choice(["", "", delimiter])
        lines = [line + ending for line in text.getvalue().splitlines()]
    for noise in random.sample(["", "  ", "# checked, twice"], random.randint(0, 2)):
        lines.insert(random.randint(1, len(lines)), noise)
    lines[:0] = random.choice([[], [], ["Table 1. What we saw in the field", ""], ["# v2.1"]])
    lines += random.choice([[], [""], ["", "Source: our own notes"]])
    text = random.choice(["\n", "\r\n", "\r"]).join(lines)
    content = text.encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1250"]))
    return gzip.compress(content) if random.random() < 0.2 else content


@pytest.mark.parametrize("shape", SHAPES)
@given(tables, st.sampled_from(PREFIXES), st.randoms(use_true_random=True))
def test_a_random_table_is_read_back(read, shape, table, prefix, random):
    rows, options = laid_out(shape, table, prefix)
    if random.random() < 0.1:
        content = as_workbook(rows, random)
    else:
        content = as_text(rows, random, prefix in ("", "0"))
    data = read.one(content, **options)
    assert read.as_dict(data) == table
    assert_repeated(read.path, [data])


def assert_repeated(path, found):
    """With its flags and --exact, as the command line takes them, the file gives the same again."""
    flags = found[0].origin.flags
    given = fit.make_context("fit", [*flags, "--exact"]).params
    keywords = {key: value for key, value in given.items() if value not in (None, (), False)}
    again = CountInput.of({**keywords, "data": str(path)}).read().datasets
    assert list(map(essence, again)) == list(map(essence, found)), shlex.join(flags)


def essence(data):
    origin = replace(data.origin, reading=None)
    if not isinstance(data, CountData):
        return origin
    return origin, data.counts.tolist(), data.weights.tolist(), data.pooled_from


PIECES = [
    *("0", "1", "1", "2", "3", "10", "0110", "-1", "1.5", "4,210", "4.000", "1e400", "6+", "NA"),
    *("?", "y", "f", "f1", "f2", "id", "ch", "count", "Total", "x", "é"),
    *("\n", "\n", "\n", "\n", ",", ",", ",", ";", "\t", " ", "  ", "|", '"', "#", "\r", "\0"),
    *("/*", "*/", "sep=", "---", "Source:", "#OTU ID", "²", "\x0b", "\xa0"),
]
junk = st.lists(st.sampled_from(PIECES), max_size=40).map("".join).map(str.encode)
grids = st.integers(1, 4).flatmap(
    lambda width: st.lists(
        st.lists(st.sampled_from(["", *PIECES[:25]]), min_size=width, max_size=width), max_size=6
    )
)
grids = grids.map(lambda rows: "".join(";".join(row) + "\n" for row in rows).encode())
starts = st.sampled_from([b"", b"", b"\x1f\x8b", b"PK\x03\x04", b"\xff\xfe", b"\xd0\xcf\x11\xe0"])
binary = st.tuples(starts, st.binary(max_size=60)).map(b"".join)
names = st.sampled_from(["1", "2", "x", "y"])
any_options = st.fixed_dictionaries(
    {},
    optional={
        "layout": st.sampled_from(LAYOUTS),
        "formula": st.sampled_from(["y ~ x", "~ log(`2`)", "~ C(`2`):poly(`3`, 2)", "~ 1"]),
        "drop_missing": st.just(True),
    },
)
any_table = st.fixed_dictionaries(
    {},
    optional={
        "where": st.sampled_from([("1=1",), ("2<3",), ("1!=y", "1!~a"), ("2>=2020-01",)]),
        "skip_rows": st.integers(0, 2),
        "skip_lines": st.sampled_from([(Lines(1, 1),), (Lines(3, 4),)]),
        "skip_columns": st.tuples(names),
        "no_header": st.just(True),
        "range": st.sampled_from(["A1:B9", "B2:C4"]),
        "missing": st.just(("3",)),
        "zero": st.sampled_from([("",), ("NA",)]),
        "one": st.just(("x",)),
        "occasions": st.sampled_from([9, "first", "x"]),
        "by": st.just("1:2"),
    },
).map(lambda flags: dict(list(flags.items())[::2]))
any_roles = st.dictionaries(
    st.sampled_from(["count", "weights", "id", "by", "exposure"]), names, max_size=2
)


READABLE = b"y;f\n1;5\n2;3\n"


@example(READABLE, {}, {}, {})
@given(st.one_of(junk, grids, grids, binary), any_options, any_roles, any_table)
def test_any_bytes_give_data_or_a_refusal(read, content, options, roles, table):
    for given_options in ({}, roles, options, options | roles, table, table | options | roles):
        try:
            results = read.all(content, **given_options)
        except Refusal as refusal:
            assert content is not READABLE
            assert str(refusal).endswith((".", "?", ","))
            continue
        assert results
        assert_repeated(read.path, results)
        for data in results:
            if isinstance(data, CountData):
                assert data.counts.min() >= 1 and data.weights.min() >= 1
                assert data.weights.sum() == data.origin.observed


cells = st.sampled_from(
    [
        "1",
        "a b",
        "",
        " ",
        '"q"',
        '"a,b"',
        '"a\nb"',
        '""',
        'x"',
        "#1",
        "# c",
        "é",
        "-" * 9,
        '"a""b"',
        '""""',
        '"#\n\n"',
        '"a" b',
        ' "a"',
        '"',
    ]
)
bodies = st.lists(st.lists(cells, min_size=2, max_size=2) | st.just(["7", "8"]), max_size=12)


@given(bodies, st.sampled_from(",\t "), st.integers(8, 60))
def test_the_quick_split_and_the_blocks_change_nothing(read, body, delimiter, block_size):
    rows = [["u", "v"], *[["1", "2"]] * 130, *body, *[["3", "4"]] * 25]
    path = read.write("".join(delimiter.join(row) + "\n" for row in rows))

    def outcome():
        try:
            table = read_table(path, Spec(delimiter=delimiter))
        except InputError as error:
            return str(error)
        return table.lines.tolist(), [column.text() for column in table.columns]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_split_regular", lambda *_: None)
        line_by_line = outcome()
    if delimiter != " " and not any('"' in row for row in body):
        assert len(line_by_line[0]) >= 155 and line_by_line[1][1][-1] == "4"
    assert outcome() == line_by_line
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(unpacking, "BLOCK_SIZE", block_size)
        assert outcome() == line_by_line


def test_a_long_event_log_is_counted_as_a_counter_does(read, monkeypatch):
    monkeypatch.setattr(unpacking, "BLOCK_SIZE", 10_000)
    numbers = np.random.default_rng(1).integers(0, 9_000, 30_000).tolist()
    units = [f"{'person-' * (number % 4)}{number}" for number in numbers]
    text = "who,site\n" + "".join(f"{unit},{'ab'[len(unit) % 2]}\n" for unit in units)
    data = read.one(text, id="who")
    assert read.as_dict(data) == Counter(Counter(units).values())
    firsts = {unit: line for line, unit in reversed(list(enumerate(units, start=2)))}
    assert data.rows.lines.tolist() == sorted(firsts.values())
    site_a = Counter(Counter(unit for unit in units if len(unit) % 2 == 0).values())
    assert read.groups(text, id="who", by="site")["a"] == site_a


@given(st.lists(st.tuples(st.integers(0, 5), st.sampled_from([0.0, -0.0, 0.5, 1e300])), min_size=1))
def test_combinations_are_numbered_as_a_dictionary_would(rows):
    seen = {}
    expected = [seen.setdefault(row, len(seen)) for row in rows]
    numbers, firsts = combinations(*map(np.array, zip(*rows, strict=True)))
    assert numbers.tolist() == expected
    assert firsts.tolist() == [rows.index(row) for row in seen]
