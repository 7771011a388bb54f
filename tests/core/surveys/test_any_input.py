"""Whatever the bytes and the numbers, a survey command gives a result or a one-line refusal."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from popcli.core.surveys.designs import DESIGNS

COMMANDS = ["petersen", "quadrat --quadrat-area 2 --total-area 9", "rr --design warner --p 0.7"]
HEADERS = ["caught,recaptured,released", "n,m,M", "marked,caught,recaptured", "a,b,freq", "a,b,c"]
HEADERS += ["count", "plot,count,area", "count,n", "answer", "yes,no", "g,answer,n", "ch,n", ""]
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


def check(popcli, line, stdin=b""):
    run = popcli(f"{line} --json", stdin)
    assert popcli(line, stdin).code == run.code
    if not run.out:
        assert run.code in (1, 2)
        run.refusal(run.code)
    for each in (e for result in run.objects for e in result.get("estimates", ())):
        assert (each["estimate"] is not None) == (each["status"] in ("ok", "boundary"))
        assert each["estimate"] is not None or each["notes"]
        assert (each["lower"] is None) == (each["interval"] is None)
        assert each["lower"] is None or each["lower"] >= 0
        assert each["upper"] is None or each["lower"] <= each["upper"] * (1 + 1e-9)


@pytest.mark.parametrize("command", COMMANDS)
@given(content=st.binary(max_size=60) | tables(), by=st.sampled_from(["", "", "--by 1"]))
def test_any_bytes(popcli, command, content, by):
    check(popcli, f"{command} {by}", content)


@given(WHOLE, WHOLE, WHOLE, st.sampled_from(["", "--inverse"]), LEVEL)
def test_any_two_samples(popcli, m, c, r, inverse, level):
    numbers = f"--marked {m + r} --caught {c + r} --recaptured {r}"
    check(popcli, f"petersen {numbers} {inverse} --level {level}")


@given(st.lists(WHOLE, min_size=2, max_size=5), WHOLE, st.booleans(), LEVEL)
def test_any_series(popcli, sizes, gap, from_top, level):
    distinct = sum(sizes) - gap if from_top else max(sizes) + gap
    check(popcli, f"petersen --sizes {commas(sizes)} --distinct {distinct} --level {level}")


@given(st.lists(WHOLE, min_size=2, max_size=4), AREA, AREA, st.booleans(), LEVEL)
def test_any_quadrats(popcli, numbers, area, total, counted, level):
    presence = f"--quadrats {max(numbers)} --empty {numbers[0]}"
    data = f"--counts {commas(numbers)}" if counted else presence
    check(popcli, f"quadrat {data} --level {level}")
    check(popcli, f"quadrat {data} --quadrat-area {area} --total-area {total} --fpc")


@given(st.sampled_from(list(DESIGNS)), CHANCE, CHANCE, WHOLE, WHOLE, LEVEL)
def test_any_responses(popcli, design, first, second, yes, no, level):
    values = zip(DESIGNS[design].needs, (first, second), strict=False)
    chances = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in values)
    check(popcli, f"rr --design {design} {chances} --yes {yes} --total {yes + no} --level {level}")
    totals = f"--yes {yes},{no} --total {yes + no},{yes + no}"
    check(popcli, f"rr --design unrelated --p {first},{second} {totals}")
