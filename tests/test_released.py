"""What release 0.1.0 gave, scripts still get: keys, rows' positions, CSV columns and numbers.

released.jsonl holds that release's answers. To add a command, put it in LINES and run
`python tests/test_released.py PATH/TO/0.1.0/bin/popcli` from the project's root.
"""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

STORE = Path(__file__).with_name("released.jsonl")
# Words for people, and the choice of method, may change.
FREE = {"message", "reading", "recommended"}
DIGITS = 8

VANCOUVER = "sample_data/vancouver.csv"
CLINIC = "sample_data/simulated_clinic.csv"
LAYOUTS = "sample_data/layouts/simulated"
SURVEYS = "sample_data/surveys/simulated"
COMMUNITIES = "sample_data/communities/simulated"
LINES = [
    f"compare {VANCOUVER}",
    f"compare {VANCOUVER} --all --level 0.9",
    "compare sample_data/grizzly_1996.csv absent.csv sample_data/netherlands.csv",
    "compare --frequencies 9 --all",
    "compare --frequencies 0,7,3",
    f"compare {CLINIC} --count visits --by region --method mle --method combined",
    f"compare {CLINIC} --formula 'visits ~ sex + age' --exposure months",
    f"compare {LAYOUTS}_histories.csv",
    f"fit {VANCOUVER}",
    f"fit {VANCOUVER} --method ztnegbin --solver em",
    f"fit {VANCOUVER} --method zcmp --fix nu=0.5",
    f"fit {VANCOUVER} --method oiztgeom --influence",
    "fit --frequencies 9 --method ztpoisson",
    f"fit {CLINIC} --method ztpoisson --formula 'visits ~ sex + age + region' --exposure months "
    "--select bic --strata sex --influence",
    f"fit {CLINIC} --method ztnegbin --formula 'visits ~ sex * log(age)' --drop-missing",
    f"fit {LAYOUTS}_frequencies.csv --count times_seen --weights frequency --delimiter comma "
    "--encoding utf-8 --decimal .",
    f"fit {LAYOUTS}_units.csv --count captures",
    f"fit {LAYOUTS}_events.csv --id tag",
    f"fit {LAYOUTS}_histories.inp",
    f"fit {LAYOUTS}_species_by_site.csv --layout samples-in-columns",
    f"ci {VANCOUVER} --method ztnegbin --replicates 20 --seed 1",
    f"ci {VANCOUVER} --method ztgeom --interval nonparametric --interval parametric "
    "--replicates 50 --seed 2",
    f"ci {VANCOUVER} --method combined --interval profile",
    f"gof {VANCOUVER}",
    f"gof {CLINIC} --formula 'visits ~ sex' --method ztgeom",
    "petersen --marked 200 --caught 120 --recaptured 24",
    "petersen --marked 200 --caught 120 --recaptured 24 --inverse",
    "petersen --marked 20 --caught 12 --recaptured 0",
    "petersen --sizes 1 --samples 2000 --distinct 1800",
    f"petersen {SURVEYS}_two_samples.csv --weights frequency",
    f"petersen {SURVEYS}_series.csv",
    f"petersen {LAYOUTS}_histories.csv",
    f"quadrat {SURVEYS}_quadrats.csv --quadrat-area 4 --total-area 2000",
    "quadrat --counts 3,0,2,5,1,0,4,1 --quadrat-area 4",
    "quadrat --quadrats 80 --empty 21 --quadrat-area 4 --total-area 2000",
    "rr --design warner --p 0.7 --yes 120 --total 300",
    "rr --design unrelated --p 0.7,0.3 --yes 120,150 --total 300,300",
    f"rr {SURVEYS}_answers.csv --design forced --forced-yes 1/6 --forced-no 1/6 --by region",
    f"shared-species {COMMUNITIES}_frequencies.csv --total-units 40,40",
    f"shared-species {COMMUNITIES}_ridge.csv {COMMUNITIES}_valley.csv",
    f"shared-species {COMMUNITIES}_abundances.csv --abundance",
    "simulate counts --distribution geom --set mean=0.8 --size 500 --replicates 10 --seed 1",
    "simulate shared --communities uniform,lognormal --species 120,140 --shared 90 --units 20,24 "
    "--total-units 40,40 --replicates 10 --seed 1",
    "fit absent.csv",
    f"fit {VANCOUVER} --method nothing",
    f"ci {VANCOUVER} --method chao --interval profile",
]
# Columns vary with the command, with a seed, and with a data set that fails.
WITH_CSV = {
    *{line.partition(" ")[0]: line for line in reversed(LINES)}.values(),
    *(line for line in LINES if "absent.csv" in line or line.startswith(("ci", "simulate"))),
}


def packed(value):
    """What is promised of some JSON. A list of objects becomes a list for each key."""
    if isinstance(value, dict):
        return {key: packed_field(key, item) for key, item in value.items()}
    if isinstance(value, list):
        items = list(map(packed, value))
        if items and all(isinstance(item, dict) for item in items):
            keys = dict.fromkeys(key for item in items for key in item)
            return {key: [item.get(key, "absent") for item in items] for key in keys}
        return items
    return float(f"{value:.{DIGITS}g}") if isinstance(value, float) else value


def packed_field(key, value):
    if key == "notes":
        return " ".join(note["code"] for note in value)
    return "any" if key in FREE else packed(value)


def promised(run, line):
    """`run` takes a command line, and gives its exit code and its output."""
    code, text = run(f"{line} --json")
    table = run(f"{line} --format csv")[1] if line in WITH_CSV else ""
    columns = table.partition("\n")[0].split(",") if table else []
    objects = [packed(json.loads(each)) for each in text.splitlines()]
    return {"code": code, "data sets": len(objects), "csv": columns, "json": objects}


def changes(old, new, place=""):
    """Where `new` does more than add keys, note codes, or items at the end of a list."""
    if old == []:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key, item in old.items():
            yield from changes(item, new.get(key, "absent"), f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(new) >= len(old):
        for position, item in enumerate(old):
            yield from changes(item, new[position], f"{place}[{position}]")
    elif place.rpartition(".")[2].startswith("notes") and isinstance(new, str):
        if new == "absent" != old or not set(old.split()) <= set(new.split()):
            yield f"{place} was {old!r}, and is {new!r}"
    elif new != (pytest.approx(old, rel=1e-5, abs=1e-8) if isinstance(old, float) else old):
        yield f"{place} was {old!r}, and is {new!r}"


@pytest.fixture(scope="module")
def released():
    return dict(map(json.loads, STORE.read_text("utf-8").splitlines()))


@pytest.mark.parametrize("line", LINES)
def test_nothing_released_has_changed(popcli, released, line):
    def run(line):
        result = popcli(line)
        return result.code, result.out

    assert list(changes(released[line], promised(run, line))) == []


@pytest.mark.parametrize(
    ("rows", "allowed"),
    [
        (
            [{"m": "a", "x": 1.5, "notes": [{"code": "new"}, {"code": "c"}], "y": 0}, {"m": "b"}],
            True,
        ),
        ([{"m": "a", "x": 1.501, "notes": [{"code": "c"}]}], False),
        ([{"m": "a", "x": None, "notes": [{"code": "c"}]}], False),
        ([{"m": "a", "y": 1.5, "notes": [{"code": "c"}]}], False),
        ([{"m": "a", "x": 1.5, "notes": []}], False),
        ([{"m": "b"}, {"m": "a", "x": 1.5, "notes": [{"code": "c"}]}], False),
        ([], False),
    ],
)
def test_only_additions_are_allowed(rows, allowed):
    old = packed([{"m": "a", "x": 1.5, "notes": [{"code": "c"}]}])
    assert (not list(changes(old, packed(rows)))) == allowed


def run_released(line):
    run = subprocess.run([sys.argv[1], *shlex.split(line)], capture_output=True, check=False)
    return run.returncode, run.stdout.decode()


if __name__ == "__main__":
    answers = ([line, promised(run_released, line)] for line in LINES)
    STORE.write_text("".join(json.dumps(each, separators=(",", ":")) + "\n" for each in answers))
