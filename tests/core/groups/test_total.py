import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import popcli
from popcli.core.groups.total import shared_level

FULL = {"a": [300, 120, 50, 20, 6], "b": [150, 90, 40, 22, 9, 3], "c": [60, 25, 9, 2]}


def frame(tables):
    rows = [(g, y, f) for g, own in tables.items() for y, f in enumerate(own, start=1)]
    return pd.DataFrame(rows, columns=["g", "y", "f"])


def fitted(tables, method="robust", **options):
    return popcli.fit(frame(tables), by="g", count="y", weights="f", method=method, **options)


def test_the_limits_are_the_groups_own_at_the_shared_level():
    *groups, total = fitted(FULL, sum=True)
    bounds = fitted(FULL, "chao-bc").to_frame()
    z = 1.959964 * np.linalg.norm(bounds.se) / bounds.se.sum()
    narrower = fitted(FULL, level=2 * stats.norm.cdf(z) - 1).to_frame()
    seen = sum(map(sum, FULL.values()))
    unseen = bounds.estimate.sum() - seen
    factor = math.exp(1.959964 * math.sqrt(math.log(1 + (bounds.se**2).sum() / unseen**2)))
    assert total.estimate == pytest.approx(sum(each.estimate for each in groups))
    assert total.lower == pytest.approx(min(narrower.lower.sum(), seen + unseen / factor), rel=1e-4)
    assert total.upper == pytest.approx(narrower.upper.sum(), rel=1e-4)
    added, robust = total.to_dict()["estimates"]
    assert (added["method"], total.method, robust["upper_from"]) == ("sum", "robust", None)
    assert added["upper"] == pytest.approx(sum(each.upper for each in groups))
    assert total.upper < added["upper"]


@pytest.mark.parametrize(
    ("errors", "level"), [([0, 0], 0.95), ([5, 0], 0.95), ([1] * 4, 0.6729), ([1] * 400, 0.2)]
)
def test_the_shared_level(errors, level):
    assert shared_level(np.array(errors, dtype=float), 0.95) == pytest.approx(level, abs=1e-4)


def test_groups_without_an_upper_limit_are_pooled_with_the_smallest():
    total = fitted(FULL | {"d": [7], "e": [2]}, sum=True)[-1]
    by_hand = fitted(FULL | {"c": [69, 25, 9, 2]}, sum=True)[-1]
    assert (total.estimate, total.lower, total.upper) == pytest.approx(
        (by_hand.estimate, by_hand.lower, by_hand.upper)
    )
    assert "3 groups as one: d, e and c" in total.notes["groups_pooled"]
    assert "groups_pooled" not in by_hand.notes


def test_without_any_repeat_the_total_has_a_lower_limit_alone():
    total = fitted({"a": [7], "b": [5]}, sum=True)[-1]
    assert (total.estimate, total.upper) == (None, None)
    assert total.lower == pytest.approx(popcli.compare({1: 12}).lower)


@pytest.mark.parametrize(
    ("small", "is_sparse"), [([70, 8, 1], True), ([70, 9, 1], False), ([20, 8, 1], False)]
)
def test_sparse_groups_that_hold_much_of_the_total_are_said(small, is_sparse):
    notes = fitted({"a": FULL["a"], "b": small}, sum=True)[-1].notes
    assert ("sparse_groups" in notes) == is_sparse
    if is_sparse:
        pooled = popcli.compare({1: 370, 2: 128, 3: 51, 4: 20, 5: 6})
        assert f"All groups pooled give {pooled.estimate:,.0f}" in notes["sparse_groups"]


def test_a_known_least_chance_holds_at_the_shared_level_too():
    added, robust = fitted(FULL, sum=True, least_chance=0.3)[-1].to_dict()["estimates"]
    assert robust["estimate"] < robust["upper"] < added["upper"]


def test_one_other_method_has_the_plain_sum():
    *groups, total = fitted(FULL, "chao", sum=True)
    (row,) = total.to_dict()["estimates"]
    assert row["se"] == pytest.approx(
        math.hypot(*(each.to_dict()["estimates"][0]["se"] for each in groups))
    )


def test_a_total_of_unreliable_fits_is_not_recommended():
    total = fitted(FULL, "ztpoisson", sum=True)[-1]
    assert total.to_dict()["recommended"] is None
    assert "not reliable" in " ".join(repr(total).split())
    assert " groups" in total.notes["poor_fit"].partition(":")[0]


@settings(max_examples=3)
@given(st.lists(st.lists(st.integers(0, 40), min_size=1, max_size=4), min_size=2, max_size=4))
def test_the_total_is_in_order_whatever_the_groups(tables):
    tables = {f"g{at}": [own[0] + 1, *own[1:]] for at, own in enumerate(tables)}
    total = fitted(tables, sum=True)[-1]
    assert total.lower >= sum(map(sum, tables.values()))
    if any(any(own[1:]) for own in tables.values()):
        assert total.lower <= total.estimate <= total.upper
