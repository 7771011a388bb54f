from collections import Counter
from math import sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popcli.cli.shared_species import METHODS as DESCRIBED
from popcli.core.surveys.shared_species.methods import METHODS, estimate_tables
from popcli.core.surveys.shared_species.samples import (
    Effort,
    detection_cv,
    sample_coverage,
    shared_cells,
)

species = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=1, max_size=60)
effort = st.builds(
    lambda units, unsampled: Effort(units, units + unsampled),
    st.integers(5, 50),
    st.integers(0, 100) | st.just(10**14),
)
efforts = st.tuples(effort, effort)


def cells_of(pairs):
    first, second = np.array(pairs, float).T
    return shared_cells(first[None], second[None])


def answer(method, pairs, efforts):
    return [value.item() for value in estimate_tables(method, cells_of(pairs), efforts, 0.95)]


def by_the_book(method, table, efforts):
    """The definitions in scalar arithmetic, on a {(a, b): count} table that is not collapsed."""
    q = Counter(table)
    sides = []
    for axis, each in enumerate(efforts):
        f1, f2, f3 = (sum(n for cell, n in q.items() if cell[axis] == i) for i in (1, 2, 3))
        sides.append((f1, f2, f3, (each.units - 1) / each.units, each.units / each.total_units))
    formula = {"wbb1": wbb, "wbb2": wbb, "wchao2": wchao2}.get(method, with_replacement)
    return sum(q.values()) + formula(method, q, sides)


def with_replacement(method, q, sides):
    corrected = method == "pan-bc" or 0 in (sides[0][1], sides[1][1], q[2, 2])
    ratio = (lambda x, y: x * (x - 1) / (y + 1)) if corrected else (lambda x, y: x * x / y)
    total, joint = 0, ratio(q[1, 1], q[2, 2]) / 4
    for f1, f2, f3, k, _ in sides:
        if method == "bb" and f1 * f3:
            k *= 2 - min(max(2 * f2**2 / (3 * f1 * f3), 0.5), 1)
        total, joint = total + k * ratio(f1, f2) / 2, joint * k
    return total + joint


def wbb(method, q, sides):
    def h(k, fraction, ratio):
        return k * (1 - fraction) * ratio / (1 + fraction * max(ratio - 1, 0))

    hs = [h(k, s, f1 / f2) if f2 else k * (1 - s) / s for f1, f2, _, k, s in sides]
    total = sum(
        x * (f1 if f2 else max(f1 - 1, 0)) for x, (f1, f2, *_) in zip(hs, sides, strict=True)
    )
    if method == "wbb2" and q[1, 1] * q[1, 2] * q[2, 1] * q[2, 2]:
        hs = [
            h(*sides[0][3:], sqrt(q[1, 1] * q[1, 2] / (q[2, 2] * q[2, 1]))),
            h(*sides[1][3:], sqrt(q[1, 1] * q[2, 1] / (q[2, 2] * q[1, 2]))),
        ]
    return total + q[1, 1] * hs[0] * hs[1]


def wchao2(method, q, sides):
    total = sum(
        f1**2 / (2 * f2 / k + s / (1 - s) * f1) for f1, f2, _, k, s in sides if f1 and s < 1
    )
    if not q[1, 1] or 1 in (sides[0][4], sides[1][4]):
        return total
    (k1, r1), (k2, r2) = ((1 / k, s / (1 - s)) for *_, k, s in sides)
    mixed = 2 * k1 * r2 * q[2, 1] + 2 * k2 * r1 * q[1, 2]
    return total + q[1, 1] ** 2 / (4 * k1 * k2 * q[2, 2] + mixed + r1 * r2 * q[1, 1])


@pytest.mark.parametrize("method", [name for name in METHODS if name != "robust"])
@given(species, efforts)
def test_estimate_and_variance_follow_the_definitions(method, pairs, efforts):
    table = Counter(pair for pair in pairs if min(pair))
    total, step = by_the_book(method, table, efforts), 1e-6

    def slope(cell):
        up, down = ({**table, cell: table[cell] + change} for change in (step, -step))
        return (by_the_book(method, up, efforts) - by_the_book(method, down, efforts)) / (2 * step)

    slopes = [(slope(cell), count) for cell, count in table.items()]
    drift = sum(g * count for g, count in slopes)
    variance = sum(g * g * count for g, count in slopes) - (drift**2 / total if total else 0)
    estimate, se, *_ = answer(method, pairs, efforts)
    assert estimate == pytest.approx(total, rel=1e-9)
    assert se**2 == pytest.approx(max(variance, 0), rel=1e-3, abs=1e-5)


@given(species, efforts)
def test_swapping_the_communities_changes_nothing(pairs, efforts):
    swapped = [pair[::-1] for pair in pairs]
    for method in METHODS:
        expected = pytest.approx(answer(method, pairs, efforts), rel=1e-6, abs=1e-6, nan_ok=True)
        assert answer(method, swapped, efforts[::-1]) == expected


@given(species, efforts)
def test_no_estimate_or_limit_is_below_the_number_seen_in_both(pairs, efforts):
    seen = sum(min(pair) > 0 for pair in pairs)
    for method in METHODS:
        estimate, se, lower, upper = answer(method, pairs, efforts)
        assert seen <= lower <= estimate <= upper < np.inf
        assert np.isnan(se) if method == "robust" else 0 <= se < np.inf


@given(species, efforts)
def test_robust_spans_pan_and_bb(pairs, efforts):
    pan, bb, robust = (answer(method, pairs, efforts) for method in ("pan", "bb", "robust"))
    seen = sum(min(pair) > 0 for pair in pairs)
    assert (robust[0], robust[2]) == (bb[0], int(pan[2]))
    assert robust[3] >= max(pan[3], seen + 3) - 1e-6


@given(species, st.integers(5, 50), st.integers(5, 50))
def test_a_census_gives_exactly_the_number_seen_in_both(pairs, first, second):
    seen = sum(min(pair) > 0 for pair in pairs)
    census = (Effort(first, first), Effort(second, second))
    for method in ("wbb1", "wbb2", "wchao2"):
        assert answer(method, pairs, census) == [seen, 0, seen, seen]


@given(st.lists(species, min_size=2, max_size=5), efforts)
def test_a_result_does_not_depend_on_its_batch(tables, efforts):
    cells = np.concatenate([cells_of(pairs) for pairs in tables])
    for method in METHODS:
        together = np.transpose(estimate_tables(method, cells, efforts, 0.95))
        alone = [answer(method, pairs, efforts) for pairs in tables]
        np.testing.assert_allclose(together, alone, rtol=1e-7)


def test_wchao2_tends_to_pan_as_the_communities_grow():
    pairs = [(1, 1)] * 5 + [(1, 2)] * 3 + [(2, 1)] * 4 + [(2, 2)] * 2 + [(5, 1)]
    vast = (Effort(10, 10**12), Effort(20, 10**12))
    assert answer("wchao2", pairs, vast) == pytest.approx(answer("pan", pairs, vast))


def test_sample_coverage_and_cv():
    frequencies = np.array([1.0, 1, 2, 6, 0])
    assert sample_coverage(frequencies) == pytest.approx(0.8)
    assert detection_cv(frequencies, Effort(10)) == pytest.approx(sqrt(5 * 10 / 9 * 32 / 90 - 1))
    assert detection_cv(np.full(4, 3.0), Effort(10)) == 0


def test_the_help_describes_every_method():
    assert list(DESCRIBED) == list(METHODS)
