import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import brentq

from popcli.core.histories import Histories
from popcli.core.surveys.independence import independence_test


def darroch_test(seen, weights=None):
    weights = np.ones(len(seen), dtype=int) if weights is None else weights
    sizes, units = weights @ seen, weights @ seen.any(axis=1)
    total = brentq(lambda n: n * (1 - np.prod(1 - sizes / n)) - units, units, 1e4 * units)
    return independence_test(Histories.of(["x"] * seen.shape[1], seen, weights), total)


def test_the_deviance_is_that_of_a_poisson_regression():
    seen = np.arange(1, 16)[:, None] >> np.arange(4) & 1
    counts = np.array([300, 250, 140, 200, 30, 25, 20, 180, 22, 31, 18, 19, 0, 4, 9])
    reference = sm.GLM(counts, sm.add_constant(seen), sm.families.Poisson()).fit()
    test = darroch_test(seen == 1, counts)
    assert (test.deviance, test.df) == (pytest.approx(reference.deviance), 10)
    assert test.is_poor


@pytest.mark.parametrize(("occasions", "chance"), [(3, 0.2), (5, 0.1), (8, 0.5), (40, 0.05)])
def test_it_seldom_rejects_the_truth_and_finds_unequal_catchability(occasions, chance):
    random = np.random.default_rng(occasions)

    def share_rejected(spread):
        odds = chance / (1 - chance) * np.exp(spread * random.normal(size=(100, 600, 1)))
        samples = random.random((100, 600, occasions)) < odds / (1 + odds)
        return np.mean([darroch_test(seen).is_poor for seen in samples])

    assert share_rejected(0) <= 0.04
    assert share_rejected(1.5) >= 0.6


def test_two_occasions_leave_nothing_to_test():
    seen = np.array([[1, 0, 0], [0, 1, 0], [1, 1, 0]]) == 1
    assert darroch_test(seen, np.array([50, 60, 20])) is None
