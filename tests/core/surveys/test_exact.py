"""The distribution of V and the exact intervals, against whole-number arithmetic."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, product
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from popcli.core.surveys.distinct import distribution, reweighted, work
from popcli.core.surveys.exact import MOST_WORK
from popcli.core.surveys.recapture import direct, inverse
from popcli.core.surveys.samples import Series, TwoSamples
from popcli.core.surveys.series import estimate_series

LEVELS = st.sampled_from([0.01, 0.5, 0.8, 0.9, 0.95, 0.99, 0.999999])


def as_dict(found):
    return dict(enumerate(found.probabilities, start=found.first))


def exact_distribution(sizes, population):
    """Each sample adds a hypergeometric number of new units; nothing is rounded or dropped."""
    ways = {0: 1}
    for size in sizes:
        after = Counter()
        for seen, count in ways.items():
            for new in range(max(size - seen, 0), min(size, population - seen) + 1):
                after[seen + new] += count * comb(population - seen, new) * comb(seen, size - new)
        ways = after
    total = sum(ways.values())
    return {seen: Fraction(count, total) for seen, count in ways.items()}


def assert_exact(estimate, least, tails):
    """The limits are inside the interval, and the whole numbers next to them outside."""
    tail = (1 - Fraction(str(estimate.level))) / 2
    assert estimate.interval == "exact"
    assert min(tails(estimate.lower)) > tail
    assert estimate.lower == least or min(tails(estimate.lower - 1)) <= tail
    if estimate.upper is not None:
        assert min(tails(estimate.upper)) > tail >= min(tails(estimate.upper + 1))


@pytest.mark.parametrize(("draws", "population"), [(2, 1), (5, 3), (12, 40), (150, 200), (60, 9)])
def test_single_draws_follow_the_formula_of_czen_pin_and_dzan_dzo_i(draws, population):
    found = as_dict(distribution({1: draws}, population))
    for v in range(1, draws + 1):
        onto = sum((-1) ** i * comb(v, i) * (v - i) ** draws for i in range(v + 1))
        expected = comb(population, v) * onto / population**draws
        assert found.get(v, 0) == pytest.approx(expected, rel=1e-10, abs=1e-40)


@pytest.mark.parametrize(
    ("first", "second", "population"),
    [(200, 120, 1000), (10, 10, 12), (7, 7, 7), (3, 900, 901), (10**5, 10**5, 10**6)],
)
def test_two_samples_are_hypergeometric(first, second, population):
    found = as_dict(distribution(Counter((first, second)), population))
    some = list(found)[:: len(found) // 20 + 1]
    expected = stats.hypergeom(population, first, second).pmf(first + second - np.array(some))
    assert [found[v] for v in some] == pytest.approx(expected, rel=1e-8, abs=1e-40)
    assert sum(found.values()) == pytest.approx(1)


def test_the_distribution_is_that_of_every_possible_series():
    every = product(*(combinations(range(6), size) for size in (2, 3, 1, 2)))
    seen = Counter(len(set().union(*series)) for series in every)
    expected = {v: times / seen.total() for v, times in seen.items()}
    assert as_dict(distribution({2: 2, 3: 1, 1: 1}, 6)) == pytest.approx(expected)


def test_reweighting_gives_the_same_distribution_or_declines():
    sizes = {300: 4, 1: 50}
    known = distribution(sizes, 3000)
    afresh = distribution(sizes, 3300)
    assert reweighted(known, sizes, 3300).at_most(1050) == pytest.approx(afresh.at_most(1050))
    assert reweighted(known, sizes, 30_000) is None
    assert reweighted(known, sizes, 500) is None


@given(st.lists(st.integers(1, 40), min_size=2, max_size=7), LEVELS, st.data())
def test_the_interval_of_a_series_is_exact(sizes, level, data):
    distinct = data.draw(st.integers(max(sizes), sum(sizes)))

    def tails(population):
        chances = exact_distribution(sizes, population)
        below = sum(chance for v, chance in chances.items() if v < distinct)
        return below + chances[distinct], 1 - below

    estimate = estimate_series(Series(Counter(sizes), distinct), level).answer
    assert (estimate.upper is None) == (distinct == sum(sizes))
    if (estimate.upper or estimate.lower) < 1e9:
        assert_exact(estimate, distinct, tails)


@pytest.mark.parametrize(
    "numbers", [(1, 1, 1), (10, 10, 0), (50, 8, 8), (900, 700, 300), (10**6, 10**6, 10**4)]
)
@pytest.mark.parametrize("level", [0.9, 0.99])
def test_the_interval_of_two_samples_is_exact(numbers, level):
    marked, caught, recaptured = numbers

    def tails(population):
        law = stats.hypergeom(population, marked, caught)
        # Rounded, so that a tail of exactly 1/20 is not taken to exceed 0.05.
        return [Fraction(f"{tail:.12f}") for tail in (law.cdf(recaptured), law.sf(recaptured - 1))]

    data = TwoSamples(*numbers)
    assert_exact(direct(data, level).answer, data.distinct, tails)


@pytest.mark.parametrize("numbers", [(200, 120, 24), (30, 5, 5), (7, 90, 1), (10**5, 10**4, 500)])
def test_the_interval_of_inverse_sampling_inverts_the_negative_binomial(numbers):
    marked, caught, recaptured = numbers

    def tails(population):
        law = stats.nbinom(recaptured, marked / population, loc=recaptured)
        return law.cdf(caught), law.sf(caught - 1)

    assert_exact(inverse(TwoSamples(*numbers), 0.95).answer, marked, tails)


def test_too_much_work_gives_another_interval_and_says_so():
    some = estimate_series(Series({1: 10**6}, 900_000), 0.95).answer
    none = estimate_series(Series({1: 10**6}, 10**6), 0.95).answer
    assert (some.interval, none.interval, none.upper) == ("log", "poisson", None)
    assert (some.upper - some.lower) / some.se == pytest.approx(2 * 1.96, rel=1e-3)
    assert none.lower == pytest.approx(comb(10**6, 2) / -np.log(0.025))
    assert {some.notes[-1].code, none.notes[-1].code} == {"approximate_interval"}


def test_work_counts_the_early_samples_of_a_near_census():
    sizes = {9 * 10**11: 37}
    assert work(sizes, 10**12, 10**12) > MOST_WORK
