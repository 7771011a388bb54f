"""`petersen --open`."""

import io
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import popcli as library
from popcli.core.histories import Histories
from popcli.core.trapping.jolly_seber import jolly_seber
from popcli.simulation.histories import Scenario, draw

BIRDS = "sample_data/trapping/simulated_birds.csv"
# In MARK's format, where a negative frequency is of units that were not released.
SMALL = (
    "1100 6;\n1010 3;\n1000 11;\n0110 4;\n0101 2;\n0100 9;\n1100 -2;\n0011 5;\n0010 7;\n0001 8;\n"
)


def codes(row):
    return [note["code"] for note in row["notes"]]


def test_a_study_with_losses_worked_by_hand(popcli):
    result = popcli("petersen --open --json", SMALL).json
    counts = [list(each.values())[1:] for each in result["occasions"]]
    assert counts == [[22, 0, 22, 11, 0], [23, 8, 21, 6, 3], [19, 7, 19, 5, 2], [15, 7, 15, 0, 0]]
    marks, later_marks = 8 + 22 * 3 / 7, 7 + 20 * 2 / 6
    size, later_size = 24 * marks / 9, 20 * later_marks / 8
    after, later_after = marks - 8 + 21, later_marks - 7 + 19
    doubt, later_doubt = 1 / 6 - 1 / 21, 1 / 5 - 1 / 19
    variance = size * (size - 23) * (doubt * after / marks + (size - marks) / (size * 8))
    factor = math.exp(1.959964 * math.log(1 + variance / (size - 23) ** 2) ** 0.5)
    first, second = result["estimates"]
    assert [first[key] for key in ("estimate", "se", "lower", "upper")] == pytest.approx(
        [size, variance**0.5, 23 + (size - 23) / factor, 23 + (size - 23) * factor]
    )
    assert second["estimate"] == pytest.approx(later_size)

    share = later_marks / after
    relative = (later_marks - 7) * later_after * later_doubt / later_marks**2
    relative += (marks - 8) * doubt / after
    se = (share**2 * relative + share * (1 - share) / after) ** 0.5
    assert [row["estimate"] for row in result["survival"]] == pytest.approx([marks / 22, share])
    assert (result["survival"][1]["se"], result["survival"][0]["upper"]) == (pytest.approx(se), 1)
    (arrivals,) = result["arrivals"]
    assert arrivals["estimate"] == pytest.approx(later_size - share * (size - 23 + 21))
    assert "2 did not go back" in popcli("petersen --open", SMALL).prose


def test_a_large_population_gives_back_what_it_was_drawn_with():
    found = jolly_seber(
        draw(Scenario(30_000, 6, 0.4, turnover=0.3), np.random.default_rng(1)), 0.95
    )
    for rows, truth, count in [(found.sizes, 30_000, 4), (found.survival, 0.7, 4)]:
        assert [row.estimate for row in rows] == pytest.approx([truth] * count, rel=0.04)
    assert [row.estimate for row in found.arrivals] == pytest.approx([9_000] * 3, rel=0.1)


def test_the_answer_is_the_last_size_with_an_interval():
    text = "ch,freq\n11000,9\n10100,8\n01100,8\n00110,9\n00011,9\n00001,3\n10000,5\n01000,4\n"
    result = library.petersen(io.StringIO(text), open=True)
    sizes = result.to_dict()["estimates"]
    assert [row["status"] for row in sizes] == ["ok", "boundary", "boundary"]
    assert (sizes[1]["estimate"], sizes[1]["lower"]) == (25, None)
    assert (result.method, result.estimate) == ("jolly-seber", sizes[0]["estimate"])
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("101,9\n100,4\n001,5\n", "empty_occasion"),
        ("101,9\n011,4\n010,5\n", "no_recaptures"),
        ("101,9\n110,4\n010,5\n", "no_returns"),
    ],
)
def test_an_occasion_without_an_estimate_says_why(popcli, text, reason):
    run = popcli("petersen --open --json", f"ch,freq\n{text}")
    (size,) = run.json["estimates"]
    assert (run.code, run.json["recommended"]) == (3, None)
    assert (size["status"], codes(size)) == ("undefined", [reason])
    assert codes(run.json["survival"][0]) == ["needs_next"]
    assert "no occasion has an estimate" in popcli("petersen --open", f"ch,freq\n{text}").prose


@pytest.mark.parametrize(("never_again", "notes"), [(4, ["survival_above_one"]), (5, [])])
def test_survival_above_one(never_again, notes):
    seen = np.array([[1, 1, 0], [1, 0, 1], [0, 1, 1], [1, 0, 0]]) == 1
    # The marks on the second occasion are 5 + 10·5/5 = 15, from 10 + never_again released.
    histories = Histories.of("abc", seen, np.array([5, 5, 4, never_again]))
    (row,) = jolly_seber(histories, 0.95).survival
    assert row.estimate == pytest.approx(15 / (10 + never_again))
    assert ([note.code for note in row.notes], row.upper) == (notes, 1)


@pytest.mark.parametrize(("marked", "notes"), [(6, ["few_recaptures"]), (7, [])])
def test_few_recaptures(popcli, marked, notes):
    text = f"ch,freq\n110,{marked}\n101,5\n011,9\n100,20\n"
    assert codes(popcli("petersen --open --json", text).json["estimates"][0]) == notes


def test_groups_have_a_table_each_and_share_a_plot(popcli, tmp_path):
    birds, path = pd.read_csv(BIRDS), tmp_path / "birds.svg"
    text = pd.concat([birds.assign(wood="ash"), birds[::2].assign(wood="elm")]).to_csv(index=False)
    run = popcli(f"petersen --open --by wood --plot {path}", text)
    assert "ash. Population size on occasion y2023" in run.prose
    assert "elm. Population size" in run.prose
    assert "Survival (share)" in path.read_text()
    rows = popcli("petersen --open --by wood --table survival", text).out.splitlines()
    assert len(rows) == 1 + 2 * 5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"{BIRDS} {BIRDS} --sum", "--sum"),
        (f"{BIRDS} --formula '~ sex'", "--formula"),
        (f"{BIRDS} --lists y2018,y2019", "three occasions or more"),
        ("sample_data/surveys/simulated_series.csv", "each unit's captures"),
        ("--marked 20 --caught 10 --recaptured 3", "each unit's captures"),
    ],
)
def test_what_cannot_be_open_is_refused(popcli, options, cause):
    assert cause in popcli(f"petersen --open {options}").refusal(2)


def small_frame(times):
    cells = [line.rstrip(";").split() for line in SMALL.splitlines() if "-" not in line]
    rows = [[*map(int, history), int(units) * times] for history, units in cells]
    return pd.DataFrame(rows, columns=[*(f"2019-06-0{day}" for day in range(1, 5)), "freq"])


@pytest.mark.parametrize(
    ("times", "level", "tables"), [(100, 0.95, 1), (10**5, 0.95, 2), (1, 0.9999999, 2)]
)
def test_a_wide_table_is_split(times, level, tables):
    lines = str(library.petersen(small_frame(times), open=True, level=level)).splitlines()
    assert max(map(len, lines)) <= 80
    assert sum(line.startswith("occasion  ") for line in lines) == tables


@pytest.mark.parametrize("is_open", [True, False])
def test_species_are_called_species(is_open):
    frame = small_frame(1)
    frame = frame.loc[frame.index.repeat(frame.pop("freq"))]
    frame.insert(0, "species", [f"s{at}" for at in range(len(frame))])
    view = str(library.petersen(frame, open=is_open))
    assert "Population size" not in view
    assert "species" in view
    assert "unit" not in view.lower()


@pytest.mark.parametrize(("skipping", "expected"), [("", ["returns_only"]), ("101,1\n", [])])
def test_survival_is_a_minimum_where_none_was_missed_next(skipping, expected):
    text = f"ch,freq\n100,60\n110,20\n111,15\n010,40\n011,29\n001,55\n{skipping}"
    (row,) = library.petersen(io.StringIO(text), open=True).to_dict()["survival"]
    assert (row["status"], codes(row)) == ("ok", expected)
    assert (row["estimate"] == pytest.approx(35 / 95)) == bool(expected)
