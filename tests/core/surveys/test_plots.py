"""Quadrats of unequal area, in strata, and in long tables."""

import numpy as np
import pytest
from scipy import stats

AREAS, COUNTS = np.array([1, 4, 1, 4, 2, 2]), np.array([5, 19, 4, 22, 11, 9])
ROWS = "".join(f"{area},{count}\n" for area, count in zip(AREAS, COUNTS, strict=True))
ZONES = "zone,ha,count\nwet,100,4\nwet,100,5\nwet,100,9\ndry,900,0\ndry,900,1\ndry,900,2\n"
STRATA = "quadrat --quadrat-area 1 --strata zone --stratum-area ha"
LONG = "plot,species,count\n1,sedge,4\n2,sedge,6\n2,orchid,2\n3,sedge,5\n4,sedge,2\n"


def codes(holder):
    return {note["code"] for note in holder["notes"]}


def limits(estimate):
    return pytest.approx((estimate["lower"], estimate["upper"]))


def densities(run):
    return [each["densities"][1]["estimate"] for each in run.objects]


@pytest.mark.parametrize(("options", "name"), [("--area m2", "m2"), ("", "Plot area")])
def test_unequal_plots_have_the_ratio_estimate(popcli, options, name):
    run = popcli(f"quadrat {options} --total-area 100 --json", f"{name},count\n{ROWS}")
    poisson, sample, stocked = run.estimates.values()
    se = 100 * stats.sem(COUNTS - 5 * AREAS) / AREAS.mean()
    assert (sample["estimate"], sample["se"]) == pytest.approx((500, se))
    assert limits(sample) == stats.t.interval(0.95, 5, 500, se)
    assert limits(poisson) == tuple(stats.chi2.ppf([0.025, 0.975], [140, 142]) / 2 * 100 / 14)
    assert run.json["tests"][0]["statistic"] == pytest.approx(stats.chisquare(COUNTS, 5 * AREAS)[0])
    assert stocked["status"] == "undefined"


def test_a_column_of_one_area_is_the_quadrat_area(popcli):
    run = popcli("quadrat --area a --total-area 90 --fpc --json", "a,count\n3,4\n3,0\n3,9\n")
    typed = popcli("quadrat --counts 4,0,9 --quadrat-area 3 --total-area 90 --fpc --json")
    assert run.estimates == typed.estimates


@pytest.mark.parametrize("name", ["Effort", "area", "hectares", "oppervlak"])
def test_what_may_be_an_area_is_not_passed_over(popcli, name):
    refusal = popcli("quadrat --quadrat-area 1", f"{name},count\n{ROWS}").refusal()
    assert f"give --area {name}" in refusal


def test_an_area_that_contradicts_the_flag_or_is_a_stratums(popcli):
    text = "area,count\n4,3\n4,5\n"
    assert "differs from --quadrat-area" in popcli("quadrat --quadrat-area 1", text).refusal()
    assert densities(popcli("quadrat --quadrat-area 0.0004 --json", text)) == [10_000]
    refusal = popcli("quadrat --quadrat-area 1", ZONES).refusal()
    assert "--strata zone --stratum-area ha" in refusal
    assert popcli("quadrat", ZONES.replace("ha", "area")).refusal()


def test_two_strata_have_welchs_interval(popcli):
    run = popcli(f"{STRATA} --json", ZONES)
    welch = stats.ttest_ind([400, 500, 900], [0, -900, -1800], equal_var=False)
    assert limits(run.estimates["sample"]) == (21, welch.confidence_interval().high)
    assert [(each["name"], each["estimate"]) for each in run.json["strata"]] == [
        ("wet", 600),
        ("dry", 900),
    ]
    reduced = popcli(f"{STRATA} --fpc --json", ZONES).estimates["sample"]["se"]
    assert reduced**2 == pytest.approx(100**2 * 7 / 3 * 0.97 + 900**2 / 3 * (1 - 3 / 900))


def test_strata_searched_alike_have_the_exact_poisson_interval(popcli):
    run = popcli(f"{STRATA} --json", ZONES.replace("900", "100"))
    pooled = popcli("quadrat --counts 4,5,9,0,1,2 --quadrat-area 1 --total-area 200 --json")
    exact = pooled.estimates["poisson"]
    assert limits(run.estimates["poisson"]) == (exact["lower"], exact["upper"])


def test_strata_that_show_no_variance(popcli):
    single = popcli(f"{STRATA} --json", ZONES + "bog,50,3\n")
    assert (single.json["recommended"], single.estimates["sample"]["se"]) == ("poisson", None)
    assert "no_variation" in codes(popcli(f"{STRATA} --json", ZONES + "bog,50,0\n" * 2).json)


@pytest.mark.parametrize("options", ["--id plot", ""])
def test_a_plot_that_lacks_a_species_is_a_zero(popcli, options):
    run = popcli(f"quadrat --by species {options} --json", LONG + ",Total,19\n")
    assert densities(run) == [4.25, 0.5]
    assert ["zeros_added" in codes(each) for each in run.objects] == [False, True]


def test_a_long_table_in_other_words_is_refused_until_its_plots_are_named(popcli):
    text = LONG.replace("plot,species", "vak,soort")
    assert "give --id vak" in popcli("quadrat --by soort", text).refusal()
    assert densities(popcli("quadrat --by soort --id vak --json", text)) == [4.25, 0.5]


def test_a_plots_rows_are_added_up(popcli):
    assert densities(popcli("quadrat --id plot --json", LONG)) == [19 / 4]
    text = "transect,plot,count\nA,1,2\nA,1,3\nB,1,4\n"
    assert densities(popcli("quadrat --id plot --json", text)) == [9 / 2]


@pytest.mark.parametrize(("by", "plots"), [("site", "12123"), ("grazed", "12345")])
def test_groups_with_plots_of_their_own_get_no_zeros(popcli, by, plots):
    rows = "".join(f"{group},{plot},2\n" for group, plot in zip("AABBB", plots, strict=True))
    assert densities(popcli(f"quadrat --by {by} --id plot --json", f"{by},plot,count\n{rows}")) == [
        2,
        2,
    ]


@pytest.mark.parametrize(
    ("options", "text", "cause"),
    [
        (STRATA, ZONES + "dry,800,1\n", "line 8: the area of the stratum dry changes"),
        (STRATA, ZONES + "Dry,900,1\n", 'both "dry" and "Dry"'),
        (STRATA, ZONES + ",900,1\n", "line 8"),
        ("quadrat --id plot --area a", "plot,a,count\n1,2,5\n1,3,1\n", "line 3: the area is"),
        ("quadrat --id plot", "plot,count\n1,5\n,1\n2,2\n", "line 3"),
    ],
)
def test_faults_are_refused(popcli, options, text, cause):
    assert cause in popcli(options, text).refusal()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("quadrat --strata zone", "go together"),
        ("quadrat --strata zone --stratum-area ha", "also give --quadrat-area"),
        (f"{STRATA} --total-area 1000", "not both"),
        ("quadrat --area ha --quadrat-area 1", "not both"),
        (STRATA.replace("area 1", "area 50"), "in the stratum wet, the sampled area"),
    ],
)
def test_impossible_options_are_refused(popcli, options, cause):
    assert cause in popcli(options, ZONES).refusal(2)
