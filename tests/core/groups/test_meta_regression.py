import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.stats.meta_analysis import combine_effects

from popcli.core.counts.coding import coded
from popcli.core.counts.data import Category, Numbers, Term
from popcli.core.groups.regression import Regression

RNG = np.random.default_rng(5)
YEARS = np.arange(2010.0, 2022)
VARIANCES = RNG.uniform(0.001, 0.03, 12)
LOGS = 7 + 0.05 * (YEARS - 2010) + RNG.normal(0, 0.25, 12)
SITE = Term({"site": Category(("a", "b", "c"), np.arange(12) % 3, "site", "a")})


def trend(values=YEARS):
    return Term({"year": Numbers(("year",), values[:, None])})


def fit(terms, between_sd=None, logs=LOGS):
    return Regression.of(coded(terms, True, 12)[0], logs, VARIANCES, between_sd)


def test_the_consensus_is_paule_and_mandels():
    found, theirs = fit([]), combine_effects(LOGS, VARIANCES, method_re="pm")
    assert found.between_sd**2 == pytest.approx(theirs.tau2, rel=1e-4)
    assert found.values[0] == pytest.approx(theirs.mean_effect_re, rel=1e-5)
    assert found.tests()[0].p == pytest.approx(theirs.test_homogeneity().pvalue)


def test_a_measured_spread_gives_the_t_and_f_of_weighted_least_squares():
    found = fit([SITE, trend()])
    weights = 1 / (VARIANCES + found.between_sd**2)
    theirs = sm.WLS(LOGS, found.design.matrix, weights).fit()
    assert theirs.scale == pytest.approx(1)
    rows = found.coefficients(0.9)
    assert [row.p for row in rows] == pytest.approx(theirs.pvalues)
    assert np.log([[row.ratio_lower, row.ratio_upper] for row in rows]) == pytest.approx(
        theirs.conf_int(0.1)
    )
    _, site, year = found.tests()
    wald = theirs.f_test(np.eye(4)[1:3])
    assert (site.statistic, site.p, site.df, site.residual_df) == pytest.approx(
        (wald.fvalue, wald.pvalue, 2, 8)
    )
    assert year.p == pytest.approx(rows[3].p)
    assert rows[3].sampling_lower is None


def test_a_given_spread_uses_z_and_also_gives_sampling_error_alone():
    found = fit([trend()], 0.2)
    row = found.coefficients(0.95)[1]
    for spread, lower in ((0.2, row.ratio_lower), (0, row.sampling_lower)):
        model = sm.WLS(LOGS, found.design.matrix, 1 / (VARIANCES + spread**2))
        theirs = model.fit(cov_type="fixed scale", use_t=False)
        assert np.log(lower) == pytest.approx(theirs.conf_int()[1, 0])
    assert found.tests()[1].p == pytest.approx(row.p)


def test_groups_on_the_line_have_no_spread():
    assert fit([trend()], logs=0.1 * YEARS).between_sd == 0


def test_the_fit_does_not_depend_on_a_numbers_origin_or_unit():
    plain, shifted = fit([trend()]), fit([trend(1e12 + 1e3 * YEARS)])
    assert shifted.tests()[1].p == pytest.approx(plain.tests()[1].p, rel=1e-5)
    assert shifted.coefficients(0.95)[0].ratio_upper in (None, 0)
