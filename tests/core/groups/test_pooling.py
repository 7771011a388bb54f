import math

import numpy as np
import pandas as pd
import pytest

import popcli


def counts(tables):
    """From a table of frequencies for each group and sex."""
    rows = [(*key, y, f) for key, own in tables.items() for y, f in enumerate(own, start=1)]
    return pd.DataFrame(rows, columns=["g", "sex", "y", "f"])


SEPARATED = {"af": [30], "am": [40, 22, 9, 3], "bf": [90, 14, 2], "bm": [50, 30, 12, 5]}
FIT = {"method": "robust", "weights": "f"}


def test_one_pool_has_no_higher_lower_limit_than_its_bound():
    data = counts({"am": [60, 5, 2], "bm": [7]})
    total = popcli.fit(data, count="y", by="g", sum=True, **FIT)[-1]
    whole = popcli.fit(data, count="y", method="chao-bc", weights="f")
    alone = popcli.fit(data, count="y", **FIT)
    assert total.lower == pytest.approx(min(whole.lower, alone.lower))
    data = counts({"am": [20, 2], "bm": [7]})
    total = popcli.fit(data, count="y", by="g", sum=True, occasions=30, **FIT)[-1]
    bound = popcli.fit({1: 27, 2: 2}, method="chao-bc")
    assert bound.lower < popcli.fit({1: 27, 2: 2}, method="robust", occasions=30).lower
    assert total.lower == pytest.approx(bound.lower)


def test_a_pool_keeps_the_covariates():
    total = popcli.fit(counts(SEPARATED), formula="y ~ sex", by="g", sum=True, **FIT)[-1]
    whole = popcli.fit(counts(SEPARATED), formula="y ~ sex", **FIT)
    assert (total.estimate, total.upper) == pytest.approx((whole.estimate, whole.upper), rel=1e-5)
    assert "covariates" not in total.notes["groups_pooled"]


def test_a_level_that_no_group_sees_twice_leaves_the_total_open():
    data = counts(SEPARATED | {"bf": [90]})
    total = popcli.fit(data, formula="y ~ sex", by="g", sum=True, **FIT)[-1].to_dict()
    assert total["estimates"][-1]["status"] == "unbounded"


def test_a_pool_says_that_it_lost_the_covariates():
    data = counts(SEPARATED | {"bx": [20, 8, 2]})
    total = popcli.fit(data, formula="y ~ sex", by="g", sum=True, **FIT)[-1]
    assert total.estimate == pytest.approx(popcli.fit(data, count="y", **FIT).estimate, rel=1e-5)
    assert "leaves out the covariates" in total.notes["groups_pooled"]


def test_a_hidden_second_count_is_not_called_too_few_repeats(tmp_path):
    (path := tmp_path / "t.csv").write_text("g,y,f\na,1,50\na,2,20\na,3,5\nb,1,40\nb,2+,30\n")
    robust = popcli.compare(path, by="g", sum=True)[-1].to_dict()["estimates"][-1]
    assert robust["status"] == "undefined"
    assert [note["code"] for note in robust["notes"]] == ["pooled_tail"]


def test_the_shared_model_of_lists_is_chosen_with_the_covariates():
    """Given sex the lists are independent. Without it they seem to go together."""
    rows = []
    for g, size in enumerate((2000, 3000)):
        for sex, p in (("f", 0.15), ("m", 0.6)):
            for history in list(np.ndindex(2, 2, 2))[1:]:
                units = size * math.prod(p if on else 1 - p for on in history)
                rows.append((*history, g, sex, round(units)))
    data = pd.DataFrame(rows, columns=["a", "b", "c", "g", "sex", "n"])
    options = {"lists": "a,b,c", "weights": "n", "by": "g", "across": "g"}
    found = popcli.lists(data, formula="~ sex", **options)[-1].to_dict()
    assert list(found["across"]["model"]) == []
    assert [each["index"] for each in found["groups"]] == pytest.approx([4000, 6000], rel=0.01)
    assert "each rise of 1 in g" in found["across"]["summary"]
    assert popcli.lists(data, **options)[-1].to_dict()["across"]["model"]


@pytest.mark.parametrize("command", ["compare", "fit", "ci"])
@pytest.mark.parametrize(("elsewhere", "is_below"), [(500, True), (5, False)])
def test_counts_from_some_lists_are_held_against_all(command, elsewhere, is_below):
    rows = [(1, 0, 0, 20), (0, 1, 0, 20), (1, 1, 0, 20), (0, 0, 1, elsewhere)]
    data = pd.DataFrame(rows, columns=["a", "b", "c", "n"])
    result = getattr(popcli, command)(data, lists="a,b", weights="n", method="robust")
    assert ("below_documented" in result.notes) is is_below


def test_a_column_of_by_that_the_formula_lacks_is_named():
    sizes = {"m": 1, "f": 5}
    tables = {(g, sex): [60 * k, 25 * k, 9 * k] for g in (1, 2, 3) for sex, k in sizes.items()}

    def notes(across, by="g:sex", data=counts(tables)):  # noqa: B008
        return popcli.fit(data, count="y", weights="f", by=by, across=across)[-1].notes

    assert "add C(sex)" in notes("g")["by_unused"]
    assert not any("by_unused" in each for each in (notes("g + sex"), notes("1"), notes("g", "g")))


def test_a_list_that_some_groups_lack_is_named_and_the_total_has_a_completeness():
    rows = [(*on, g, 40 // sum(on)) for g in (1, 2, 3) for on in list(np.ndindex(2, 2, 2))[1:]]
    data = pd.DataFrame(rows, columns=["a", "b", "c", "g", "n"])
    options = {"lists": "a,b,c", "weights": "n", "by": "g", "across": "g"}
    *_, total, across = popcli.lists(data, sum=True, **options)
    assert total.to_dict()["completeness"] == pytest.approx(data.n.sum() / total.estimate)
    assert "lists_differ" not in across.notes
    late = popcli.lists(data[(data.g > 1) | (data.c == 0)], **options)[-1]
    assert '"c" in 1 of 3 groups (1)' in late.notes["lists_differ"]
