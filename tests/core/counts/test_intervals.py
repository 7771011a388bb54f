"""Profile limits against brute force, and coverage and test sizes against a known truth."""

import numpy as np
import pytest
from reference import close, pmf, profile, table
from scipy import stats

from popcli.core.counts.analysis import Analysis
from popcli.core.counts.catalogue import CMP, MODELS, NEGBIN
from popcli.core.counts.diagnostics.assessment import assess
from popcli.core.counts.diagnostics.expected import Comparison
from popcli.core.counts.intervals.kinds import intervals
from popcli.core.counts.intervals.profile import FitProfile, profile_limits
from popcli.core.counts.intervals.resampling import drawn_from_model
from popcli.simulation.counts import probabilities

pytestmark = pytest.mark.usefixtures("engine")

VANCOUVER = [541, 169, 95, 37, 21, 23]
CUTOFF = stats.chi2.ppf(0.95, 1)
SIZE = 2000
TRUE_MODELS = {
    "ztpoisson": ("poisson", {"lambda": 1.2}),
    "ztgeom": ("geom", {"mean": 1.5}),
    "ztnegbin": ("negbin", {"mean": 2.5, "alpha": 0.4}),
    "zcmp": ("cmp", {"lambda": 1.8, "nu": 0.6}),
}


def samples(name, replicates, inflation=0.0):
    """Tables from the model's own distribution."""
    family = MODELS[name].family
    known = [true for key, true in TRUE_MODELS.items() if MODELS[key].family is family]
    chances = (probabilities(*known[0]) if known else pmf(family, 1.6, 0.7))[:80]
    chances[1:] = (1 - inflation) * chances[1:] + inflation * (1 - chances[0]) * (
        np.arange(1, 80) == 1
    )
    return np.random.default_rng(5).multinomial(SIZE, chances, replicates)[:, 1:]


def one(name, frequencies, kind, replicates=400, seed=1):
    analysis = Analysis(table(frequencies), 0.95)
    return intervals(analysis, name, [kind], replicates, seed, lambda done: None)


@pytest.mark.parametrize("frequencies", [VANCOUVER, [380, 210, 62, 11, 2], [13, 7, 4, 1, 3, 0, 1]])
@pytest.mark.parametrize("name", [*TRUE_MODELS, "ztlognormal"])
def test_profile_limits_lie_on_the_cutoff(name, frequencies):
    (row,) = one(name, frequencies, "profile").rows
    assert row.lower > sum(frequencies)
    if row.upper is None:
        at_end = profile(MODELS[name].family, frequencies, 1e4 * sum(frequencies))
        assert 2 * (row.loglik - at_end) < CUTOFF
    for limit in filter(None, (row.lower, row.upper)):
        drop = row.loglik - profile(MODELS[name].family, frequencies, limit - sum(frequencies))
        assert 2 * drop == pytest.approx(CUTOFF, abs=1e-3)


def test_combined_takes_the_wider_of_two_families():
    frequencies = [60, 30, 14, 4, 2, 1]
    analysis = Analysis(table(frequencies), 0.95)
    (row,) = analysis.rows("combined")
    peak = max(analysis.fit(name).loglik[0] for name in ("ztnegbin", "zcmp"))
    for limit in (row.lower, row.upper):
        best = max(
            profile(family, frequencies, limit - sum(frequencies)) for family in (NEGBIN, CMP)
        )
        assert 2 * (peak - best) == pytest.approx(CUTOFF, abs=1e-3)


@pytest.mark.parametrize(
    ("frequencies", "expected"),
    [
        (VANCOUVER, (3827.547, 2341.447, 92641.54)),
        ([380, 210, 62, 11, 2], (937.9941, 792.8143, 1069.526)),
        ([1645, 183, 37, 13, 1, 1], (None, 37026, None)),
        ([30], (None, 30, None)),
    ],
)
def test_combined(frequencies, expected):
    (row,) = Analysis(table(frequencies), 0.95).rows("combined")
    assert (row.estimate, row.lower, row.upper) == close(*expected, rel=1e-5)
    assert row.status == ("ok" if expected[0] else "unbounded")


@pytest.mark.parametrize("name", TRUE_MODELS)
def test_log_profile_and_combined_intervals_cover(name):
    analysis = Analysis(table(samples(name, 1000)), 0.95)
    for limits in (
        analysis.estimates(name).limits(0.95),
        profile_limits([FitProfile(analysis.fit(name))], 0.95),
        analysis.estimates("combined").limits(0.95),
    ):
        assert 0.93 < np.mean((limits.lower <= SIZE) & (limits.upper >= SIZE)) < 0.975


@pytest.mark.parametrize("kind", ["semiparametric", "parametric"])
def test_bootstraps_cover(kind):
    tables = samples("ztpoisson", 250)[:, :12]
    rows = [one("ztpoisson", f, kind, 300, seed).rows[0] for seed, f in enumerate(tables)]
    assert 0.91 < np.mean([row.lower <= SIZE <= row.upper for row in rows]) < 0.985


@pytest.mark.parametrize("name", [name for name, m in MODELS.items() if not m.window.is_finite])
def test_tests_of_fit_reject_at_their_level(name):
    analysis = Analysis(table(samples(name, 600, 0.2 * MODELS[name].is_inflated)), 0.95)
    p_values = np.array([[test.p for test in each.tests] for each in assess(analysis, name)])
    for rejected in (p_values < 0.05).mean(axis=0):
        assert 0.025 < rejected < 0.08


@pytest.mark.parametrize("name", ["ztnegbin", "oiztpoisson", "ztoigeom"])
def test_parametric_replicates_average_the_expected_frequencies(name):
    analysis = Analysis(table(VANCOUVER), 0.95)
    (cells,) = drawn_from_model(analysis.fit(name), 2000, np.random.default_rng(1))
    expected = assess(analysis, name)[0].comparison.expected
    assert cells.weights.mean(axis=0)[:5] == pytest.approx(expected[:5], rel=0.02)


def test_unbounded_replicates_stay_in_the_percentiles():
    found = one("zelterman", [40, 2], "semiparametric", 2000)
    (row,) = found.rows
    # A replicate is unbounded when it draws no doubleton, of about two expected.
    assert np.isinf(found.replicates["semiparametric"]).mean() == pytest.approx(
        np.exp(-2), abs=0.02
    )
    assert row.upper is None
    assert 42 < row.lower < row.estimate
    assert "failed_replicates" in [note.code for note in row.notes]


def test_cells_are_pooled_until_each_expects_five():
    expected = np.array([1, 3, 20, 9, 2, 4, 3, 2.5, 1])
    pooled = Comparison(np.arange(1.0, 10), expected, expected).pooled()
    assert pooled.labels() == ["1-3", "4", "5-6", "7+"]
    assert pooled.expected.tolist() == [24, 9, 6, 6.5]


def test_statistics_match_scipy():
    (assessment,) = assess(Analysis(table(VANCOUVER), 0.95), "ztgeom")
    pooled = assessment.comparison.pooled()
    for test, power in zip(assessment.tests, (1, 0), strict=True):
        expected = stats.power_divergence(pooled.observed, pooled.expected, ddof=1, lambda_=power)
        assert (test.statistic, test.p) == pytest.approx(tuple(expected))
    assert assessment.tests[0].statistic == pytest.approx(21.92568)
