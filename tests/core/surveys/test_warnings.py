"""Each warning of `quadrat` and `rr`, from both sides of its threshold."""

import pytest
from scipy import stats

WARNER = "rr --design warner --p 0.7"


def codes(run):
    assert run.code in (0, 3), run
    found = run.json
    notes = [*found["notes"], *(note for each in found["estimates"] for note in each["notes"])]
    return {note["code"] for note in notes}


def counts(*values):
    return f"quadrat --counts {','.join(map(str, values))}"


@pytest.mark.parametrize(
    ("code", "warned", "quiet"),
    [
        ("few_quadrats", counts(*[1] * 9, 0), counts(*[1] * 10, 0)),
        ("one_quadrat", counts(3), counts(3, 4)),
        ("no_variation", counts(3, 3, 3), counts(3, 3, 4)),
        ("all_empty", counts(0, 0, 0), counts(0, 0, 1)),
        ("no_empty_quadrats", counts(1, 2, 3), counts(0, 2, 3)),
        (
            "census",
            f"{counts(1, 2, 3)} --quadrat-area 0.1 --total-area 0.3",
            f"{counts(1, 2, 3)} --quadrat-area 0.1 --total-area 0.3001",
        ),
        ("clipped", f"{WARNER} --yes 29 --total 100", f"{WARNER} --yes 30 --total 100"),
        ("clipped", f"{WARNER} --yes 71 --total 100", f"{WARNER} --yes 70 --total 100"),
        *(
            (
                "few_answers",
                f"rr --design unrelated --p 0.7,0.3 --yes {few} --total 20,20",
                f"rr --design unrelated --p 0.7,0.3 --yes {enough} --total 20,20",
            )
            for few, enough in [("4,9", "5,9"), ("9,16", "9,15")]
        ),
    ],
)
def test_a_note_starts_at_its_threshold(popcli, code, warned, quiet):
    assert code in codes(popcli(f"{warned} --json"))
    assert code not in codes(popcli(f"{quiet} --json"))


def test_clustering_is_noted_below_a_p_of_5_percent(popcli):
    """With two quadrats the statistic is (a - b)² / (a + b)."""
    assert stats.chi2.sf(20**2 / 104, 1) < 0.05 < stats.chi2.sf(20**2 / 106, 1)
    assert "clustered" in codes(popcli(f"{counts(42, 62)} --json"))
    assert "clustered" not in codes(popcli(f"{counts(43, 63)} --json"))


@pytest.mark.parametrize(("impossible", "possible"), [(21, 22), (79, 78)])
def test_answers_are_impossible_once_the_whole_interval_is(popcli, impossible, possible):
    for yes in (impossible, possible):
        lower, upper = stats.binomtest(yes, 100).proportion_ci(method="wilson")
        assert (upper < 0.3 or lower > 0.7) == (yes == impossible)
        found = codes(popcli(f"{WARNER} --yes {yes} --total 100 --json"))
        assert ("poor_fit" in found) == (yes == impossible)


@pytest.mark.parametrize(("yes", "is_at_an_end"), [(299, True), (301, False), (701, True)])
def test_a_level_is_at_the_boundary_only_beyond_the_designs_range(popcli, yes, is_at_an_end):
    text = f"sex,answer,n\nf,1,500\nf,0,500\nm,1,{yes}\nm,0,{1000 - yes}\n"
    found = codes(popcli(f"{WARNER} --formula '~ sex' --weights n --json", text))
    assert ("at_boundary" in found) == is_at_an_end


@pytest.mark.parametrize("blanks", [0, 1])
def test_one_blank_answer_is_noted(popcli, blanks):
    text = "id,answer\n1,1\n2,0\n" + "3,\n" * blanks
    assert ("blank_answers" in codes(popcli(f"{WARNER} --json", text))) == bool(blanks)


@pytest.mark.parametrize(("last", "is_flat"), [(2, True), (3, False)])
def test_one_stratum_without_variation_is_enough(popcli, last, is_flat):
    text = f"zone,size,count\na,50,1\na,50,4\nb,70,2\nb,70,{last}\n"
    run = popcli("quadrat --strata zone --stratum-area size --quadrat-area 1 --json", text)
    assert ("no_variation" in codes(run)) == is_flat
