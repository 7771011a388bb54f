"""`extrapolate`, against real subsampling and against sampling carried on."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import table

from popcli.core.counts.effort.curve import at_efforts

VANCOUVER = "sample_data/vancouver.csv"


def rows(popcli, line, stdin=""):
    return popcli(f"extrapolate {line} --json", stdin).json["estimates"]


def test_rarefaction_matches_real_subsampling(popcli):
    counts = np.repeat(np.arange(1, 7), [541, 169, 95, 37, 21, 23])
    parts = np.random.default_rng(1).multivariate_hypergeometric(counts, 500, 3000)
    found = (parts > 0).sum(axis=1)
    (row,) = rows(popcli, f"{VANCOUVER} --sightings 500")
    assert row["estimate"] == pytest.approx(found.mean(), abs=4 * found.std() / 3000**0.5)
    assert np.mean((row["lower"] <= found) & (found <= row["upper"])) > 0.95


def test_with_occasions_it_keeps_some_of_them(popcli):
    seen = np.random.default_rng(2).random((80, 4)) < 0.4
    frequencies = ",".join(map(str, np.bincount(seen.sum(axis=1))[1:]))
    three, between = rows(popcli, f"--frequencies {frequencies} --occasions 4 --effort 0.75,0.9")
    by_hand = np.mean([np.delete(seen, out, axis=1).any(axis=1).sum() for out in range(4)])
    assert three["estimate"] == pytest.approx(by_hand)
    assert by_hand < between["estimate"] < seen.any(axis=1).sum() - 1


def test_rarefaction_keeps_its_digits_in_the_billions(popcli):
    (row,) = rows(popcli, "--frequencies 4000000000000,1000000000000 --effort 0.25")
    assert row["estimate"] == pytest.approx(4e12 * 0.25 + 1e12 * (1 - 0.75**2), rel=1e-9)


def test_vancouver_matches_an_independent_implementation(popcli):
    run = popcli(f"extrapolate {VANCOUVER} --effort 1,2,10 --json")
    found = [[row[key] for key in ("lower", "estimate", "upper")] for row in run.json["estimates"]]
    expected = [[886, 886, 886], [1249.4, 1269.3, 1382.2], [1782, 2050.6, 4428.4]]
    assert np.array(found) == pytest.approx(np.array(expected), rel=0.002)
    assert run.json["coverage"] == pytest.approx(0.65222985)
    assert "about 35 in 100 further sightings" in popcli(f"extrapolate {VANCOUVER}").prose


@pytest.mark.usefixtures("engine")
def test_the_interval_holds_what_more_effort_finds():
    rng = np.random.default_rng(3)
    rates = rng.lognormal(-1, 1.3, (80, 1500))
    now = rng.poisson(rates)
    later = (now + rng.poisson(4 * rates) > 0).sum(axis=1)
    tables = [np.bincount(np.minimum(own, 11), minlength=12)[1:] for own in now]
    found = [row for (row,) in at_efforts(table(tables, pooled_from=11), np.full((80, 1), 5), 0.95)]
    assert np.mean([r.lower <= n <= r.upper for r, n in zip(found, later, strict=True)]) >= 0.93
    assert np.median([r.estimate for r in found] / later) == pytest.approx(1, abs=0.05)


@settings(max_examples=settings.default.max_examples // 3)
@given(
    st.lists(st.one_of(st.integers(0, 4), st.integers(0, 10**5)), min_size=1, max_size=6).filter(
        any
    ),
    st.sampled_from(["", "--occasions 6"]),
)
def test_the_curve_never_falls(popcli, frequencies, occasions):
    data = f"--frequencies {','.join(map(str, frequencies))} {occasions}"
    found = rows(popcli, f"{data} --effort 0.1,0.6,1,1.001,3,900,1000")
    assert all(row["lower"] <= row["estimate"] <= row["upper"] for row in found)
    assert all(np.diff([row["estimate"] for row in found]) >= 0)
    assert found[2]["estimate"] == sum(frequencies)


def test_a_pooled_row_leaves_what_needs_no_total(popcli):
    run = popcli("extrapolate - --effort 0.5,2 --json", "y,f\n1,541\n2,169\n3,95\n4+,81\n")
    less, more = run.json["estimates"]
    assert (less["status"], run.json["coverage"], more["sightings"]) == ("undefined", None, None)
    assert more["estimate"] == pytest.approx(1269, rel=0.02)
    assert "hides the total of sightings" in run.out


@pytest.mark.parametrize(
    ("frequencies", "code", "expected"),
    [("40", "no_repeats", 80), ("0,0,0,0,0,9", "no_singletons", 9)],
)
def test_only_singletons_or_none_give_a_result_with_a_note(popcli, frequencies, code, expected):
    (row,) = rows(popcli, f"--frequencies {frequencies} --effort 2")
    assert [note["code"] for note in row["notes"]] == [code]
    assert row["estimate"] == pytest.approx(expected, rel=0.02)


def test_samples_stand_on_one_footing_and_in_one_plot(popcli, tmp_path):
    files = "sample_data/grizzly_1996.csv sample_data/grizzly_1998.csv"
    run = popcli(f"extrapolate {files} --sightings 30,200 --json --plot {tmp_path}/curves.svg")
    assert [[row["sightings"] for row in each["estimates"]] for each in run.objects] == [
        [30, 200]
    ] * 2
    assert "grizzly_1998.csv" in (tmp_path / "curves.svg").read_text()
    assert "no proof" in popcli(f"extrapolate {files}").prose


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--effort 0", "above 0"),
        ("--effort 2,1001", "1,000"),
        ("--sightings 2000000", "1,555"),
        ("--effort 2 --sightings 9", "not both"),
    ],
)
def test_wrong_usage(popcli, flags, words):
    assert words in popcli(f"extrapolate {VANCOUVER} {flags}").refusal(2)


def test_one_occasion_predicts_nothing(popcli):
    (row,) = rows(popcli, "--frequencies 50 --occasions 1 --effort 2")
    assert (row["status"], row["estimate"]) == ("undefined", None)


def test_a_sighting_finds_at_most_one_unit(popcli):
    found = rows(popcli, "--frequencies 80 --sightings 1,40,160")
    assert [row["upper"] for row in found] == pytest.approx([1, 40, 160])


def test_nothing_jumps_between_few_occasions_and_many(popcli):
    def at(occasions):
        (row,) = rows(popcli, f"--frequencies 24,9,5,2,2,1,1 --effort 20 {occasions}")
        return np.array([row[key] - 44 for key in ("lower", "estimate", "upper")])

    few, next_one, last, many = (at(f"--occasions {each}") for each in (30, 31, 59, 60))
    assert many[1] > 1.05 * few[1]
    assert next_one == pytest.approx(few, rel=0.02)
    assert last == pytest.approx(many, rel=0.02)
    assert many == pytest.approx(at(""))


@pytest.mark.parametrize(
    "data", ["182,6,1", "60,10,4,3,2,2,1,1,1,0,0,0,1", "24,9,5 --occasions 45"]
)
def test_more_effort_finds_no_more_than_there_are(popcli, data):
    total = popcli(f"fit --method robust --frequencies {data} --json").json["estimates"][0]
    (row,) = rows(popcli, f"--frequencies {data} --effort 1000")
    assert row["lower"] <= row["estimate"] <= max(total["estimate"], row["lower"]) * (1 + 1e-6)


def test_samples_are_counted_in_occasions(popcli):
    data = "--frequencies 24,9,5,2 --occasions 8"
    by_samples = rows(popcli, f"{data} --samples 2,8,20")
    assert by_samples == rows(popcli, f"{data} --effort 0.25,1,2.5")
    assert [row["samples"] for row in by_samples] == [2, 8, 20]
    assert "use --samples" in popcli(f"extrapolate {data} --sightings 20").prose
    assert "limit of 1,000 times the 8" in popcli(f"extrapolate {data} --samples 8001").refusal(2)
    assert rows(popcli, f"{data} --samples 8000")[0]["status"] == "ok"
    assert "use --sightings" in popcli(f"extrapolate {VANCOUVER} --samples 5").refusal(2)
