import math

import pytest

from popcli.core.groups.parts import Part, repeated_warnings
from popcli.core.groups.sums import counted_twice, total
from popcli.core.results import Estimate, Note, Status


def part(name, observed, *numbers):
    status = Status.UNBOUNDED if numbers[0] is None else Status.OK
    return Part(name, observed, Estimate("any", status, *numbers))


FIRST = part("north", 60, 100, 30, 70, 200)


def test_estimates_and_variances_add_up():
    found = total([FIRST, part("south", 40, 200, 40, 130, 300)], 0.95)
    factor = math.exp(1.959964 * math.sqrt(math.log(1 + 50**2 / 200**2)))
    assert (found.estimate, found.se, found.interval) == (300, 50, "log")
    assert (found.lower, found.upper) == pytest.approx((100 + 200 / factor, 100 + 200 * factor))


def test_without_a_standard_error_the_limits_add_up():
    found = total([FIRST, part("south", 40, 200, None, 130, 300)], 0.95)
    assert (found.estimate, found.se, found.lower, found.upper) == (300, None, 200, 500)
    assert [note.code for note in found.notes] == ["limits_added"]


def test_standard_errors_of_0_are_no_certainty():
    found = total([part(name, 40, 40, 0, 40, 61) for name in "ab"], 0.95)
    assert (found.estimate, found.lower, found.upper) == (80, 80, 122)


@pytest.mark.parametrize(
    ("numbers", "status", "size"),
    [((None, None, 38, None), "unbounded", None), ((120, None, 38, None), "ok", 220)],
)
def test_a_group_without_an_upper_limit_leaves_the_total_none(numbers, status, size):
    found = total([FIRST, part("south", 20, *numbers)], 0.95)
    assert (found.status, found.estimate, found.lower, found.upper) == (status, size, 108, None)
    assert "for south," in found.notes[0].message


def test_a_group_without_an_answer_is_not_left_out():
    found = total([FIRST, Part("south", None, None)], 0.95)
    assert (found.status, found.estimate, found.lower) == ("undefined", None, None)
    assert "south" in found.notes[0].message


@pytest.mark.parametrize(("code", "interval"), [("imprecise", "log"), ("no_recaptures", "added")])
def test_an_open_group_with_a_standard_error_is_named(code, interval):
    south = part("south", 20, 120, 77, 38, None)
    found = total([FIRST, Part("south", 20, south.answer.noting(Note(code, "")))], 0.95)
    assert (found.estimate, found.interval, found.notes[0].code) == (220, interval, "open_group")
    assert (found.upper is None) == (interval == "added")


def test_a_group_where_nothing_was_seen_counts_as_0():
    found = total([FIRST, Part("south", 0, None)], 0.95)
    assert (found.estimate, found.se) == (100, 30)
    assert [(note.code, note.is_warning) for note in found.notes] == [("empty_group", True)]
    assert total([Part(name, 0, None) for name in "ab"], 0.95).status == "undefined"


def test_identifiers_in_several_groups_are_counted():
    assert counted_twice([{"a", "b"}, {"c"}]) == []
    (note,) = counted_twice([{"a", "b"}, {"a", "c"}, {"a", "c", "d"}])
    assert "2 of the 4 seen are in two or more" in note.message


def test_warnings_are_repeated_once_counted_and_named():
    notes = {"a": [Note.warning("x", "Odd 1.")], "b": [], "c": [Note.warning("x", "Odd 2.")]}
    (note,) = repeated_warnings([Part(name, 5, None, None, own) for name, own in notes.items()])
    assert note == Note.warning("x", "In 2 of 3 groups (a and c), as in a: Odd 1.")
