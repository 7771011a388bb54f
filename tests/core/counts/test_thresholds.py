"""Each threshold that decides a note, from just below and just above.

Frequencies need not be whole inside the engine, so a root finder can put a statistic that is worked
out here at any value.
"""

import numpy as np
import pytest
from scipy import optimize, special, stats

from popcli.core.counts.analysis import Analysis
from popcli.core.counts.cells import Cells, Covariates
from popcli.core.counts.combinations import combined, robust
from popcli.core.counts.combinations.floor import settled_floor
from popcli.core.counts.combinations.mixture import Mixture
from popcli.core.counts.data import Design, Numbers, Term
from popcli.core.counts.diagnostics.assessment import assess
from popcli.core.counts.diagnostics.expected import Comparison, _start_is_impossible
from popcli.core.counts.diagnostics.singletons import few_singletons_notes, singleton_deviance
from popcli.core.counts.models.fitting import FitOptions
from popcli.core.estimates import Estimates, Verdicts
from popcli.core.results import Estimate, Status
from popcli.report.counts.ci import _agreement

pytestmark = pytest.mark.usefixtures("engine")
SIDES = pytest.mark.parametrize(("factor", "is_over"), [(0.98, False), (1.02, True)])


def table(frequencies, counts=None, **more):
    counts = np.arange(1.0, len(frequencies) + 1) if counts is None else np.array(counts, float)
    return Cells(counts, np.array([frequencies], dtype=float), **more)


def where(statistic, value, low, high):
    return optimize.brentq(lambda x: statistic(x) - value, low, high, rtol=1e-5)


def codes(notes):
    return [note["code"] if isinstance(note, dict) else note.code for note in notes]


def row_codes(cells, method, **options):
    return codes(Analysis(cells, 0.95, FitOptions(**options)).rows(method)[0].notes)


def warning_codes(cells):
    return codes(Analysis(cells, 0.95).warnings()[0])


def settled(observed, unseen, se):
    numbers = np.array([[observed], [unseen], [se**2]], dtype=float)
    return codes(Estimates.settled("chao", *numbers, Verdicts(1)).verdicts.notes(0))


@SIDES
def test_imprecise_from_half_the_estimate(factor, is_over):
    assert settled(100, 300, 200 * factor) == (["imprecise"] if is_over else [])


@SIDES
def test_barely_finite_from_ten_thousand_times_the_number_seen(factor, is_over):
    assert settled(100, 1e6 * factor, 1e6) == ["barely_finite" if is_over else "imprecise"]


def poisson_p(frequencies):
    """The chi-squared test of the zero-truncated Poisson, with the last cell open."""
    counts, seen = np.arange(1, len(frequencies) + 1), sum(frequencies)
    rate = optimize.brentq(lambda x: x / -np.expm1(-x) - counts @ frequencies / seen, 0.01, 9)
    shares = stats.poisson.pmf(counts[:-1], rate) / -np.expm1(-rate)
    return stats.chisquare(frequencies, seen * np.append(shares, 1 - shares.sum()), ddof=1).pvalue


@SIDES
def test_a_model_fits_poorly_below_one_percent(factor, is_over):
    doubles = where(lambda x: poisson_p([580, x, 97, 30]), 0.01 * factor, 290, 500)
    assert ("poor_fit" in row_codes(table([580, doubles, 97, 30]), "ztpoisson")) != is_over


def zigzag(doubles):
    return [5800, doubles, 970, 240, 48, 10]


def in_two_groups(frequencies):
    in_second = np.repeat([0.0, 1], len(frequencies))
    term = Term({"g": Numbers(("g",), in_second[:, None])})
    matrix = np.column_stack([np.ones_like(in_second), in_second])
    covariates = Covariates.of(Design("y", matrix, ("Intercept", "g"), (term,)))
    counts = np.tile(np.arange(1, len(frequencies) + 1), 2)
    return table(np.tile(frequencies, 2) / 2, counts, covariates=covariates)


def chi2_p(cells, method):
    return assess(Analysis(cells, 0.95), method)[0].tests[0].p


@SIDES
def test_combined_fits_poorly_when_its_best_model_does(factor, is_over):
    doubles = where(lambda x: chi2_p(table(zigzag(x)), "zcmp"), 0.01 * factor, 3200, 3350)
    assert ("poor_fit" in row_codes(table(zigzag(doubles)), "combined")) != is_over


@SIDES
def test_robust_is_weak_when_its_heaviest_regression_fits_poorly(factor, is_over):
    doubles = where(lambda x: chi2_p(table(zigzag(x)), "ztpoisson"), 0.01 * factor, 3000, 3350)
    notes = row_codes(in_two_groups(zigzag(doubles)), "robust")
    assert ("models_fit_poorly" in notes) != is_over


@pytest.mark.parametrize(("rounded", "verdict"), [(np.floor, "not reject"), (np.ceil, "rejects")])
def test_gof_rejects_at_five_percent(popcli, rounded, verdict):
    doubles = int(rounded(where(lambda x: poisson_p([580, x, 97, 30]), 0.05, 290, 500)))
    assert verdict in popcli(f"gof --frequencies 580,{doubles},97,30 --method ztpoisson").prose


@SIDES
def test_cells_stand_alone_when_they_expect_five(factor, is_over):
    expected = np.array([50, 5 * factor, 20, 5 * factor])
    pooled = Comparison(np.arange(1.0, 5), expected, expected).pooled()
    assert pooled.labels() == (["1", "2", "3", "4+"] if is_over else ["1", "2+"])


@SIDES
def test_singletons_are_impossible_below_one_in_a_million(factor, is_over):
    expected = where(lambda x: stats.poisson.sf(4, x), 1e-6 * factor, 0.01, 1)
    comparison = Comparison(np.ones(1), np.array([5.0]), np.array([expected]))
    assert _start_is_impossible(comparison) != is_over


def inflated(singles, **more):
    return table([singles, 270, 180, 90, 36, 12, 4], **more)


@SIDES
def test_inflation_from_an_aic_gap_of_four(factor, is_over):
    def gap(singles):
        fits = Analysis(inflated(singles), 0.95).fits
        aic = [fits[name].estimates.criterion("aic")[0] for name in ("oiztpoisson", "zcmp")]
        return min(aic[1], fits["ztnegbin"].estimates.criterion("aic")[0]) - aic[0]

    singles = where(gap, 4 * factor, 300, 700)
    assert ("one_inflation" in warning_codes(inflated(singles))) == is_over


@pytest.mark.parametrize(
    ("highest", "occasions", "is_tested"),
    [(7, 30, False), (7, 31, True), (16, 31, False), (16, 32, True)],
)
def test_inflation_needs_many_occasions_and_counts_within_half(highest, occasions, is_tested):
    frequencies = [9000, 2700, 1800, 900, 360, 120, 1]
    cells = table(frequencies, [1, 2, 3, 4, 5, 6, highest], occasions=occasions)
    assert ("one_inflation" in warning_codes(cells)) == is_tested


def is_thinned(frequencies, counts=None):
    return bool(few_singletons_notes(table(frequencies, counts)))


@SIDES
def test_singletons_are_few_under_half_of_the_least(factor, is_over):
    # The least is 2·4000²/(3·1000), and there are more singletons than doubletons.
    singles = factor * 4000**2 / 3000 - 0.5
    assert is_thinned([singles, 4000, 1000, 500], [1, 2, 3, 30]) != is_over


@SIDES
def test_singletons_are_few_by_two_standard_errors(factor, is_over):
    def z(singles):
        return np.log(2 * 40**2 / 15 / (singles + 0.5)) / np.sqrt(1 / (singles + 0.5) + 0.1 + 0.2)

    singles = where(z, 2 * factor, 41, 200)
    assert is_thinned([singles, 40, 5, 5], [1, 2, 3, 30]) == is_over


@SIDES
def test_singletons_are_few_only_among_spread_out_counts(factor, is_over):
    counts = np.array([1, 2, 3, 20])

    def dispersion(far):
        weights = [10, 400, 100, far]
        return np.cov(counts, aweights=weights, ddof=0) / np.average(counts, weights=weights)

    assert is_thinned([10, 400, 100, where(dispersion, factor, 0.1, 50)], counts) == is_over


def best_mixture(frequencies, lowest):
    """The log-likelihood of counts from `lowest` to 11 or more, by plain EM on a grid."""
    rates = np.geomspace(0.01, 40, 120)
    chances = stats.poisson.pmf(np.arange(lowest, 12)[:, None], rates)
    chances[-1] = stats.poisson.sf(10, rates)
    chances /= chances.sum(axis=0)
    weights = np.full(len(rates), 1 / len(rates))
    for _ in range(8000):
        weights *= frequencies / (chances @ weights) @ chances / frequencies.sum()
    return special.xlogy(frequencies, chances @ weights).sum()


def thinned(singles):
    return [singles, 60, 62, 44, 26, 12, 6, 3, 0, 0, 60]


def test_the_singletons_deviance_is_that_of_plain_em():
    frequencies = np.array(thinned(24), dtype=float)
    split = np.array([24, frequencies[1:].sum()])
    apart = split @ np.log(split / split.sum()) + best_mixture(frequencies[1:], 2)
    deviance = singleton_deviance(table(frequencies))[0][0]
    assert deviance == pytest.approx(2 * (apart - best_mixture(frequencies, 1)), abs=0.1)


@SIDES
def test_singletons_are_thinned_from_a_deviance_of_3_84(factor, is_over):
    singles = where(lambda x: singleton_deviance(table(thinned(x)))[0][0], 3.84 * factor, 15, 40)
    assert is_thinned(thinned(singles)) == is_over


@SIDES
def test_singletons_are_thinned_only_below_the_doubletons(factor, is_over):
    frequencies = [6000 * factor, 6000, 2700, 900, 250, 50, 2000]
    assert is_thinned(frequencies, [1, 2, 3, 4, 5, 6, 30]) != is_over


@pytest.mark.parametrize(("kept", "is_noted"), [(1, False), (0.997, False), (0.98, True)])
def test_among_billions_the_grid_of_rates_raises_no_alarm(kept, is_noted):
    counts = np.arange(1, 60)
    frequencies = 1e10 * stats.poisson.pmf(counts[:, None], [3.1, 25]).sum(axis=1)
    frequencies[0] *= kept
    assert is_thinned(frequencies) == is_noted


def test_few_occasions_with_two_kinds_of_unit_are_no_missing_singletons():
    counts = np.arange(1, 13)
    frequencies = 5000 * stats.binom.pmf(counts[:, None], 12, [0.3, 0.95]).sum(axis=1)
    assert is_thinned(frequencies)
    assert not few_singletons_notes(table(frequencies, occasions=12))


@SIDES
def test_a_least_chance_is_rejected_from_a_deviance_of_6_63(factor, is_over):
    cells = table([541, 169, 95, 37, 21, 23])
    default = Mixture(cells, np.array([2 * 170 / 541 / 5])).loglik[0]
    rate = where(
        lambda r: 2 * (default - Mixture(cells, np.array([r])).loglik[0]), 6.63 * factor, 0.2, 1.5
    )
    notes = row_codes(cells, "mixture", least_chance=-np.expm1(-rate))
    assert ("least_chance_rejected" in notes) == is_over


@SIDES
def test_a_least_chance_may_not_put_the_upper_limit_under_the_lower(factor, is_over):
    cells = table([541, 169, 95, 37, 21, 23])

    def solve(mixture):
        return np.array([[1000.0]])

    floor = settled_floor(cells, 0.15, solve, least=1000 * factor)
    assert floor.is_given[0] != is_over


@SIDES
def test_the_upper_limit_counts_as_widened_from_half_a_unit(monkeypatch, factor, is_over):
    cells = table([541, 169, 95, 37, 21, 23])
    reach = Analysis(cells, 0.95).rows("mixture")[0].upper - 886
    limits = np.array([[700], [reach + 0.5 * factor]])
    monkeypatch.setattr(robust, "joint_limits", lambda *_: limits)
    assert ("upper_limit_widened" in row_codes(cells, "robust")) == is_over


@SIDES
def test_combined_counts_as_moved_from_half_a_unit(monkeypatch, factor, is_over):
    cells = table([541, 169, 95, 37, 21, 23])
    least = Analysis(cells, 0.95).rows("combined")[0].lower - 886
    monkeypatch.setattr(combined, "weighted_mean", lambda *_: np.array([least - 0.5 * factor]))
    assert ("moved_to_limit" in row_codes(cells, "combined")) == is_over


@SIDES
def test_the_ratios_contradict_the_cmp_above_a_slope_of_one(factor, is_over):
    frequencies = np.cumprod([1000, *(0.4 * np.arange(2, 6) ** (factor - 1))])
    assert ("slope_above_one" in row_codes(table(frequencies), "lcmp")) == is_over


@SIDES
def test_a_pooled_row_leaves_no_models_from_nine_tenths(factor, is_over):
    share = 0.9 * factor
    cells = table([50, 30, 20, 100 * share / (1 - share)], [1, 2, 3, 40])
    methods = [each.method for each in Analysis(cells, 0.95).robust.ingredients(0)]
    assert (methods == ["chao"]) == is_over


@pytest.mark.parametrize(("occasions", "are_few"), [(30, True), (31, False)])
def test_occasions_are_few_up_to_thirty(popcli, occasions, are_few):
    found = popcli(f"fit --frequencies 30,10,4 --occasions {occasions} --json").json
    assert ("few_occasions" in codes(found["notes"])) == are_few


@pytest.mark.parametrize(("more", "differ"), [(37, False), (38, True)])
def test_occasions_differ_below_one_percent(popcli, more, differ):
    assert (stats.chisquare([85 + more, 85]).pvalue < 0.01) == differ
    text = f"ch,freq\n10,{60 + more}\n01,60\n11,25\n"
    assert ("unequal_occasions" in codes(popcli("fit - --json", text).json["notes"])) == differ


@pytest.mark.parametrize(("replicates", "are_few"), [(99, True), (100, False)])
def test_each_tail_needs_five_replicates(popcli, replicates, are_few):
    line = f"ci --frequencies 300,100,40 --interval semiparametric --replicates {replicates}"
    row = popcli(f"{line} --level 0.9 --seed 1 --json").estimates["chao"]
    assert ("few_replicates" in codes(row["notes"])) == are_few


@SIDES
def test_intervals_disagree_from_a_quarter_of_the_narrowest(factor, is_over):
    rows = [
        Estimate("chao", Status.OK, lower=1000, upper=upper, interval=kind)
        for kind, upper in (("log", 1400), ("wald", 1400 + 100 * factor))
    ]
    assert ("disagree" in _agreement(rows)) == is_over


@pytest.mark.parametrize(("pooled_from", "is_refused"), [(1000, False), (1001, True)])
def test_a_pooled_row_may_start_at_a_thousand(pooled_from, is_refused):
    cells = table([50, 30, 20, 1], [1, 2, 3, pooled_from], pooled_from=pooled_from)
    assert ("too_large" in row_codes(cells, "ztgeom")) == is_refused


@pytest.mark.parametrize(("highest", "is_refused"), [(10_000, False), (10_001, True)])
def test_the_parametric_bootstrap_draws_counts_up_to_ten_thousand(popcli, highest, is_refused):
    line = "ci - --layout frequencies --interval parametric --replicates 20 --seed 1 --json"
    row = popcli(line, f"y,f\n1,50\n2,30\n{highest},1\n").estimates["chao"]
    assert ("no_replicates" in codes(row["notes"])) == is_refused
