"""What a release gave, programs still get: keys, rows' positions, CSV columns and numbers."""

import json
import re
from functools import cache

import pytest
from promises import CALLS, LAYOUTS, LINES, changes, of_call, of_exports, of_line, packed, store_of

# The corrections that CHANGELOG.md lists: for a line or a call, the places that must differ.
CORRECTED = {
    # The jackknives use the occasions.
    f"compare {LAYOUTS}_species_by_site.csv --incidence --all": (
        r"\.json\[0]\.estimates\.\w+\[2[45]]"
    ),
    # From 30 to 60 occasions, robust blends its two rules.
    "compare --frequencies 40,18,9,4,2 --occasions 45 --method robust --method chao2": (
        r"\.json\[0]\.estimates\.(estimate|lower|upper)\[0]"
    ),
}


@cache
def held(release):
    return dict(map(json.loads, store_of(release).read_text("utf-8").splitlines()))


def check(release, key, now):
    found = list(changes(held(release)[key], now))
    allowed = CORRECTED.get(key)
    assert [each for each in found if not (allowed and re.match(allowed, each))] == []
    return found


@pytest.mark.parametrize("line", LINES["0.2.0"])
def test_a_command_gives_what_it_gave(popcli, line):
    def run(line):
        result = popcli(line)
        return result.code, result.out

    now = of_line(run, line)
    found = [each for name in LINES if line in LINES[name] for each in check(name, line, now)]
    assert bool(found) == (line in CORRECTED)


@pytest.mark.parametrize("call", CALLS)
def test_a_function_gives_what_it_gave(popcli, call):
    assert bool(check("0.2.0", call, of_call(call))) == (call in CORRECTED)


def test_every_exported_name_and_keyword_is_still_there():
    assert check("0.2.0", "exports", of_exports()) == []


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
