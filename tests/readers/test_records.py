"""Records come first: awkward CSV, rows that start with #, and the files of other programs."""

import csv
import io
import json
import random

import pytest

from popcli.errors import InputError
from popcli.readers.loading import read_table, read_words
from popcli.readers.records import unpacking
from popcli.readers.spec import Spec


def table_of(text, name=None, **options):
    file = io.StringIO(text, newline="")
    file.name = name
    return read_table(file, Spec(**options))


def cells(table):
    return [list(row) for row in zip(*(column.text() for column in table.columns), strict=True)]


AWKWARD = [
    *("a", "Parus major", "x,y", "p;q", "a|b", "a\tb", 'say "hi"', '"', '5" long', "O'Neil", ""),
    *("two\nlines", "a\n\nb", "1,2\n3,4", "seen twice\nby the old river", "x\n# y", "a\nSource: b"),
    *("#3 Main", "#tag", "é", "NA", "007", "---", "* see below", "1 2 3", "\\", "/* c */", "10 1;"),
]
NAMES = ["name", "notes", "site, plot", "remark\n(free text)", 'a "b"', "where;when", "x|y"]


@pytest.mark.parametrize("block_size", [unpacking.BLOCK_SIZE, 50])
def test_what_the_csv_module_writes_comes_back(block_size, monkeypatch):
    monkeypatch.setattr(unpacking, "BLOCK_SIZE", block_size)
    draw = random.Random(block_size)
    for _ in range(100):
        header = [*draw.sample(NAMES, draw.randint(1, 3)), draw.choice(["count", "times\nseen"])]
        rows = [
            [*draw.choices(AWKWARD, k=len(header) - 1), str(draw.randint(1, 9))]
            for _ in range(draw.choice([4, 8, 60]))
        ]
        order = draw.sample(range(len(header)), len(header))
        header, *rows = ([row[at] for at in order] for row in [header, *rows])
        text = io.StringIO()
        csv.writer(
            text,
            delimiter=draw.choice(",;\t|"),
            quoting=draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
            lineterminator=draw.choice(["\n", "\r\n"]),
        ).writerows([header, *rows])
        table = table_of(text.getvalue())
        assert (table.names, cells(table)) == (header, rows), text.getvalue()
        assert {note.code for note in table.source.notes} <= {"joined_lines"}
        breaks = ["".join(row).count("\n") + 1 for row in [header, *rows]]
        assert table.lines.tolist() == [1 + sum(breaks[:at]) for at in range(1, len(breaks))]


@pytest.mark.parametrize("rows_after", [1, 200])
def test_ditto_marks_lose_no_row_in_silence(rows_after):
    (note,) = table_of('site,y\nA,1\n",2\n",3\n' + "B,1\n" * rows_after).source.notes
    assert (note.code, "line 3" in note.message) == ("joined_lines", True)


def test_a_cell_may_be_longer_than_the_csv_module_allows():
    note = "word\n" * 40_000
    assert cells(table_of(f'y,note\n1,"{note}"\n2,b\n')) == [["1", note.strip()], ["2", "b"]]


@pytest.mark.parametrize(
    ("text", "firsts", "noted"),
    [
        ("id,count\na,1\n#3 Main,1\n#tag,2\n#old oak,3\n", "a|#3 Main|#tag|#old oak", None),
        ('id,count\na,1\n"# b",1\n', "a|# b", None),
        ("tag\n#a\nb\n#c\n", "#a|b|#c", None),
        ("# made today\nid,count\na,1\nb,2\n", "a|b", None),
        ("id,count\na,1\n# b,1\nc,2\n#checked twice\n", "a|c", "lines 3 and 5"),
        ("y f\n1 5\n#checked twice\n2 3\n", "1|2", "line 3"),
        ("Tags seen\ntag,count\n#a,1\n#b,1\n#c,2\n", "#a|#b|#c", None),
        ("g,y,f\n#x,1,3\n2020,6,2\n0.5,33,1\n", "#x|2020|0.5", None),
        ("# 9,1\n1,5\n2,3\n", "1|2", "line 1"),
        ("#a,1\nb,2\nc,1\n", "#a|b|c", None),
    ],
)
def test_a_row_that_starts_with_a_hash_is_read_or_noted(text, firsts, noted):
    table = table_of(text)
    assert "|".join(table.at(0).text()) == firsts
    assert [(note.code, noted in note.message) for note in table.source.notes] == [
        ("comment_skipped", True)
    ] * bool(noted)


def test_a_log_without_a_header_says_that_its_first_line_is_left_out():
    table = read_table(io.StringIO("#a\nb\nb\n"), Spec(), named=["1"], tally=True)
    assert [note.code for note in table.source.notes] == ["comment_skipped"]


@pytest.mark.parametrize(
    ("name", "texts", "expected"),
    [
        ("n (%)", ["50 (78.1)", "8 (12.5)"], ["50", "8"]),
        ("n", ["1,050 (75%)", "8 (<1%)"], ["1,050", "8"]),
        ("n", ["30 (75,0)", "10 (25,0)", "40 (100)"], ["30", "10", "40"]),
        ("mean (SD)", ["30 (7.5)", "10 (2.5)"], None),
        ("% (n)", ["75 (30)", "25 (10)"], None),
    ],
)
def test_only_percentages_are_taken_off_a_frequency(name, texts, expected):
    text = f"y\t{name}\n" + "".join(f"{y}\t{cell}\n" for y, cell in enumerate(texts, start=1))
    assert table_of(text).at(1).text() == (expected or texts)


def biom(kind, data):
    names = {"rows": [{"id": "a"}, {"id": "b"}], "columns": [{"id": "gut"}, {"id": 7}]}
    return json.dumps({"data": data, "matrix_type": kind, **names})


STATA = """\
. tabulate visits

 Visits per |
       year |      Freq.     Percent        Cum.
------------+-----------------------------------
          1 |      1,050       75.00       75.00
  2 or more |        350       25.00      100.00
------------+-----------------------------------
      Total |      1,400      100.00

. summarize
"""
KRAKEN = """\
 10.00\t1\t1\tU\t0\tunclassified
 80.00\t8\t2\tG\t561\t  Aus
 50.00\t5\t3\tS\t562\t    Aus bus
 20.00\t2\t2\tS1\t563\t      Aus bus K-12
 10.00\t1\t1\tS\t564\t    Aus "cus", 1900
"""
KRAKEN_UNIQ = """\
# KrakenUniq v1.0.0

%\treads\ttaxReads\tkmers\tdup\tcov\ttaxID\trank\ttaxName
100\t8\t3\t700\t1.3\tNA\t561\tgenus\t  Aus
62.5\t5\t3\t500\t1.3\t1e-05\t562\tspecies\t    Aus bus
25\t2\t2\t200\t1.3\t0.1\t563\tsubspecies\t      Aus bus cus
"""
LINEAGES = """\
#Classification\tgut\tskin
d__A\t9\t2
d__A|g__B\t7\t0
d__A|g__B|s__c\t5\t0
d__A|g__B|s__c|t__d\t4\t0
d__A|s__e\t1\t2
"""
SHARED = "label\tGroup\tnumASVs\tA1\tA2\tA3\nunique\tgut\t3\t1\t1\t2\n0.03\tgut\t2\t2\t2\n"
PROC = """\
proc title Hares of 2019;
proc chmatrix occasions=3 groups=2;
glabel(1)=Young males; time interval 1 1;
110 1 0 2.5;
glabel(2) = Females;
011 0 -2 3.5;
proc estimate link=sin; group=1 p rows=1; 11 12;
"""
# The text, its format, its header, and its rows.
NAMED = [
    ("/* a; b\n*/ 1100\n 3;\n0110 2; 0.01 4;\n", "mark", "|", "1100|3 0110|2 0.01|4"),
    ("HARES 2019\nA0B 1;\n0aB 2;\nBBB 3;\n", "mark", "|", "A0B|1 0aB|2 BBB|3"),
    ("110 1;\n011 2;\nSource: our traps\n", "mark", "|", "110|1 011|2"),
    ("110 1;\n012 1\n200 1;\n101 2", "mark", "|", "110|1 012|1 200|1 101|2"),
    (PROC, "mark", "|||", "110|1|0|2.5 011|0|-2|3.5"),
    (biom("sparse", [[1, 0, 3.0], [0, 1, 2]]), "biom", "OTU ID|gut|7", "a|0|2 b|3|0"),
    (biom("dense", [[0, 2], [3, 0.5]]), "biom", "OTU ID|gut|7", "a|0|2 b|3|0.5"),
    (KRAKEN, "kraken", "species|reads", 'Aus bus|5 Aus "cus", 1900|1'),
    (KRAKEN_UNIQ, "kraken", "species|reads", "Aus bus|5"),
    (LINEAGES, "lineages", "Classification|gut|skin", "d__A|g__B|s__c|5|0 d__A|s__e|1|2"),
    ("5.00\t5\t3\t90\t70\tS\t562\tAus bus\n", "kraken", "species|reads", "Aus bus|5"),
    (
        SHARED,
        "mothur-shared",
        "label|Group|numASVs|A1|A2|A3",
        "unique|gut|3|1|1|2 0.03|gut|2|2|2|0",
    ),
    (
        "0.03\t3\t9\t0\t2\t\n",
        "mothur-sabund",
        "label|count|frequency",
        "0.03|1|9 0.03|2|0 0.03|3|2",
    ),
    (
        "# Hares\n# Session ID Occasion Detector\nw 1 2 A1 f\n",
        "secr",
        "Session|ID|Occasion|Detector|",
        "w|1|2|A1|f",
    ),
    (
        "# Session ID Occasion X Y\nw,1,2,30,40\nw,2,2,30,50\n",
        "secr",
        "Session|ID|Occasion|X|Y",
        "w|1|2|30|40 w|2|2|30|50",
    ),
    ("      3 Grey heron\n     12 Robin, red\n", "uniq-c", "|", "3|Grey heron 12|Robin, red"),
    ("   3 Bear 7\n   1 Old bear 8\n", "uniq-c", "|", "3|Bear 7 1|Old bear 8"),
    (
        STATA,
        "stata-tabulate",
        "Visits per year|Freq.|Percent|Cum.",
        "1|1,050|75.00|75.00 2 or more|350|25.00|100.00 Total|1,400|100.00|",
    ),
    ("      3 1\n      2 2\n", None, "|", "3|1 2|2"),
    ("plot;n;\nA0 12;5;\nB0 13;6;\n", None, "plot|n", "A0 12|5 B0 13|6"),
    ("0.5\t1\t7\n0.6\t1\t8\n", None, "||", "0.5|1|7 0.6|1|8"),
]


@pytest.mark.parametrize(("text", "kind", "header", "rows"), NAMED, ids=range(len(NAMED)))
def test_a_named_format_is_known_by_its_signature(text, kind, header, rows):
    table = table_of(text)
    assert (table.source.format, "|".join(table.names)) == (kind, header)
    assert " ".join(map("|".join, cells(table))) == rows


def test_a_mark_file_names_its_groups_and_keeps_its_lines():
    table = table_of(PROC)
    assert (table.source.group_labels, table.source.groups_stated) == (
        ("Young males", "Females"),
        2,
    )
    assert table.lines.tolist() == [4, 6]


def test_only_its_name_tells_a_sabund_file_from_a_rabund():
    text = "0.03\t2\t9\t4\n"
    assert table_of(text, "a.sabund").column("frequency").text() == ["9", "4"]
    assert table_of(text, "a.rabund").column("count").text() == ["9", "4"]
    with pytest.raises(InputError, match=r"\.sabund or \.rabund"):
        table_of(text)
    with pytest.raises(InputError, match="line 2: the second number"):
        table_of(text + "0.05\t3\t9\n", "a.sabund")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("110 1;\n011 2 3;\n101 1;\n", 'line 2: "011 2 3" is not a history'),
        ("110 1;\n/* lost\n011 2;\n", "line 2: a comment is never closed"),
        ("Nest survival group=1;\n10 19 19 0 1;\n", "nest survival input"),
        (biom("sparse", [[2, 0, 1]]), "not a whole BIOM 1 table"),
        (biom("dense", [[1, 2]]), "not a whole BIOM 1 table"),
        ('{"y": [1, 2]}', "not a whole BIOM 1 table"),
        (KRAKEN + "and more\n", "line 6: this is not a line of a Kraken report"),
        (KRAKEN.replace("\tS\t", "\tG\t"), "no species"),
        (LINEAGES.replace("s__", "f__"), "several ranks, and no species"),
        (STATA * 2, "2 of Stata's tables"),
    ],
    ids=range(10),
)
def test_a_damaged_named_format_is_refused(text, expected):
    with pytest.raises(InputError, match=expected):
        table_of(text)


def test_words_run_on_over_lines_and_keep_them():
    table = read_words(io.StringIO('Pairs of 2020\n"1" 18,2\n\n23 # checked\n'), Spec())
    assert (table.at(0).text(), table.lines.tolist()) == (["1", "18", "2", "23"], [2, 2, 2, 4])


def test_blank_lines_between_all_the_rows_keep_their_numbers():
    table = table_of("id,y\r\r\n" + "".join(f"a{at},1\r\r\n" for at in range(300)))
    assert table.lines.tolist() == list(range(3, 603, 2))
    assert table.at(0).text() == [f"a{at}" for at in range(300)]


def test_lineages_may_skip_a_rank_but_need_counts(read):
    assert read.frequencies("k__A\t4\nk__A|g__B|s__c\t3\nk__A|g__B|s__d\t1\n") == {1: 1, 3: 1}
    header = "#clade_name\tNCBI_tax_id\trelative_abundance\tadditional_species"
    refusal = read.refusal(f"#mpa_v30\n{header}\nk__A\t2\t100.0\t\nk__A|s__c\t2|7\t100.0\t\n")
    assert "line 2: this profile has percentages" in refusal


def test_a_fault_at_a_higher_rank_does_not_rename_the_samples(read):
    text = LINEAGES.replace("d__A\t9", "d__A\tabout 9")
    assert read.groups(text) == {"gut": {1: 1, 5: 1}, "skin": {2: 1}}
