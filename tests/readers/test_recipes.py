"""The recipes of the manual, on simulated files whose numbers are known."""

import random
import re
import shlex
from collections import Counter
from pathlib import Path

import pytest

MANUAL = (Path(__file__).parents[2] / "docs/input.md").read_text("utf-8")


@pytest.fixture
def recipe(popcli, tmp_path):
    def run(name, header, rows, delimiter=","):
        assert "  ".join(header.split(",")) in MANUAL or header in MANUAL
        lines = (delimiter.join(map(str, row)) for row in [header.split(","), *rows])
        (path := tmp_path / name).write_text("\n".join(lines))
        commands = re.findall(rf"^popcli (\w+) {name} (.*)", MANUAL, re.M)
        runs = [popcli(f"{c} {shlex.quote(str(path))} {flags} --json") for c, flags in commands]
        assert [each.code for each in runs] == [0] * len(commands)
        return [found for each in runs for found in each.objects]

    return run


def test_a_year_of_a_trapping_log(recipe):
    draw, rows, seen = random.Random(1), [(2021, "2021-05-01", "vole", "", "")], Counter()
    for year in (2020, 2021, 2022):
        for night in range(1, 7):
            for animal in (each for each in range(400) if draw.random() < 0.25):
                species = "vole" if animal < 300 else "shrew"
                # A tenth of the animals lose their left tag after the third night.
                left = "" if night > 3 and animal % 10 == 0 else f"L{animal}"
                rows.append((year, f"{year}-05-0{night}", species, left, f"R{animal}"))
                seen[year, species, animal] += 1
    (found,) = recipe("log.csv", "year,date,species,left_tag,right_tag", rows)
    assert found["dataset"]["observed"] == sum(key[:2] == (2021, "vole") for key in seen)
    assert found["dataset"]["occasions"] == 6
    answer = next(each for each in found["estimates"] if each["method"] == found["recommended"])
    assert answer["lower"] < 300 < answer["upper"]


def test_darwin_core(recipe):
    header = "occurrenceID,eventID,scientificName,taxonRank,individualCount,occurrenceStatus"
    rows = [
        (f"o{event}-{kind}", f"e{event}", f"Aus b{kind}", "species", *state)
        for event in range(8)
        for kind in range(12)
        for state in [(1 + kind % 2, "present") if event < kind % 4 else (0, "absent")]
    ]
    rows.append(("o", "e1", "Aus", "genus", 5, "present"))
    found = [each["dataset"] for each in recipe("occurrence.txt", header, rows, "\t")]
    assert [(e["observed"], e["occasions"], e["unit"]) for e in found] == [
        (9, None, "species"),
        (9, 8, "species"),
    ]


def test_an_ebird_export(recipe):
    names = [f"{each} duck" for each in "ABCDEFGH"] + ["gull sp.", "A/B duck", "A x B (hybrid)"]
    rows = [
        (f"S{visit}", name, "X" if at % 2 else 3, "Mill pond", "2021-05-04")
        for visit in range(5)
        for at, name in enumerate(names)
        if visit <= at % 5
    ]
    (found,) = recipe("ebird.csv", "Submission ID,Common Name,Count,Location,Date", rows)
    assert (found["dataset"]["observed"], found["dataset"]["occasions"]) == (8, 5)


def test_electrofishing_passes(recipe):
    rows = [
        (section, "2021-08-02", at, species, catch, 310)
        for section, catches in (("upper", (77, 50, 37)), ("lower", (30, 12, 4)))
        for at, catch in enumerate(catches, start=1)
        for species in ("trout", "eel")
    ]
    found = recipe("passes.csv", "section,date,pass,species,catch,m2", rows)
    assert [(e["dataset"]["keys"]["section"], e["dataset"]["observed"]) for e in found] == [
        ("upper", 164),
        ("lower", 46),
    ]
    assert all(each["densities"] for each in found)
