"""The formulas, against every possible subsample, long sums and simulation."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import digamma

from popcli.core.diversity import resampling
from popcli.core.diversity.coverage import deficit_at, own_deficit, size_for
from popcli.core.diversity.hill import asymptotes, hill_numbers
from popcli.core.diversity.samples import Samples


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


def sample(frequencies, occasions=None):
    counts, weights = np.array(list(frequencies.items()), dtype=float).T
    return Samples.one(counts, weights, occasions)


def at(own, size):
    return hill_numbers(own, np.array([size], dtype=float))[:, 0]


@pytest.mark.parametrize("size", [1, 2, 5, 10, 11])
def test_rarefaction_is_the_mean_over_every_subsample(size):
    sightings = "aaaaabbbccde"
    found, new = [], []
    for kept in combinations(range(12), size):
        seen = Counter(sightings[each] for each in kept)
        shares = np.array(list(seen.values())) / size
        found.append([len(seen), -shares @ np.log(shares), shares @ shares])
        new += [sightings[each] not in seen for each in range(12) if each not in kept]
    richness, entropy, concentration = np.mean(found, axis=0)
    own = sample({5: 1, 3: 1, 2: 1, 1: 2})
    assert at(own, size) == pytest.approx([richness, np.exp(entropy), 1 / concentration])
    assert deficit_at(own, np.array([size * 1.0])) == pytest.approx(np.mean(new))


def test_with_occasions_whole_ones_are_kept():
    seen = np.random.default_rng(1).random((25, 6)) < 0.35
    counts = seen.sum(axis=1)
    parts = np.array([seen[:, kept].sum(axis=1) for kept in combinations(range(6), 3)])
    shares = parts[parts > 0] / parts.sum(axis=1).mean()
    sums = np.array([len(shares), -shares @ np.log(shares), shares @ shares]) / len(parts)
    found = at(sample(Counter(counts[counts > 0]), 6), 3)
    assert found == pytest.approx([sums[0], np.exp(sums[1]), 1 / sums[2]])


@pytest.mark.parametrize("frequencies", [{1: 3, 2: 4, 400: 1}, {1: 300, 2: 1}, {1: 2, 3: 1}])
def test_the_limit_of_the_entropy_against_the_long_sum(frequencies):
    own = sample(frequencies)
    total, j = own.draws[0], np.arange(1, 10**6)
    seen = sum(y * f * (digamma(total) - digamma(y)) for y, f in frequencies.items())
    tail = np.sum(own.fading[0] ** j / (total - 1 + j))
    expected = np.exp((seen + frequencies[1] * tail) / total)
    assert asymptotes(own)[0, 0] == pytest.approx(expected, rel=1e-8)


def test_extrapolation_carries_the_last_step_on():
    own = sample({1: 12, 2: 4, 5: 3, 40: 1})
    before, now, limit = at(own, 74)[1], at(own, 75)[1], asymptotes(own)[0, 0]
    expected = limit - (limit - now) * ((limit - now) / (limit - before)) ** 30
    assert at(own, 105)[1] == pytest.approx(expected)
    assert at(own, 76)[0] - 20 == pytest.approx(own_deficit(own)[0], rel=0.02)


@given(
    st.dictionaries(
        st.one_of(st.integers(1, 4), st.integers(1, 10**6)),
        st.one_of(st.integers(1, 5), st.integers(1, 10**6)),
        min_size=2,
        max_size=6,
    ),
    st.floats(0, 2),
)
def test_the_orders_fall_and_a_coverage_finds_its_size(frequencies, effort):
    own = sample(frequencies)
    size = np.maximum(effort * own.draws, 1)
    richness, shannon, simpson = at(own, size[0])
    assert min(richness, shannon, simpson) >= 0.999
    assert richness * 1.001 >= shannon >= simpson * 0.999 or effort > 1
    if (deficit := deficit_at(own, size)[0]) > 1e-9:
        assert deficit_at(own, size_for(own, deficit)) == pytest.approx(deficit)


@pytest.mark.parametrize("occasions", [None, 50])
def test_drawing_species_together_gives_the_same_spread(monkeypatch, occasions):
    own = sample({1: 150, 2: 60, 3: 30, 9: 4, 50: 1}, occasions)

    def drawn():
        replicates = Samples.joined(list(resampling.replicates_of(own, bool(occasions), 1000, 1)))
        return hill_numbers(replicates, np.full(1000, own.draws[0]))

    singly = drawn()
    monkeypatch.setattr(resampling, "MOST_DRAWN_SINGLY", 0)
    together = drawn()
    assert together.mean(axis=1) == pytest.approx(singly.mean(axis=1), rel=0.03)
    assert together.std(axis=1) == pytest.approx(singly.std(axis=1), rel=0.12)
