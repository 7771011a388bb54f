"""Each threshold that decides a note, from both sides."""

import pytest


def codes(popcli, rows, flags="", method=None):
    run = popcli(f"shared-species - --units 10,10 {flags} --json", rows)
    return {note["code"] for note in (run.estimates[method] if method else run.json)["notes"]}


@pytest.mark.parametrize(
    ("code", "noted", "spared"),
    [
        ("low_coverage", "1,2\n" * 10 + "9,2\n" * 9 + "8,2\n", "1,2\n" * 10 + "9,2\n" * 10),
        ("few_rare_species", "1,1\n" * 9, "1,1\n" * 10),
        ("few_rare_species", "1,2\n" * 3 + "2,2\n" * 20, "1,2\n" * 4 + "2,2\n" * 20),
        ("many_species", "2,2\n" * 301, "2,2\n" * 300),
    ],
    ids=["coverage", "shared", "singletons", "many"],
)
def test_notes_on_the_survey(popcli, code, noted, spared):
    assert code in codes(popcli, noted)
    assert code not in codes(popcli, spared)


@pytest.mark.parametrize(
    ("code", "method", "noted", "spared"),
    [
        ("large_fraction", "robust", "24,100", "25,100"),
        ("small_fraction", "wbb1", "25,25", "25,24"),
        ("small_fraction", "wbb1", "63,10", "62,10"),
    ],
)
def test_notes_on_the_fractions(popcli, code, method, noted, spared):
    rows = "1,2\n2,1\n2,2\n3,3\n"
    assert code in codes(popcli, rows, f"--total-units {noted}", method)
    assert code not in codes(popcli, rows, f"--total-units {spared}", method)
