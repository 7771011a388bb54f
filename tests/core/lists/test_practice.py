"""Completeness, triples, merging, groups, and what `robust` says of itself."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import chi2

from popcli.api.lists import lists
from popcli.core.histories import Histories
from popcli.core.lists import candidates, pooling
from popcli.core.lists.analysis import ListAnalysis
from popcli.core.lists.goodness import deviance_test
from popcli.core.lists.merging import merge

SAMPLE = "sample_data/lists/simulated_overdoses.csv"


def table(counts):
    """The counts are of the histories 1, 2, 3, ..., in whose bits a is the lowest."""
    size = len(counts).bit_length()
    on = np.arange(1, 2**size)[:, None] >> np.arange(size) & 1
    return pd.DataFrame(on, columns=list("abcde"[:size])).assign(count=counts)


def text(counts):
    return table(counts).to_csv(index=False)


def with_triple(size, ratio, units=2000):
    """Independent lists, but that the first three together are `ratio` times as common."""
    histories = np.arange(1, 2**size)
    counts = units * 0.4 ** np.bitwise_count(histories) * np.where(histories & 7 == 7, ratio, 1)
    return counts.round().astype(int)


def codes(holder):
    return [note["code"] for note in holder["notes"]]


def test_completeness_is_a_size_over_the_estimate(popcli):
    run = popcli(f"lists {SAMPLE} --json")
    robust = run.estimates["robust"]
    for holder, units in ((run.json["lists"][0], 756), (run.json, 1631)):
        got = [holder[f"completeness{end}"] for end in ("", "_lower", "_upper")]
        assert got == pytest.approx([units / robust[key] for key in ("estimate", "upper", "lower")])
    assert "any list 1,631 64% (50-74)" in popcli(f"lists {SAMPLE}").prose
    assert popcli(f"lists {SAMPLE} --model police*outreach --json").json["completeness"] is None


def test_coefficients_without_covariates_are_a_poisson_regression():
    cells = table([300, 250, 140, 200, 30, 25, 20])
    design = sm.add_constant(cells[list("abc")]).assign(**{"a:b": cells["a"] * cells["b"]})
    fit = sm.GLM(cells["count"], design, sm.families.Poisson()).fit(tol=1e-12)
    found = lists(cells, model="a*b").to_frame(table="coefficients").set_index("name")
    assert list(found.index) == ["a", "b", "c", "a:b"]
    assert list(found["se"]) == pytest.approx(list(fit.bse[1:]))
    assert found["ratio"]["a:b"] == pytest.approx(np.exp(fit.params["a:b"]))


def test_lists_that_never_overlap_have_an_odds_ratio_of_0(popcli):
    data = text([300, 250, 0, 200, 30, 25, 0])
    pair = popcli("lists - --model a*b --json", data).json["coefficients"][-1]
    assert (pair["name"], pair["status"], pair["ratio"], pair["se"]) == ("a:b", "boundary", 0, None)
    assert "a and b never overlap" in popcli("lists - --model a*b", data).prose


@pytest.mark.parametrize("size", [4, 5])
def test_triples_are_found_where_pairs_fit_poorly(size):
    counts = with_triple(size, 3)
    found = lists(table(counts)).to_dict()
    robust, best = found["estimates"][:2]
    assert best["terms"] == ["a:b", "a:c", "b:c", "a:b:c"]
    assert best["estimate"] - counts.sum() == pytest.approx(2000, rel=0.03)
    assert "triples" in codes(found) and "beyond_pairs" not in codes(robust)
    assert robust["lower"] < counts.sum() + 2000 < robust["upper"]


def test_every_model_with_triples_of_four_lists_is_a_candidate():
    cells = table(with_triple(4, 3))
    histories = Histories.of("abcd", cells[list("abcd")].to_numpy() == 1, cells["count"].to_numpy())
    with np.errstate(all="ignore"):
        fits = ListAnalysis(histories).candidates().fits
    terms = [":".join(each) for size in (2, 3) for each in itertools.combinations("abcd", size)]
    columns = {term: cells[term.split(":")].prod(axis=1) for term in terms}
    columns["heterogeneity"] = cells[list("abcd")].sum(axis=1) ** 2
    expected = set()
    for model in (m for size in range(12) for m in itertools.combinations(columns, size)):
        triples = [term.split(":") for term in model if term.count(":") == 2]
        if all(":".join(p) in model for each in triples for p in itertools.combinations(each, 2)):
            design = np.c_[np.ones(15), cells[list("abcd")], *map(columns.get, model)]
            if np.linalg.matrix_rank(design) == design.shape[1]:
                expected.add(model)
    assert sorted(fits.names(at) for at in range(len(fits))) == sorted(expected)


@pytest.mark.parametrize(("ratio", "is_poor"), [(1.7, False), (1.73, True)])
def test_triples_begin_where_the_closest_model_fails_at_1_percent(ratio, is_poor):
    cells = table(with_triple(4, ratio))
    assert ("triples" in codes(lists(cells).to_dict())) == is_poor


def test_a_misfit_that_triples_cannot_mend_is_a_warning():
    counts = with_triple(5, 1) * np.where(np.arange(1, 32) & 15 == 15, 30, 1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(candidates, "MOST_MODELS_SEARCHED", 60)
        found = lists(table(counts), method="robust").to_dict()
    assert "triples" in codes(found) and "beyond_pairs" in codes(found["estimates"][0])


@pytest.mark.parametrize(("df", "allowance"), [(1, 1), (10, 1), (11, 1.16)])
def test_a_fit_is_poor_below_1_percent(df, allowance):
    critical = allowance * chi2.isf(0.01, df)
    assert deviance_test(1.001 * critical, df).is_poor
    assert not deviance_test(0.999 * critical, df).is_poor


def test_merging_is_as_if_the_file_had_one_column(popcli):
    cells = pd.read_csv(SAMPLE)
    joined = cells.assign(police=cells["police"] | cells["outreach"]).drop(columns="outreach")
    line = f"lists {SAMPLE} --merge Outreach,police --json"
    merged = popcli(line)
    assert merged.estimates["robust"]["estimate"] == pytest.approx(lists(joined).estimate)
    last = merged.json["lists"][-1]
    assert (last["name"], last["sources"]) == ("police+outreach", ["police", "outreach"])
    expected = lists(joined, model="hospital*police").to_dict()["estimates"][0]["estimate"]
    for name in ("outreach", "`police+outreach`"):
        model = popcli(f"{line} --model 'hospital*{name}'").estimates["model"]
        assert model["estimate"] == pytest.approx(expected)
    two = lists(SAMPLE, merge=[["police", "outreach"], "ambulance,hospital"]).to_dict()
    assert codes(two) == ["two_lists"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--merge police", "two lists or more"),
        ("--merge police,police", "two lists or more"),
        ("--merge police,hospitl", 'Did you mean "hospital"'),
        ("--merge police,hospital --merge police,outreach", '"police" twice'),
        ("--merge ambulance,hospital,police,outreach", "only one list"),
        ("--merge ambulance,hospital,police --model police*outreach", "cannot identify"),
    ],
)
def test_a_merge_is_refused_with_the_reason(popcli, flags, cause):
    assert cause in popcli(f"lists {SAMPLE} {flags}").refusal(2)


def of_sizes(sizes):
    """The lists are nested, so that a merged one is as large as the larger of its two."""
    seen = np.arange(max(sizes))[:, None] < np.array(sizes)
    return Histories.of("abcdefghijklmnop"[: len(sizes)], seen)


def test_the_two_smallest_are_merged_and_among_equals_the_last():
    assert merge(of_sizes([9] * 12)).forced == ()
    assert merge(of_sizes([2, 9, 2, 2, *[9] * 9])).forced == ("c+d",)
    assert merge(of_sizes([1, 9, 2, 3, *[9] * 10])).forced == ("a+c+d",)
    with_empty = merge(of_sizes([0, *[9] * 12]))
    assert (with_empty.forced, with_empty.dropped) == ((), ("a",))


def test_many_lists_are_merged_in_the_groups_that_need_it(popcli):
    seen = np.random.default_rng(1).random((400, 13)) < 0.2
    seen[:200, 0] = False
    units = pd.DataFrame(seen.astype(int)).add_prefix("t").assign(area=np.repeat(["N", "S"], 200))
    data = units[seen.any(axis=1)].to_csv(index=False)
    north, south = popcli("lists - --by area --method chao --json", data).objects
    assert "empty_list" in codes(north) and "lists_merged" not in codes(north)
    assert "lists_merged" in codes(south) and len(south["lists"]) == 12
    assert "shares most with" in popcli("lists - --method chao", data).out


@pytest.mark.parametrize(("only_on_c", "is_below"), [(120, False), (121, True)])
def test_an_estimate_below_what_the_file_holds_is_a_warning(popcli, only_on_c, is_below):
    # On a and b, 130 are seen and Lincoln and Petersen's estimate is 250.
    run = popcli("lists - --lists a,b --json", text([80, 30, 20, only_on_c, 0, 0, 0]))
    said = [note for note in run.json["notes"] if note["code"] == "below_documented"]
    assert len(said) == is_below
    for note in said:
        assert note["severity"] == "warning"
        assert "250" in note["message"] and "251" in note["message"]


@pytest.mark.parametrize(
    ("counts", "lower_from", "upper_from", "words"),
    [
        ([80, 30, 20], "models", "reach", "The upper limit rests on an assumption"),
        ([60, 50, 22, 40, 9, 8, 4], "models", "models", "the upper from the models"),
        ([60, 50, 22, 40, 9, 0, 4], "chao", "cap", "The upper limit is a cap"),
    ],
)
def test_the_limits_say_where_they_are_from(popcli, counts, lower_from, upper_from, words):
    run = popcli("lists - --json", text(counts))
    robust, chao = run.estimates["robust"], run.estimates["chao"]
    assert (robust["lower_from"], robust["upper_from"]) == (lower_from, upper_from)
    assert (robust["lower"] == pytest.approx(chao["lower"])) == (lower_from == "chao")
    multiple = round((robust["upper"] - sum(counts)) / (chao["upper"] - sum(counts)), 6)
    assert {2: "reach", 6: "cap"}.get(multiple, "models") == upper_from
    assert words in popcli("lists -", text(counts)).prose


def test_one_model_under_four_names_counts_once(popcli):
    data = text([600, 500, 600, 400, 60, 200, 900])
    run = popcli("lists - --json", data)
    first, second = run.json["ingredients"][:2]
    assert first["terms"] == ["a:b", "a:c", "b:c"]
    assert first["estimate"] == pytest.approx(3260 + 900 * 600 * 500 * 400 / (600 * 60 * 200))
    assert first["weight"] > 0.99 and second["estimate"] != pytest.approx(first["estimate"])
    prose = popcli("lists -", data).prose
    assert "None of the other 11 models" in prose and "one model under 4 names" in prose


def test_the_ingredients_give_the_estimate():
    found = lists(table([60, 50, 22, 40, 9, 8, 4])).to_dict()
    weights, used = (np.array([e[key] for e in found["ingredients"]]) for key in ("weight", "used"))
    assert len(weights) == 10 and sorted(weights, reverse=True) == pytest.approx(weights)
    mean = np.exp(np.average(np.log(used - 193), weights=weights))
    assert 193 + mean == pytest.approx(found["estimates"][0]["estimate"], rel=0.01)


def test_ties_go_by_the_lists_names_and_not_by_rounding():
    # Each pair is as good as any other.
    for scale in (1, 3, 7):
        found = lists(table(scale * np.array([90, 90, 20, 90, 20, 20, 5]))).to_dict()
        pairs = [
            m["terms"] for m in found["models"] if len(m["terms"]) == 1 and ":" in m["terms"][0]
        ]
        assert pairs == [["a:b"], ["a:c"], ["b:c"]]


def test_numbered_occasions_are_told_why_the_answer_differs(popcli):
    named = text([60, 50, 22, 40, 9, 8, 4])
    assert "go by petersen" in popcli("lists -", named.replace("a,b,c,", "t1,t2,t3,")).prose
    assert "petersen" not in popcli("lists -", named).prose


def test_groups_share_the_model_that_is_best_for_them_pooled():
    def group(counts, names):
        cells = table(counts)
        seen = cells[list(names)].to_numpy() == 1
        return ListAnalysis(Histories.of(names, seen, cells["count"].to_numpy()))

    north, south = [600, 500, 400, 400, 90, 75, 60], [60, 50, 12, 40, 9, 8, 4]
    groups = [group(north, "abc"), group(south, "cab")]
    together = pooling.pooled(groups)
    assert list(together.overlaps.counts[1:]) == list(np.add(north, south))
    terms, (one, other) = pooling.common_model(groups, 0.95)
    assert terms == ("a:b",)
    # With c independent of the other two, it is Lincoln and Petersen's against them both.
    assert (one.estimate, other.estimate) == pytest.approx((1725 * 625 / 225, 143 * 61 / 21))
    assert pooling.chao_bound(groups[1])[0] == pytest.approx((3000 + 2400 + 2000) / 29)
    assert pooling.repeats(groups[1]) == 33
    assert pooling.robust_at(groups[1], 0.5).lower > pooling.robust_at(groups[1], 0.95).lower
