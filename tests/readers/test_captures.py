"""Histories keep their patterns in every form, and counts know their occasions."""

from dataclasses import replace

import pytest

from popcli.errors import InputError, UsageError
from popcli.readers.datasets import read_data
from popcli.readers.guess.captures.histories import guess_histories
from popcli.readers.loading import read_table
from popcli.readers.plain.captures.histories import plan_histories
from popcli.readers.spec import Spec

PATTERNS = {"100": 2, "110": 1, "011": 1}
SECR = "# Session ID Occasion Detector\n"
PLOTS = "site,a,b,c,d\np,3,1,0,0\nq,2,0,1,0\nr,1,0,1,0\n"


def histories(read, text, **options):
    spec = Spec(**options)
    found = read_data(read_table(read.write(text), spec), spec, guess_histories, plan_histories)
    return [replace(each, data=each.data.histories) for each in found]


def patterns(found):
    merged = found.data.merged()
    texts = ("".join("01"[int(each)] for each in seen) for seen in merged.as_matrix())
    return dict(zip(texts, merged.weights.tolist(), strict=True))


def as_log(*occasions):
    first, second, third = occasions
    rows = [("d", third), ("a", first), ("a", first), ("b", first), ("c", second), ("c", first)]
    return "who,when\n" + "".join(f"{who},{when}\n" for who, when in [*rows, ("d", second)])


LOG = {"id": "who", "seen_in": "when"}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("a,b,c\n1,0,0\n1,1,0\n0,0,0\n0,1,1\n1,0,0\n", {}),
        ("a,b,c,n\nyes,no,no,2\nyes,yes,no,1\nno,yes,yes,1\n", {}),
        ("ch,freq\n100,2\n110,-1\n011,1\n", {}),
        ("A00 1 1;\n120 0 1;\n.BA 1 0;\n", {}),
        ("100 2 30;\n110 1 41;\n011 1 35;\n", {"groups": 1}),
        ("dead,c,b,a,n\n1,0,0,1,2\n0,0,1,1,1\n1,1,1,0,1\n", {"lists": ("a", "b", "c")}),
        ("who,a,b,c\nk,1,0,0\nl,1,0,0\nm,1,0,0\nn,0,1,1\nm,0,1,0\n", {"id": "who"}),
        (as_log(2, 9, 10), LOG),
        (as_log("night2", "night9", "night10"), LOG),
        (as_log("2020-9-30", "2020-10-01", "2021-01-01"), LOG),
        ("who,when,n\na,1,4\na,2,0\nb,1,1\nc,1,1\nc,2,2\nd,2,1\nd,3,1\n", LOG | {"weights": "n"}),
        (
            SECR + "s 1 1 A\ns 2 1 A\ns 3 1 B\ns 3 -2 A\ns 4 2 A\ns 4 3 B\n",
            {},
        ),
    ],
    ids=range(12),
)
def test_every_form_gives_the_same_patterns_and_occasions(read, text, options):
    (found,) = histories(read, text, **options)
    assert (patterns(found), found.data.in_order) == (PATTERNS, True)
    data = read.one(text, **options, layout="histories" if options else None)
    assert (read.as_dict(data), data.origin.occasions) == ({1: 2, 2: 2}, 3)
    assert data.occasion_totals.tolist() == [3, 2, 1]


def test_words_do_not_tell_the_order_of_occasions(read):
    (found,) = histories(read, as_log("Mon", "Tue", "Wed"), **LOG)
    assert (found.data.names, found.data.in_order) == (("Wed", "Mon", "Tue"), False)


def test_mark_groups_have_their_labels_and_their_own_losses(read):
    text = "glabel(1)=Males;\nglabel(2)=Females;\n10 5 -2;\n11 1 3;\n"
    found = [(each.origin.group, patterns(each)) for each in histories(read, text, by="group")]
    assert found == [("Males", {"10": 5, "11": 1}), ("Females", {"10": 2, "11": 3})]
    assert histories(read, text)[0].data.lost.tolist() == [2, 0]


def test_the_sessions_of_secr_are_data_sets(read):
    text = SECR + "x 1 1 A\nx 1 2 A\ny 1 1 B\ny 2 2 B\n"
    assert read.groups(text) == {"x": {2: 1}, "y": {1: 2}}


def test_the_row_none_of_secr_gives_the_number_of_occasions(read):
    (found,) = histories(read, SECR + "x 1 1 A\nx 1 3 A\nx 2 3 B\nx NONE 5 0\n")
    assert patterns(found) == {"10100": 1, "00100": 1}


def test_a_blank_number_of_individuals_may_be_dropped(read):
    text, options = "who,n\na,2\na,\nb,1\n", {"id": "who", "weights": "n"}
    assert "line 3" in read.refusal(text, **options)
    assert read.frequencies(text, **options, drop_missing=True) == {1: 1, 2: 1}


def test_samples_are_pooled_or_are_occasions(read):
    assert read.frequencies(PLOTS, pool=True) == {1: 1, 2: 1, 6: 1}
    data = read.one(PLOTS.replace("3", "0.5"), incidence=True)
    assert (read.as_dict(data), data.origin.occasions) == ({1: 1, 2: 1, 3: 1}, 3)
    assert data.occasion_totals.tolist() == [2, 2, 2]
    grouped = "site,wood,a,b\np,old,3,1\nq,old,2,0\nr,new,0,1\n"
    assert read.groups(grouped, incidence=True, by="wood") == {"old": {1: 1, 2: 1}, "new": {1: 1}}


def test_the_labels_of_mothur_are_never_pooled(read):
    text = (
        "label\tGroup\tnumOtus\tA\tB\nx\tp\t2\t1\t1\nx\tq\t2\t1\t0\ny\tp\t1\t2\t0\ny\tq\t1\t1\t0\n"
    )
    assert read.groups(text, pool=True) == {"x": {1: 1, 2: 1}, "y": {3: 1}}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("y,f\n1,2\n3,1\n", {"occasions": 5}),
        ("5\n1\n3\n1\n", {"occasions": "first"}),
        ("5 1 2 3 1\n", {"occasions": "first", "layout": "pairs"}),
        ("5 1 3 0 1\n", {"occasions": "first", "layout": "samples-in-rows"}),
        ("species,A\nhauls,5\na,1\nb,3\nc,1\n", {"occasions": "first"}),
        ("species,A\nT,5\na,1\nb,3\nc,1\n", {}),
        ("species,A\nplot.no,5\na,1\nb,3\nc,1\n", {"layout": "samples-in-columns"}),
        ("species,A,B\nT,3,2\na,1,0\nb,2,1\nc,0,1\n", {"pool": True}),
        ("who,when\na,1\nb,1\nb,2\nb,4\nc,4\n", LOG | {"occasions": 5}),
    ],
    ids=range(9),
)
def test_the_number_of_occasions_is_no_unit(read, text, options):
    data = read.one(text, **options)
    assert (read.as_dict(data), data.origin.occasions) == ({1: 2, 3: 1}, 5)


def test_the_highest_count_above_the_occasions_is_refused(read):
    refusal = read.refusal("y,f\n1,9\n4,2\n6,1\n8,0\n", occasions=3)
    assert refusal == ", line 4: a unit cannot be seen 6 times on 3 occasions."
    assert "there are 2 occasions" in read.refusal("a,b\n1,0\n1,1\n", occasions=3)


@pytest.mark.parametrize(
    "options",
    [
        {"seen_in": "a"},
        {"pool": True, "incidence": True},
        {"pool": True, "count": "a"},
        {"lists": ("a", "a")},
        {"lists": ("a", "b"), "weights": "a"},
        {"lists": ("a", "b"), "occasions": "first"},
    ],
)
def test_options_that_contradict_are_wrong_usage(read, options):
    with pytest.raises(UsageError):
        read.all(PLOTS, **options)


def test_groups_are_for_mark_files(read):
    with pytest.raises(InputError, match="MARK"):
        read.all("a,b\n1,0\n", groups=1)


def test_pairs_of_alive_and_dead_are_not_taken_for_occasions(read):
    rows = {"100000": 90, "101000": 30, "101010": 9, "110000": 25, "101100": 8, "001010": 30}
    rows |= {"001000": 80, "001100": 20, "000010": 70, "000011": 15}
    inp = "".join(f"{history} {units};\n" for history, units in rows.items())
    for text in (inp, "ch,freq\n" + inp.replace(" ", ",").replace(";", "")):
        assert "pairs of alive and dead" in read.refusal(text)
        assert "--lists 1,2,3,4,5,6" in read.refusal(text)
    # One unit that was seen after an even place shows that they are occasions.
    assert read.one(inp + "010100 1;\n").origin.observed == 378
