import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from popcli.core.surveys.removal import Passes, estimate_removals

TYPED = "removal --catches 77,50,37"
CATCHES, EFFORTS = np.array([120, 31, 44, 12]), np.array([2, 1, 2, 1])
FISH = "pass,length\n" + "1,244\n" * 77 + "3,90\n" * 37 + "2,133\n" * 50
UNEQUAL = "removal --catches 120,31,44,12 --efforts 2,1,2,1"


def codes(holder):
    return {note["code"] for note in holder["notes"]}


def estimated(*surveys):
    with np.errstate(all="ignore"):
        return estimate_removals([Passes(tuple(each), (1,) * len(each)) for each in surveys], 0.95)


def cells(q):
    """The chance of each pass, and then that of never being caught."""
    left = np.exp(-q * np.append(0, EFFORTS.cumsum()))
    return -np.diff(left), left[-1]


def best(function):
    found = optimize.minimize_scalar(
        lambda q: -function(q), bounds=(1e-3, 2), options={"xatol": 1e-12}
    )
    return found.x, -found.fun


def test_ml_against_general_purpose_routines(popcli):
    def loglik(q):
        return CATCHES @ np.log(cells(q)[0] / (1 - cells(q)[1]))

    def size(q):
        return 207 / (1 - cells(q)[1])

    def profile(n):
        complete = best(lambda q: CATCHES @ np.log(cells(q)[0]) + (n - 207) * np.log(cells(q)[1]))
        return complete[1] - (n - 207) * np.log(1 - 207 / n) - 207 * np.log(207 / n)

    run = popcli(f"{UNEQUAL} --json")
    ml, (q, highest), step = run.estimates["ml"], best(loglik), 1e-4
    curvature = (loglik(q + step) - 2 * highest + loglik(q - step)) / step**2
    slope = (size(q + step) - size(q - step)) / (2 * step)
    variance = size(q) * cells(q)[1] / (1 - cells(q)[1]) - slope**2 / curvature
    assert (ml["estimate"], ml["se"] ** 2) == pytest.approx((size(q), variance), rel=1e-5)
    assert (run.json["catchability"], ml["loglik"]) == pytest.approx((q, highest))
    drops = [2 * (highest - profile(ml[side])) for side in ("lower", "upper")]
    assert drops == pytest.approx([stats.chi2.ppf(0.95, 1)] * 2, rel=1e-4)
    (test,) = run.json["tests"]
    expected = stats.chisquare(CATCHES, size(q) * cells(q)[0], ddof=1)
    assert (test["statistic"], test["p"]) == pytest.approx(tuple(expected), rel=1e-5)
    assert (run.json["recommended"], run.estimates["carle-strub"]["status"]) == ("ml", "undefined")


@given(st.integers(1, 10**8), st.integers(1, 10**8))
def test_two_passes_have_a_closed_form(second, fall):
    first = second + fall
    ml = estimated([first, second])[0].by("ml")
    assert ml.estimate == pytest.approx(first**2 / fall, rel=1e-5)
    assert ml.se == pytest.approx(first * second * math.sqrt(first + second) / fall**2, rel=0.2)
    assert ml.lower <= ml.estimate <= (ml.upper or math.inf)


def test_carle_strub_gives_the_values_of_the_r_package_fsa():
    surveys = {233: (77, 50, 37), 91: (38, 26, 12), 44: (5, 7, 8), 298: (72, 56, 46, 30, 24)}
    assert [each.by("carle-strub").estimate for each in estimated(*surveys.values())] == [*surveys]


@given(st.lists(st.integers(0, 12), min_size=2, max_size=4).filter(any))
def test_carle_strub_is_the_least_size_that_passes(catches):
    k, n = len(catches), sum(catches)
    x = sum((k - i) * catch for i, catch in enumerate(catches, 1))
    size = n
    while Fraction(size + 1, size - n + 1) > math.prod(
        Fraction(k * size - x + 2 + k - i, k * size - x - n + 1 + k - i) for i in range(1, k + 1)
    ):
        size += 1
    assert estimated(catches)[0].by("carle-strub").estimate == size


def test_a_result_does_not_depend_on_its_batch():
    surveys = [(77, 50, 37), (9, 2), (10, 20, 30), (0, 0, 0), (8, 0, 0), (30, 28, 25)]
    together = estimated(*surveys)
    assert together == [estimated(each)[0] for each in surveys]
    assert together[0].by("ml").estimate == pytest.approx(243.0699)


def test_leslie_against_a_fitted_line(popcli):
    earlier = CATCHES.cumsum() - CATCHES
    (slope, start), covariance = np.polyfit(earlier, CATCHES / EFFORTS, 1, cov=True)
    gradient = np.array([start / slope**2, -1 / slope])
    se = math.sqrt(gradient @ covariance @ gradient)
    leslie = popcli(f"{UNEQUAL} --json").estimates["leslie"]
    lower, upper = stats.t.interval(0.95, 2, -start / slope, se)
    assert (leslie["estimate"], leslie["se"]) == pytest.approx((-start / slope, se))
    assert (leslie["lower"], leslie["upper"]) == pytest.approx((max(lower, 207), upper))


def test_leslie_at_its_edges():
    raised, straight, short = (
        each.by("leslie") for each in estimated((60, 2, 1, 9, 0, 0, 0, 0), (40, 20, 10), (9, 2))
    )
    assert (straight.estimate, straight.lower) == (pytest.approx(80), None)
    assert (raised.estimate, raised.notes[0].code) == (72, "below_observed")
    assert short.status == "undefined"


@pytest.mark.parametrize("catches", ["10,20,30", "10,10,10", "0,0,5", "3,6,9 --efforts .1,.2,.3"])
def test_catches_that_do_not_fall_give_a_lower_limit_alone(popcli, catches):
    run = popcli(f"removal --catches {catches} --json")
    ml, _, leslie, _ = run.estimates.values()
    assert (ml["status"], leslie["status"], ml["upper"]) == ("unbounded", "unbounded", None)
    assert ml["lower"] > run.json["dataset"]["observed"]
    assert run.json["recommended"] == "ml"
    assert "first pass: at least" in popcli(f"removal --catches {catches}").prose


def test_carle_strub_is_not_recommended_on_its_prior_alone(popcli):
    run = popcli("removal --catches 10,20,30 --method carle-strub --json")
    assert (run.json["recommended"], codes(run.json["estimates"][0])) == (None, {"no_depletion"})


def test_all_in_the_first_pass_and_nothing_at_all(popcli):
    ml = popcli("removal --catches 3,0 --json").estimates["ml"]
    assert (ml["status"], ml["estimate"], ml["lower"]) == ("boundary", 3, 3)
    assert ml["upper"] > 4
    run = popcli("removal --catches 0,0,0 --json")
    assert (run.code, run.json["recommended"]) == (3, None)


def test_a_poor_fit_is_a_warning(popcli):
    assert "Warning: The catches do not fall as" in popcli("removal --catches 200,40,60,50").prose
    assert "Warning" not in popcli(TYPED).prose


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ("", "pass,catch\n1,77\n2,50\n3,37\nTotal,164\n"),
        ("", "pass,catch\n3,37\n1,77\n2,50\n"),
        ("", "run,trout,seconds\n1,77,600\n2,50,600\n3,37,600\n"),
        ("", "77\n50\n37\n"),
        ("", "77,50,37\n"),
        ("", "site,pass1,pass2,pass3,total\nA,77,50,37,164\n"),
        ("--catch dace", "trout,dace\n1,77\n2,50\n3,37\n"),
        ("", "a,b,c,freq\n1,0,0,70\n1,1,0,7\n0,1,1,50\n0,0,1,37\n"),
        ("", "site,first,second,third\nA,77,50,37\n"),
        ("", "site,1st pass,2nd pass,3rd pass\nA,77,50,37\n"),
        ("", FISH),
        ("--seen-in day", FISH.replace("pass", "day")),
        ("--seen-in pass", "pass,species,count\n1,a,70\n1,b,7\n2,a,50\n3,a,30\n3,b,7\n"),
        ("", "110 77;\n010 50;\n001 37;\n"),
    ],
    ids=range(14),
)
def test_every_way_to_write_passes_gives_the_same(popcli, options, text):
    found = popcli(f"removal {options} --json", text).estimates
    assert (found["carle-strub"]["estimate"], found["ml"]["estimate"]) == (
        233,
        pytest.approx(243.0699),
    )


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ("", "catch,effort\n120,2\n31,1\n44,2\n12,1\n"),
        ("--effort nets", "catch,nets\n120,2\n31,1\n44,2\n12,1\n"),
        ("", "catch,Effort (h)\n120,2 h\n31,1 h\n44,2 h\n12,1 h\n"),
        ("", "p1,p2,p3,p4,sec1,sec2,sec3,sec4\n120,31,44,12,2,1,2,1\n"),
        ("", "pass,hours\n" + "1,2\n" * 120 + "2,1\n" * 31 + "3,2\n" * 44 + "4,1\n" * 12),
    ],
    ids=range(5),
)
def test_efforts_in_a_file(popcli, options, text):
    found = popcli(f"removal {options} --json", text).json
    assert found["survey"]["efforts"] == EFFORTS.tolist()
    assert found["estimates"][0]["estimate"] == pytest.approx(236.4, abs=0.1)


def test_a_pass_with_no_row_of_a_fish_caught_none(popcli):
    text = "pass,species\n" + "1,trout\n" * 5 + "3,trout\n" + "1,dace\n" * 4 + "2,dace\n"
    found = popcli("removal --by species --json", text).objects
    assert [each["survey"]["catches"] for each in found] == [[5, 0, 1], [4, 1, 0]]
    by_site = popcli("removal --by site --json", text.replace("species", "site")).objects[1]
    assert (by_site["survey"]["catches"], codes(by_site)) == ([4, 1], {"blank_passes"})
    assert "Leave it out" in popcli("removal --by pass", FISH).refusal()


@pytest.mark.parametrize(
    "text",
    [
        "site,pass,catch\nA,1,77\nA,2,50\nA,3,37\nB,1,38\nB,2,26\nB,3,12\nC,1,9\nC,2,1\n",
        "site,p1,p2,p3\nA,77,50,37\nB,38,26,12\nC,9,1,\n",
        "site,pass,length\n"
        + "".join(
            f"{site},{at + 1},90\n" * catch
            for site, catches in {"A": (77, 50, 37), "B": (38, 26, 12), "C": (9, 1)}.items()
            for at, catch in enumerate(catches)
        ),
    ],
    ids=["rows", "columns", "fish"],
)
def test_sites_and_their_sum(popcli, text):
    *sites, whole = (each for each in popcli("removal --by site --sum --json", text).objects)
    own, (found,) = [site["estimates"][1] for site in sites], whole["estimates"]
    assert (whole["dataset"]["observed"], found["estimate"]) == (250, 233 + 91 + 10)
    assert found["se"] == pytest.approx(math.hypot(*(each["se"] for each in own)))
    assert "--by site" in popcli("removal", text).refusal()


def test_a_log_cannot_show_a_pass_that_caught_nothing(popcli):
    run = popcli("removal --id fish --seen-in pass --json", "fish,pass\na,1\nb,3\nc,1\n")
    assert (run.json["survey"]["catches"], codes(run.json)) == ([2, 1], {"blank_passes"})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("catch,nets\n120,2\n31,1\n44,2\n", "--effort nets"),
        ("site,catch\nA,9\nA,4\nB,7\nB,3\n", "give --by site"),
        ("trout,dace\n9,8\n5,4\n", "--catch"),
        ("pass,catch\n1,77\n3,37\n", 'line 3: the pass before "3" is missing'),
        ("pass,catch\n1,77\n2,\n3,37\n", "line 3: the catch is empty"),
        ("catch,effort\n9,1\n4,0\n", "line 3: the effort"),
        ("p1,p2,nets1,nets2\n9,4,6,3\n", "--effort A,B,C"),
        ("pass,length\n1,80\n1,75\n1,90\n2,\n", "stands for no catch"),
        ("creek,pass,catch\n7,1,50\n7,2,20\n9,1,30\n9,2,10\n", "give --by creek"),
        ("site,pass,dace\nA,1,50\nA,2,20\nB,1,30\nB,2,10\n", "--catch dace"),
        ("site,dawn,dusk\nA,9,4\n", "columns pass1, pass2"),
        ("pass,catch,time\n1,9,10:00\n2,4,05:00\n", '"time" may be the effort'),
        ("pass,length\n1,80\n1,75\n1,90\n2,80\nTotal,4\n", 'the pass is "Total"'),
        ("tag,pass\na,1\nb,1\nc,1\na,2\nd,2\n", "--id tag --seen-in pass"),
        ("day,catch\n2,50\n1,77\n3,37\n", 'line 3: "1" comes before'),
        ("date,catch\n2024-05-02,50\n2024-05-01,77\n", "Sort the rows"),
        ("caught,recaptured\n30,0\n25,4\n", "petersen"),
    ],
)
def test_doubtful_files_are_refused(popcli, text, cause):
    assert cause in popcli("removal", text).refusal()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--catches 5", "from 2 to"),
        ("--catches 5,3 --efforts 1,2,3", "2 catches and 3 efforts"),
        ("--catches 5,3 --efforts 1,0", "above 0"),
        ("--catches 5,3 --by site", "--by is for a file"),
        ("--catches 5,3 --sum", "--sum"),
        ("--catches 5,3 --method zippin", "Choose from ml"),
        ("--catches 90000000000,3", "more than the limit"),
    ],
)
def test_impossible_options_are_refused(popcli, options, cause):
    assert cause in popcli(f"removal {options}").refusal(2)
