"""Seeded simulations of a known truth: default intervals cover at about 95%, exact ones no less."""

import runpy
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from popcli.core.surveys.designs import DESIGNS
from popcli.core.surveys.quadrat import Quadrats, Region, estimate_quadrats
from popcli.core.surveys.randomised import Answers, one_group, two_groups
from popcli.core.surveys.recapture import direct, inverse
from popcli.core.surveys.samples import Series, TwoSamples, series_of
from popcli.core.surveys.series import estimate_series

LEVEL = 0.95
RUNS = 20_000
AT_LEAST = pytest.approx(0.97, abs=0.02)
ABOUT = pytest.approx(LEVEL, abs=0.02)


@pytest.fixture
def rng():
    return np.random.default_rng(1960)


def coverage(samples, findings, truth):
    """The share of samples that each method's interval covers. Equal samples are fitted once."""
    hits = Counter()
    for sample, times in Counter(samples).items():
        for each in findings(sample).estimates:
            upper = np.inf if each.upper is None else each.upper
            hits[each.method] += times * (each.lower is not None and each.lower <= truth <= upper)
    return {method: count / len(samples) for method, count in hits.items()}


def recaptures(rng, sizes, population, runs):
    """A row for each run, and a column for each sample."""
    seen, columns = np.zeros(runs, int), []
    for size in sizes:
        columns.append(rng.hypergeometric(seen, population - seen, size))
        seen += size - columns[-1]
    return np.transpose(columns)


@pytest.mark.parametrize(("m", "c", "population"), [(200, 120, 1000), (30, 30, 400), (80, 70, 100)])
def test_two_samples(rng, m, c, population):
    samples = rng.hypergeometric(m, population - m, c, RUNS).tolist()
    found = coverage(samples, lambda r: direct(TwoSamples(m, c, r), LEVEL), population)
    assert found["chapman"] == AT_LEAST


def test_inverse_sampling(rng):
    samples = (10 + rng.negative_binomial(10, 200 / 1000, RUNS)).tolist()
    found = coverage(samples, lambda c: inverse(TwoSamples(200, c, 10), LEVEL), 1000)
    assert found["petersen"] == AT_LEAST


@pytest.mark.parametrize(("sizes", "population"), [([30, 50, 20, 40], 300), ([1] * 100, 400)])
def test_a_series(rng, sizes, population):
    samples = (sum(sizes) - recaptures(rng, sizes, population, RUNS).sum(axis=1)).tolist()
    found = coverage(
        samples, lambda v: estimate_series(Series(Counter(sizes), v), LEVEL), population
    )
    assert found["darroch"] == AT_LEAST


def test_the_approximate_intervals_of_a_series_that_samples_little(rng):
    sizes = [60] * 6
    samples = [tuple(row) for row in recaptures(rng, sizes, 4000, 300).tolist()]
    found = coverage(samples, lambda r: estimate_series(series_of(sizes, r), LEVEL), 4000)
    assert found == pytest.approx(dict.fromkeys(found, LEVEL), abs=0.04)


def quadrat_coverage(counts, truth):
    def findings(sample):
        return estimate_quadrats(Quadrats.counted(Counter(sample)), Region(), LEVEL)

    return coverage([tuple(row) for row in counts.tolist()], findings, truth)


def test_quadrats_of_units_that_lie_at_random(rng):
    found = quadrat_coverage(rng.poisson(1.2, (3000, 30)), 1.2)
    assert found == {"poisson": AT_LEAST, "sample": ABOUT, "stocked": AT_LEAST}


def test_only_the_sample_variance_covers_clustered_units(rng):
    found = quadrat_coverage(rng.negative_binomial(2, 1 / 3, (2000, 60)), 4)
    assert found["sample"] == ABOUT
    assert max(found["poisson"], found["stocked"]) < 0.85


# Each plays out its instructions, given who has the trait and two throws for each person.
PLAYS = {
    "warner": (["0.7"], lambda has, x, y: has == (x < 0.7)),
    "unrelated": (["0.7", "0.4"], lambda has, x, y: np.where(x < 0.7, has, y < 0.4)),
    "forced": (["0.2", "0.1"], lambda has, x, y: (x < 0.2) | (has & (x < 0.9))),
    "crosswise": (["0.25"], lambda has, x, y: has == (x < 0.25)),
    "triangular": (["0.25"], lambda has, x, y: has | (x < 0.25)),
    "mangat": (["0.7"], lambda has, x, y: has | (x >= 0.7)),
}


@pytest.mark.parametrize("design", DESIGNS)
def test_randomised_response(rng, design):
    chances, play = PLAYS[design]
    trait, x, y = rng.random((3, 3000, 300))
    a, b = DESIGNS[design].line(*map(Fraction, chances))
    samples = play(trait < 0.2, x, y).sum(axis=1).tolist()
    found = coverage(samples, lambda yes: one_group(design, a, b, Answers(yes, 300), LEVEL), 0.2)
    assert found[design] == ABOUT


def test_the_unrelated_question_in_two_groups(rng):
    p = [Fraction("0.8"), Fraction("0.3")]
    yes = rng.binomial(300, [float(each * 0.2 + (1 - each) * 0.6) for each in p], (2000, 2))
    samples = [tuple(Answers(count, 300) for count in row) for row in yes.tolist()]
    assert coverage(samples, lambda groups: two_groups(p, groups, LEVEL), 0.2)["unrelated"] == ABOUT


@pytest.mark.parametrize(
    ("study", "runs", "intervals"),
    [
        ("removal: N 200, p 0.4, 3 passes", 400, ["recommended", "leslie"]),
        ("removal: N 300, p 0.25, efforts 2,1,2,1", 400, ["recommended", "leslie"]),
        ("removal --sum: 5 sites of 200, p 0.5", 150, ["sum"]),
        ("petersen --sum: 5 groups of 400, samples of 100", 1000, ["sum"]),
        ("quadrat --area: 10 plots, at random", 500, ["sample", "poisson"]),
        ("quadrat --strata: 3 of 5 plots, at random", 300, ["sample", "poisson"]),
        ("rr --formula: 1,000 people, a third have it", 150, ["share", "sex", "age"]),
    ],
)
def test_a_short_run_of_the_study(study, runs, intervals):
    found = runpy.run_path(Path(__file__).parents[2] / "studies/surveys.py")["shares"](study, runs)
    least = LEVEL - 2.5 * np.sqrt(LEVEL * (1 - LEVEL) / runs)
    assert all(least < found[each] < 0.995 for each in intervals), found
