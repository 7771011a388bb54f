import numpy as np
import pytest
from scipy import stats

COUNTS = [3, 0, 2, 5, 1, 0, 4, 1]
TYPED = "quadrat --counts 3,0,2,5,1,0,4,1"
AREAS = "--quadrat-area 4 --total-area 400"


def codes(holder):
    return {note["code"] for note in holder["notes"]}


def limits(estimate):
    return pytest.approx((estimate["lower"], estimate["upper"]))


def test_the_three_methods_against_scipy(popcli):
    run = popcli(f"{TYPED} {AREAS} --json")
    poisson, sample, stocked = run.estimates.values()
    assert (poisson["estimate"], poisson["se"], run.json["recommended"]) == (200, 50, "sample")
    assert limits(poisson) == tuple(stats.chi2.ppf([0.025, 0.975], [32, 34]) / 2 * 100 / 8)
    assert limits(sample) == stats.t.interval(0.95, 7, 200, 100 * stats.sem(COUNTS))
    assert stocked["estimate"] == pytest.approx(100 * np.log(4))
    assert limits(stocked) == tuple(-100 * np.log(stats.binomtest(2, 8).proportion_ci())[::-1])
    (test,) = run.json["tests"]
    assert (test["statistic"], test["p"]) == pytest.approx(tuple(stats.chisquare(COUNTS)))


def test_without_a_total_area_the_estimate_is_the_density(popcli):
    run = popcli(f"{TYPED} --quadrat-area 4 --json")
    assert (run.json["quantity"], run.estimates["sample"]["estimate"]) == ("density", 0.5)
    assert "Density per quadrat: 2.000" in popcli(TYPED).out


def test_fpc_reduces_the_first_two_variances(popcli):
    plain, reduced = (popcli(f"{TYPED} {AREAS} --json {flag}").estimates for flag in ("", "--fpc"))
    ratios = [(reduced[name]["se"] / plain[name]["se"]) ** 2 for name in plain]
    assert ratios == pytest.approx([0.92, 0.92, 1])


def test_clustered_counts_are_noted_and_floored_at_the_number_counted(popcli):
    run = popcli(f"quadrat --counts 0,0,0,0,30 {AREAS} --json")
    assert codes(run.json) == {"clustered", "few_quadrats"}
    assert run.estimates["sample"]["lower"] == pytest.approx(30)


def test_a_census_has_no_error(popcli):
    run = popcli("quadrat --counts 3,5,1 --quadrat-area 0.1 --total-area 0.3 --fpc --json")
    assert limits(run.estimates["sample"]) == (9, 9)
    assert codes(run.json) == {"census"}


@pytest.mark.parametrize(("counts", "code"), [("4", "one_quadrat"), ("0,0,0", "no_variation")])
def test_counts_that_show_no_variance_fall_to_poisson(popcli, counts, code):
    run = popcli(f"quadrat --counts {counts} --json")
    assert (run.code, run.json["recommended"]) == (0, "poisson")
    assert codes(run.estimates["sample"]) == {code}
    assert run.estimates["poisson"]["upper"] > run.estimates["poisson"]["estimate"]


def test_no_empty_quadrat_and_no_stocked_one(popcli):
    full, bare = (popcli(f"quadrat --quadrats 8 --empty {empty} --json") for empty in (0, 8))
    assert (full.code, full.estimates["stocked"]["status"]) == (3, "unbounded")
    assert full.estimates["stocked"]["lower"] == pytest.approx(-np.log(1 - 0.025 ** (1 / 8)))
    assert limits(bare.estimates["stocked"]) == (0, -np.log(0.025) / 8)
    assert codes(bare.json) == {"all_empty"}


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ("", "".join(f"{count}\n" for count in COUNTS)),
        ("", "3,0,2,5,1,0,4,1\n"),
        ("", "Plot no.,area,oaks\n" + "".join(f"{i},4,{y}\n" for i, y in enumerate(COUNTS))),
        ("", "plot,oaks\n" + "".join(f"{i},{y}\n" for i, y in enumerate(COUNTS)) + "Total,16\n"),
        ("", "oaks,quadrats\n0,2\n1,2\n2,1\n3,1\n4,1\n5,1\n"),
        ("", "count,n\n0,2\n1,2\n2,1\n3,1\n4,1\n5,1\n6,0\n"),
        ("--weights w", "w,oaks\n2,0\n2,1\n1,2\n1,3\n1,4\n1,5\n"),
        ("--count oak", "ash,oak\n" + "".join(f"7,{count}\n" for count in COUNTS)),
    ],
)
def test_every_way_to_write_counts_gives_the_same(popcli, options, text):
    assert (
        popcli(f"quadrat {options} --json", text).estimates == popcli(f"{TYPED} --json").estimates
    )


@pytest.mark.parametrize(
    ("options", "text", "notes"),
    [
        ("", "present\n1\n0\n1\n", set()),
        ("", "plot,oak\n1,Yes\n2,NO\n3,yes\n", set()),
        ("", "yes\nno\nyes\n", set()),
        ("", "absent\npresent\npresent\n", set()),
        ("--presence oak", "ash,oak\n0,1\n0,0\n1,1\n", set()),
        ("", "oak\n1\n0\n1\n", {"read_as_presence"}),
        ("", "present\n1\n\n0\n1\n", {"empty_lines"}),
        ("--presence 2", "plot,present\n1,1\n1,0\n2,1\n", {"repeated_quadrats"}),
    ],
)
def test_every_way_to_write_presence_gives_the_same(popcli, options, text, notes):
    run = popcli(f"quadrat {options} --json", text)
    assert run.estimates == popcli("quadrat --quadrats 3 --empty 1 --json").estimates
    assert codes(run.json) == notes


@pytest.mark.parametrize(("options", "name"), [("", "count"), ("--count oak", "oak")])
def test_zeros_and_ones_can_be_counts(popcli, options, name):
    run = popcli(f"quadrat {options} --json", f"{name}\n1\n0\n1\n")
    assert run.estimates["sample"]["estimate"] == pytest.approx(2 / 3)


def test_a_group_with_more_area_than_the_region_fails_alone(popcli):
    text = "site,count\nA,1\nA,4\nB,2\nB,0\nB,3\n"
    run = popcli("quadrat --by site --quadrat-area 1 --total-area 2 --json", text)
    assert (run.code, ["error" in each for each in run.objects]) == (1, [False, True])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ash,oak\n1,2\n3,4\n", 'may be "ash" or "oak". If the count is "ash", give --count ash'),
        ("plot\n1\n2\n", "no column looks like the count"),
        ("present\nabsent\npresent\n", "may be a name or a value"),
        ("1,3\n2,0\n3,5\n", "give --count 2"),
        ("plot,count\n1,2\n2,\n3,1\n", 'line 3: "count" has no value'),
        ("count\n1\n2.5\n", "not a whole number"),
        ("count\n1\n-2\n", "cannot be negative"),
        ("plot,empty\n1,1\n2,0\n", "mark the empty quadrats"),
        ("area,count\n1,2\n0,3\n", 'line 3: the area is "0"'),
        ("area,present\n1,1\n2,0\n", "Give counts"),
        ("m2,count\n1,2\n2,3\n", "give --area m2"),
        ("plot,species,count\n1,a,2\n1,b,3\n2,a,1\n", "give --id plot"),
        ("site,count,freq\nA,0,3\nB,0,2\n", "--weights"),
    ],
)
def test_doubtful_files_are_refused(popcli, text, cause):
    assert cause in popcli("quadrat", text).refusal()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--counts 1,2,3 --quadrat-area 4 --total-area 11", "more than the total area"),
        ("--counts 1,2 --total-area 11", "also give --quadrat-area"),
        ("--counts 1,2 --quadrat-area 0", "above 0"),
        ("--counts 1,2 --fpc", "give --total-area"),
        ("--counts 1,2 --empty 1", "not both"),
        ("--quadrats 3", "also give --empty"),
        ("--quadrats 3 --empty 4", "more quadrats are empty"),
        ("--count 1 --presence 2", "not both"),
    ],
)
def test_impossible_options_are_refused(popcli, options, cause):
    assert cause in popcli(f"quadrat {options}").refusal(2)
