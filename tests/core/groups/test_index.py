import numpy as np
import pytest
from scipy import optimize, stats

from popcli.core.counts.data import CountData
from popcli.core.groups.counts import Counts
from popcli.core.groups.index import FrequencyTable, indexes
from popcli.core.groups.parts import Part
from popcli.core.results import Estimate, Origin, Status

COUNTS = np.arange(1.0, 400)


def expected(size, distribution):
    return FrequencyTable(COUNTS, size * distribution.pmf(COUNTS), size)


def table(frequencies, size=np.inf):
    counts, weights = np.array(list(frequencies.items()), dtype=float).T
    return FrequencyTable(counts, weights, size)


def part(frequencies, occasions=None, pooled_from=None):
    own = table(frequencies)
    origin = Origin("", occasions=occasions)
    data = CountData(origin, own.counts.astype(int), own.weights, pooled_from)
    answer = Estimate("robust", Status.OK, 2 * own.weights.sum(), lower=1)
    return Part("g", int(own.weights.sum()), answer, data)


@pytest.mark.parametrize("shape", [0.3, 1, 50])
@pytest.mark.parametrize("effort", [1, 1.5, 8])
def test_the_ratio_is_that_of_the_sizes_at_any_effort(shape, effort):
    low, high = (stats.nbinom(shape, shape / (shape + 0.5 * each)) for each in (1, effort))
    first, second = indexes([expected(1000, low), expected(1700, high)])
    assert second.value / first.value == pytest.approx(1.7)
    assert (first.kept, second.kept) == pytest.approx((1, 1 / effort))


def test_the_least_chance_is_taken_where_the_share_falls_and_rises():
    def gap(t):
        return (60 * t + 40 * 100 * t * (1 - t) ** 99) / (60 * t + 40 * (1 - (1 - t) ** 100)) - 0.6

    (found,) = indexes([table({1: 60, 100: 40})])
    assert gap(0.1) < 0
    assert found.kept == pytest.approx(optimize.brentq(gap, 1e-6, 0.1))


def test_the_variance_is_the_delta_methods():
    sparse, frequencies = table({1: 500, 2: 150, 3: 40}), {1: 300, 2: 220, 3: 120, 5: 60, 9: 7}

    def index(count=1, step=0):
        moved = frequencies | {count: frequencies[count] + step}
        return indexes([sparse, table(moved, 1200)])[1]

    slopes = np.array([(index(y, 0.01).value - index(y, -0.01).value) / 0.02 for y in frequencies])
    f = np.array(list(frequencies.values()))
    variance = f @ slopes**2 - (f @ slopes) ** 2 / 1200
    assert index().variance == pytest.approx(variance / index().value ** 2, rel=1e-5)


def test_without_singletons_the_index_is_the_number_seen():
    found = indexes([table({3: 10, 10**12: 5}, 15), table({2: 8, 4: 12}, 20)])
    assert [(each.value, each.variance) for each in found] == [(15, 0), (20, 0)]


def test_tables_of_more_occasions_are_cut_to_the_fewest():
    def trapped(size, occasions):
        pmf = stats.betabinom(occasions, 1, 3).pmf
        return part({y: size * pmf(y) for y in range(1, occasions + 1)}, occasions)

    values = Counts().measures([trapped(300, 4), trapped(600, 12)]).values
    assert values[1] / values[0] == pytest.approx(2)


@pytest.mark.parametrize(("repeats", "takes_part"), [(4, False), (5, True)])
def test_a_sparse_group_is_left_out_before_the_share_is_taken(repeats, takes_part):
    values = Counts().measures([part({1: 60, 2: 40}), part({1: 90, 2: repeats})]).values
    assert np.isfinite(values[1]) == takes_part
    assert (values[0] == 100) != takes_part


@pytest.mark.parametrize(("singletons", "codes"), [(150, ["pooled_tail"]), (50, [])])
def test_a_pooled_row_that_thinning_reaches_is_said(singletons, codes):
    thinned = part({1: 50, 2: 40, 3: 15}, pooled_from=3)
    notes = Counts().measures([part({1: singletons, 2: 50}), thinned]).notes
    assert [note.code for note in notes] == codes


@pytest.mark.parametrize(("highest", "codes"), [(10_000, ["unstable_index"]), (100, [])])
def test_an_index_that_one_unit_sets_is_said(highest, codes):
    notes = Counts().measures([part({1: 500, 2: 150, highest: 1}), part({1: 90, 2: 50})]).notes
    assert [note.code for note in notes] == codes
