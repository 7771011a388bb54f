import csv
import io

import numpy as np
import pytest
from scipy import stats

from popcli.cli.simulate_shared import MODELS as DESCRIBED
from popcli.simulation.communities import MODELS, draw_chances, draw_frequencies


@pytest.mark.parametrize(("chance", "units", "total"), [(0.02, 6, 20), (0.4, 5, 5), (1e-9, 3, 9)])
def test_draws_without_replacement_match_the_two_stage_definition(chance, units, total):
    occupied = np.arange(1, total + 1)
    weights = stats.binom.pmf(occupied, total, chance) / stats.binom.sf(0, total, chance)
    exact = [weights @ stats.hypergeom.pmf(k, total, occupied, units) for k in range(units + 1)]
    drawn = draw_frequencies(np.random.default_rng(1), np.full((1, 100_000), chance), units, total)
    shares = np.bincount(drawn[0].astype(int), minlength=units + 1) / drawn.size
    np.testing.assert_allclose(shares, exact, atol=0.006)


def test_a_certain_species_is_in_every_unit():
    assert (draw_frequencies(np.random.default_rng(1), np.ones((2, 3)), 7, 20) == 7).all()


@pytest.mark.parametrize(
    ("model", "mean", "cv"),
    [
        ("homogeneous", 0.1, 0),
        ("uniform", 0.12, 3**-0.5),
        ("broken-stick", 0.15, 1),
        ("lognormal", 0.15, 1.17),
    ],
)
def test_community_models(model, mean, cv):
    chances = draw_chances(np.random.default_rng(1), model, (100, 400))
    assert chances.max() <= 1
    assert chances.mean() == pytest.approx(mean, rel=0.04)
    assert chances.std() / chances.mean() == pytest.approx(cv, abs=0.03)


def test_the_help_describes_every_model():
    assert list(DESCRIBED) == list(MODELS)


@pytest.mark.parametrize(
    ("options", "published"),
    [
        ("--communities uniform,uniform --units 30,30", {"pan": 265.65, "bb": 277.64}),
        ("--communities homogeneous,broken-stick --units 10,10", {"pan": 246.81, "bb": 270.79}),
        (
            "--communities broken-stick,lognormal --units 50,50 --total-units 100,100",
            {"wbb1": 300.71, "wbb2": 301.44, "wchao2": 289.26, "bb": 321.77},
        ),
    ],
)
def test_means_are_near_the_published_ones(popcli, options, published):
    results = popcli(f"simulate shared {options} --seed 1 --json").json["results"]
    means = {result["method"]: result["mean"] for result in results}
    assert {method: means[method] for method in published} == pytest.approx(published, rel=0.05)


def test_robust_holds_the_truth_among_thousands_of_species(popcli):
    run = popcli(
        "simulate shared --species 4000,4000 --shared 3000 --replicates 60 --seed 1 --json"
    )
    coverage = {result["method"]: result["coverage"] for result in run.json["results"]}
    assert coverage["bb"] < 0.2 and coverage["robust"] > 0.9


def test_a_census_of_unequal_communities_finds_every_shared_species(popcli):
    options = "--species 40,90 --shared 25 --units 10,20 --total-units 10,20 --replicates 20"
    record = popcli(f"simulate shared {options} --seed 1 --json").json
    assert record["samples"]["observed"] == 25
    wbb1 = next(result for result in record["results"] if result["method"] == "wbb1")
    assert (wbb1["mean"], wbb1["sd"], wbb1["coverage"]) == (25, 0, 1)


def test_the_reported_seed_repeats_the_run(popcli):
    first = popcli("simulate shared --replicates 20 --json").json
    assert popcli(f"simulate shared --replicates 20 --json --seed {first['seed']}").json == first


def test_a_scenario_of_the_study_can_be_run_alone(popcli):
    study = popcli("simulate shared --study --replicates 5 --seed 3 --json").objects
    assert len(study) == 32
    assert popcli("simulate shared --replicates 5 --seed 3 --json").json in study


@pytest.mark.parametrize("options", ["--study", "--species 1,1 --shared 1 --units 2,2"])
def test_views_fit_the_terminal(popcli, options):
    run = popcli(f"simulate shared {options} --replicates 2 --seed 1")
    assert "2 replicates, seed 1" in run.prose
    assert max(map(len, run.out.splitlines())) <= 80


def test_csv_has_a_row_for_each_method(popcli):
    run = popcli("simulate shared --units 10,20 --replicates 5 --seed 4 --format csv")
    rows = [(r["method"], r["units_2"], r["seed"]) for r in csv.DictReader(io.StringIO(run.out))]
    assert rows == [(method, "20", "4") for method in ("pan", "pan-bc", "bb", "robust")]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--species 100,400", "300 species cannot be shared with a community that has 100"),
        ("--total-units 100,20", "the second community has 30 sampled units"),
        ("--units 1,5", "--units"),
        ("--communities uniform,lognorml", 'Did you mean "lognormal"?'),
        ("--study --total-units 50,50", "Leave out --total-units"),
    ],
)
def test_impossible_scenarios_are_refused(popcli, options, cause):
    assert cause in popcli(f"simulate shared {options}").refusal(2)
