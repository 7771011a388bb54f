"""--table, --keep-going, and what made a result."""

import csv
import io

import pytest

import popcli as library

CLINIC = "sample_data/simulated_clinic.csv"
FITS = f"fit {CLINIC} --method ztpoisson --formula 'visits ~ sex' --strata sex --by region"
SPARSE = "g,y,f\na,1,9\na,2,4\nb,1,7\n"


def rows_of(run):
    assert run.code == 0, run.err
    return list(csv.DictReader(io.StringIO(run.out)))


@pytest.mark.parametrize("name", ["strata", "coefficients", "estimates"])
def test_a_table_has_the_rows_of_the_json_after_the_keys(popcli, name):
    rows = rows_of(popcli(f"{FITS} --table {name}"))
    expected = [
        (each["dataset"]["group"], row["estimate"])
        for each in popcli(f"{FITS} --json").objects
        for row in each[name]
    ]
    assert list(rows[0])[:3] == ["source", "group", "region"]
    assert [(row["region"], float(row["estimate"])) for row in rows] == expected


def test_the_usual_csv_has_the_keys_after_the_released_columns(popcli):
    assert list(rows_of(popcli(f"{FITS} --format csv"))[0])[-2:] == ["error", "region"]


def test_a_key_does_not_take_another_columns_name(popcli):
    data = "method,y,f\nnet,1,9\nnet,2,4\ntrap,1,7\ntrap,2,3\n"
    rows = rows_of(popcli("fit - --by method --table recommended", data))
    assert [(row["by_method"], row["method"]) for row in rows] == [
        ("net", "chao"),
        ("trap", "chao"),
    ]


def test_recommended_is_each_data_sets_answer(popcli):
    results = library.compare(CLINIC, count="visits", by="region")
    frame = results.to_frame(table="recommended")
    assert frame[["group", "method", "estimate", "lower", "upper"]].to_numpy().tolist() == [
        [each.group, "robust", each.estimate, each.lower, each.upper] for each in results
    ]
    assert frame.observed.sum() == 934


def test_a_data_set_without_an_answer_keeps_its_row(popcli):
    run = popcli("fit - --by g --method ztpoisson --table recommended --keep-going", SPARSE)
    assert [(row["status"], bool(row["estimate"])) for row in rows_of(run)] == [
        ("ok", True),
        ("unbounded", False),
    ]


def test_tabulate_has_a_row_for_each_data_set_too(popcli):
    rows = rows_of(popcli("tabulate - --by g --table recommended", SPARSE))
    assert [(row["g"], row["observed"]) for row in rows] == [("a", "13"), ("b", "7")]


def test_the_compared_groups_have_their_keys(popcli):
    rows = rows_of(
        popcli(f"fit {CLINIC} --count visits --by region --across region --table groups")
    )
    assert [row["region"] for row in rows] == ["south", "east", "north"]


def test_the_notes_are_a_table(popcli):
    rows = rows_of(popcli("compare sample_data/vancouver.csv --table notes"))
    assert (rows[0]["code"], rows[0]["severity"]) == ("one_inflation", "warning")


def test_an_empty_row_for_the_unseen_is_a_mere_note(popcli):
    (row,) = rows_of(popcli("fit - --table notes", "y,f\n0,0\n1,50\n2,8\n3,4\n"))
    assert (row["code"], row["severity"]) == ("zeros_set_aside", "note")


def test_an_unknown_table_lists_those_that_exist(popcli):
    line = popcli(f"{FITS} --table stratum").refusal(2)
    assert all(name in line for name in ("recommended", "coefficients", 'mean "strata"'))
    assert "for CSV" in popcli(f"{FITS} --table strata --json").refusal(2)


@pytest.mark.parametrize(
    ("data", "flag", "code"),
    [
        (SPARSE, "", 3),
        (SPARSE, "--keep-going", 0),
        (f"{SPARSE}c,1,0\n", "--keep-going", 0),
        ("g,y,f\na,1,9\nb,1,7\n", "--keep-going", 3),
        (f"{SPARSE}c,1,many\n", "--keep-going", 1),
    ],
)
def test_keep_going_forgives_only_a_missing_estimate(popcli, tmp_path, data, flag, code):
    target = tmp_path / "out.csv"
    flags = "--by g --count y --weights f --method ztpoisson"
    assert popcli(f"fit - {flags} {flag} -o {target}", data).code == code
    assert target.exists() == (code == 0)


def test_a_result_names_its_release_and_an_error_its_parts(popcli):
    good, bad = popcli(
        "fit - --by g --count y --weights f --json", "g,y,f\na,1,9\nb,1,many\n"
    ).objects
    assert good["version"] == bad["version"] == library.__version__
    assert bad["error"]["place"] == "line 3"
    assert bad["error"]["message"] == f'standard input, group "b", line 3: {bad["error"]["cause"]}'
