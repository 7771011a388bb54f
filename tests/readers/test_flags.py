"""The flags that say what the table is, each against a count made by hand or by pandas."""

import io
import random
import shlex
from collections import Counter

import openpyxl
import pandas as pd
import pytest

import popcli as library
from popcli.readers.records import unpacking

LOG = (
    "date,site,tag,status,kg\n"
    "2020-05-01,n,a,ok,2\n2020-05-31 23:00,n,a,ok,3\n2020-06-01,n,b,dead,5\n2020-06-02,s,c,Ok,9\n"
    '2021-05-01,n,a,ok,12\n2021-05-02,s,d,"ill, weak",4\n'
    "2021-05-03,s,d,ok,NA\n2021-05-03,s,e,,1.0\n"
)


def table(found):
    return {row["count"]: row["frequency"] for row in found["frequencies"]}


def codes(found):
    return [note["code"] for note in found["notes"]]


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        *[("site=n", 4), ("SITE == n,s", 8), ("2=s", 4), ("status!=ok,dead", 3), ("status=", 1)],
        *[('status="ill, weak",dead', 2), ("status~OK", 5), ("status!~k", 2), ("`kg`=1", 1)],
        *[("kg<5", 4), ("kg<=5", 5), ("kg>5", 2), ("kg>=-1e1", 7), ("date>2020", 4)],
        *[("date<=2020-05-31", 2), ("date<2020-05-31T23:00", 1), ("date>=2020-06", 6)],
    ],
)
def test_a_condition_keeps_its_rows_and_says_how_many(popcli, condition, rows):
    found = popcli(f"tabulate - --id tag --json --where '{condition}'", LOG).json
    assert sum(count * units for count, units in table(found).items()) == rows
    assert f"{rows} of 8 rows" in found["dataset"]["reading"]
    assert ("where_missing" in codes(found)) == condition.startswith(("kg<", "kg>"))


@pytest.mark.parametrize(
    ("flags", "code", "expected"),
    [
        ("--where status=okay", 1, 'no row has "okay" in "status", which has "", "Ok", "dead"'),
        ("--where status=ill", 1, "double quotes"),
        ("--where site=n --where site=s", 1, "keeps none of the 8 rows"),
        ("--where 'status<3'", 1, 'line 2: "status" is "ok", which'),
        ("--where sight=n", 1, 'no column "sight"'),
        ("--where '__import__(\"os\")'", 2, "should be like"),
        ("--where 'kg<heavy'", 2, "needs a number"),
        ("--by site:stat", 1, 'no column "stat"'),
        ("--skip-lines 9-3", 2, "run of lines"),
        ("--range 3B", 2, "two corners"),
        ("--skip-columns tag", 2, "another option names"),
        ("--zero x --one x", 2, "contradict"),
        ("--skip-rows 99", 1, "nothing is left"),
    ],
)
def test_flags_that_cannot_be_obeyed(popcli, flags, code, expected):
    assert expected in popcli(f"tabulate - --id tag {flags}", LOG).refusal(code)


def test_a_value_to_leave_out_that_no_row_has_may_be_misspelt(popcli):
    found = popcli("tabulate - --id tag --where status!=Dead --json", LOG).json
    assert codes(found) == ["value_not_found", "rows_kept", "several_seasons"]


def test_rows_are_chosen_before_they_are_checked(popcli):
    text = "kind,n,kg\nfish,1,2\nnote,many,heavy\nfish,2,3\nfish,1,9\n"
    found = popcli(
        "tabulate - --layout units --count n --where 'kg<5' --where kind=fish --json", text
    ).json
    assert table(found) == {1: 1, 2: 1}


def test_conditions_and_joined_columns_agree_with_pandas_across_blocks(popcli, monkeypatch):
    monkeypatch.setattr(unpacking, "BLOCK_SIZE", 4096)
    draw = random.Random(1)
    rows = [[draw.randrange(size) for size in (3, 2, 4, 90, 50)] for _ in range(3000)]
    frame = pd.DataFrame(rows, columns=["year", "site", "grid", "tag", "kg"])
    flags = "--id grid:tag --by year --by site --where year!=1 --where 'kg>=20' --json"
    kept = frame.query("year != 1 and kg >= 20").groupby(["year", "site"], sort=False)
    expected = [
        ({"year": str(year), "site": str(site)}, Counter(own.value_counts(["grid", "tag"])))
        for (year, site), own in kept
    ]
    printed = popcli(f"tabulate - {flags}", frame.to_csv(index=False)).objects
    called = library.tabulate(
        frame, id="grid:tag", by=["year", "site"], where=["year!=1", "kg>=20"]
    )
    for found in (printed, [each.to_dict() for each in called]):
        assert [(each["dataset"]["keys"], table(each)) for each in found] == expected


def test_a_column_of_the_very_name_wins_and_joined_values_stay_apart(popcli):
    text = 'a,b,"a,b",n\nx:y,z,1,1\nx,y:z,1,2\n'
    assert len(popcli("tabulate - --count n --by a,b --json", text).objects) == 1
    assert table(popcli("tabulate - --id a:b --json", text).json) == {1: 2}


def test_a_second_identifier_links_chains_but_not_blanks_or_groups(popcli):
    text = "g,left,right\n1,a,x\n1,b,y\n1,b,x\n1,,y\n1,c,\n1,d,\n1,,a\n2,a,y\n2,b,x\n"
    found = popcli("tabulate - --id left --alias right --by g --json", text).objects
    assert list(map(table, found)) == [{1: 3, 4: 1}, {1: 2}]
    assert (
        "--drop-missing" in popcli("tabulate - --id left --alias right", f"{text}1,,\n").refusal()
    )


JUNK = 'Survey,"2019\n1,2,3\n,y,f,\n,1,9,seen\n,see,note,,,\n,2,4,\n,3,1,\n,4,99,x\n'


@pytest.mark.parametrize(
    "flags",
    [
        "--skip-rows 2 --skip-lines 5,8 --skip-columns 4",
        "--range B3:C7 --skip-lines 5",
        "--range b4:c7 --no-header --skip-lines 5 --exact --count 1 --weights 2",
        "--skip-lines 1-2,5,8-99",
    ],
)
def test_what_is_not_the_table(popcli, tmp_path, flags):
    book = openpyxl.Workbook()
    for line in JUNK.splitlines():
        book.active.append([int(c) if c.isdecimal() else c or None for c in line.split(",")])
    book.save(tmp_path / "junk.xlsx")
    for file in ("-", tmp_path / "junk.xlsx"):
        assert table(popcli(f"tabulate {file} {flags} --json", JUNK).json) == {1: 9, 2: 4, 3: 1}


def test_a_header_of_numbers_is_obeyed_with_a_warning(popcli):
    found = popcli(
        "tabulate - --skip-rows 1 --count 1 --weights 2 --json", "x\n1,9\n2,4\n3,1\n"
    ).json
    assert (table(found), codes(found)) == ({2: 4, 3: 1}, ["doubtful_header"])


def test_a_frame_has_no_lines_above_its_header():
    frame = pd.DataFrame({"n": [1, 2, 999, 1]})
    assert table(library.tabulate(frame, missing=999, drop_missing=True).to_dict()) == {1: 2, 2: 1}
    assert table(library.tabulate(frame, skip_lines=3).to_dict()) == {1: 2, 2: 1}
    with pytest.raises(library.UsageError, match="--skip-rows is for"):
        library.tabulate(frame, skip_rows=1)


def test_codes_touch_marks_and_no_names_frequencies_or_covariates(popcli):
    text = "g,a,b,n\n2,2,1,2\n2,2,2,1\n2,1,2,5\n"
    found = popcli("tabulate - --lists a,b --weights n --by g --one 2 --zero 1 --json", text).json
    assert (found["dataset"]["group"], table(found)) == ("2", {1: 7, 2: 1})
    text = "n,kind\nX,X\n2,X\n1,y\n2,y\nX,y\n3,X\n"
    run = popcli("fit - --formula 'n ~ kind' --one X --method ztpoisson --json", text)
    assert [each["name"] for each in run.json["coefficients"]][1:] == ["kind=y"]


def test_occasions_from_a_column(popcli):
    text = "g,nights,tag\na,5,x\na,5,x\nb,7,x\nb,8,y\nc,1,x\nc,1,x\n"
    run = popcli("tabulate - --id tag --by g --occasions nights --json", text)
    assert run.objects[0]["dataset"]["occasions"] == 5
    assert 'group "b", line 5: "nights" is "8", but "7" on line 4' in run.err
    assert "cannot be seen twice on 1 occasion" in run.err
    text = "site,plots,oak,ash\nA,4,3,1\nB,9,0,7\n"
    found = popcli("tabulate - --layout samples-in-rows --occasions plots --json", text).objects
    assert [(e["dataset"]["occasions"], table(e)) for e in found] == [
        (4, {1: 1, 3: 1}),
        (9, {7: 1}),
    ]


def test_exact_guesses_nothing(popcli):
    text = "word,n\nT,9\n# the,4\ncat,1\nTotal,14\n"
    assert table(popcli("tabulate - --exact --count n --json", text).json) == Counter([9, 4, 1, 14])
    assert "--layout" in popcli("tabulate - --exact", text).refusal(2)
    assert "--weights" in popcli("tabulate - --exact --layout frequencies --count n", text).refusal(
        2
    )
    assert 'no column "n"' in popcli("tabulate - --exact --count n", "id;n\na;1\n").refusal()
    assert "--encoding" in popcli("tabulate - --exact --count n", b"id,n\n\xe9,1\n").refusal()


def test_tabulate_ends_with_the_flags_that_repeat_it(popcli):
    text = "Our survey\n\ny;f\n1;9\n2;4\nTotal;13\n"
    flags = popcli("tabulate -", text).prose.partition("To repeat this reading: ")[2]
    assert flags == (
        "--exact --delimiter ';' --skip-rows 2 --skip-lines 6 --layout frequencies --count y "
        "--weights f"
    )
    assert table(popcli(f"tabulate - {flags} --json", text).json) == {1: 9, 2: 4}


def test_joined_files_are_repeated_without_their_headers(popcli):
    text = "tag,day\na,1\n" * 3
    found = popcli("tabulate - --id tag --json", text).json
    again = popcli(f"tabulate - --exact --json {shlex.join(found['dataset']['flags'])}", text).json
    assert table(found) == table(again) == {3: 1}


def test_columns(popcli):
    rows = popcli("columns - --json", LOG).json["columns"]
    assert [list(row.values()) for row in rows] == [
        [1, "date", "dates", 7, 0],
        [2, "site", "text", 2, 0],
        [3, "tag", "text", 5, 0],
        [4, "status", "text", 4, 1],
        [5, "kg", "integers", 8, 0],
    ]
    assert "tag text 2 0 a, b" in popcli("columns - --where site=n", LOG).prose


def test_a_refusal_shows_the_columns_and_results_hold_no_examples(popcli):
    text = "wer,wo\nAnna,Bonn\nBert,Kiel\nAnna,Kiel\n"
    refusal = popcli("tabulate -", text).refusal()
    assert '"wer" (text, 2 different: Anna, Bert)' in refusal and "--id COL" in refusal
    batch = library.tabulate([io.StringIO(text), io.StringIO("y,f\n1,5\n")])
    assert "Anna" not in batch.to_frame().to_csv() + str(batch) + batch._repr_html_()
    assert "Anna" not in popcli("columns - --format html", text).out


@pytest.mark.parametrize("name", ["label", "Group", "numOtus"])
def test_any_column_of_a_named_format_can_be_left_out(popcli, name):
    text = "label\tGroup\tnumOtus\tOtu1\tOtu2\n0.03\ta\t2\t1\t4\n0.03\tb\t2\t1\t1\n"
    found = popcli(f"tabulate - --skip-columns {name} --json", text).objects
    assert list(map(table, found)) == [{1: 1, 4: 1}, {1: 2}]


@pytest.mark.parametrize(
    ("flags", "is_warned"),
    [
        *[(flags, True) for flags in ("", "--seen-in night", "--seen-in date", "--by site")],
        *[(flags, False) for flags in ("--where year=2022", "--by year:site", "--seen-in year")],
    ],
)
def test_several_years_are_noticed_anywhere_in_a_long_log(popcli, monkeypatch, flags, is_warned):
    monkeypatch.setattr(unpacking, "BLOCK_SIZE", 2**16)
    rows = (
        f"{year},{year}-05-0{1 + at % 7},{1 + at % 7},s{at % 2},t{at % 900}\n"
        for year, size in ((2021, 12_000), (2022, 2_000))
        for at in range(size)
    )
    run = popcli(
        f"tabulate - --id tag {flags} --json", "year,date,night,site,tag\n" + "".join(rows)
    )
    assert ("several_seasons" in codes(run.objects[0])) == is_warned


def test_the_year_of_a_date(popcli):
    found = popcli("tabulate - --id tag --by 'year(date):site' --json", LOG).objects
    assert [each["dataset"]["group"] for each in found] == ["2020:n", "2020:s", "2021:n", "2021:s"]
    assert found[0]["dataset"]["keys"] == {"year(date)": "2020", "site": "n"}
    text = "tag,day\na,03/05/2020\na,4-May-2021\na,2021-06-01\nb,2021.6.1\n"
    found = popcli("tabulate - --id tag --seen-in 'year(day)' --json", text).json
    assert (found["dataset"]["occasions"], table(found)) == (2, {1: 1, 2: 1})
    refusal = popcli("tabulate - --id tag --by 'year(day)'", f"{text}c,1/5/21\n").refusal()
    assert 'line 6: "day" is "1/5/21"' in refusal
    text = "n,date\n1,2020-01-01\n2,2021-01-01\n"
    assert len(popcli("tabulate - --by 'year(date)' --json", text).objects) == 2


def test_conditions_as_a_mapping():
    found = library.tabulate(io.StringIO(LOG), id="tag", where={"site": "n", "kg": 2})
    assert table(found.to_dict()) == {1: 1}
    with pytest.raises(library.UsageError, match="site=a,b"):
        library.tabulate(io.StringIO(LOG), id="tag", where={"site": ["n", "s"]})


@pytest.mark.parametrize(
    ("values", "flags", "is_warned"),
    [
        ((1, 2, 9), "--formula 'n ~ g'", True),
        ((1, 2, 3), "--formula 'n ~ g' --strata g", True),
        ((1, 2, 3), "--formula 'n ~ g'", False),
        ((5, 7, 9), "--formula 'n ~ g'", False),
        ((1, 2, 9), "--formula 'n ~ C(g)'", False),
        ((0, 1, 2, 3, 4, 99), "--formula 'n ~ g'", True),
        ((0, 1, 2, 3, 4, 5, 99), "--formula 'n ~ g'", False),
    ],
)
def test_codes_that_a_formula_takes_for_numbers(popcli, values, flags, is_warned):
    text = "id,n,g\n" + "".join(
        f"u{n}{at}{g},{n},{g}\n" for g in values for at, n in enumerate((1, 1, 2))
    )
    found = popcli(f"fit - --method ztpoisson {flags} --json", text).json
    assert ("doubtful_category" in codes(found)) == is_warned


@pytest.mark.parametrize(
    ("header", "offered", "withheld"),
    [
        ("site,plot,species,count,observer", "--id species --seen-in site:plot.", "observer"),
        ("site,plot,species,cover,observer", "--id species --seen-in site:plot.", "--weights"),
        ("site,eventID,scientificName,individualCount,by", "--seen-in eventID.", "-in site"),
    ],
)
def test_a_long_table_is_offered_its_samples(popcli, header, offered, withheld):
    cells = [(site, plot, kind) for site in "AB" for plot in (1, 2, 3) for kind in range(3 + plot)]
    rows = "".join(f"{s},{p},Aus b{k},{1 + (k + p) % 4},{'XY'[p % 2]}Z\n" for s, p, k in cells)
    refusal = popcli("tabulate -", f"{header}\n{rows}").refusal()
    assert offered in refusal and withheld not in refusal and len(refusal) < 400


def test_no_advice_counts_an_absence_as_a_presence(popcli):
    rows = [(f"e{at % 3}", f"Aus b{at % 7}", "present") for at in range(21)]
    text = "".join(f"{','.join(row)}\n" for row in [*rows, ("e0", "Bus c", "absent")])
    refusal = popcli("tabulate -", f"eventID,scientificName,occurrenceStatus\n{text}").refusal()
    assert refusal.count("--id scientificName") == refusal.count("--weights occurrenceStatus") == 2


@pytest.mark.parametrize("command", ["tabulate", "lists", "petersen"])
def test_a_tag_that_is_often_blank_is_offered_with_its_crossed_places(popcli, command):
    rows = (f"s{at % 2},p{at % 3},{f'L{at % 11}' if at % 4 else ''}\n" for at in range(40))
    refusal = popcli(f"{command} -", f"site,plot,tag_left\n{''.join(rows)}").refusal()
    assert "--id tag_left --seen-in site:plot." in refusal


def test_a_value_that_is_not_found_names_nobody_in_a_report(popcli):
    text = "tag\nQX17\nQX17\nQX18\nQX19\n"
    page = popcli("tabulate - --id tag --where tag!=ZZ --format html", text).out
    assert "no row has" in page and "QX1" not in page


def test_missing_names_a_code_with_a_label_and_a_workbooks_error(popcli, tmp_path):
    frame = pd.DataFrame({"n": [1, 2, 1], "sex": [1, 1, 9]})
    frame.to_stata(tmp_path / "a.dta", write_index=False, value_labels={"sex": {1: "m", 9: "?!"}})
    flags = "--count n --layout units --drop-missing --json --missing"
    found = popcli(f"tabulate {tmp_path / 'a.dta'} --by sex {flags} 9").json
    assert table(found) == {1: 1, 2: 1}
    book = openpyxl.Workbook()
    for row in (["tag", "n"], ["a", 1], ["b", "#REF!"], ["c", 2]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert table(popcli(f"tabulate {tmp_path / 'a.xlsx'} {flags} '#REF!'").json) == {1: 1, 2: 1}
    assert "cell B3" in popcli(f"tabulate {tmp_path / 'a.xlsx'} {flags} 9").refusal()
