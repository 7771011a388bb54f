"""Values against scipy's distributions, and analytic derivatives against numeric ones."""

import math

import numpy as np
import pytest
from reference import evaluate, table
from scipy import special, stats

from popcli.core.counts.catalogue import MODELS
from popcli.core.counts.cells import Cells, Covariates
from popcli.core.counts.data import Design
from popcli.core.counts.models.distributions.cmp_series import log_cmp_sum
from popcli.core.counts.models.distributions.negbin import NegativeBinomial
from popcli.core.counts.models.distributions.poisson import Poisson
from popcli.core.counts.models.likelihood import Likelihood
from popcli.core.numerics.array_functions import chi2_tail, log_factorial
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.jet_functions import log_rising

pytestmark = pytest.mark.usefixtures("engine")

FREQUENCIES = [541, 169, 95, 37, 21, 23]
ONLY = np.array([0])


def column(value, variable=None):
    return Jet(np.array([[value]], dtype=float), None if variable is None else {variable: 1.0})


def assert_derivatives(likelihood, theta):
    at = likelihood(theta, ONLY)
    for i, step in enumerate(1e-6 * np.eye(theta.shape[1])):
        ahead, behind = likelihood(theta + step, ONLY), likelihood(theta - step, ONLY)
        slope, bend = (ahead.value - behind.value) / 2e-6, (ahead.gradient - behind.gradient) / 2e-6
        assert at.gradient[0, i] == pytest.approx(slope[0], rel=1e-5, abs=1e-4)
        assert at.hessian[0, i] == pytest.approx(bend[0], rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("pooled", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_loglik_matches_scipy(name, pooled):
    model = MODELS[name]
    values = dict(zip(model.parameters, [1.3, 0.4, 0.2], strict=False))
    likelihood = Likelihood(model, table(FREQUENCIES, pooled_from=6 if pooled else None), values)
    plain = {
        "rate": np.exp(1.3) if "mu" in values else 1.3,
        "shape": values.get(model.family.shape, 0),
        "omega": values.get("omega", 0),
    }
    expected = evaluate(name, FREQUENCIES, pooled, **plain)[0]
    assert likelihood(likelihood.guess(), ONLY).value[0] == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("to_limit", [False, True])
@pytest.mark.parametrize("log_rate", [-7, -0.4, 1.1])
@pytest.mark.parametrize("name", MODELS)
def test_derivatives(name, log_rate, to_limit):
    cells = table([50, 20, 9, 4, 2, 1], counts=[1, 2, 3, 5, 40, 45], pooled_from=45)
    likelihood = Likelihood(MODELS[name], cells, to_limit=to_limit)
    assert_derivatives(likelihood, np.array([[log_rate, 0.3, 0.2][: len(likelihood.names)]]))


@pytest.mark.parametrize("name", ["chao", "zotpoisson", "oiztgeom", "ztnegbin", "ztoinegbin"])
def test_derivatives_with_covariates(name):
    rng = np.random.default_rng(1)
    matrix = np.column_stack([np.ones(30), rng.normal(size=(30, 2))])
    design = Design("", matrix, ("Intercept", "a", "b"), (), {}, None, rng.normal(size=30) / 4)
    cells = Cells(rng.integers(1, 6, 30).astype(float), np.ones((1, 30)), 5, Covariates.of(design))
    likelihood = Likelihood(MODELS[name], cells, to_limit=True)
    assert_derivatives(likelihood, np.array([[0.2, -0.3, 0.1, 0.4, 0.2][: len(likelihood.names)]]))


@pytest.mark.parametrize("name", ["ztpoisson", "ztgeom", "ztnegbin", "zcmp"])
def test_derivatives_with_the_zeros_put_back(name):
    likelihood = Likelihood(MODELS[name], table(FREQUENCIES), unseen=np.array([700.0]))
    assert_derivatives(likelihood, np.array([[-0.3, 0.5][: len(likelihood.names)]]))


@pytest.mark.parametrize(
    ("rate", "nu", "first"),
    [
        (0.5, 0.4, 1),
        (3, 0.4, 1),
        (0.9, 0.05, 7),
        (0.999, 0, 1),
        (1.01, 0.002, 1),
        (30, 0.4, 1),
        (9e4, 1, 1),
        (800.0**30, 30, 1),
        (0.9995, 1e-5, 500),
    ],
)
def test_cmp_sum_is_within_its_stated_error(rate, nu, first):
    y = np.arange(first, 200_000)
    terms = (y - 1) * math.log(rate) - nu * special.gammaln(y + 1)
    found = log_cmp_sum(column(math.log(rate), 0), column(nu, 1), first)
    assert found.value[0, 0] == pytest.approx(special.logsumexp(terms), abs=1e-10, rel=1e-14)
    assert found.slopes[0][0, 0] == pytest.approx(special.softmax(terms) @ (y - 1), rel=1e-9)


def test_cmp_sum_past_any_direct_sum():
    geometric = log_cmp_sum(column(-1e-9), column(0), 1).value[0, 0]
    assert geometric == pytest.approx(-math.log(-math.expm1(-1e-9)), abs=1e-10)
    poisson = log_cmp_sum(column(math.log(9e8)), column(1), 1).value[0, 0]
    assert poisson == pytest.approx(9e8 - math.log(9e8), rel=1e-13)


@pytest.mark.parametrize("df", [1, 2, 3, 10, 77, 255, 900])
def test_chi_squared_tail_matches_scipy(df):
    statistics = [0, 1e-9, 0.4, 3.84, 70, 260, 1200, np.inf]
    ours = [chi2_tail(statistic, df) for statistic in statistics]
    assert ours == pytest.approx(stats.chi2.sf(statistics, df), rel=1e-11, abs=1e-300)


@pytest.mark.parametrize("counts", [[0, 1, 7, 255], [3, 256], [2.5], [9e8]])
def test_log_factorial_matches_scipy(counts):
    counts = np.array(counts, dtype=float)
    assert log_factorial(counts) == pytest.approx(special.gammaln(counts + 1), rel=1e-14)


@pytest.mark.parametrize("step", [0, 1e-12, 1e-4, 0.3, 1])
def test_rising_product(step):
    factors = np.array([0, 1, 2, 32, 33, 1000, 50_000], dtype=float)
    expected = [math.fsum(np.log1p(np.arange(m) * step)) for m in factors]
    assert log_rising(column(step), factors).value[0] == pytest.approx(
        expected, rel=1e-12, abs=1e-11
    )


@pytest.mark.parametrize(("mean", "first"), [(1e-9, 2), (0.5, 3), (0.5, 60), (40, 6), (40, 120)])
def test_thin_tails_keep_their_digits(mean, first):
    for ours, theirs in [
        (Poisson(column(math.log(mean)), column(0)), stats.poisson(mean)),
        (
            NegativeBinomial(column(math.log(mean)), column(math.log(1.5))),
            stats.nbinom(2, 2 / (2 + mean)),
        ),
    ]:
        expected = theirs.logsf(first - 1) - theirs.logpmf(1)
        assert ours.log_tail(first).value[0, 0] == pytest.approx(expected, rel=1e-7)
