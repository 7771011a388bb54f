"""`--sum`, `--across` and `--plot`, as a user meets them."""

import math
import pickle
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import popcli as library

ROOT = Path(__file__).parents[3]
LOG = "sample_data/simulated_outreach.csv"
RECORDS = "sample_data/lists/simulated_records.csv"
TWO = "g,y,f\na,1,90\na,2,40\na,3,11\nb,1,150\nb,2,90\nb,3,45\nb,4,12\n"
MARKED = "year,marked,caught,recaptured\n" + "".join(
    f"{2018 + at},400,400,{again}\n" for at, again in enumerate([120, 100, 81, 68, 55])
)


def test_a_trend_under_growing_effort(popcli):
    run = popcli(f"compare {LOG} --id client --by year --across year")
    assert "The population grew 8% a year (95% interval 4% to 12%)." in run.prose
    assert "That compares an index" in run.prose
    assert max(map(len, run.out.splitlines())) <= 80


def test_steady_populations_seldom_show_a_trend():
    study = runpy.run_path(ROOT / "tests/studies/groups.py")
    rates = study["RATES"]["gamma rates, shape 1"]
    (by_index, by_chao), _ = study["trends"](rates, np.random.default_rng(3), samples=12)
    assert by_index <= 0.1 < by_chao


def test_the_last_data_sets_are_the_total_and_the_comparison(popcli):
    *_, total, across = popcli("compare --by g --sum --across g --json", TWO).objects
    assert [each["dataset"]["group"] for each in (total, across)] == ["total", "across"]
    about = {"formula": "g", "basis": "index", "between_sd": 0.15, "df": 0}
    assert about.items() <= across["across"].items()
    (a, b), contrast = across["groups"], across["coefficients"][1]
    sampling = math.hypot(a["se"] / a["index"], b["se"] / b["index"])
    assert (a["index"], contrast["ratio"]) == pytest.approx((141, b["index"] / 141))
    assert contrast["se"] == pytest.approx(math.hypot(sampling, 0.15, 0.15))
    assert contrast["sampling_upper"] == pytest.approx(
        contrast["ratio"] * math.exp(1.959964 * sampling)
    )
    assert [each["name"] for each in across["tests"]] == ["homogeneity", "g"]


@pytest.mark.parametrize(
    ("options", "text", "words"),
    [
        ("compare --by g --across g", TWO, "For sampling error alone, the interval is"),
        ("compare --by g --across g --between-sd 1", TWO, "shows no clear difference"),
        ("compare --by g --across g --between-sd 0", TWO, "As asked, it allows for sampling"),
        ("compare --by g --across 1", TWO, "The groups' indexes differ by more than"),
        ("petersen --by year --across year", MARKED, "The population grew 21% a year"),
        ("petersen --by year --across year --between-sd 2", MARKED, "shows no clear change"),
        ("petersen --by year --across 'C(year)'", MARKED, "differs by year (p <0.001)"),
        ("petersen --by year --across 'year + log(year)'", MARKED, "changes with year and log"),
        ("petersen --by year --across 1", MARKED, "Consensus of 5 estimates"),
        ("petersen --by m --across m", MARKED.replace("year", "m"), "higher for each rise of 1 in"),
    ],
)
def test_the_view_says_it_in_a_sentence(popcli, options, text, words):
    assert words in popcli(options, text).prose


def test_a_fall_is_worded_as_one(popcli):
    header, *rows = MARKED.splitlines()
    text = "\n".join([header, *(f"{2030 - at}{row[4:]}" for at, row in enumerate(rows))])
    slope = popcli("petersen --by year --across year --json", text).objects[-1]["coefficients"][1]
    fall, least, most = (1 - slope[key] for key in ("ratio", "ratio_upper", "ratio_lower"))
    words = f"The population fell {fall:.0%} a year (95% interval {least:.0%} to {most:.0%})."
    assert words in popcli("petersen --by year --across year", text).prose


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("removal", "g,pass,catch\na,1,30\na,2,12\na,3,5\nb,1,50\nb,2,19\nb,3,9\n"),
        ("quadrat --count n", "g,n\na,3\na,0\na,5\na,2\nb,9\nb,4\nb,7\nb,12\n"),
        ("fit --method zelterman", TWO),
    ],
)
def test_other_answers_are_compared_by_their_own_errors(popcli, command, text):
    *groups, across = popcli(f"{command} --by g --across g --json", text).objects
    a, b = (
        next(row for row in each["estimates"] if each["recommended"] in (None, row["method"]))
        for each in groups
    )
    contrast = across["coefficients"][1]
    assert (across["across"]["basis"], across["across"]["between_sd"]) == ("estimate", 0)
    assert contrast["ratio"] == pytest.approx(b["estimate"] / a["estimate"])
    assert contrast["se"] == pytest.approx(math.hypot(*(e["se"] / e["estimate"] for e in (a, b))))


def test_lists_share_one_model(popcli):
    line = f"lists {RECORDS} --id person --seen-in source --by sex --json"
    *_, total, across = popcli(f"{line} --sum --across sex").objects
    robust = total["estimates"][1]
    assert robust["lower"] < 1500 < robust["upper"] < total["estimates"][0]["upper"]
    assert (across["across"]["basis"], across["across"]["model"]) == ("model", ["shelter:clinic"])
    own = [each["estimates"][0] for each in popcli(f"{line} --model shelter*clinic").objects]
    assert [each["index"] for each in across["groups"]] == pytest.approx(
        [each["estimate"] for each in own]
    )


def test_histories_are_totalled_and_thinned_as_their_counts(popcli):
    rng = np.random.default_rng(2)
    seen = rng.random((300, 5)) < 0.3
    rows = [f"{'ab'[at < 100]},{','.join(map(str, 1 * row))}" for at, row in enumerate(seen)]
    text = "\n".join(["g,n1,n2,n3,n4,n5", *(row for row in rows if "1" in row)])
    trapped, counted = (
        popcli(f"{command} --by g --sum --across g --json", text).objects
        for command in ("petersen", "compare")
    )
    assert trapped[-1]["coefficients"][1] == pytest.approx(counted[-1]["coefficients"][1])
    assert trapped[-2]["estimates"][1]["upper"] == pytest.approx(
        counted[-2]["estimates"][1]["upper"]
    )


def test_a_group_that_is_left_out_is_named(popcli):
    run = popcli("compare --by g --across g --json", TWO + "c,1,30\nc,2,4\n")
    across = run.objects[-1]
    assert ([each["name"] for each in across["groups"]], run.code) == (["a", "b"], 0)
    assert "1 of 3 groups (c)" in across["notes"][0]["message"]


def test_too_few_groups_left_is_no_answer(popcli):
    run = popcli("compare --by g --across g", "g,y,f\na,1,90\na,2,40\nc,1,30\nc,2,4\n")
    assert run.code == 3
    assert "The groups cannot be compared." in run.prose


def test_an_empty_group_counts_as_0(popcli):
    line = "compare --by g --sum --keep-going --json"
    run = popcli(line, TWO + "c,1,0\n")
    robust, without = (each.objects[-1]["estimates"][1] for each in (run, popcli(line, TWO)))
    assert (run.code, run.err, robust["upper"]) == (0, "", without["upper"])
    assert "empty_group" in [note["code"] for note in robust["notes"]]


def test_a_group_that_cannot_be_read_leaves_no_total(popcli):
    run = popcli("compare --by g --sum --keep-going --json", TWO + "c,1,-4\n")
    assert (run.code, run.objects[-1]["recommended"]) == (1, None)


@pytest.mark.parametrize(("by", "is_twice"), [("year", True), ("district", False)])
def test_a_total_says_when_it_counts_an_identifier_twice(popcli, by, is_twice):
    run = popcli(f"fit {LOG} --id client --by {by} --sum")
    assert ("counts an identifier twice" in run.prose) == is_twice


def test_dataframes_are_told_apart():
    frames = [pd.DataFrame({"y": [1, 2], "f": [each, 40]}) for each in (40, 80)]
    contrast = library.fit(frames, across="file")[-1].to_dict()["coefficients"][1]
    assert contrast["name"] == "file=the DataFrame (2)"
    assert contrast["ratio"] == pytest.approx(200 / 100)


def test_files_are_groups_too(popcli, tmp_path):
    files = " ".join(f"sample_data/grizzly_{year}.csv" for year in (1996, 1997, 1998))
    by_file = popcli(f"fit {files} --across file --json").objects[-1]
    assert by_file["coefficients"][2]["name"] == "file=grizzly_1998.csv"
    years = tmp_path / "years.csv"
    years.write_text("name;t\ngrizzly_1998;2,5\ngrizzly_1997.csv;1,5\ngrizzly_1996;0,5\n")
    across = popcli(f"fit {files} --across t --group-data {years} --json").objects[-1]
    logs = np.log([each["index"] for each in across["groups"]])
    errors = [each["se"] / each["index"] for each in across["groups"]]
    slope, intercept = np.polyfit([0.5, 1.5, 2.5], logs, 1, w=1 / np.array(errors))
    assert [each["estimate"] for each in across["coefficients"]] == pytest.approx(
        [intercept, slope]
    )


@pytest.mark.parametrize(
    ("across", "table", "cause"),
    [
        ("x", "g,x\na,1\n", 'no row has the group "b"'),
        ("x", "g,x\na,1\nb,2\na,3\n", 'line 4: the group "a" is there twice'),
        ("x", "x,g\n1,a\nNA,b\n", 'group "b": "x" has no value'),
        ("x", "g,x\na,1\nb,1\n", '"x" is "1" in every group'),
        ("log(x)", "g,x\na,1\nb,0\n", 'group "b"'),
        ("x + g", "g,x\na,1\nb,2\n", "3 coefficients, and there are only 2 groups"),
        ("heigth", "g,height\na,1\nb,2\n", 'Did you mean "height"?'),
    ],
)
def test_bad_group_data_gets_one_line(popcli, tmp_path, across, table, cause):
    (path := tmp_path / "groups.csv").write_text(table)
    assert cause in popcli(f"fit --by g --across '{across}' --group-data {path}", TWO).refusal()


def test_a_variable_must_have_one_value_in_a_group(popcli, tmp_path):
    text = "g,x,y,f\na,1,1,90\na,1,2,40\nb,2,1,150\nb,{},2,90\n"
    assert 'group "b", line 5' in popcli("fit --by g --across x", text.format(3)).refusal()
    assert popcli("fit --by g --across x", text.format(2)).code == 0
    (path := tmp_path / "groups.csv").write_text("g,x\na,1\nb,7\n")
    refusal = popcli(f"fit --by g --across x --group-data {path}", text.format(2)).refusal()
    assert '"x" is "7" for the group "b", but "2"' in refusal


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("sample_data/vancouver.csv --across 1", "give --by"),
        ("--by g --between-sd 0", "is for --across"),
        ("--by g --across 'y ~ g'", "right side"),
        ("--by g --across g --group-data -", "only once"),
        ("--by g --sum --method chao --method zelterman", "one answer for each group"),
    ],
)
def test_wrong_usage(popcli, options, cause):
    assert cause in popcli(f"compare {options}", TWO).refusal(2)


def test_strata_stand_under_their_data_set(popcli):
    line = "fit sample_data/simulated_clinic.csv --formula 'visits ~ sex' --strata sex --by region"
    first = popcli(f"{line} --json").objects[0]["strata"][0]
    row = f"- {first['name']} {first['observed']} {first['estimate']:,.0f}"
    assert row in popcli(line).prose


def test_the_figure_draws_the_fit_on_the_index_and_not_on_the_estimates(popcli):
    budgets = pd.DataFrame({"district": ["north", "harbour", "centre"], "budget": [1, 2, 4]})
    results = library.compare(LOG, id="client", by="district", across="budget", group_data=budgets)
    estimates, index = pickle.loads(pickle.dumps(results)).plot().axes
    (points,), (indexes, trend) = estimates.lines, index.lines
    assert points.get_ydata() == pytest.approx([each.estimate for each in results[:3]])
    assert list(indexes.get_xdata()) == [4, 2, 1]
    slope = results[-1].to_dict()["coefficients"][1]["ratio"]
    assert trend.get_ydata()[1] / trend.get_ydata()[0] == pytest.approx(slope)
    assert "opulation" not in index.get_ylabel()


def test_the_figure_of_groups_names_each_in_order(popcli, tmp_path):
    (path := tmp_path / "counts.csv").write_text(TWO + "$c$,1,7\n")
    (axes,) = library.compare(path, by="g", sum=True).plot(tmp_path / "groups.svg").axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["a", "b", "$c$"]


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_the_makefiles_study(tmp_path):
    settings = [f"POPCLI={sys.executable} -m popcli", f"RESULTS={tmp_path}"]
    make = ["make", "-C", ROOT / "sample_data", *settings]
    # The guide's examples draw the figure and write the report.
    planned = subprocess.check_output([*make, "--dry-run", "study"], text=True)
    assert planned.count("--by year --across year") == 2
    subprocess.run([*make, tmp_path / "districts.csv"], check=True)
    total = pd.read_csv(tmp_path / "districts.csv").iloc[-1]
    assert total["lower"] < 1029 < total["upper"]
