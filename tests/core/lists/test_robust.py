"""The candidates together."""

import numpy as np
import pytest

from popcli.core.histories import Histories
from popcli.core.lists import candidates
from popcli.core.lists.analysis import ListAnalysis
from popcli.core.lists.data import Overlaps
from popcli.core.lists.findings import analyse_lists
from popcli.core.lists.fits import ListFits, ModelProfile
from popcli.core.lists.limits import limits_of_all
from popcli.core.numerics.profile import allowed_drop

METHODS = ["robust", "best", "independence", "heterogeneity", "chao"]


def drawn(lists, size, chance, seed):
    """Units differ, and the second list takes some of the first's."""
    random = np.random.default_rng(seed)
    seen = random.random((size, lists)) < chance * np.exp(random.normal(0, 0.4, (size, 1)))
    seen[:, 1] |= seen[:, 0] & (random.random(size) < 0.3)
    return Overlaps.of(tuple("abcdefghijkl"[:lists]), seen, np.ones(size))


def analysed(overlaps, methods):
    histories = Histories.of(overlaps.names, overlaps.on_list, overlaps.counts.astype(int))
    return analyse_lists(ListAnalysis(histories), methods, 0.95)


def best_terms(findings):
    return {frozenset(term.split(":")) for term in findings.models[0].terms}


def results(counts):
    overlaps = Overlaps(tuple("abcd")[: len(counts).bit_length() - 1], np.array(counts, float))
    return {row.method: row for row in analysed(overlaps, METHODS).estimates}


def numbers(row):
    return [x for x in (row.estimate, row.lower, row.upper, row.deviance) if x is not None]


def codes(row):
    return [note.code for note in row.notes]


@pytest.fixture
def short_search(monkeypatch):
    monkeypatch.setattr(candidates, "MOST_MODELS_SEARCHED", 100)


@pytest.mark.parametrize(("lists", "size"), [(3, 900), (4, 900), (4, 60), (7, 200)])
def test_reordering_the_lists_changes_nothing(lists, size, short_search):
    overlaps = drawn(lists, size, 0.12, seed=lists)
    order = np.roll(np.arange(lists)[::-1], 1)
    names = tuple(overlaps.names[at] for at in order)
    reordered = Overlaps.of(names, overlaps.on_list[:, order], overlaps.counts)
    one, other = (analysed(each, METHODS) for each in (overlaps, reordered))
    assert one.estimates[0].estimate > overlaps.observed
    assert best_terms(one) == best_terms(other)
    assert ("search_stopped" in codes(one)) == (lists == 7)
    for mine, theirs in zip(
        [*one.estimates, *one.models], [*other.estimates, *other.models], strict=True
    ):
        assert numbers(mine) == pytest.approx(numbers(theirs), rel=1e-5, abs=1e-6)


@pytest.mark.parametrize(("size", "seed"), [(2000, 1), (500, 2), (150, 3), (60, 4)])
def test_the_models_limits_are_those_of_profiling_every_one(size, seed):
    with np.errstate(all="ignore"):
        fits = candidates.fit_candidates(drawn(4, size, 0.15, seed)).fits
        profile = ModelProfile(fits)
        cutoff = (profile.highest - fits.parameters).max() - allowed_drop(0.95) + fits.parameters
        least, most = profile.passing(cutoff)
        limits = limits_of_all(fits, 0.95)
    assert len(fits) == 127
    assert limits == pytest.approx((np.nanmin(least), np.nanmax(most)), rel=1e-5)


def test_the_search_finds_the_true_terms_among_many_lists(short_search):
    findings = analysed(drawn(9, 20_000, 0.1, seed=1), ["robust"])
    effects = {each.name: each.estimate for each in findings.coefficients}
    assert effects["a:b"] > 1 and effects["heterogeneity"] > 0
    assert findings.estimates[0].lower < 20_000 < findings.estimates[0].upper


def test_two_lists_give_lincoln_and_petersen():
    rows = results([0, 80, 30, 20])
    for method in ("robust", "best", "independence", "chao"):
        assert rows[method].estimate == pytest.approx(100 * 50 / 20)
    assert rows["chao"].se == pytest.approx(np.sqrt(100 * 50 * 80 * 30 / 20**3))
    assert rows["robust"].upper - 130 == pytest.approx(2 * (rows["chao"].upper - 130))
    assert rows["heterogeneity"].status == "undefined"


def test_chao_without_doubles_is_undefined_and_robust_takes_one():
    rows = results([0, 10, 20, 0, 30, 0, 0, 5])
    assert rows["chao"].status == "undefined"
    assert "empty_cells" in codes(rows["robust"])
    assert rows["robust"].upper > 65 + 2 * (200 + 300 + 600)


def test_where_chao_adds_nothing_the_models_stand_alone():
    rows = results([0, 40, 0, 25])
    assert rows["independence"].status == "boundary"
    assert (rows["robust"].estimate, rows["robust"].lower) == (65, 65)
    assert rows["robust"].upper == pytest.approx(rows["independence"].upper)
    assert rows["robust"].upper > 66


@pytest.mark.parametrize("counts", [[0, 20, 30, 0], [0, 20, 30, 0, 25, 0, 0, 0], [0, 9, 0, 0]])
def test_without_overlap_there_is_no_estimate(counts):
    for row in results(counts).values():
        assert row.status in ("unbounded", "undefined")
        assert (row.estimate, row.upper) == (None, None)


def test_an_empty_list_changes_nothing():
    counts = [0, 300, 250, 140, 200, 30, 25, 20]
    rows = results(counts)
    assert rows["robust"].estimate > sum(counts)
    assert results(counts + [0] * 8) == rows


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_any_table_gives_ordered_limits(seed):
    random = np.random.default_rng(seed)
    cells = 2 ** random.integers(2, 5)
    counts = np.ceil(10 ** random.uniform(0, seed / 1.5, cells)) * (random.random(cells) < 0.6)
    counts[0], counts[-1] = 0, counts[-1] + 1
    rows = results(counts)
    assert rows["robust"].lower is not None
    for row in rows.values():
        assert row.status != "failed"
        ordered = [x for x in (counts.sum(), row.lower, row.estimate, row.upper) if x is not None]
        assert ordered == sorted(ordered)


@pytest.mark.parametrize("size", [60, 150])
def test_a_model_met_in_the_search_is_as_if_fitted_alone(size, short_search):
    with np.errstate(all="ignore"):
        met = candidates.fit_candidates(drawn(6, size, 0.04, seed=size)).fits
        alone = ListFits.of(met.terms, met.models)
        assert met.aic == pytest.approx(alone.aic)
        assert met.unseen == pytest.approx(alone.unseen, rel=1e-5, nan_ok=True)
