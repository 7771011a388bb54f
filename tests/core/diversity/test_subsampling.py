"""The hypergeometric sums, against scipy's distribution."""

import numpy as np
import pytest
from scipy.special import xlogy
from scipy.stats import hypergeom

from popcli.core.diversity.subsampling import chance_missed, mean_k_log_k, subsample_frequencies


def random_cells(largest):
    generator = np.random.default_rng(largest)
    draws = generator.integers(2, largest, 40)
    return np.array([generator.integers(1, draws + 1), draws, generator.integers(1, draws)], float)


def test_the_frequencies_of_fewer_occasions():
    counts, weights = np.array([1.0, 2, 7, 12]), np.array([9.0, 4, 2, 1])
    expected = [weights @ hypergeom.pmf(k, 12, counts, 5) for k in range(1, 6)]
    assert subsample_frequencies(counts, weights, 12, 5) == pytest.approx(expected)


@pytest.mark.parametrize("largest", [6, 40, 700])
def test_the_chance_of_being_missed(largest):
    y, draws, m = random_cells(largest)
    assert chance_missed(y, draws, m) == pytest.approx(hypergeom.pmf(0, draws, y, m), abs=1e-12)


def test_the_chance_keeps_its_digits_in_a_huge_sample():
    found = chance_missed(np.array([1.0, 3]), np.full(2, 1e14), np.full(2, 2.5e13))
    assert found == pytest.approx([0.75, 0.75**3], rel=1e-12)


@pytest.mark.parametrize("largest", [6, 40, 700])
@pytest.mark.parametrize(("series_from", "error"), [(1e9, 1e-8), (200, 3e-6), (8, 3e-3)])
def test_the_mean_of_k_log_k(largest, series_from, error):
    cells, k = random_cells(largest), np.arange(largest)
    expected = [np.exp(hypergeom.logpmf(k, R, y, m)) @ xlogy(k, k) for y, R, m in cells.T]
    assert mean_k_log_k(*cells, series_from) == pytest.approx(expected, abs=error)
