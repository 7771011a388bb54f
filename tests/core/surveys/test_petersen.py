from collections import Counter

import numpy as np
import pytest
from scipy import optimize, stats

from popcli.core.surveys.samples import Series
from popcli.core.surveys.series import estimate_series

SERIES = "caught,recaptured\n30,0\n25,4\n40,11\n35,16\n"
HISTORIES = "a,b,c,freq\n1,0,0,20\n1,1,0,6\n1,0,1,4\n0,1,0,15\n0,1,1,5\n0,0,1,12\n"


def codes(holder):
    return {note["code"] for note in holder["notes"]}


def test_two_samples_by_hand(popcli):
    run = popcli("petersen --marked 200 --caught 120 --recaptured 24 --json")
    found = {name: (each["estimate"], each["se"] ** 2) for name, each in run.estimates.items()}
    assert found == {
        "petersen": pytest.approx((1000, 100_000 / 3)),
        "chapman": pytest.approx((971.84, 201 * 121 * 176 * 96 / (625 * 26))),
        "bailey": pytest.approx((968, 40_000 * 121 * 96 / (625 * 26))),
    }
    assert (run.json["recommended"], run.json["dataset"]["observed"]) == ("chapman", 296)


@pytest.mark.parametrize(
    "numbers", ["--marked 10 --caught 10 --recaptured 0", "--sizes 10,10 --distinct 20"]
)
def test_no_recaptures_gives_a_lower_limit_alone(popcli, numbers):
    run = popcli(f"petersen {numbers}")
    assert run.code == 0
    assert "at least 38 (95% interval, with no upper limit)" in run.prose
    for each in popcli(f"petersen {numbers} --json").estimates.values():
        assert each["upper"] is None
        assert "no_recaptures" in codes(each)


def test_everything_recaptured_still_has_an_interval(popcli):
    run = popcli("petersen --marked 5 --caught 40 --recaptured 5 --json")
    chapman = run.estimates["chapman"]
    assert (chapman["estimate"], chapman["lower"]) == (40, 40)
    assert chapman["upper"] > 60
    assert codes(run.json) == {"few_recaptures", "all_recaptured"}
    assert codes(run.estimates["bailey"]) == {"below_observed"}


def test_the_example_of_czen_pin_and_dzan_dzo_i(popcli):
    run = popcli("petersen --sizes 1 --samples 2000 --distinct 1800 --level 0.9545 --json")
    found = run.estimates["czen-dzan"]
    # The paper's own formula, from which its printed 8,676 and 11,515 differ by rounding.
    expected = [1_999_000 / (201**0.5 + sign) ** 2 for sign in (1, -1)]
    assert [found["lower"], found["upper"]] == pytest.approx(expected, rel=1e-6)
    assert codes(found) == {"large_fraction"}
    assert run.estimates["darroch"]["interval"] == "exact"


def test_a_series_against_general_purpose_routines(popcli):
    found = popcli("petersen --json", SERIES).estimates
    caught, recaptured, marks = np.array([[30, 25, 40, 35], [0, 4, 11, 16], [0, 30, 51, 80]])
    root = optimize.brentq(lambda n: 1 - 99 / n - np.prod(1 - caught / n), 100, 1e4)
    assert found["darroch"]["estimate"] == pytest.approx(root)
    assert found["schnabel"]["estimate"] == pytest.approx(caught @ marks / 31)
    assert stats.poisson.cdf(31, caught @ marks / found["schnabel"]["lower"]) == pytest.approx(
        0.025
    )
    weight = np.sqrt(caught)
    (slope,), (residual,), *_ = np.linalg.lstsq((weight * marks)[:, None], recaptured / weight)
    limits = stats.t.interval(0.95, 2, slope, np.sqrt(residual / 2 / (caught @ marks**2)))
    assert (1 / found["schumacher"]["upper"], 1 / found["schumacher"]["lower"]) == pytest.approx(
        limits
    )


@pytest.mark.parametrize(("m", "c", "r"), [(200, 120, 24), (10**15, 2, 1), (10**14, 10**13, 3)])
def test_darroch_is_petersen_for_two_samples_of_any_size(m, c, r):
    found = estimate_series(Series(Counter((m, c)), m + c - r), 0.95).answer
    assert found.estimate == pytest.approx(m * c / r, rel=1e-12)
    assert found.se**2 == pytest.approx(m * c * (m - r) * (c - r) / r**3, rel=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "date,n,m,R\n1-Apr,30,,30\n2-Apr,25,4,25\n3-Apr,40,11,40\n4-Apr,35,16,\n",
        "N;M;R\n30;NA;30\n25;4;25\n40;11;40\n35;16;0\n",
        "n,m,M\n30,0,0\n25,4,30\n40,11,51\n35,16,80\n",
        "M,C,R\n0,30,0\n30,25,4\n51,40,11\n80,35,16\n",
        "Number caught,Recaptures,Newly marked\n30,0,30\n25,4,21\n40,11,29\n35,16,\n",
        "day,recaptured,caught\n1,0,30\n2,4,25\n3,0,0\n4,11,40\n5,16,35\nTotal,31,130\n",
    ],
)
def test_every_way_to_write_a_series_gives_the_same(popcli, text):
    assert popcli("petersen --json", text).estimates == popcli("petersen --json", SERIES).estimates


def test_a_blank_last_release_does_not_make_a_total_row(popcli):
    run = popcli("petersen --json", "caught,recaptured,released\n10,,10\n10,3,10\n20,3,\n")
    assert run.json["survey"]["samples"] == 3


def test_histories_are_the_series_that_they_add_up_to(popcli):
    series = popcli("petersen --json", "caught,recaptured\n30,0\n26,6\n21,9\n")
    run = popcli("petersen --json", HISTORIES + "0,0,0,7\n")
    assert run.json["estimates"][:6] == series.json["estimates"]
    assert codes(run.json) == {"zeros_set_aside"}


def test_histories_may_be_headed_like_a_series(popcli):
    run = popcli("petersen --json", "captured,recaptured\n1,0\n1,1\n0,1\n0,1\n")
    assert [run.json["survey"][key] for key in ("marked", "caught", "recaptured")] == [2, 3, 1]


@pytest.mark.parametrize(
    "text",
    [
        "caught,recaptured,released\n30,,28\n26,6,26\n21,9,\n",
        "n,m,M\n30,0,0\n26,6,28\n21,9,48\n",
        "100 18;\n100 -2;\n110 6;\n101 4;\n010 15;\n011 5;\n001 12;\n",
    ],
)
def test_units_not_released_change_the_recommendation(popcli, text):
    run = popcli("petersen --json", text)
    assert run.json["recommended"] == ("robust" if ";" in text else "schnabel-chapman")
    assert codes(run.json) - {"not_tested"} == {"not_all_released"}
    assert run.estimates["schnabel"]["estimate"] == pytest.approx((26 * 28 + 21 * 48) / 15)


def test_a_row_for_each_study(popcli):
    text = "lake,marked,caught,recaptured\nA,200,120,24\nB,5,10,7\nC,50,40,10\n"
    run = popcli("petersen --by lake --json", text)
    first, failed, last = run.objects
    assert (first["estimates"][0]["estimate"], last["estimates"][0]["estimate"]) == (1000, 200)
    assert 'group "B": more were recaptured (7) than marked (5)' in failed["error"]["message"]
    assert run.code == 1
    assert "--by" in popcli("petersen", text).refusal()


def test_a_bad_file_does_not_stop_the_others(popcli):
    run = popcli("petersen absent.csv sample_data/surveys/simulated_series.csv --json")
    assert (run.code, ["error" in each for each in run.objects]) == (1, [True, False])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("caught,recaptured\n10,0\n20,11\n", "line 3: more were recaptured (11) than were marked"),
        ("caught,recaptured\n10,0\n5,6\n", "line 3: more were recaptured (6) than caught"),
        ("caught,recaptured\n10,0\n5,\n5,1\n", "line 3: the number recaptured is empty"),
        ("n,m,R\n10,0,\n5,1,5\n", "line 2: the number released is empty"),
        ("n,m,R\n10,0,12\n5,1,5\n", "line 2: more were released"),
        ("caught,recaptured,dead\n10,0,2\n5,1,0\n", "Add a column released"),
        ("caught,recaptured,marked\n10,0,8\n5,1,4\n", "Add a column released"),
        ("caught,recaptured\n10,0\n", "at least two samples"),
        ("a,b\n10,0\n20,3\n", "neither capture histories"),
    ],
)
def test_impossible_files_are_refused(popcli, text, cause):
    assert cause in popcli("petersen", text).refusal()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--marked 5 --caught 10 --recaptured 7", "than marked"),
        ("--marked 50 --caught 5 --recaptured 7", "than caught"),
        ("--marked 0 --caught 5 --recaptured 0", "none were marked"),
        ("--marked 5 --caught 5 --recaptured 0 --inverse", "none were recaptured"),
        ("--marked 5 --caught 10", "also give --recaptured"),
        ("--marked 5 --sizes 1,2", "not both"),
        ("--marked 5 --caught 5 --recaptured 1 a.csv", "not both"),
        ("--marked 5 --caught 5 --recaptured 1 --sheet 2", "--sheet is for a file"),
        ("--sizes 5,5 --distinct 11", "more than all the samples hold"),
        ("--sizes 5,3 --distinct 4", "less than the largest sample"),
        ("--sizes 5 --distinct 5", "one size and --samples"),
        ("--sizes 5,5 --samples 3 --distinct 6", "--samples says 3"),
        ("--samples 3", "goes with --sizes"),
        ("sample_data/surveys/simulated_series.csv --inverse", "for two samples"),
    ],
)
def test_impossible_options_are_refused(popcli, options, cause):
    assert cause in popcli(f"petersen {options}").refusal(2)


LOSSY = "30,0,20\n30,4,15\n30,7,15\n30,9,0\n"


def test_a_column_of_releases_is_never_dropped(popcli):
    text = f"caught,recaps,back\n{LOSSY}"
    assert "give --released back" in popcli("petersen", text).refusal()
    assert 'Warning: "back" may be' in popcli("petersen --caught-column caught", text).prose


def test_flags_name_the_columns(popcli):
    flags = "--caught-column a --recaptured-column b --released 3"
    run = popcli(f"petersen {flags} --json", f"a,b,c\n{LOSSY}")
    assert run.estimates["schnabel"]["estimate"] == pytest.approx(30 * (20 + 31 + 39) / 20)


def test_a_log_is_its_histories(popcli):
    log = "tag,night\na,2\na,1\nb,1\nb,1\nc,2\nd,3\na,3\nc,3\n"
    run = popcli("petersen --id tag --seen-in night --json", log)
    assert run.estimates == popcli("petersen --json", "111 1;\n100 1;\n011 1;\n001 1;\n").estimates
    assert "2 seen once and 1 twice" in popcli("petersen --id tag --seen-in night", log).prose


def histories(occasions, spread):
    rng = np.random.default_rng(7)
    chances = 1 / (1 + np.exp(1.5 - rng.normal(0, spread, (2000, 1))))
    seen = rng.random((2000, occasions)) < chances
    return "ch\n" + "".join("".join(map(str, row * 1)) + "\n" for row in seen if row.any())


@pytest.mark.parametrize("occasions", [4, 18])
def test_units_that_differ_fail_the_series_and_get_an_answer_here(popcli, occasions):
    text = histories(occasions, 1.5)
    run, prose = popcli("petersen --json", text), popcli("petersen", text).prose
    assert (run.json["recommended"], "poor_fit" in codes(run.json)) == ("robust", True)
    assert run.estimates["darroch"]["upper"] < run.estimates["robust"]["lower"] < 2000
    assert "Do not report m0, mt, darroch" in prose
    assert ("popcli lists" in prose) == (occasions == 4)
    assert "popcli compare" not in prose


def test_like_units_pass_the_test(popcli):
    run = popcli("petersen --json", histories(4, 0))
    assert (run.json["recommended"], codes(run.json)) == ("robust", set())
    assert run.json["tests"][0]["p"] > 0.05


def test_the_sum_of_groups(popcli):
    text = "lake,marked,caught,recaptured\nA,200,120,24\nC,50,40,10\n"
    (whole,) = popcli("petersen --by lake --sum --json", text).objects[2]["estimates"]
    variance = 201 * 121 * 176 * 96 / (625 * 26) + 51 * 41 * 40 * 30 / (121 * 12)
    assert (whole["estimate"], whole["se"] ** 2) == pytest.approx((971.84 + 2080 / 11, variance))
    run = popcli("petersen --by lake --sum --json", text + "B,5,10,7\n")
    assert (run.code, run.objects[3]["estimates"][0]["status"]) == (1, "undefined")
    few = popcli("petersen --by lake --sum --json", text + "D,20,20,2\n").objects[3]
    assert codes(few["estimates"][0]) == {"few_recaptures"}
    assert "give --by" in popcli("petersen --sum", SERIES).refusal(2)


def test_two_samples_say_how_many_were_seen_once_and_twice(popcli):
    run = popcli("petersen --marked 200 --caught 120 --recaptured 24")
    assert "296 distinct units, 272 seen once and 24 twice." in run.prose
