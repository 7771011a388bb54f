"""Whatever the bytes and the numbers, a survey command gives a result or a one-line refusal.

Where the input is possible, it must be a result, and the one that the formula gives.
"""

from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from popcli.core.surveys.designs import DESIGNS

COMMANDS = ["petersen", "quadrat --quadrat-area 2 --total-area 9", "rr --design warner --p 0.7"]
COMMANDS += ["removal", "quadrat --id 1", "rr --design mangat --p 0.7 --yes-value 2"]
HEADERS = ["caught,recaptured,released", "n,m,M", "marked,caught,recaptured", "a,b,freq", "a,b,c"]
HEADERS += ["count", "plot,count,area", "count,n", "answer", "yes,no", "g,answer,n", "ch,n", ""]
HEADERS += ["pass,catch,effort", "site,pass1,pass2", "species,plot,count"]
# For each command, a table and its first estimate.
SOUND = {
    (COMMANDS[0], "marked,caught,recaptured\n30,20,4"): 150,
    (COMMANDS[1], "count\n3\n5"): 18,
    (COMMANDS[2], "yes,no\n2,2"): 0.5,
    (COMMANDS[3], "catch\n40\n20"): 80,
}
SHOWN = list(SOUND)
CELLS = ["0", "1"] * 6 + ["2", "7", "40", "", "NA", "yes", "No", "-1", "1.5", "1e15", "inf", "011"]
WHOLE = st.integers(0, 12) | st.integers(0, 3000) | st.integers(0, 10**15) | st.just(10**15)
CHANCE = st.floats(0, 1) | st.sampled_from(["1/6", "0.5", "1", "0"])
AREA = st.floats(1e-30, 1e30) | st.floats()
LEVEL = st.sampled_from([0.95, 0.95, 0.5, 1e-300, 1 - 1e-16])


@st.composite
def tables(draw):
    header = draw(st.sampled_from(HEADERS))
    width = header.count(",") + 1
    row = st.lists(st.sampled_from([*CELLS, "Total"]), min_size=width, max_size=width)
    return "\n".join([header, *map(",".join, draw(st.lists(row, max_size=6)))])


def commas(values):
    return ",".join(map(str, values))


def check(popcli, line, stdin=b"", *, possible=None):
    """The estimates by method. `possible` says, where that is known, whether there must be any."""
    run = popcli(f"{line} --json", stdin)
    assert popcli(line, stdin).code == run.code
    assert possible in (None, bool(run.out)), run
    if not run.out:
        assert run.code in (1, 2)
        run.refusal(run.code)
    rows = [each for result in run.objects for each in result.get("estimates", ())]
    for each in rows:
        assert (each["estimate"] is not None) == (each["status"] in ("ok", "boundary"))
        assert each["status"] != "failed"
        assert each["estimate"] is not None or each["notes"]
        assert (each["lower"] is None) == (each["interval"] is None)
        assert each["lower"] is None or each["lower"] >= 0
        assert each["upper"] is None or each["lower"] <= each["upper"] * (1 + 1e-9)
    return {each["method"]: each["estimate"] for each in rows}


@given(
    st.sampled_from(COMMANDS),
    st.binary(max_size=60) | tables(),
    st.sampled_from(["", "", "--by 1"]),
)
@settings(max_examples=3 * settings().max_examples)
@example(*SHOWN[0], "")
@example(*SHOWN[1], "")
@example(*SHOWN[2], "")
@example(*SHOWN[3], "")
def test_any_bytes(popcli, command, content, by):
    found = check(popcli, f"{command} {by}", content)
    if not by and (known := SOUND.get((command, content))):
        assert list(found.values())[:1] == [pytest.approx(known, rel=1e-4)]


@given(st.lists(st.tuples(st.integers(2, 99), st.integers(0, 99)), min_size=2, max_size=5))
@settings(max_examples=settings().max_examples // 4)
def test_any_sound_table_is_read(popcli, rows):
    def table(header):
        return "\n".join([header, *map(commas, rows)])

    first, second = map(sum, zip(*rows, strict=True))
    density = check(popcli, "quadrat --area m2", table("m2,count"), possible=True)["sample"]
    share = check(popcli, "rr --design warner --p 1", table("yes,no"), possible=True)["warner"]
    assert (density, share) == pytest.approx((second / first, first / (first + second)))
    size = check(popcli, "removal", table("effort,catch"), possible=True)["ml"]
    assert size is None or size >= second


@given(WHOLE, WHOLE, WHOLE, st.sampled_from(["", "--inverse"]), LEVEL)
def test_any_two_samples(popcli, m, c, r, inverse, level):
    m, c = m + r, c + r
    line = f"petersen --marked {m} --caught {c} --recaptured {r} {inverse} --level {level}"
    possible = min(m, c) > 0 and max(m, c) <= 10**15 and bool(r or not inverse)
    if found := check(popcli, line, possible=possible):
        assert found["petersen"] == (pytest.approx(m * c / r) if r else None)


@given(st.lists(WHOLE, min_size=2, max_size=5), WHOLE, st.booleans(), LEVEL)
def test_any_series(popcli, sizes, gap, from_top, level):
    distinct = sum(sizes) - gap if from_top else max(sizes) + gap
    line = f"petersen --sizes {commas(sizes)} --distinct {distinct} --level {level}"
    possible = min(sizes) > 0 and max(sizes) <= distinct <= min(sum(sizes), 10**15)
    if found := check(popcli, line, possible=possible):
        pairs = sum(one * other for one, other in combinations(sizes, 2))
        assert found["czen-dzan"] == pytest.approx(pairs / (sum(sizes) - distinct + 1))


@given(st.lists(st.tuples(WHOLE, st.just(1) | st.floats(1e-30, 1e30)), max_size=5), LEVEL)
def test_any_passes(popcli, passes, level):
    catches, efforts = zip((3, 1), *passes, strict=True)
    line = f"removal --catches {commas(catches)} --efforts {commas(efforts)} --level {level}"
    found = check(popcli, line, possible=bool(passes) and sum(catches) <= 10**10)
    assert all(size is None or size >= sum(catches) for size in found.values())


@given(st.lists(WHOLE, min_size=2, max_size=4), AREA, AREA, st.booleans(), LEVEL)
def test_any_quadrats(popcli, numbers, area, total, counted, level):
    presence = f"--quadrats {max(numbers)} --empty {numbers[0]}"
    data = f"--counts {commas(numbers)}" if counted else presence
    found = check(popcli, f"quadrat {data} --level {level}", possible=counted or any(numbers))
    assert not counted or found["sample"] == pytest.approx(sum(numbers) / len(numbers))
    check(popcli, f"quadrat {data} --quadrat-area {area} --total-area {total} --fpc")


@given(st.sampled_from(list(DESIGNS)), CHANCE, CHANCE, WHOLE, WHOLE, LEVEL)
def test_any_responses(popcli, design, first, second, yes, no, level):
    values = dict(zip(DESIGNS[design].needs, (first, second), strict=False))
    chances = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in values.items())
    a, b = DESIGNS[design].line(*map(Fraction, values.values()))
    is_clear = b > 1e-3 or (b < -1e-3 and design != "forced")
    line = f"rr --design {design} {chances} --yes {yes} --total {yes + no} --level {level}"
    found = check(popcli, line, possible=0 < yes + no <= 10**15 if is_clear else None)
    if found and is_clear:
        share = min(max((Fraction(yes, yes + no) - a) / b, 0), 1)
        assert found[design] == pytest.approx(float(share), abs=1e-5)
    totals = f"--yes {yes},{no} --total {yes + no},{yes + no}"
    check(popcli, f"rr --design unrelated --p {first},{second} {totals}")
