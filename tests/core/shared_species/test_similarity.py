"""The similarities, and every pair of several communities."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import distance

import popcli as library
from popcli.core.surveys.shared_species.similarity import similarities

THREE = "species,a,b,c\noak,4,1,0\nash,2,2,1\nelm,3,1,1\nyew,1,0,5\nfir,0,1,2\n"


def of(first, second):
    return {
        e.name: e.estimate for e in similarities(np.array(first, float), np.array(second, float))
    }


def test_the_seedlings_as_spader_has_them(popcli, shared):
    found = popcli(f"shared-species {shared}/data/seedlings.csv --abundance --json").json
    values = {each["name"]: each["estimate"] for each in found["similarity"]}
    assert [values["morisita-horn"], values["chao-jaccard"]] == pytest.approx(
        [0.7441714, 0.4844971]
    )


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=9))
def test_against_scipy_and_within_bounds(pairs):
    x, y = np.array([(1, 0), (0, 2), *pairs]).T
    found = of(x, y)
    expected = (
        distance.jaccard(x > 0, y > 0),
        distance.dice(x > 0, y > 0),
        distance.braycurtis(x, y),
    )
    assert list(found.values())[:3] == pytest.approx(1 - np.array(expected))
    assert found == pytest.approx(of(y, x))
    assert all(0 <= value <= 1 for value in found.values())
    assert list(of(x, x).values()) == pytest.approx([1] * 5)


def test_an_empty_sample_has_no_shares():
    assert list(of([0, 0], [3, 1]).values()) == [0, 0, 0, None, None]
    assert set(of([0], [0]).values()) == {None}


def test_three_communities_give_each_pair_and_a_matrix(popcli):
    found = popcli("shared-species - --abundance --json", THREE).objects
    alone = popcli("shared-species - --abundance --skip-columns b --json", THREE).json
    assert len(found) == 3
    assert [found[1][key] for key in ("estimates", "similarity")] == [
        alone["estimates"],
        alone["similarity"],
    ]
    # On abundances the answer is a lower bound, which the matrix marks.
    shared = [f"{round(each['estimates'][0]['estimate'])}+" for each in found]
    alike = [f"{each['similarity'][4]['estimate']:.2f}" for each in found]
    prose = popcli("shared-species - --abundance", THREE).prose
    assert f"1. a (4) {shared[0]} {shared[1]} 2. b {alike[0]} (4) {shared[2]}" in prose
    assert f"3. c {alike[1]} {alike[2]} (4)" in prose


def test_robust_has_the_keys_that_it_has_elsewhere(tmp_path):
    path = tmp_path / "species.csv"
    path.write_text("species,A,B\noak,1,2\nash,3,1\nelm,1,1\nfir,2,2\nyew,0,4\n")
    record = library.shared_species(path, units=[5, 5]).to_dict()
    row = next(each for each in record["estimates"] if each["method"] == "robust")
    assert (row["lower_from"], row["upper_from"], record["ingredients"]) == (None, None, [])


@pytest.mark.parametrize(("rare", "is_warned"), [(4, False), (5, True)])
def test_an_estimate_beyond_the_poorer_community_is_warned_of(tmp_path, rare, is_warned):
    """A has no rare species, so it holds 2 more at most. The estimate adds 2, then 3.3."""
    pairs = [(9, 9)] * 10 + [(9, 1)] * rare + [(9, 2)] * 2 + [(0, 1)] * 20
    path = tmp_path / "species.csv"
    path.write_text("species,A,B\n" + "".join(f"s{i},{a},{b}\n" for i, (a, b) in enumerate(pairs)))
    result = library.shared_species(path, abundance=True)
    assert result.estimate == pytest.approx(12 + rare + rare * (rare - 1) / 6)
    assert ("beyond_community" in result.notes) == is_warned
