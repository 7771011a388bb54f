"""Covariates, against statsmodels, separate fits and exact refits."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.discrete.discrete_model import Logit
from statsmodels.discrete.truncated_model import TruncatedLFNegativeBinomialP, TruncatedLFPoisson

CLINIC = "sample_data/simulated_clinic.csv"
BY_SEX = "y,sex,n\n1,f,30\n2,f,12\n3,f,4\n1,m,20\n2,m,15\n3,m,6\n4,m,2\n"


@pytest.fixture(scope="module")
def units():
    rng = np.random.default_rng(3)
    frame = pd.DataFrame({"x": rng.normal(size=1500).round(3), "b": rng.integers(0, 2, 1500)})
    frame["t"] = rng.integers(1, 4, 1500)
    mean = frame.t * np.exp(-0.3 + 0.4 * frame.x + 0.5 * frame.b)
    frame["y"] = rng.negative_binomial(2, 2 / (2 + mean))
    return frame[frame.y > 0]


def fit(popcli, options, data):
    text = data if isinstance(data, str) else data.to_csv(index=False)
    return popcli(f"fit - --json {options}", text).json


def numbers(result, key):
    return [each[key] for each in result["coefficients"] + result["parameters"]]


def message(result, code):
    return next(note["message"] for note in result["estimates"][0]["notes"] if note["code"] == code)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "peer"),
    [("ztpoisson", TruncatedLFPoisson), ("ztnegbin", TruncatedLFNegativeBinomialP)],
)
def test_coefficients_match_statsmodels(popcli, units, name, peer):
    ours = fit(popcli, f"--method {name} --formula 'y ~ x + b'", units)
    matrix = np.column_stack([np.ones(len(units)), units.x, units.b])
    model = peer(units.y.to_numpy(), matrix)
    theirs = model.fit(disp=0, gtol=1e-9, maxiter=500)
    assert numbers(ours, "estimate") == pytest.approx(theirs.params, rel=1e-4)
    assert numbers(ours, "se") == pytest.approx(theirs.bse, rel=1e-3)
    assert ours["estimates"][0]["loglik"] == pytest.approx(theirs.llf)


def test_exposure_multiplies_the_rate(popcli, units):
    def loss(log_rate):
        mean = units.t * np.exp(log_rate)
        return -(stats.poisson.logpmf(units.y, mean) - stats.poisson.logsf(0, mean)).sum()

    ours = fit(popcli, "--method ztpoisson --count y --exposure t", units)
    assert numbers(ours, "estimate") == pytest.approx([optimize.minimize_scalar(loss).x])


def test_chao_is_a_logistic_regression(popcli, units):
    ours = fit(popcli, "--formula 'y ~ x'", units)
    rare = units[units.y <= 2]
    theirs = Logit(rare.y.to_numpy() - 1, np.column_stack([np.ones(len(rare)), rare.x])).fit(disp=0)
    assert numbers(ours, "estimate") == pytest.approx(theirs.params + np.array([np.log(2), 0]))
    assert numbers(ours, "se") == pytest.approx(theirs.bse)


@pytest.mark.parametrize("name", ["chao", "ztnegbin", "ztoipoisson"])
def test_a_covariates_scale_changes_nothing(popcli, units, name):
    plain = fit(popcli, f"--method {name} --formula 'y ~ x + b'", units)["estimates"][0]
    incomes = units.assign(x=(units.x * 1e7 + 5e9).round().astype(int))
    scaled = fit(popcli, f"--method {name} --formula 'y ~ x + b'", incomes)["estimates"][0]
    assert plain["se"] > 0
    assert (scaled["estimate"], scaled["se"]) == pytest.approx((plain["estimate"], plain["se"]))


def test_a_formula_without_an_intercept_spans_the_same_model(popcli, units):
    first, second = (
        fit(popcli, f"--method ztnegbin --formula 'y ~ {terms}'", units)["estimates"][0]
        for terms in ("C(b) + x", "0 + C(b) + x")
    )
    assert first["se"] > 0
    assert (first["estimate"], first["se"]) == pytest.approx((second["estimate"], second["se"]))


def test_strata_of_a_saturated_model_are_the_separate_fits(popcli):
    together = fit(popcli, "--method ztgeom --formula 'y ~ sex' --weights n --strata sex", BY_SEX)
    apart = popcli("fit - --json --method ztgeom --count y --weights n --by sex", BY_SEX).objects
    assert [stratum["name"] for stratum in together["strata"]] == ["sex=f", "sex=m"]
    for stratum, alone in zip(together["strata"], apart, strict=True):
        for key in ("estimate", "se", "lower", "upper"):
            assert 0 < stratum[key] == pytest.approx(alone["estimates"][0][key])


def test_the_sample_file_recovers_its_true_size(popcli):
    options = "--method ztpoisson --formula 'visits ~ sex + age + region' --exposure months"
    result = popcli(f"fit {CLINIC} {options} --select bic --json").json
    assert [step["dropped"] for step in result["selection"]] == [None, "region"]
    assert result["estimates"][0]["lower"] < 2000 < result["estimates"][0]["upper"]
    assert "after_selection" in [note["code"] for note in result["notes"]]


def test_selection_keeps_main_effects_under_their_interaction(popcli):
    crossed = "y,a,b,n\n" + "".join(
        f"1,{a},{b},{60 if a == b else 20}\n2,{a},{b},{20 if a == b else 60}\n"
        for a in "pq"
        for b in "pq"
    )
    result = fit(popcli, "--formula 'y ~ a * b' --weights n --select aic", crossed)
    assert [step["dropped"] for step in result["selection"]] == [None]


def test_influence_finds_what_refitting_every_unit_finds(popcli, units):
    few, options = units.head(60), "--method ztpoisson --formula 'y ~ x'"
    result = fit(popcli, f"{options} --influence", few)
    changes = {
        row + 2: fit(popcli, options, few.drop(few.index[row]))["estimates"][0]["estimate"]
        - result["estimates"][0]["estimate"]
        for row in range(len(few))
    }
    largest = sorted(changes.items(), key=lambda item: -abs(item[1]))[:10]
    found = [(unit["line"], pytest.approx(unit["change"])) for unit in result["influence"]]
    assert found == largest


def test_a_levels_only_repeat_comes_first(popcli):
    data = BY_SEX + "1,x,9\n2,x,1\n"
    first = fit(popcli, "--method ztpoisson --formula 'y ~ sex' --weights n --influence", data)
    assert (first["influence"][0]["line"], first["influence"][0]["change"]) == (10, None)


@pytest.mark.parametrize("name", ["chao", "zelterman", "ztpoisson", "ztnegbin", "oiztgeom"])
def test_a_level_without_repeats_is_named(popcli, name):
    result = fit(popcli, f"--method {name} --formula 'y ~ sex' --weights n", BY_SEX + "1,x,6\n")
    assert result["estimates"][0]["status"] == "unbounded"
    assert "sex=x" in message(result, "separation")


def test_separation_by_a_number_is_found(popcli):
    data = "y,age\n" + "".join(f"{1 if age < 40 else 2},{age}\n" for age in range(20, 60))
    assert "age" in message(fit(popcli, "--formula 'y ~ age'", data), "separation")


def test_inflation_before_truncation_bounds_a_level_without_repeats(popcli):
    data = "y,sex,n\n1,f,90\n2,f,20\n3,f,15\n4,f,8\n1,x,6\n"
    result = fit(popcli, "--method ztoipoisson --formula 'y ~ sex' --weights n --strata sex", data)
    assert result["estimates"][0]["status"] == "boundary"
    assert result["strata"][1]["estimate"] == pytest.approx(6 / result["parameters"][0]["estimate"])
    assert result["coefficients"][1]["estimate"] is None


@pytest.mark.parametrize("name", ["ztoipoisson", "ztoigeom", "ztoinegbin"])
def test_without_inflation_nothing_bounds_such_a_level(popcli, name):
    data = "y,g,n\n1,a,20\n2,a,8\n3,a,2\n1,b,10\n"
    result = fit(popcli, f"--method {name} --formula 'y ~ g' --weights n", data)
    assert "g=b" in message(result, "separation")


def test_such_a_level_leaves_the_fit_to_the_others(popcli):
    others = "y,g,n\n1,a,20\n3,a,6\n4,a,10\n5,a,10\n6,a,6\n"
    alone = fit(popcli, "--method ztoipoisson --count y --weights n", others)
    both = fit(popcli, "--method ztoipoisson --formula 'y ~ g' --weights n", others + "1,b,5\n")
    expected = alone["estimates"][0]["estimate"] + 5 / alone["parameters"][1]["estimate"]
    assert both["estimates"][0]["estimate"] == pytest.approx(expected)
    assert both["estimates"][0]["loglik"] == pytest.approx(alone["estimates"][0]["loglik"])


@pytest.mark.parametrize("name", ["zotpoisson", "zotgeom", "zotnegbin", "oichao"])
@pytest.mark.parametrize(
    "terms", ["--formula 'y ~ x'", "--formula 'y ~ 0 + x'", "--count y --exposure x"]
)
def test_a_window_with_only_its_lowest_count_is_unbounded(popcli, name, terms):
    data = "y,x\n1,1\n1,2\n1,3\n1,4\n1,5\n2,2\n2,3\n2,4\n"
    assert fit(popcli, f"--method {name} {terms}", data)["estimates"][0]["status"] == "unbounded"


def test_no_model_fits_worse_than_one_that_it_contains(popcli):
    rng, compared = np.random.default_rng(4), 0
    for _ in range(8):
        frame = pd.DataFrame({"x": rng.normal(size=60).round(1), "g": rng.choice(["a", "b"], 60)})
        frame["y"] = np.where(rng.random(60) < 0.2, 1, rng.geometric(1 / (2 + np.exp(frame.x))))
        found = popcli("compare - --all --json --formula 'y ~ g + x'", frame.to_csv(index=False))
        loglik = {name: each["loglik"] for name, each in found.estimates.items()}
        assert "failed" not in {each["status"] for each in found.estimates.values()}
        for wider in filter(loglik.get, ("oiztnegbin", "ztoinegbin")):
            for inner in filter(loglik.get, ("ztnegbin", wider.replace("negbin", "poisson"))):
                assert loglik[wider] >= loglik[inner] - 1e-6
                compared += 1
    assert compared >= 24


def test_a_level_without_singletons_adds_no_unseen(popcli):
    result = fit(popcli, "--formula 'y ~ sex' --weights n", "y,sex,n\n1,f,10\n2,f,5\n2,m,3\n")
    assert result["estimates"][0]["status"] == "boundary"
    assert result["estimates"][0]["estimate"] == pytest.approx(18 + 10**2 / (2 * 5))


def test_a_level_outside_the_window(popcli):
    data, options = "y,sex,n\n1,f,10\n2,f,5\n4,m,3\n", "--formula 'y ~ sex' --weights n"
    chao = fit(popcli, options, data)
    assert chao["estimates"][0]["estimate"] == pytest.approx(28)
    assert "sex=m" in message(chao, "empty_level")
    assert (
        fit(popcli, f"{options} --method zelterman", data)["estimates"][0]["status"] == "undefined"
    )


def test_methods_without_covariates_say_so(popcli):
    found = popcli("compare - --all --json --formula 'y ~ sex' --weights n", BY_SEX).estimates
    for name in ("zcmp", "ycmp", "lb", "combined"):
        assert [note["code"] for note in found[name]["notes"]] == ["no_covariates"]


def test_compare_recommends_robust_whatever_else_is_listed(popcli, units):
    line, text = "compare - --json --formula 'y ~ x + b' --exposure t", units.to_csv(index=False)
    usual, every = popcli(line, text), popcli(f"{line} --all", text)
    assert usual.json["recommended"] == every.json["recommended"] == "robust"
    assert usual.estimates["robust"] == every.estimates["robust"]
    assert usual.estimates["robust"]["lower"] < 1500 < usual.estimates["robust"]["upper"]
    without = popcli(f"{line} --method ztpoisson --method ztnegbin", text)
    assert without.json["recommended"] == "ztnegbin"


@pytest.mark.parametrize("kind", ["semiparametric", "parametric"])
def test_bootstraps_with_covariates_agree_with_the_formula(popcli, kind):
    options = "--method ztpoisson --formula 'visits ~ sex + age' --exposure months --seed 1"
    run = popcli(f"ci {CLINIC} {options} --interval log --interval {kind} --replicates 300 --json")
    by_formula, by_bootstrap = run.json["estimates"]
    assert by_bootstrap["se"] == pytest.approx(by_formula["se"], rel=0.15)


def test_netherlands(popcli, shared):
    source = f"{shared}/data/netherlands.csv --formula 'capture ~ gender + age + nation'"
    found = popcli(f"compare {source} --all --json").estimates
    assert found["ztgeom"]["aic"] == pytest.approx(1684.904)
    assert found["ztpoisson"]["estimate"] == pytest.approx(12690.35)
    assert {found[name]["status"] for name in ("ztnegbin", "oichao", "zotpoisson")} == {"unbounded"}
    run = popcli(f"ci {source} --method ztpoisson --replicates 200 --seed 1")
    assert "no upper limit" in run.prose
    assert "nation=Surinam" in run.prose


def test_strata_outside_the_formula_get_a_warning(popcli):
    line = "fit sample_data/simulated_clinic.csv --formula 'visits ~ sex' --strata"
    assert "Warning: The strata are taken as equally" in popcli(f"{line} sex:region").prose
    assert "By stratum" in (parted := popcli(f"{line} sex").prose)
    assert "equally easy" not in parted
