"""`diversity` as a user meets it."""

import pickle
import shlex

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from popcli.api.diversity import diversity
from popcli.core.counts.data import CountData
from popcli.core.diversity.analysis import analyse
from popcli.core.diversity.resampling import replicates_of
from popcli.core.diversity.samples import Samples
from popcli.core.diversity.spread import Bootstrap
from popcli.core.diversity.standard import Standard
from popcli.core.results import Origin

SITES = "sample_data/layouts/simulated_species_by_site.csv --layout samples-in-columns"
RICH = [30, 10, 5, 3, 2, 2, 2, 1, 1]
POOR = [2, 1, 1, 1, 1, 1, 0, 0, 0]


def codes(record):
    return {note["code"] for note in record["notes"]}


def long_table(**sites):
    rows = (f"{site},s{at},{y}\n" for site, own in sites.items() for at, y in enumerate(own))
    return "site,species,count\n" + "".join(rows)


def by_site(popcli, flags="--json", **sites):
    return popcli(f"diversity - --by site --count count {flags}", long_table(**sites))


def test_the_spiders_as_inext_has_them(popcli, shared):
    run = popcli(f"diversity {shared}/data/spider.csv --by site --count count --coverage .9 --json")
    found = [[row["estimate"] for row in each["estimates"][:3]] for each in run.objects]
    expected = [[19.00023, 10.98218, 7.537626], [27.05387, 12.93988, 6.576899]]
    assert np.array(found) == pytest.approx(np.array(expected), rel=1e-4)


def test_the_least_complete_sample_sets_the_standard(popcli):
    found = popcli(f"diversity {SITES} --json").objects
    lowest = min(found, key=lambda each: each["coverage"])
    assert {each["standard"]["coverage"] for each in found} == {lowest["coverage"]}
    for each in found:
        at_standard, observed = (each["estimates"][row]["estimate"] for row in (0, 3))
        assert at_standard == observed if each is lowest else at_standard < observed
    view = popcli(f"diversity {SITES}")
    assert f"the lowest, which is that of {lowest['dataset']['group']}." in view.prose
    assert max(map(len, view.out.splitlines())) <= 80


def test_a_result_hangs_on_its_seed_and_not_on_its_batch(popcli):
    def errors(flags, **sites):
        found = by_site(popcli, f"--coverage 0.8 --json {flags}", **sites).objects[-1]
        return [row["se"] for row in found["estimates"]]

    assert errors("", b=RICH) == pytest.approx(errors("", a=POOR, b=RICH), rel=1e-9)
    assert errors("", b=RICH) != pytest.approx(errors("--seed 2", b=RICH), rel=1e-3)


@pytest.mark.parametrize("occasions", [None, 30])
def test_the_standard_errors_match_the_spread_of_new_samples(occasions):
    rng = np.random.default_rng(5)
    chances = 1 / np.arange(2, 62)
    if occasions:
        counts = rng.binomial(occasions, chances, (400, 60))
    else:
        counts = rng.multinomial(200, chances / chances.sum(), 400)
    origin = Origin("simulated", occasions=occasions)
    datasets = [CountData(origin, row[row > 0], np.ones(np.count_nonzero(row))) for row in counts]
    found = analyse(datasets, Standard("coverage", 0.7), Bootstrap(20, 1, 0.95))
    rows = np.array([[[row.estimate, row.se] for row in each.estimates] for each in found])
    assert rows[..., 1].mean(axis=0) == pytest.approx(rows[..., 0].std(axis=0), rel=0.25)


@pytest.mark.parametrize(("failures", "has_error"), [(20, True), (21, False)])
def test_a_tenth_of_the_replicates_may_fail(failures, has_error):
    def measure(replicates, _):
        return np.where(np.arange(200) < failures, np.inf, replicates.species)[None]

    own = Samples.one(np.array([1, 2]), np.array([5.0, 3]), None)
    with np.errstate(all="ignore"):
        error = Bootstrap(200, 1, 0.95).errors([own], [False], measure, np.array([[8.0]]))
        (replicates,) = replicates_of(own, False, 200, 1)
    expected = replicates.species[failures:].std(ddof=1) if has_error else np.nan
    assert error[0, 0] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("flags", "status"),
    [
        ("--sightings 34", "ok"),
        ("--sightings 35", "undefined"),
        ("--occasions 5 --samples 10", "ok"),
        ("--occasions 5 --samples 11", "undefined"),
        ("--coverage 0.999", "undefined"),
        # One sighting covers the 18 of 17·16 pairs that are of one species.
        ("--coverage 0.0662", "ok"),
        ("--coverage 0.0661", "undefined"),
    ],
)
def test_a_standard_out_of_reach(popcli, flags, status):
    rows = popcli(f"diversity --frequencies 5,3,2 {flags} --json").estimates
    assert (rows["simpson"]["status"], rows["observed-simpson"]["status"]) == (status, "ok")
    assert codes(rows["simpson"]) == ({"too_far"} if status == "undefined" else set())


@pytest.mark.parametrize(
    ("data", "notes"),
    [
        ("5,3,2", set()),
        ("5,3,2 --sightings 17", set()),
        ("5,3,2 --sightings 18", {"extrapolated"}),
        ("5,3,2 --coverage 1", {"unequal_coverage"}),
        ("40", {"no_repeats"}),
        ("0,0,0,1", {"one_species"}),
        ("0,5,3", {"no_singletons"}),
        ("1,0,3", {"bias_corrected"}),
        ("2,90,30,10,5,5,5,5,5,5,5,5,5", {"few_singletons"}),
    ],
)
def test_edges_have_a_reason(popcli, data, notes):
    run = popcli(f"diversity --frequencies {data} --json")
    assert (codes(run.json), run.estimates["richness"]["status"]) == (notes, "ok")


@pytest.mark.parametrize(
    ("text", "row", "code"),
    [
        ("y,f\n1,40\n", "asymptotic-simpson", "no_repeats"),
        ("count,frequency\n1,1\n", "richness", "no_repeats"),
        ("y,f\n1,9\n2,4\n3+,5\n", "observed-shannon", "pooled_tail"),
    ],
)
def test_what_cannot_be_known_is_undefined(popcli, text, row, code):
    rows = popcli("diversity - --json", text).estimates
    assert (rows[row]["status"], codes(rows[row])) == ("undefined", {code})
    assert rows["observed-richness"]["estimate"]


def test_an_empty_sample_does_not_stop_the_others(popcli):
    run = by_site(popcli, a=RICH, b=[0, 0])
    assert [each["estimates"][0]["status"] for each in run.objects] == ["ok", "undefined"]
    assert (run.code, codes(run.objects[1]["estimates"][0])) == (3, {"nothing_caught"})


@pytest.mark.parametrize("layout", ["long", "samples-in-columns", "samples-in-rows"])
def test_the_advice_leaves_a_poor_sample_out(popcli, layout):
    sites = {"old wood": POOR, "b": RICH, "c": [*RICH[:-1], 2]}
    flags, text = "--by site --count count", long_table(**sites)
    if layout != "long":
        grid = np.array(
            [["", *(f"sp{at}" for at in range(9))], *([k, *v] for k, v in sites.items())]
        )
        flags = f"--layout {layout}"
        text = "\n".join(map(",".join, grid if layout == "samples-in-rows" else grid.T))
    notes = popcli(f"diversity - {flags} --json", text).objects[0]["notes"]
    (message,) = (each["message"] for each in notes if each["code"] == "low_standard")
    advice = shlex.join(shlex.split(message.partition(", add ")[2].removesuffix(".")))
    rest = popcli(f"diversity - {flags} {advice} --json", text).objects
    assert [each["dataset"]["group"] for each in rest] == ["b", "c"]


@pytest.mark.parametrize(
    ("other", "singletons", "kept", "rise"),
    [
        ([9, 5, 2, 2, *[1] * 6], 3, (0.5, 0.6), (0.05, 1)),
        ([9, 5, 2, 2, *[1] * 6], 4, (0.4, 0.5), (0.05, 1)),
        ([170, *RICH], 12, (0, 0.5), (0.045, 0.05)),
        ([170, *RICH], 13, (0, 0.5), (0.05, 0.055)),
    ],
)
def test_when_a_sample_drags(popcli, other, singletons, kept, rise):
    poor, good = by_site(popcli, a=[*other, *[1] * singletons], b=other).objects
    assert kept[0] < good["standard"]["sightings"] / sum(other) < kept[1]
    assert rise[0] < good["coverage"] - poor["coverage"] < rise[1]
    assert ("low_standard" in codes(poor)) == (kept[1] <= 0.5 and rise[0] >= 0.05)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--coverage 90", "at most 1"),
        ("--coverage 0.9 --sightings 9", "only one of"),
        ("--order 3", "--order"),
        ("--samples 4", "use --sightings"),
        ("--occasions 5 --sightings 4", "Use --samples"),
    ],
)
def test_wrong_usage(popcli, flags, words):
    assert words in popcli(f"diversity --frequencies 5,3,2 {flags}").refusal(2)


def test_across_compares_the_order_that_was_chosen(popcli):
    flags = "--order 2 --across site"
    *sites, across = by_site(popcli, f"{flags} --json", a=RICH, b=[9, 8, 7, 4, 2, 1, 1]).objects
    first, second = (each["estimates"][2] for each in sites)
    assert across["coefficients"][1]["ratio"] == pytest.approx(
        second["estimate"] / first["estimate"]
    )
    assert across["across"]["between_sd"] == 0
    assert "Simpson" in by_site(popcli, flags, a=RICH, b=[9, 8, 7, 4, 2, 1, 1]).prose


def test_the_plot_draws_what_the_table_says():
    result = pickle.loads(pickle.dumps(diversity(RICH, replicates=10)))
    panels = result.plot().axes
    assert len(panels) == 6
    rows = result.to_dict()["estimates"][3:6]
    for row, by_effort, by_coverage in zip(rows, panels[::2], panels[1::2], strict=True):
        for axes, x in ((by_effort, "sightings"), (by_coverage, "coverage")):
            dashed, dot, *_ = axes.lines
            assert dot.get_xydata()[0] == pytest.approx([row[x], row["estimate"]])
            assert (dashed.get_linestyle(), len(axes.collections)) == ("--", 1)


@example([4 * 10**14, 10**14, 5], "--coverage 0.1")
@example([10**14, 1], "")
@given(
    st.lists(st.one_of(st.integers(0, 4), st.integers(0, 10**9)), min_size=1, max_size=6).filter(
        any
    ),
    st.sampled_from(["", "--occasions 6", "--coverage 0.7", "--sightings 3", "--coverage 0.99"]),
)
def test_any_table_gets_a_number_or_a_reason(popcli, frequencies, flags):
    data = ",".join(map(str, frequencies))
    rows = popcli(f"diversity --frequencies {data} {flags} --replicates 20 --json").estimates
    assert rows["observed-richness"]["estimate"] == sum(frequencies)
    for row in rows.values():
        if row["status"] != "ok":
            assert (row["status"], bool(row["notes"])) == ("undefined", True)
        elif row["se"] is not None:
            assert 0 < row["lower"] <= row["estimate"] <= row["upper"]


def test_a_fractional_size_lies_between_its_neighbours():
    below, between, above = (diversity(RICH, sightings=size) for size in (20, 20.25, 21))
    assert between.estimate == pytest.approx(0.75 * below.estimate + 0.25 * above.estimate)
    assert "20.25 sightings" in str(between)


def test_the_size_at_a_coverage_can_be_given_back():
    first = diversity(RICH, coverage=0.8, order=1)
    again = diversity(RICH, sightings=first.to_dict()["standard"]["sightings"], order=1)
    assert again.estimate == pytest.approx(first.estimate)
    assert again.to_dict()["standard"]["coverage"] == pytest.approx(0.8)
