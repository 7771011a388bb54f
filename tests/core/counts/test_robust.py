"""`robust`, `mixture` and their parts, against optimality conditions and a known truth."""

import numpy as np
import pytest
from reference import table
from scipy import integrate, optimize, stats

from popcli.core.counts.analysis import Analysis
from popcli.core.counts.combinations.mixture import Mixture
from popcli.core.counts.models.distributions.lognormal import Lognormal
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.mixing import best_weights

pytestmark = pytest.mark.usefixtures("engine")

VANCOUVER = [541, 169, 95, 37, 21, 23]
FILE = "sample_data/vancouver.csv"
TEES = "--frequencies 46,28,21,13,23,14,6,11 --occasions 8"


def codes(holder):
    return [note["code"] for note in holder["notes"]]


def limits(row):
    return row["lower"], row["estimate"], row["upper"]


def poisson_cells(rates):
    counts = np.arange(11)[:, None]
    return np.vstack([stats.poisson.pmf(counts, rates), stats.poisson.sf(10, rates)])


@pytest.mark.parametrize("mu", [-12, -1, 3])
@pytest.mark.parametrize("sigma", [0.01, 0.7, 2, 6])
def test_the_lognormal_matches_numeric_integration(mu, sigma):
    def integral(chance):
        def integrand(z):
            return np.exp(-(z**2) / 2) * chance(np.exp(mu + sigma * z))

        z = np.linspace(-12, 22, 20_001)
        return np.log(integrate.simpson(integrand(z), x=z))

    found = Lognormal(Jet(np.array([[mu]], float)), Jet(np.array([[sigma**2]], float)))
    one = integral(lambda rate: stats.poisson.pmf(1, rate))
    for count in (0, 2, 9):
        expected = integral(lambda rate, count=count: stats.poisson.pmf(count, rate))
        assert found.log_term(np.array([count], float)).value.item() == pytest.approx(
            expected - one, abs=1e-8
        )
    for first in (1, 4, 11, 15):
        expected = integral(lambda rate, first=first: stats.poisson.sf(first - 1, rate))
        assert found.log_tail(first).value.item() == pytest.approx(expected - one, abs=1e-8)


def test_a_huge_count_has_the_lognormal_density():
    found = Lognormal(Jet(np.array([[1.0]])), Jet(np.array([[9.0]])))
    counts = np.array([9e8, 1e6])
    expected = stats.lognorm(3, scale=np.e).logpdf(counts)
    assert np.diff(found.log_term(counts).value[0]) == pytest.approx(np.diff(expected), abs=1e-4)


@pytest.mark.parametrize("units", [30, 5_000, 10**9])
def test_no_component_could_raise_the_mixtures_maximum(units):
    rng = np.random.default_rng(units)
    components = poisson_cells(np.geomspace(0.05, 40, 100))
    frequencies = rng.multinomial(units, rng.dirichlet(np.full(12, 0.6), 25)).astype(float)
    weights = best_weights(np.broadcast_to(components, (25, 12, 100)), frequencies)
    # The slope of the log-likelihood towards each component is at most 0, and 0 for those in use.
    slopes = (frequencies / (weights @ components.T)) @ components - 1
    assert slopes.max() < 1e-6
    assert np.abs(slopes[weights > units / 100]).max() < 1e-4
    assert weights.sum(axis=1) == pytest.approx(units, rel=1e-5)


def test_the_mixtures_limits_lie_on_the_cutoff():
    floor, seen = 0.2, np.array(VANCOUVER, float)
    components = poisson_cells(np.geomspace(floor, 40, 100))[:7]

    def profile(unseen):
        """By the dual problem, which has a variable for each cell and a bound for each rate."""
        f, total = np.append(unseen, seen), unseen + seen.sum()
        best = optimize.minimize(
            lambda u: -f @ np.log(u) / total,
            np.ones(7),
            jac=lambda u: -f / u / total,
            bounds=[(0.01, None)] * 7,
            constraints=optimize.LinearConstraint(components.T, ub=1),
            options={"ftol": 1e-13},
        )
        split = unseen * np.log(unseen / total) + seen.sum() * np.log(seen.sum() / total)
        return f @ np.log(f / total / best.x) - split

    mixture = Mixture(table(VANCOUVER), np.array([floor]))
    peak = profile(mixture.estimate().item())
    for limit in mixture.passing(mixture.highest - 1.92):
        assert peak - profile(limit.item()) == pytest.approx(1.92, abs=0.01)


def test_billions_of_poisson_counts_give_the_truth():
    frequencies = np.round(1e10 * stats.poisson.pmf(np.arange(1, 16), 1.3))
    (row,) = Analysis(table(frequencies), 0.95).rows("mixture")
    assert 0.9999e10 < row.lower <= 1e10 <= row.upper < 1.002e10


# From an independent implementation.
@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (FILE, (1571, 2635, 11688)),
        (f"{FILE} --least-chance 0.05", (1571, 2635, 8884)),
        ("--frequencies 1645,183,37,13,1,1", (8085, 19472, 97685)),
        ("--frequencies 380,210,62,11,2", (793, 1018, 1287)),
        (TEES, (177.8, 202.6, 325.9)),
    ],
)
def test_robust(popcli, data, expected):
    run = popcli(f"compare {data} --json")
    assert run.json["recommended"] == "robust"
    assert limits(run.estimates["robust"]) == pytest.approx(expected, rel=0.002)
    for command in ("fit", "ci"):
        (row, *_) = popcli(f"{command} {data} --method robust --json").json["estimates"]
        assert limits(row) == pytest.approx(limits(run.estimates["robust"]))


def test_chao2_and_ichao2_match_spader(popcli):
    line = "compare --frequencies 43,16,8,6,0,2,1 --method chao2 --method ichao2 --json"
    found = popcli(f"{line} --occasions 18").estimates
    assert [row["estimate"] for row in found.values()] == pytest.approx([130.571, 139.901], 1e-5)
    assert codes(popcli(line).estimates["chao2"]) == ["no_occasions"]


@pytest.mark.parametrize(
    ("last", "flags"),
    [
        ("900000000", ""),
        ("40", "--least-chance 0.6"),
        ("8+", "--least-chance 0.001"),
        ("12", "--occasions 12"),
    ],
)
def test_robust_is_in_order_on_any_table(popcli, last, flags):
    rng = np.random.default_rng(len(flags))
    sizes = rng.choice([1, 4, 300, 10**5, 10**10], (40, 6), p=[0.4, 0.25, 0.2, 0.13, 0.02])
    tables = [own for own in rng.integers(0, sizes) if own.any()]
    rows = (
        f"t{name},{y},{f}\n"
        for name, own in enumerate(tables)
        for y, f in zip([1, 2, 3, 4, 7, last], own, strict=True)
    )
    run = popcli(f"fit - --method robust --by g --json {flags}", "g,y,f\n" + "".join(rows))
    for own, found in zip(tables, run.objects, strict=True):
        (row,) = found["estimates"]
        if row["status"] == "ok":
            assert own.sum() <= row["lower"] <= row["estimate"] <= row["upper"]
        else:
            assert (row["status"], row["estimate"], row["upper"]) == ("unbounded", None, None)
            assert row["lower"] >= own.sum()
            # Only a table with next to no repeats may go without an estimate.
            assert own[0] > 100 * (own[1] + 1) or own[0] == own.sum()


@pytest.mark.parametrize(
    "population",
    ["lognormal", "mixture", "binomial", "negbin --set mean=1 --set alpha=2"],
)
def test_robust_holds_the_truth_whatever_the_distribution(popcli, population):
    line = f"simulate counts --distribution {population} --size 3000 --method robust"
    (result,) = popcli(f"{line} --replicates 60 --seed 1 --json").json["results"]
    assert result["coverage"] >= 0.95
    assert result["median_width"] < 3.5


def test_a_least_chance_that_the_counts_deny_is_not_used(popcli):
    run = popcli(f"compare {FILE} --least-chance 0.9")
    assert "Warning: The counts rule out a least chance of 90%" in run.prose
    assert "1,571 to 11,691" in run.prose


def test_ci_shows_the_upper_limit_falling_as_the_least_chance_rises(popcli, tmp_path):
    run = popcli(f"ci {FILE} --method robust --json --plot {tmp_path}/limits.svg")
    _, *rows = run.json["estimates"]
    assert [row["least_chance"] for row in rows] == [0.01, 0.02, 0.05, 0.1, 0.2]
    assert all(np.diff([row["upper"] for row in rows]) < 0)
    assert rows[2]["upper"] == pytest.approx(8884, rel=0.002)
    assert "Least chance" in (tmp_path / "limits.svg").read_text()


def test_missing_singletons_are_noted_and_even_counts_are_not(popcli):
    run = popcli("compare --frequencies 2,30,20,14,11,9,7,6,5,4,3,3,2,2,2,1,1,1,1,1")
    assert "Only the lower limit holds" in run.prose.split(" method estimate ")[0]
    assert codes(popcli("compare --frequencies 2,60,30,2 --json").json) == []


def test_few_occasions_hide_the_methods_that_ignore_them(popcli):
    shown = [line.split()[0] for line in popcli(f"compare {TEES}").out.splitlines() if line]
    assert {"robust", "chao2", "ichao2"} <= set(shown)
    assert not {"chao", "ztpoisson", "combined"} & set(shown)
    assert "ignore the occasions" in popcli(f"compare {TEES} --all").out
    assert "Warning: A unit could be seen at most 8 times" in popcli(f"fit {TEES}").prose


def test_from_sixty_occasions_counts_are_unlimited(popcli):
    line = f"fit {FILE} --method robust --json"
    assert popcli(f"{line} --occasions 60").estimates == popcli(line).estimates
    assert popcli(line).estimates["robust"]["upper"] > 886


def test_unequal_occasions_name_lists(popcli):
    equal, unequal = (f"a,b,c,n\n1,0,0,{n}\n0,1,0,40\n0,0,1,40\n1,1,1,9\n" for n in (40, 99))
    assert "popcli lists" in popcli("compare - --weights n", unequal).prose
    assert codes(popcli("compare - --weights n --json", equal).json) == ["few_occasions"]


def test_with_covariates_each_stratum_takes_the_same_rule(popcli):
    line = "fit sample_data/simulated_clinic.csv --formula 'visits ~ sex + age' --exposure months"
    robust, chao = (
        popcli(f"{line} --strata sex --method {name} --json").json for name in ("robust", "chao")
    )
    for own, bound, truth in zip(robust["strata"], chao["strata"], (1008, 992), strict=True):
        assert own["lower"] <= min(bound["lower"], truth) < own["estimate"] * 1.1
        reach = 2 * (bound["upper"] - own["observed"])
        assert reach - 1e-6 <= own["upper"] - own["observed"] <= 3 * reach + 1e-6


def test_a_separated_level_leaves_the_plain_lower_limit(popcli):
    text = "y,g,n\n1,a,50\n2,a,20\n3,a,6\n1,b,9\n"
    row = popcli("compare - --formula 'y ~ g' --weights n --json", text).estimates["robust"]
    plain = popcli("fit --frequencies 59,20,6 --json").estimates["chao"]
    assert (row["status"], codes(row), row["upper"]) == ("unbounded", ["separation"], None)
    assert 85 < row["lower"] == pytest.approx(plain["lower"])
    few = popcli("compare - --formula 'y ~ g' --weights n --occasions 4 --json", text)
    chao2 = popcli("fit --frequencies 59,20,6 --occasions 4 --method chao2 --json").estimates
    assert few.estimates["robust"]["lower"] == pytest.approx(chao2["chao2"]["lower"])
    assert chao2["chao2"]["estimate"] - 85 == pytest.approx(3 / 4 * (plain["estimate"] - 85))
