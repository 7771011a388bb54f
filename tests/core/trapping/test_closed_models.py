"""The closed models and the two tests, against fits that write out every unit or every history."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import expit, xlogy
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from popcli.core.counts.data import Category, Design, Numbers, Term
from popcli.core.histories import Histories
from popcli.core.trapping import logistic
from popcli.core.trapping.catalogue import MODELS
from popcli.core.trapping.chances import chances, effects
from popcli.core.trapping.robust import robust
from popcli.core.trapping.rows import model_row
from popcli.core.trapping.study import Study
from popcli.core.trapping.timing import Timing
from popcli.simulation.histories import Scenario, draw

SAMPLE = draw(Scenario(150, 5, 0.3, 0.4, 0.5, -0.5), np.random.default_rng(3))
EVERY = (np.arange(1, 32)[:, None] >> np.arange(5) & 1).astype(float)
LOGISTIC = ["m0", "mt", "mb", "mtb", "mbh"]


def written(**frequencies):
    """Histories from keywords such as h101=3."""
    seen = np.array([[mark == "1" for mark in key[1:]] for key in frequencies])
    names = list(map(str, range(1, seen.shape[1] + 1)))
    return Histories.of(names, seen, np.array([*frequencies.values()]))


def row_of(histories, name):
    return model_row(Study(histories), name, 0.95)


def codes(row):
    return [note.code for note in row.notes]


def with_weight(histories):
    weight = 20 + histories.times_seen + np.random.default_rng(1).normal(0, 3, histories.observed)
    matrix = np.column_stack([np.ones_like(weight), weight])
    term = Term({"weight": Numbers(("weight",), matrix[:, 1:])})
    return replace(histories, design=Design("", matrix, ("Intercept", "weight"), (term,)))


def huggins(name, histories):
    """The size, its SE, the log-likelihood, and the parameters with their SEs, unit by unit."""
    seen = histories.as_matrix()
    before = seen.cumsum(axis=1) - seen > 0
    at_large = (histories.lost[:, None] == 0) | (np.arange(5) <= histories.last[:, None])
    levels = {"t": np.arange(5), "b": np.array([0, 1, 1, 1, 1])}
    level = levels["t"] if "t" in name else levels["b"] * (name == "mbh")
    x = histories.design.matrix[:, 1:] - 20 if histories.design else np.zeros((len(seen), 0))
    response = level.max() + 1

    def chance(theta, marked):
        shift = x @ theta[len(theta) - x.shape[1] :]
        return expit(
            theta[level] + shift[:, None] + (theta[response] * marked if "b" in name else 0)
        )

    def caught(theta):
        return 1 - (1 - chance(theta, 0)).prod(axis=1)

    def loss(theta):
        each = np.where(seen, chance(theta, before), 1 - chance(theta, before))
        return np.log(caught(theta)).sum() - np.log(each[at_large]).sum()

    theta = minimize(loss, np.zeros(response + ("b" in name) + x.shape[1]), tol=1e-8).x
    covariance, weights = np.linalg.inv(approx_hess(theta, loss)), 1 / caught(theta)
    slope = approx_fprime(theta, lambda at: (1 / caught(at)).sum(), centered=True).ravel()
    variance = slope @ covariance @ slope + weights @ (weights - 1)
    return weights.sum(), variance**0.5, -loss(theta), theta, np.diag(covariance) ** 0.5


@pytest.mark.parametrize("name", LOGISTIC)
@pytest.mark.parametrize("kind", ["plain", "covariate and losses"])
def test_the_logistic_models(name, kind, monkeypatch):
    monkeypatch.setattr(logistic, "MOST_AT_ONCE", 100)
    histories = SAMPLE
    if kind != "plain":
        histories = replace(with_weight(SAMPLE), lost=1 * (np.arange(SAMPLE.observed) % 7 == 0))
    size, se, loglik, theta, errors = huggins(name, histories)
    row = row_of(histories, name)
    assert (row.estimate, row.se, row.loglik) == pytest.approx((size, se, loglik), rel=1e-3)
    assert row.aic == pytest.approx(2 * len(theta) - 2 * loglik)
    assert row.interval == ("profile" if kind == "plain" else "log")
    found = effects(Study(histories), name)
    assert len(found) == ("b" in name) + (kind != "plain")
    for effect, value, error in zip(found[::-1], theta[::-1], errors[::-1], strict=False):
        assert (effect.estimate, effect.se) == pytest.approx((value, error), rel=1e-2)


def test_the_chances_of_capture_and_recapture():
    recaptures = SAMPLE.caught.sum() - SAMPLE.observed
    tries = (4 - SAMPLE.first).sum()
    again = recaptures / tries
    first, second, *_ = chances(Study(SAMPLE), "mb")
    assert first.capture == pytest.approx(expit(huggins("mb", SAMPLE)[3][0]), rel=1e-4)
    assert first.recapture is None
    expected = (again, (again * (1 - again) / tries) ** 0.5)
    assert (second.recapture, second.recapture_se) == pytest.approx(expected)
    for name in ("mt", "mth"):
        shares = SAMPLE.caught / row_of(SAMPLE, name).estimate
        assert [each.capture for each in chances(Study(SAMPLE), name)] == pytest.approx(shares)


def poisson(columns, unseen=None):
    """A regression on the table of all histories, the empty one first if it is put back."""
    counts = np.bincount(SAMPLE.as_matrix() @ (1 << np.arange(5)), minlength=32)[1:]
    matrix = np.column_stack([np.ones(31), *columns])
    if unseen is not None:
        counts, matrix = np.append(unseen, counts), np.vstack([np.eye(matrix.shape[1])[0], matrix])
    return sm.GLM(counts, matrix, sm.families.Poisson()).fit()


@pytest.mark.parametrize("name", ["m0", "mt", "mh", "mth"])
def test_the_log_linear_models_and_their_profiles(name):
    times = EVERY.sum(axis=1)
    columns = [EVERY if "t" in name else times] + ([times**2 / 2] if "h" in name else [])
    reference, row, seen = poisson(columns), row_of(SAMPLE, name), SAMPLE.observed
    unseen = np.exp(reference.params[0])
    se = (unseen**2 * reference.bse[0] ** 2 + unseen) ** 0.5
    assert (row.estimate, row.se) == pytest.approx((seen + unseen, se), rel=1e-5)
    loglik = xlogy(reference.model.endog, reference.mu / seen).sum()
    assert (row.loglik, row.parameters) == (pytest.approx(loglik), len(reference.params) - 1)
    for limit in (row.lower, row.upper):
        rise = poisson(columns, limit - seen).deviance - reference.deviance
        assert rise == pytest.approx(3.8415, abs=0.01)


def test_the_profile_of_mb_is_that_of_removal():
    row, seen = row_of(SAMPLE, "mb"), SAMPLE.observed

    def profile(size):
        unseen = size - seen
        misses = SAMPLE.first.sum() + 5 * unseen
        chance = seen / (seen + misses)
        split = unseen * np.log(unseen / size) + seen * np.log(seen / size)
        return seen * np.log(chance) + misses * np.log(1 - chance) - split

    for limit in (row.lower, row.upper):
        assert 2 * (profile(row.estimate) - profile(limit)) == pytest.approx(3.8415, abs=0.01)


def test_the_two_tests_are_those_of_the_whole_table():
    levels = EVERY.sum(axis=1)[:, None] == np.arange(2, 6)
    first, last = EVERY.argmax(axis=1), 4 - EVERY[:, ::-1].argmax(axis=1)
    base = [levels, EVERY[:, 1:]]
    full = poisson([*base, first, last])
    roots = [np.sqrt(poisson([*base, kept]).deviance - full.deviance) for kept in (last, first)]
    assert Study(SAMPLE).timing == pytest.approx(roots * np.sign(full.params[-2:]), abs=1e-5)


def test_units_that_were_not_released_do_not_pass_for_leaving():
    rng = np.random.default_rng(5)
    seen = rng.random((4000, 6)) < 0.3
    dies = seen & (rng.random(seen.shape) < 0.25)
    seen &= dies.cumsum(axis=1) - dies == 0
    unaware = Histories.of("abcdef", seen)
    study = Study(replace(unaware, lost=1 * dies.any(axis=1)[seen.any(axis=1)]))
    assert Study(unaware).is_open
    assert (study.is_open, study.response) == (False, None)
    answer = robust(study, 0.95).row
    assert answer.lower < 4000 < answer.upper < 5000
    assert robust(Study(unaware), 0.95).of_counts.lower > 4000
    assert "losses_added" in codes(answer)
    for name in ("mb", "mth"):
        assert model_row(study, name, 0.95).estimate == pytest.approx(4000, rel=0.04)


@pytest.mark.parametrize(
    ("first", "last", "is_open", "responds"),
    [
        (1.95, -2.32, False, False),
        (1.97, -2.32, False, True),
        (-1.97, 5, False, True),
        (-5, -2.33, True, False),
    ],
)
def test_the_thresholds_of_the_tests(first, last, is_open, responds):
    study = Study(draw(Scenario(300, 5, 0.3), np.random.default_rng(1)))
    study.timing = Timing(first, last)
    assert (study.is_open, study.response is not None) == (is_open, responds)


@pytest.mark.parametrize(("margin", "responds"), [(1.99, False), (2.01, True)])
def test_the_threshold_of_aic(margin, responds):
    study = Study(draw(Scenario(300, 5, 0.3), np.random.default_rng(1)))
    study.timing = Timing(0, 0)
    best = min(study.fit(name).aic for name in ("m0", "mt", "mh", "mth"))
    study.fit("mbh").loglik = 3 - (best - margin) / 2
    assert (study.response is not None) == responds


def test_no_recaptures():
    histories = written(h1000=40, h0100=20, h0010=10, h0001=5)
    for name in ("m0", "mt"):
        row = row_of(histories, name)
        assert (row.status, row.upper, codes(row)) == ("unbounded", None, ["no_recaptures"])
        assert row.lower > 500
    for name in ("mtb", "mh", "mth"):
        row = row_of(histories, name)
        assert (row.status, row.lower, codes(row)) == ("undefined", None, ["not_identified"])
    # The catches halve, as those of 80 units would.
    row = row_of(histories, "mb")
    assert (row.status, row.estimate, row.recapture) == ("boundary", pytest.approx(80), 0)
    answer = robust(Study(histories), 0.95).row
    assert (answer.status, answer.upper) == ("unbounded", None)
    assert 75 <= answer.lower <= 80


@pytest.mark.parametrize("scale", [1, 10**7])
@pytest.mark.parametrize("last", [20, 30])
def test_catches_that_never_fall(last, scale):
    histories = written(h100=12, h110=4, h101=4, h010=16, h011=4, h001=last)
    row = row_of(replace(histories, weights=histories.weights * scale), "mb")
    assert (row.status, row.upper, codes(row)) == ("unbounded", None, ["no_depletion"])
    assert row.lower > histories.observed * scale
    assert row.aic > 0


def test_an_occasion_without_a_catch():
    names = ("1", "2", "none", "3", "4", "5")
    gapped = SAMPLE.regrouped(names, np.array([0, 1, 3, 4, 5]))
    for name in ("mt", "mtb", "mth"):
        row, without = row_of(gapped, name), row_of(SAMPLE, name)
        assert (row.status, codes(row)) == ("boundary", ["empty_occasion"])
        assert (row.estimate, row.aic) == pytest.approx((without.estimate, without.aic + 2))


def test_an_occasion_that_caught_everybody():
    row = row_of(written(h110=9, h010=7, h011=5, h111=4), "mt")
    assert (row.status, row.estimate, row.lower) == ("boundary", 25, 25)
    assert 25 < row.upper < 35


def test_a_level_that_was_never_caught_again():
    young = (SAMPLE.times_seen == 1) & (np.arange(SAMPLE.observed) % 3 == 0)
    age = Category(("age=old", "age=young"), 1 * young, "age", "old")
    matrix = np.column_stack([np.ones(len(young)), young])
    design = Design("", matrix, ("Intercept", "age=young"), (Term({"age": age}),))
    for name in LOGISTIC:
        row = row_of(replace(SAMPLE, design=design), name)
        assert (row.status, codes(row)) == ("unbounded", ["separation"])
        assert "For age=young," in row.notes[0].message


@settings(max_examples=8)
@given(st.dictionaries(st.integers(1, 15), st.sampled_from([1, 2, 5, 40, 10**6]), min_size=1))
def test_any_histories_get_a_status_and_ordered_limits(frequencies):
    histories = written(**{f"h{key:04b}": units for key, units in frequencies.items()})
    study = Study(histories)
    rows = {name: model_row(study, name, 0.95) for name in MODELS}
    for row in [*rows.values(), robust(study, 0.95).row]:
        assert row.status != "failed"
        assert row.status == "ok" or row.notes
        numbers = [histories.observed, row.lower, row.estimate, row.upper]
        assert (np.diff([each for each in numbers if each is not None]) >= -1e-6).all()
    for small, large in [("m0", "mt"), ("mb", "mtb"), ("mt", "mtb"), ("mh", "mth")]:
        assert rows[small].loglik <= rows[large].loglik + 1e-3
