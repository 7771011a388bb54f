"""The list of captures agrees with the matrix that it stands for."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from popcli.core.histories import Histories


def drawn(seed):
    random = np.random.default_rng(seed)
    occasions = [2, 5, 70][seed % 3]
    seen = random.random((60, occasions)) < 1.5 / occasions
    seen = seen[seen.any(axis=1)]
    weights = random.integers(1, 5, len(seen))
    return seen, weights, Histories.of(list(map(str, range(occasions))), seen, weights)


def tally(seen, weights):
    found = Counter()
    for row, weight in zip(seen.tolist(), weights.tolist(), strict=True):
        found[tuple(row)] += weight
    return found


@pytest.mark.parametrize("seed", range(6))
def test_merging_keeps_each_history_once_with_all_its_units(seed):
    seen, weights, histories = drawn(seed)
    merged = replace(histories, lost=weights - 1).merged()
    assert list(map(tuple, merged.as_matrix().tolist())) == list(tally(seen, weights))
    assert merged.weights.tolist() == list(tally(seen, weights).values())
    assert merged.lost.tolist() == list(tally(seen, weights - 1).values())
    assert merged.caught.tolist() == (weights @ seen).tolist()
    firsts = np.bincount(seen.argmax(axis=1), weights, seen.shape[1])
    assert merged.first_caught.tolist() == firsts.tolist()


def test_columns_are_merged_reordered_and_left_out():
    seen, weights, histories = drawn(1)
    regrouped = histories.regrouped(["x", "y"], np.array([1, -1, 0, 1, -1]))
    wanted = np.column_stack([seen[:, 2], seen[:, 0] | seen[:, 3]])
    assert (regrouped.as_matrix() == wanted).all()
    kept = regrouped.take(regrouped.times_seen > 0)
    assert (kept.as_matrix() == wanted[wanted.any(axis=1)]).all()
    assert kept.observed == weights[wanted.any(axis=1)].sum()
