"""Covariates and strata, against Poisson regressions with an intercept for each row of them."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import popcli
from popcli.core.lists import analysis, candidates, conditional, covariates

Z = 1.959963985


def drawn(lists=3, size=1500, seed=1, spread=0.0):
    """Sex and an age in years shift each list's odds, and b takes some of a's."""
    random = np.random.default_rng(seed)
    is_man, age = random.random(size) < 0.5, random.choice([20, 35, 50, 70], size)
    odds = np.outer(is_man, [0.9, 0.6, -0.5, 0.3, 0][:lists]) - 1.3
    odds += np.outer((age - 40) / 20, [0.4, -0.3, 0.5, 0, 0.2][:lists])
    odds += spread * random.normal(size=(size, 1))
    seen = random.random(odds.shape) < 1 / (1 + np.exp(-odds))
    seen[:, 1] |= seen[:, 0] & (random.random(size) < 0.25)
    units = pd.DataFrame(seen.astype(int), columns=list("abcde"[:lists]))
    return units.assign(sex=np.where(is_man, "m", "f"), age=age)[seen.any(axis=1)]


def found(units, formula="~ sex + age", **options):
    names = [name for name in "abcde" if name in units]
    return popcli.lists(units, lists=names, formula=formula, **options).to_dict()


def row(result, name, table="estimates"):
    return next(each for each in result[table] if name in (each.get("name"), each.get("method")))


def codes(holder):
    return [note["code"] for note in holder["notes"]]


class Reference:
    """The intercept of each row of covariates is the log of its number unseen."""

    def __init__(self, units, terms, possible=lambda cells: cells.index >= 0):
        names = [name for name in "abcde" if name in units]
        self.rows = units[["sex", "age"]].drop_duplicates().reset_index(drop=True)
        histories = pd.DataFrame(itertools.product([0, 1], repeat=len(names)), columns=names)[1:]
        cells = self.rows.reset_index().merge(histories, how="cross")
        cells = cells.merge(units.value_counts().reset_index(), how="left").fillna(0)
        cells = cells[possible(cells)]
        design = pd.get_dummies(cells["index"], dtype=float)
        for name in names:
            design[name], design[f"{name}:age"] = cells[name], cells[name] * cells["age"]
            design[f"{name}:sex=m"] = cells[name] * (cells["sex"] == "m")
        times = cells[names].sum(axis=1)
        for term in terms:
            is_pair = term != "heterogeneity"
            design[term] = (
                cells[term.split(":")].prod(axis=1) if is_pair else times * (times - 1) / 2
            )
        design = design.loc[:, design.any()]
        self.fit = sm.GLM(cells["count"], design, sm.families.Poisson()).fit(tol=1e-12)

    def unseen(self, sex="fm"):
        rows = np.flatnonzero(self.rows["sex"].isin(list(sex)))
        each = np.exp(self.fit.params.to_numpy()[rows])
        covariance = self.fit.cov_params().to_numpy()[np.ix_(rows, rows)]
        return each.sum(), each @ covariance @ each + each.sum()


@pytest.mark.parametrize(
    ("lists", "options", "terms"),
    [
        (2, {"model": "a + b"}, []),
        (3, {"model": "a*b"}, ["a:b"]),
        (4, {"model": "a*b + c*d", "heterogeneity": True}, ["a:b", "c:d", "heterogeneity"]),
        (4, {"model": "a*b*c"}, ["a:b", "a:c", "b:c", "a:b:c"]),
    ],
)
def test_a_model_its_strata_and_its_coefficients_are_a_poisson_regression(lists, options, terms):
    units = drawn(lists)
    result, reference = found(units, strata="sex", **options), Reference(units, terms)
    for own, sex in ((row(result, "model"), "fm"), (row(result, "sex=f", "strata"), "f")):
        seen, (unseen, variance) = units["sex"].isin(list(sex)).sum(), reference.unseen(sex)
        assert (own["estimate"], own["se"]) == pytest.approx((seen + unseen, np.sqrt(variance)))
        factor = np.exp(Z * np.sqrt(np.log1p(variance / unseen**2)))
        assert (own["interval"], own["upper"]) == ("log", pytest.approx(seen + unseen * factor))
    assert len(result["coefficients"]) == 3 * lists + len(terms)
    for each in result["coefficients"]:
        fit, name = reference.fit, each["name"]
        expected = [fit.params[name], fit.bse[name], *np.exp(fit.conf_int().loc[name])]
        got = [each[key] for key in ("estimate", "se", "ratio_lower", "ratio_upper")]
        assert got == pytest.approx(expected, rel=1e-5)


def test_robust_is_the_rule_on_every_candidate():
    units = drawn(seed=3)
    result, seen = found(units), len(units)
    every = ["a:b", "a:c", "b:c", "heterogeneity"]
    models = [terms for size in range(4) for terms in itertools.combinations(every, size)]
    fits = [Reference(units, terms) for terms in models]
    unseen, variance = np.array([fit.unseen() for fit in fits]).T
    aic = np.array([fit.fit.aic for fit in fits])
    bic = aic + (np.log(seen) - 2) * np.array([len(terms) for terms in models])
    room = Z**2 - (aic - aic.min())
    factor = np.exp(np.sqrt(room[room > 0] * np.log1p(variance / unseen**2)[room > 0]))
    chao, independence = row(result, "chao"), row(result, "independence")
    reach = 2 * (max(chao["upper"], independence["upper"]) - seen)
    least = min(chao["lower"] - seen, *(unseen[room > 0] / factor))
    most = np.clip(max(unseen[room > 0] * factor), reach, 3 * reach)
    weights = np.exp((bic.min() - bic) / 2)
    mean = np.exp(np.average(np.log(np.clip(unseen, least, reach)), weights=weights))
    robust = row(result, "robust")
    got = np.array([robust["lower"], robust["estimate"], robust["upper"]]) - seen
    assert got == pytest.approx([least, mean, most], rel=1e-5)
    assert result["ingredients"][0]["weight"] == pytest.approx(weights.max() / weights.sum())
    assert codes(chao) == ["covariates_unused"]


@pytest.mark.parametrize("formula", ["~ sex + age", None])
def test_the_strata_of_robust_add_up_and_hold_their_own_limits(formula):
    result = found(drawn(4), formula, strata=["sex", "sex:age"])
    whole, strata = row(result, "robust")["estimate"], result["strata"]
    assert [each["name"] for each in strata[:3]] == ["sex=f", "sex=m", "sex=f, age=20"]
    for parts in (strata[:2], strata[2:]):
        assert sum(each["estimate"] for each in parts) == pytest.approx(whole)
    for each in strata:
        assert each["observed"] <= each["lower"] <= each["estimate"] <= each["upper"]
        assert each["completeness"] == pytest.approx(each["observed"] / each["estimate"])
    assert ("shared_rate" in codes(result)) == (formula is None)


def test_strata_without_a_formula_share_one_rate():
    units = drawn()
    result = found(units, None, model="a*b", strata="sex")
    whole, women = row(result, "model"), row(result, "sex=f", "strata")
    share, unseen = (units["sex"] == "f").mean(), whole["estimate"] - len(units)
    assert women["estimate"] == pytest.approx(share * whole["estimate"])
    # The doubt about the rate is shared, and that about each unit's own number unseen is not.
    own = unseen * whole["estimate"] / len(units)
    assert women["se"] ** 2 == pytest.approx(share**2 * (whole["se"] ** 2 - own) + share * own)


def test_the_scale_of_a_covariate_and_the_size_of_a_chunk_change_nothing(monkeypatch):
    units = drawn().assign(age=lambda each: each["age"] + np.arange(len(each)) % 97 / 10)
    expected = row(found(units), "robust")
    monkeypatch.setattr(conditional, "CELLS_AT_ONCE", 500)
    got = row(found(units.assign(age=2e9 + 1e4 * units["age"])), "robust")
    for key in ("estimate", "lower", "upper"):
        assert got[key] == pytest.approx(expected[key], rel=1e-5)


def test_a_start_from_coarse_rows_changes_nothing(monkeypatch):
    units = drawn(size=5000).assign(age=lambda each: each["age"] + np.linspace(0, 9, len(each)))
    coarse, used = covariates.Covariates.coarse, []
    monkeypatch.setattr(covariates.Covariates, "coarse", lambda own: used.append(coarse(own)))
    expected = row(found(units), "robust")
    assert len(used[0].units) < len(units) / 10
    monkeypatch.undo()
    got = row(found(units), "robust")
    for key in ("estimate", "lower", "upper"):
        assert got[key] == pytest.approx(expected[key], rel=1e-5)


def test_a_level_that_is_never_on_some_list_is_no_failure():
    units = drawn(4)
    units = units.assign(d=units["d"] * (units["sex"] == "f")).query("a + b + c + d > 0")
    result = found(units, model="a*b", method="robust")
    reference = Reference(units, ["a:b"], lambda cells: (cells["sex"] == "f") | (cells["d"] == 0))
    unseen, variance = reference.unseen()
    model = row(result, "model")
    assert (model["status"], row(result, "robust")["status"]) == ("ok", "ok")
    assert (model["estimate"], model["se"]) == pytest.approx((len(units) + unseen, variance**0.5))
    open_ended = [each for each in result["coefficients"] if each["status"] != "ok"]
    assert [(e["name"], e["estimate"], e["ratio"]) for e in open_ended] == [("d:sex=m", None, 0)]


@pytest.mark.parametrize("on_two", [0, 1])
def test_a_level_that_is_never_on_two_lists_is_unbounded(on_two):
    rare = pd.DataFrame(
        {"a": [1, 0, 0], "b": [on_two, 1, 0], "c": [0, 0, 1], "sex": "x", "age": 35}
    )
    result = found(pd.concat([drawn(), rare]), strata="sex")
    robust, status = row(result, "robust"), "ok" if on_two else "unbounded"
    assert (robust["status"], row(result, "independence")["status"]) == (status, status)
    assert len(result["strata"]) == 3
    if not on_two:
        assert "sex=x" in robust["notes"][0]["message"] and codes(robust) == ["separation"]
        assert robust["lower"] == pytest.approx(row(result, "chao")["lower"])
        assert (robust["upper"], result["completeness"]) == (None, None)


def test_a_stratum_that_one_list_holds_whole_says_so():
    units = drawn().assign(a=lambda each: each["a"] | (each["sex"] == "m"))
    result = popcli.lists(units, lists="a,b,c", formula="~ sex", strata="sex", model="a + b + c")
    men = row(result.to_dict(), "sex=m", "strata")
    assert (men["status"], men["estimate"]) == ("boundary", men["observed"])
    assert "sex=m: The best fit has no unit unseen" in " ".join(str(result).split())


def test_a_number_that_sets_units_apart_is_unbounded_too():
    units = drawn().assign(age=lambda each: 1.0 * (each["age"] == 70))
    units = units.query("age == 0 or a + b + c == 1")
    result = found(units)
    for method in ("robust", "independence"):
        own = row(result, method)
        assert (own["status"], codes(own)) == ("unbounded", ["separation"])


@pytest.mark.parametrize("seed", range(6))
def test_any_small_table_gives_a_status_and_ordered_limits(seed):
    result = found(drawn(3 + seed % 2, size=25 + 10 * seed, seed=seed), strata="sex")
    assert row(result, "robust")["lower"] is not None
    for each in (*result["estimates"], *result["strata"]):
        assert each["status"] != "failed"
        ordered = [each[key] for key in ("lower", "estimate", "upper") if each[key] is not None]
        assert ordered == sorted(ordered)


def test_five_lists_are_searched(monkeypatch):
    monkeypatch.setattr(candidates, "MOST_MODELS_SEARCHED", 40)
    result = found(drawn(5, size=4000))
    assert "a:b" in row(result, "best")["terms"] and "search_stopped" in codes(result)
    assert row(result, "robust")["lower"] < 4000 < row(result, "robust")["upper"]


@pytest.mark.parametrize(("cells", "status"), [(64, "ok"), (63, "undefined")])
def test_too_many_rows_get_a_reason(monkeypatch, cells, status):
    monkeypatch.setattr(analysis, "MOST_CELLS", cells)
    assert row(found(drawn(), method="independence"), "independence")["status"] == status


def test_the_view_and_the_report_of_a_result_that_was_pickled():
    options = {"lists": "a,b,c", "formula": "~ sex + age", "strata": "sex"}
    result = pickle.loads(pickle.dumps(popcli.lists(drawn(), **options)))
    assert max(map(len, str(result).splitlines())) <= 80
    for words in ("Formula: ~ sex + age", "sex=f", "completeness", "a:sex=m", "odds ratio"):
        assert words in " ".join(str(result).split())
    assert len(str(result).splitlines()) <= 48
    assert "deviance" not in str(result)
    assert len(result.to_frame(table="estimates")) == 5
    assert "deviance" in str(popcli.lists(drawn(), method=["robust", "best"], **options))
    assert "depended on sex and age" in result.to_html()
    assert list(result.to_frame(table="strata")["name"]) == ["sex=f", "sex=m"]
