"""Estimates against published values, closed forms and a general optimiser."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import best_loglik, close, evaluate, table

from popcli.core.counts.analysis import Analysis
from popcli.core.counts.catalogue import COMBINED, METHODS, MODELS
from popcli.core.counts.models.fitting import FitOptions
from popcli.core.counts.models.parameters import parameters

pytestmark = pytest.mark.usefixtures("engine")

VANCOUVER = [541, 169, 95, 37, 21, 23]
UNDERDISPERSED = [380, 210, 62, 11, 2]
# Estimate and standard error, from an independent implementation.
ON_VANCOUVER = {
    "chao": (1751.92, 104.1472),
    "zelterman": (1906.956, 129.7461),
    "oichao": (1004.85, 38.28635),
    "zcmp": (2059.387, 79.62047),
    "ycmp": (2243.01, 120.3272),
    "ztpoisson": (1239.541, 31.47038),
    "zotpoisson": (959.415, 14.1634),
    "oiztpoisson": (1017.326, 19.47176),
    "ztoipoisson": (959.415, 14.1634),
    "ztgeom": (2059.387, 79.62051),
    "zotgeom": (1644.533, 101.6727),
    "oiztgeom": (1829.426, 85.29324),
    "ztoigeom": (1644.533, 101.6726),
    "ztnegbin": (4015.099, 1674.882),
    "zotnegbin": (1083.595, 106.3106),
    "oiztnegbin": (1190.293, 136.1323),
    "ztoinegbin": (1083.595, 106.3107),
    "chao-bc": (1745.235, 103.1761),
    "ichao": (1959.919, 123.37),
    "lb": (3223.311, 664.5714),
    "turing": (1358.708, 43.51289),
    "jackknife1": (1427.0, 32.89377),
    "jackknife2": (1799.0, 56.97368),
    "lcmp": (3840.558, 571.9431),
    "ace": (1677.546, 81.46911),
}

frequency = st.one_of(st.integers(0, 4), st.integers(0, 300), st.integers(0, 10**10))
tables = st.lists(frequency, min_size=6, max_size=6).filter(any)


def result(name, frequencies, counts=None, pooled_from=None, **options):
    (row,) = Analysis(table(frequencies, counts, pooled_from), 0.95, FitOptions(**options)).rows(
        name
    )
    return row


def codes(row):
    return [note.code for note in row.notes]


@pytest.mark.parametrize("name", ON_VANCOUVER)
def test_vancouver(name):
    row = result(name, VANCOUVER)
    assert (row.estimate, row.se) == pytest.approx(ON_VANCOUVER[name], rel=5e-6)


@pytest.mark.parametrize(("name", "published"), [("ycmp", 1187), ("zcmp", 1215)])
def test_the_thesis_values_come_from_fixed_parameters(name, published):
    assert round(result(name, VANCOUVER, fixed={"lambda": 1.755079, "nu": 2}).estimate) == published


@pytest.mark.parametrize("name", MODELS)
def test_reported_parameters_give_the_reported_fit_and_none_are_better(name):
    frequencies = [70, 21, 16, 9, 3, 0, 2]
    analysis = Analysis(table(frequencies), 0.95)
    (row,), (found,) = analysis.rows(name), parameters(analysis.fit(name))
    roles = {"lambda": "rate", "mean": "rate", "mu": "rate", "omega": "omega"}
    plain = {roles.get(each.name, "shape"): each.estimate for each in found}
    if found[0].name == "mu":
        plain["rate"] = np.exp(plain["rate"])
    assert (row.loglik, row.estimate) == pytest.approx(evaluate(name, frequencies, **plain))
    assert row.loglik >= best_loglik(name, frequencies) - 1e-8


def test_chao_has_its_textbook_variance():
    f1, f2 = 37, 11
    ratio = f1 / f2
    variance = f2 * (ratio**4 / 4 + ratio**3 + ratio**2 / 2)
    assert result("chao", [f1, f2, 5]).se ** 2 == pytest.approx(variance)


@pytest.mark.parametrize(
    "frequencies",
    [VANCOUVER, UNDERDISPERSED, [100_000, 3], [2, 10, 2], [30], [0, 3, 1], [10, 12, 30]],
)
@pytest.mark.parametrize("name", [*COMBINED, "chao", "zelterman", "ycmp"])
def test_em_reaches_newtons_answer(name, frequencies):
    by_em, by_newton = result(name, frequencies, solver="em"), result(name, frequencies)
    assert by_em.status == by_newton.status
    assert by_em.estimate or by_em.status not in ("ok", "boundary")
    assert (by_em.estimate, by_em.se) == close(by_newton.estimate, by_newton.se, rel=1e-5)


def test_em_never_reports_a_stall_as_converged(monkeypatch):
    monkeypatch.setattr("popcli.core.counts.models.em.STRETCHES", ())
    row = result("ztpoisson", [100_000, 300, 2], solver="em")
    assert (row.status, row.estimate, codes(row)) == ("failed", None, ["not_converged"])


@pytest.mark.parametrize(
    ("name", "frequencies", "status", "estimate", "code"),
    [
        ("chao", [6, 0, 1], "ok", 22, "bias_corrected"),
        ("chao", [0, 3, 1], "boundary", 4, "no_singletons"),
        ("chao", [0, 0, 5], "boundary", 5, "no_singletons"),
        ("zelterman", [0, 0, 5], "undefined", None, "empty_window"),
        ("ztpoisson", [30], "unbounded", None, "no_repeats"),
        ("ztoigeom", [30], "unbounded", None, "no_repeats"),
        ("zotpoisson", [30, 4], "unbounded", None, "no_repeats"),
        ("ztnegbin", [2, 10, 2], "boundary", 17.57, "at_boundary"),
        ("ztnegbin", [1645, 183, 37, 13, 1, 1], "unbounded", None, "alpha_unbounded"),
        ("oiztgeom", UNDERDISPERSED, "boundary", 1844.27, "at_boundary"),
        ("zcmp", [10, 5], "boundary", 15, "at_boundary"),
        ("ace", [3], "undefined", None, "division_by_zero"),
        ("lb", [5, 0, 2], "undefined", None, "division_by_zero"),
        ("lb", [10, 5], "ok", 15, "nothing_added"),
        ("lcmp", [10, 5], "undefined", None, "division_by_zero"),
        ("lcmp", VANCOUVER, "ok", 3840.56, "slope_above_one"),
        ("ztpoisson", [100, 1], "ok", 5167.9, "imprecise"),
        ("combined", [200, 40], "ok", 354.6, "moved_to_limit"),
        ("chao", [10**6, 1], "ok", 10**6 + 1 + 10**12 / 2, "barely_finite"),
        ("ztpoisson", VANCOUVER, "ok", 1239.54, "poor_fit"),
    ],
)
def test_edges(name, frequencies, status, estimate, code):
    row = result(name, frequencies)
    assert (row.status, row.estimate) == (status, *close(estimate, rel=1e-3))
    assert code in codes(row)


def test_a_pooled_row_is_censored():
    row = result("ztpoisson", VANCOUVER, pooled_from=6)
    assert (row.estimate, row.se) == pytest.approx((1235.761, 31.23618), rel=1e-6)
    assert result("chao", VANCOUVER, pooled_from=6).estimate == pytest.approx(1751.92)


@pytest.mark.parametrize(
    ("name", "pooled_from"),
    [
        ("turing", 6),
        ("ace", 6),
        ("lb", 3),
        ("ycmp", 3),
        ("chao", 2),
        ("ztnegbin", 2),
        ("combined", 2),
    ],
)
def test_a_pooled_row_hides_what_some_methods_need(name, pooled_from):
    row = result(name, VANCOUVER[:pooled_from], pooled_from=pooled_from)
    assert (row.status, codes(row)) == ("undefined", ["pooled_tail"])


def test_huge_counts_and_frequencies():
    assert result("zcmp", [1, 1], counts=[800, 801]).estimate == 2
    assert result("chao", [10**12, 3]).estimate == pytest.approx(10**12 + 3 + 10**24 / 6, rel=1e-6)
    outlier = {"frequencies": [50, 8, 4, 1], "counts": [1, 2, 3, 9e8]}
    sightings = 78 + 9e8
    for name in ("ztgeom", "zcmp"):
        assert result(name, **outlier).estimate == pytest.approx(63 * sightings / (sightings - 63))
    assert "poor_fit" in codes(result("ztpoisson", **outlier))
    assert result("ztnegbin", **outlier).status == "unbounded"


def test_a_closed_forms_variance_survives_billions_seen():
    assert result("jackknife1", [3, 10**12]).se ** 2 == pytest.approx(2 * 3, rel=1e-6)


@given(st.lists(tables, min_size=2, max_size=4), st.sampled_from(list(METHODS)))
def test_a_table_does_not_depend_on_its_batch(batch, name):
    for frequencies, together in zip(batch, Analysis(table(batch), 0.95).rows(name), strict=True):
        counts = np.flatnonzero(frequencies) + 1
        alone = result(name, [f for f in frequencies if f], counts)
        assert together.status == alone.status
        assert together.estimate or together.status not in ("ok", "boundary")
        assert (together.estimate, together.lower) == close(alone.estimate, alone.lower, rel=1e-5)


@pytest.mark.parametrize("pooled_from", [None, 6])
def test_no_estimate_or_limit_is_below_the_number_seen(pooled_from):
    rng = np.random.default_rng(pooled_from or 0)
    batch = rng.integers(0, rng.choice([2, 5, 300, 10**10], (40, 6), p=[0.35, 0.3, 0.3, 0.05]))
    analysis = Analysis(table([VANCOUVER, *batch[batch.any(axis=1)]], None, pooled_from), 0.95)
    for name in METHODS:
        rows = analysis.rows(name)
        assert rows[0].lower or rows[0].status == "undefined", name
        for seen, row in zip(analysis.cells.observed, rows, strict=True):
            numbers = [x for x in (seen, row.lower, row.estimate, row.upper) if x is not None]
            assert numbers == pytest.approx(sorted(numbers), rel=1e-12), name
            assert min(numbers) == seen, name
            assert (row.estimate is not None) == (row.status in ("ok", "boundary")), name
            assert row.notes or row.status == "ok", name
