"""`robust`'s answer can be rebuilt from what it reports, and moves smoothly with the occasions."""

import numpy as np
import pytest
from reference import table

from popcli.core.counts.analysis import Analysis
from popcli.core.counts.cells import Cells
from popcli.core.counts.occasions import blend
from popcli.core.envelope import Models, Span, envelope, models_alone

pytestmark = pytest.mark.usefixtures("engine")
CLINIC = "sample_data/simulated_clinic.csv --formula 'visits ~ sex + age' --exposure months"
SKEWED = [13, 4, 2, 1, 1, 2, 0, 1, 1, 2, 3, 1, 2]


def span(least, most):
    return Span(np.array([least], float), np.array([most], float))


def models(least, most, unseen=(150, 400), bic=(0, 2 * 1.0986123)):
    return Models(span(least, most), np.array([unseen], float).T, np.array([bic], float).T)


@pytest.mark.parametrize(
    ("least", "most", "expected"),
    [
        (90, 250, (80, "chao", 300, "reach")),
        (79, 301, (79, "models", 301, "models")),
        (80, 899, (80, "chao", 899, "models")),
        (80 - 1e-9, 300 + 1e-9, (80, "chao", 300, "reach")),
        (90, 901, (80, "chao", 900, "cap")),
        (90, np.inf, (80, "chao", 900, "cap")),
        (np.nan, np.nan, (80, "chao", 300, "reach")),
    ],
)
def test_each_limit_names_what_set_it(least, most, expected):
    found = envelope(span(80, 150), models(least, most))
    assert (*found.least, *found.lower_from, *found.most, *found.upper_from) == pytest.approx(
        expected
    )


def test_models_alone_set_both_limits_or_leave_one_open():
    closed, unending = models_alone(models(90, 500)), models_alone(models(90, np.inf))
    assert (closed.lower_from, closed.upper_from, closed.most) == (["models"], ["models"], [500])
    assert unending.upper_from == [None]


def test_ingredients_are_kept_within_bounds_and_equal_names_count_once():
    found = envelope(span(80, 150), models(90, 250, (np.inf, 150, 150, np.nan), (0, 0, 0, 0)))
    first, second = found.ingredients([("a:b",), (), (), ("b:c",)], observed=1000)
    assert (first.terms, first.used, first.weight) == ((), 1150, pytest.approx(2 / 3))
    assert (second.terms, second.estimate, second.used) == (("a:b",), None, 1300)


@pytest.mark.parametrize("occasions", [None, 8, 45])
def test_the_ingredients_give_the_estimate(occasions):
    frequencies = np.random.default_rng(1).integers(1, 300 // np.arange(1, 7) ** 2, (20, 6))
    analysis = Analysis(Cells(np.arange(1.0, 7), frequencies * 1.0, occasions=occasions), 0.95)
    for at, (row, seen) in enumerate(
        zip(analysis.rows("robust"), frequencies.sum(axis=1), strict=True)
    ):
        used, weights = np.array([(e.used, e.weight) for e in analysis.robust.ingredients(at)]).T
        assert weights.sum() == pytest.approx(1)
        assert (np.diff(weights) <= 1e-3 * weights[1:]).all()
        assert row.estimate == pytest.approx(seen + np.prod((used - seen) ** weights))
        assert (row.upper_from is None) == (row.lower_from is None) == (occasions == 45)


def test_vancouver_names_its_sources_and_models():
    analysis = Analysis(table([541, 169, 95, 37, 21, 23]), 0.95)
    (row,), (chao,) = analysis.rows("robust"), analysis.rows("chao")
    assert (row.lower_from, row.lower, row.upper_from) == ("chao", chao.lower, "cap")
    assert row.upper - 886 == pytest.approx(3 * (analysis.rows("mixture")[0].upper - 886))
    for each in analysis.robust.ingredients(0):
        assert each.estimate == pytest.approx(analysis.rows(each.method)[0].estimate)


def robust(popcli, data, occasions):
    row = popcli(f"fit {data} --method robust --occasions {occasions} --json").estimates["robust"]
    return np.array([row["estimate"], row["lower"], row["upper"]])


@pytest.mark.parametrize("data", [f"--frequencies {','.join(map(str, SKEWED))}", CLINIC])
def test_one_more_occasion_moves_nothing_far(popcli, data):
    for occasions in (30, 59):
        before, after = (robust(popcli, data, each) for each in (occasions, occasions + 1))
        assert after == pytest.approx(before, rel=0.05)


def test_the_blend_matches_an_independent_implementation(popcli):
    data = f"--frequencies {','.join(map(str, SKEWED))}"
    assert robust(popcli, data, 45) == pytest.approx([84.05, 38.45, 262.1], rel=0.02)


def test_the_blend_is_geometric_but_linear_at_zero():
    mixed = blend(40, lambda: np.array([1, 0, 5.0]), lambda: np.array([8, 9, np.inf]))
    assert mixed == pytest.approx([2, 3, np.inf])


@pytest.mark.parametrize("flags", ["", "--occasions 25", "--occasions 45"])
def test_strata_add_up_to_the_estimate(popcli, flags):
    found = popcli(f"fit {CLINIC} --method robust --strata sex {flags} --json").json
    strata = found["strata"]
    assert len(strata) == 2
    assert sum(s["estimate"] for s in strata) == pytest.approx(found["estimates"][0]["estimate"])
    assert all(s["observed"] < s["lower"] <= s["estimate"] <= s["upper"] for s in strata)


def test_strata_take_the_models_shares_by_their_weights(popcli):
    def fitted(method):
        found = popcli(f"fit {CLINIC} --method {method} --strata sex --json").json
        first, second = (s["estimate"] - s["observed"] for s in found["strata"])
        return first / (first + second), found["ingredients"]

    share, ingredients = fitted("robust")
    assert share == pytest.approx(sum(e["weight"] * fitted(e["method"])[0] for e in ingredients))


def test_the_plots_of_barro_colorado_island(popcli, shared):
    """The jackknives are vegan's specpool, and ICE is SpadeR's."""
    line = f"compare {shared}/data/bci.csv --incidence --layout samples-in-rows --json"
    found = popcli(f"{line} --method jackknife1 --method jackknife2 --method ice")
    estimates = [row["estimate"] for row in found.json["estimates"]]
    assert estimates == pytest.approx([245.58, 247.8722, 239.4901], abs=1e-4)
    assert "one_inflation" not in [note["code"] for note in found.json["notes"]]


def test_equal_influence_stands_in_the_order_of_the_file(popcli):
    text = "y,g\n" + "1,b\n1,a\n" * 3 + "2,b\n2,a\n" * 2
    found = popcli("fit - --formula 'y ~ g' --influence --json", text).json["influence"]
    assert [unit["line"] for unit in found] == [*range(2, 12)]
