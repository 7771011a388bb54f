"""Single models, against statsmodels and linear programming."""

from itertools import combinations

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import linprog
from scipy.stats import chi2

from popcli.core.histories import Histories
from popcli.core.lists.analysis import ListAnalysis
from popcli.core.lists.chosen import ChosenModel
from popcli.core.lists.data import Overlaps
from popcli.core.lists.findings import analyse_lists

FOUR = np.array([0, 300, 250, 140, 200, 30, 25, 20, 180, 22, 31, 18, 19, 0, 4, 9.0])


def fitted(counts, terms, heterogeneity=False):
    overlaps = Overlaps(tuple("abcdefg")[: len(counts).bit_length() - 1], np.array(counts, float))
    histories = Histories.of(overlaps.names, overlaps.on_list, overlaps.counts.astype(int))
    model = ChosenModel(tuple(map(frozenset, terms)), heterogeneity)
    return analyse_lists(ListAnalysis(histories), ["model"], 0.95, model).estimates[0]


def design(lists, terms, heterogeneity=False):
    on = np.arange(2**lists)[:, None] >> np.arange(lists) & 1
    products = [on[:, ["abcdefg".index(name) for name in term]].prod(axis=1) for term in terms]
    squares = [on.sum(axis=1) ** 2 / 2] * heterogeneity
    return np.column_stack([np.ones(2**lists), on, *products, *squares])


def regression(counts, matrix):
    return sm.GLM(counts, matrix, sm.families.Poisson()).fit(tol=1e-12)


@pytest.mark.parametrize(
    ("counts", "terms", "heterogeneity"),
    [
        (FOUR, [], False),
        (FOUR, [], True),
        (FOUR, ["ab", "cd"], True),
        (FOUR, ["ab", "ac", "bc", "abc"], False),
        (FOUR[:8], [], True),
        (np.random.default_rng(1).poisson(3, 128) * (np.arange(128) > 0), ["ag", "bcf"], True),
    ],
)
def test_a_model_is_a_poisson_regression(counts, terms, heterogeneity):
    row = fitted(counts, terms, heterogeneity)
    matrix = design(len(counts).bit_length() - 1, terms, heterogeneity)
    reference = regression(counts[1:], matrix[1:])
    unseen, seen = np.exp(reference.params[0]), counts.sum()
    assert row.estimate == pytest.approx(seen + unseen)
    assert row.se == pytest.approx(np.sqrt(unseen**2 * reference.bse[0] ** 2 + unseen))
    assert (row.deviance, row.df) == (pytest.approx(reference.deviance), reference.df_resid)
    assert (row.loglik, row.aic) == pytest.approx((reference.llf, reference.aic))
    assert row.bic == pytest.approx(matrix.shape[1] * np.log(seen) - 2 * reference.llf)
    for limit in (row.lower, row.upper):
        completed = regression([limit - seen, *counts[1:]], matrix)
        assert completed.deviance - row.deviance == pytest.approx(chi2.ppf(0.95, 1), abs=1e-3)


def test_lists_that_never_overlap_lose_their_cells_and_keep_their_parameter():
    counts = np.where(np.arange(16) & 3 == 3, 0, FOUR)
    possible = np.arange(1, 16)[np.arange(1, 16) & 3 != 3]
    reference = regression(counts[possible], design(4, [])[possible])
    row = fitted(counts, ["ab"])
    assert row.estimate == pytest.approx(counts.sum() + np.exp(reference.params[0]))
    assert (row.deviance, row.df) == (pytest.approx(reference.deviance), 9)


def status_by_linear_programming(counts, matrix):
    """Can the intercept rise, or fall, while only the empty histories' fits change, downwards?"""
    filled, empty = matrix[1:][counts[1:] > 0], matrix[1:][counts[1:] == 0]
    # The histories that some direction sends to 0 are free to take any value on the way there.
    slack = np.eye(len(empty))
    vanishing = linprog(
        [0] * matrix.shape[1] + [-1] * len(empty),
        np.hstack([empty, slack]),
        np.zeros(len(empty)),
        np.hstack([filled, np.zeros((len(filled), len(empty)))]),
        np.zeros(len(filled)),
        [(None, None)] * matrix.shape[1] + [(0, 1)] * len(empty),
    ).x[matrix.shape[1] :]
    ways = tuple(
        linprog(
            -side * matrix[0], empty, -vanishing, filled, np.zeros(len(filled)), (None, None)
        ).status
        == 3
        for side in (1, -1)
    )
    return {(0, 0): "ok", (1, 0): "unbounded", (0, 1): "boundary", (1, 1): "undefined"}[ways]


@pytest.mark.parametrize("scale", [1, 10**6])
def test_a_fit_runs_off_exactly_when_linear_programming_says_so(scale):
    random, statuses = np.random.default_rng(5), set()
    pairs = ["".join(pair) for pair in combinations("abcd", 2)]
    for _ in range(30):
        counts = random.integers(1, 30, 16) * (random.random(16) < 0.35) * scale
        counts[0], counts[[1, 2, 4, 8]] = 0, counts[[1, 2, 4, 8]] + 1
        terms, heterogeneity = (
            random.permutation(pairs)[: random.integers(6)],
            random.random() < 0.5,
        )
        row = fitted(counts, terms, heterogeneity)
        assert row.status == status_by_linear_programming(counts, design(4, terms, heterogeneity))
        assert (row.estimate is None) == (row.status in ("unbounded", "undefined"))
        statuses.add(row.status)
    assert len(statuses) == 4


@pytest.mark.parametrize("lists", [2, 3, 4])
def test_a_model_is_refused_exactly_when_its_design_lacks_rank(lists):
    every = [term for size in (2, 3, 4) for term in combinations("abcd"[:lists], size)]
    for number in range(2 ** (len(every) + 1)):
        terms = [term for bit, term in enumerate(every, 1) if number >> bit & 1]
        matrix = design(lists, terms, number & 1)[1:]
        excess = ChosenModel(tuple(map(frozenset, terms)), bool(number & 1)).excess(lists)
        assert (excess is None) == (np.linalg.matrix_rank(matrix) == matrix.shape[1])
