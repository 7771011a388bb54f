"""The readers of lists, petersen and removal: covariates, flags, and the flags that repeat them."""

import shlex
import tracemalloc
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popcli import InputError, UsageError
from popcli.api import capture_input
from popcli.core.surveys.samples import TwoSamples

WIDE = "id,a,b,c,sex,age\n1,1,0,0,f,30\n2,1,1,0,m,40\n3,0,1,1,f,30\n4,1,0,0,f,30\n5,0,0,1,m,50\n"
LOG = "id,source,sex,age\n1,a,f,30\n2,a,m,40\n2,b,m,40\n3,b,f,30\n3,c,f,30\n4,a,f,30\n5,c,m,50\n"
CELLS = {("100", 0, 30): 2, ("110", 1, 40): 1, ("011", 0, 30): 1, ("001", 1, 50): 1}
AS_LOG = {"id": "id", "seen_in": "source"}


@pytest.fixture
def file(tmp_path):
    def write(text, name="data.csv"):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return write


def datasets(command, data, **keywords):
    arguments = {"data": data, "level": 0.95, **keywords}
    if command == "lists":
        found = capture_input.read_overlaps(arguments)
    elif command == "petersen":
        found = capture_input.read_recaptures(capture_input.recapture_input(arguments, [["sizes"]]))
    else:
        found = capture_input.read_passes(capture_input.removal_input(arguments), ())
    for each in found.datasets:
        if hasattr(each, "error"):
            raise each.error
    return found.datasets


def only(command, data, **keywords):
    (found,) = datasets(command, data, **keywords)
    return found


def said(found, code):
    return " ".join(note.message for note in found.notes if note.code == code)


def strings(histories):
    return ["".join("01"[int(each)] for each in row) for row in histories.as_matrix()]


def patterns(histories):
    merged = histories.merged()
    return dict(zip(strings(merged), merged.weights.tolist(), strict=True))


def cells(histories):
    rows = zip(strings(histories), *histories.design.matrix[:, 1:].T.tolist(), strict=True)
    return dict(zip(rows, histories.weights.tolist(), strict=True))


@pytest.mark.parametrize("command", ["lists", "petersen"])
@pytest.mark.parametrize(
    ("text", "keywords"),
    [
        (WIDE, {"formula": "~ sex + age"}),
        (WIDE, {"formula": "~ ."}),
        (LOG, {"formula": "~ sex + age", **AS_LOG}),
        (LOG, {"formula": "~ .", **AS_LOG}),
        ("ch,sex,age,freq\n100,f,30,2\n110,m,40,1\n011,f,30,1\n001,m,50,1\n", {"formula": "~ ."}),
        ("100 2 0 30;\n110 1 1 40;\n011 1 0 30;\n001 1 1 50;\n", {"formula": "~ `3` + `4`"}),
    ],
    ids=range(6),
)
def test_every_form_gives_the_same_covariates(file, command, text, keywords):
    assert cells(only(command, file(text), **keywords).data) == CELLS


def test_the_groups_of_mark_are_a_covariate(file):
    path = file("glabel(1)=Males;\nglabel(2)=Females;\n110 5 -2;\n011 0 3;\n")
    found = only("lists", path, formula="~ group", strata="group").data
    assert cells(found) == {("110", 0): 5, ("110", 1): 2, ("011", 1): 3}
    assert (found.strata[0].labels, found.lost.sum()) == (("group=Males", "group=Females"), 2)


def test_crossed_strata_of_0_and_1_are_no_lists(file):
    found = only("lists", file("a,b,urban,poor\n1,0,1,0\n1,1,0,1\n0,1,1,1\n"), strata="urban:poor")
    assert (found.data.names, len(found.data.strata[0].labels)) == (("a", "b"), 3)


@pytest.mark.parametrize(("tags", "known"), [("k7 k8 k7 k9", {"k7", "k9"}), ("1 2 1 2", None)])
def test_a_total_is_told_who_is_in_each_group(file, tags, known):
    rows = map(",".join, zip(tags.split(), ["x,1,0", "x,1,1", "y,0,1", "y,1,1"], strict=True))
    found = datasets("petersen", file("\n".join(["tag,site,a,b", *rows])), by="site", sum=True)
    assert (found[1].origin.identifiers or None) == known


@pytest.mark.parametrize(("name", "unit"), [("species", "species"), ("tag", "unit")])
def test_rows_that_are_named_as_species_are_species(file, name, unit):
    assert only("lists", file(f"{name},a,b\nwren,1,0\nrook,1,1\n")).origin.unit == unit


def list_files(file, last="3;f;30,0\n5;m;50,0\n"):
    return [
        file("id,sex,age\n1,f,30\n2,m,40\n4,f,30\n", "a.csv"),
        file("age,id,sex\n40,2,m\n30,3,f\n", "b.csv"),
        file(f"id;sex;age\n{last}", "c.csv"),
    ]


@pytest.mark.parametrize("formula", ["~ sex + age", "~ ."])
def test_a_file_for_each_list_gives_covariates_and_strata(file, formula):
    found = only("lists", list_files(file), id="id", formula=formula, strata="sex").data
    assert cells(found) == CELLS
    (sexes,) = found.strata
    assert dict(zip(sexes.labels, np.bincount(sexes.codes, found.weights), strict=True)) == {
        "sex=f": 3,
        "sex=m": 2,
    }


def test_a_covariate_that_differs_within_a_unit_is_refused_by_its_place(file):
    with pytest.raises(InputError, match='line 4: "sex" is "f", unlike on line 3'):
        only("lists", file(LOG.replace("2,b,m", "2,b,f")), formula="~ sex", **AS_LOG)
    with pytest.raises(InputError, match=r'line 2 of \S+c.csv: "sex" is "m", unlike on line 3 of'):
        only("lists", list_files(file, "3;m;30\n5;m;50\n"), id="id", strata="sex")


def test_a_missing_covariate_needs_drop_missing(file):
    path = file(LOG.replace("2,a,m", "2,a,").replace("4,a,f", "4,a,"))
    with pytest.raises(InputError, match="--drop-missing"):
        only("lists", path, formula="~ sex", **AS_LOG)
    # The second record of unit 2 says what the first does not.
    found = only("lists", path, formula="~ sex", drop_missing=True, **AS_LOG)
    assert cells(found.data) == {("100", 0): 1, ("110", 1): 1, ("011", 0): 1, ("001", 1): 1}
    assert "1 unit left the estimate" in said(found, "dropped_missing")
    with pytest.raises(InputError, match=r"line 3 of \S+c.csv: .* is missing"):
        only("lists", list_files(file, "3;f;30\n5;;50\n"), id="id", formula="~ sex")


@pytest.mark.parametrize("formula", ["n ~ sex", "~ 0 + sex", "~ a"])
def test_formulas_that_cannot_describe_histories_are_wrong_usage(file, formula):
    with pytest.raises(UsageError):
        only("lists", file(WIDE), formula=formula, lists="a,b,c")


@pytest.mark.parametrize(("text", "keywords"), [(WIDE, {}), (LOG, AS_LOG)])
def test_the_file_documents_those_on_lists_left_out(file, text, keywords):
    found = only("lists", file(text), lists="b,a", **keywords).data
    assert (found.names, found.observed, found.documented) == (("b", "a"), 4, 5)
    assert only("lists", file(text), **keywords).data.documented is None


@pytest.mark.parametrize("keywords", [{"strata": "sex", "by": "sex"}, {"formula": "~ source"}])
def test_the_group_or_the_list_is_no_covariate(file, keywords):
    with pytest.raises(UsageError, match=r"--by|two roles"):
        only("lists", file(LOG), **AS_LOG, **keywords)


def test_memory_for_a_log_follows_its_captures():
    units = np.arange(10_000)
    log = pd.DataFrame({"tag": units * 7, "night": units % 5_000})
    tracemalloc.start()
    found = only("petersen", log, id="tag", seen_in="night").data
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (found.observed, found.occasions) == (10_000, 5_000)
    # A byte for each unit and night would be 50 MB.
    assert peak < 15e6


def test_flags_give_the_order_and_the_occasions(file):
    path = file("who,when\nd,Wed\na,Mon\nd,Tue\na,Wed\n")
    assert not only("petersen", path, id="who", seen_in="when").data.in_order
    found = only("petersen", path, id="who", seen_in="when", lists="Mon,Tue,Wed").data
    assert (found.in_order, patterns(found)) == (True, {"011": 1, "101": 1})
    path = file("who,year,night\na,2021,1\na,2020,10\nb,2020,2\n")
    found = only("petersen", path, id="who", seen_in="year:night").data
    assert (found.in_order, patterns(found)) == (True, {"011": 1, "100": 1})


@pytest.mark.parametrize(
    ("dates", "in_order"),
    [
        ("30/05/2024 01/06/2024 02/01/2025", True),
        ("5/30/24 6/1/24 1/2/25", True),
        ("30-May-24 01-Jun-24 02-Jan-25", True),
        ("01.05.2024 02.05.2024 03.06.2024", True),
        ("11/05/2024 01/06/2024 02/01/2025", False),
    ],
)
def test_dates_give_the_order_if_it_is_the_same_however_they_are_read(file, dates, in_order):
    first, second, third = dates.split()
    path = file(f"who,when\na,{third}\na,{first}\nb,{second}\nb,{third}\n")
    found = only("petersen", path, id="who", seen_in="when").data
    assert (found.in_order, found.names == (first, second, third)) == (in_order, in_order)


def test_a_second_tag_joins_records_within_a_file_and_across_files(file):
    path = file("night,left,right\n1,L1,R1\n1,L2,\n2,L9,R1\n2,L3,\n")
    found = only("petersen", path, id="left", alias="right", seen_in="night")
    assert patterns(found.data) == {"11": 1, "10": 1, "01": 1}
    paths = [file("nhs,name\nn1,Al\nn2,\n", "a.csv"), file("nhs,name\nn7,Al\nn3,\n", "b.csv")]
    assert patterns(only("lists", paths, id="nhs", alias="name").data) == patterns(found.data)


def test_the_table_flags_hold_for_each_file_of_a_list(file):
    paths = [
        file("first,last,year,town\nA,x,2020,p\nA,y,2020,p\nB,x,2019,p\n", "a.csv"),
        file("first,last,year,town\nA,x,2020,p\nB,x,2020,p\n", "b.csv"),
    ]
    found = only("lists", paths, id="first:last", where="year=2020", by="town:year")
    assert patterns(found.data) == {"11": 1, "10": 1, "01": 1}
    assert found.origin.keys == {"town": "p", "year": "2020"}


@pytest.mark.parametrize(
    "text",
    [
        "grid,t1,t2,t3\ne,1,0,1\ne,0,1,1\nw,1,.,0\nw,1,.,1\n",
        "grid,ch\ne,101\ne,011\nw,1.0\nw,1.1\n",
    ],
)
def test_an_occasion_that_is_all_missing_in_a_group_was_not_run_there(file, text):
    east, west = datasets("petersen", file(text), by="grid", missing=".")
    assert (patterns(east.data), patterns(west.data)) == ({"101": 1, "011": 1}, {"10": 1, "11": 1})
    assert said(west, "occasions_not_run") and not said(east, "occasions_not_run")


def test_an_occasion_that_is_missing_for_one_unit_is_refused_or_dropped(file):
    path = file("a,b,c\n1,0,0\n1,9,1\n0,1,1\n")
    with pytest.raises(InputError, match='line 3, column "b"'):
        only("lists", path, missing=9)
    found = only("lists", path, missing=9, drop_missing=True)
    assert patterns(found.data) == {"100": 1, "011": 1}
    assert patterns(only("lists", path, zero=9).data) == {"100": 1, "101": 1, "011": 1}


@pytest.mark.parametrize(
    ("yes", "no"), [("seen", "not seen"), ("Reported", "Unreported"), ("ja", "nein"), ("pos", "")]
)
def test_a_list_in_other_words_is_named_with_its_flags(file, yes, no):
    path = file(f"clinic,police,shelter\n{yes},0,0\n{no},1,0\n{yes},1,1\n{no},0,1\n")
    advice = said(only("lists", path), "list_left_out")
    assert '"clinic"' in advice and shlex.join(["--one", yes, "--zero", no]) in advice
    found = only("lists", path, one=yes, zero=no)
    assert patterns(found.data) == {"100": 1, "010": 1, "111": 1, "001": 1}
    assert not said(found, "list_left_out")


def test_a_trait_of_two_words_is_no_list_unless_the_unmarked_rows_say_so(file):
    rows = "town,1,0\ncountry,0,1\ntown,1,1\ncountry,1,0\n" * 5
    assert not only("lists", file(f"home,a,b\n{rows}")).notes
    assert not said(only("lists", file(f"home,a,b\n{rows}" + "town,0,0\n" * 2)), "list_left_out")
    assert said(only("lists", file(f"home,a,b\n{rows}" + "town,0,0\n" * 15)), "list_left_out")


def test_labelled_codes_0_and_1_are_lists(tmp_path):
    pytest.importorskip("pyreadstat")
    frame = pd.DataFrame({"gp": [1, 1, 0, 1], "ward": [0, 1, 1, 0]}, dtype="int8")
    labels = {name: {0: "off the register", 1: "on it"} for name in frame}
    frame.to_stata(path := tmp_path / "lists.dta", write_index=False, value_labels=labels)
    for keywords in ({}, {"lists": "gp,ward", "exact": True}):
        assert patterns(only("lists", path, **keywords).data) == {"10": 2, "11": 1, "01": 1}


@pytest.mark.parametrize("keywords", [{}, {"lists": "a,b,c"}])
def test_part_of_a_name_makes_no_frequency_of_units(file, keywords):
    found = only("lists", file("a,b,c,age_f\n1,0,0,3\n0,1,1,2\n1,0,0,4\n1,1,0,2\n"), **keywords)
    assert found.data.observed == 4
    assert "--weights age_f" in said(found, "rival_column")
    tally = file("a,b,c,cell_freq\n1,0,0,3\n0,1,1,2\n1,1,0,2\n")
    assert only("lists", tally, **keywords).data.observed == 7


def test_a_number_between_the_lists_leaves_their_series(file):
    found = only("lists", file("s1,s2,zone,confirmed\n1,0,81,1\n1,1,5,0\n0,1,81,1\n1,0,5,1\n"))
    assert found.data.names == ("s1", "s2")
    assert '"confirmed"' in said(found, "list_left_out")


def log_by(name, values):
    rows = (f"u{unit},{each}\n" for unit, own in enumerate(values) for each in own)
    return f"tag,{name}\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("name", "values", "is_doubted"),
    [
        ("sex", ["ff", "m"], True),
        ("colour", ["rr", "gg", "rr", "g"], True),
        ("colour", ["rr", "gg", "r", "g"], False),
        ("colour", ["rr"] * 9 + ["rg"], True),
        ("colour", ["rr"] * 8 + ["rg"], False),
        ("source", ["aa"] * 19 + ["b"], False),
        ("source", ["aa"] * 20 + ["b"], True),
    ],
)
def test_an_occasion_that_hardly_varies_within_a_unit_is_doubted(file, name, values, is_doubted):
    found = only("lists", file(log_by(name, values)), id="tag", seen_in=name)
    assert (f'"{name}"' in said(found, "doubtful_occasion")) == is_doubted


@pytest.mark.parametrize(
    ("name", "values", "is_named"),
    [("num", "3 0 2 1", True), ("num", "3 4 2 1", False), ("weight", "3 0 2 1", False)],
)
def test_numbers_beside_a_log_are_named_if_they_could_change_it(file, name, values, is_named):
    rows = map(",".join, zip(["a,1", "a,2", "b,2", "c,3"], values.split(), strict=True))
    found = only("lists", file("\n".join([f"tag,night,{name}", *rows])), id="tag", seen_in="night")
    assert (f"--weights {name}" in said(found, "rival_column")) == is_named


def test_the_nights_of_two_years_are_not_joined_in_silence(file):
    path = file("year,night,tag\n2020,1,a\n2020,2,a\n2020,2,b\n2021,1,c\n2021,2,a\n")
    assert "--by year" in said(only("petersen", path, id="tag", seen_in="night"), "several_seasons")
    for more in ({"by": "year"}, {"where": "year=2020"}):
        found = datasets("petersen", path, id="tag", seen_in="night", **more)
        assert not said(found[0], "several_seasons")


SEASON = ["40,0", "45,12", "50,22"]


@pytest.mark.parametrize(
    ("header", "starts", "words"),
    [
        ("year,day", "2020,1 2020,2 2020,3 2021,1 2021,2 2021,3", '"day" starts again on line 5'),
        ("year,day", "2020,1 2020,2 2020,3 2021,1 2021,2 2021,3", "--by year"),
        ("lake", "x x x y y y", "--by lake"),
        ("sample", "1 2 3 1 2 3", '"sample" starts again'),
    ],
)
def test_several_series_are_not_joined_in_silence(file, header, starts, words):
    rows = map(",".join, zip(starts.split(), SEASON * 2, strict=True))
    found = only("petersen", file("\n".join([f"{header},caught,recaptured", *rows])))
    assert words in said(found, "several_seasons")


def test_a_month_that_turns_is_one_series(file):
    rows = map(",".join, zip(["May,30", "May,31", "June,1"], SEASON, strict=True))
    assert not only("petersen", file("\n".join(["month,day,caught,recaptured", *rows]))).notes


SERIES = [(40, 0, 0), (45, 12, 40), (50, 22, 73)]
BY_TRAP = "day,pot,caught,recaptured\n2,a,20,5\n1,a,15,\n1,b,25,\n2,b,25,7\n3,a,50,22\n"
BY_FISH = "day,recap\n" + "1,no\n" * 40 + "2,yes\n" * 12 + "2,no\n" * 33 + "3,yes\n" * 22
BY_FISH += "3,no\n" * 28


@pytest.mark.parametrize(
    ("text", "keywords"),
    [
        ("a,b\n40,0\n33,12\n28,22\n", {"new_column": "a", "recaptured_column": "b"}),
        ("a,b\n40,40\n33,45\n28,50\n", {"new_column": "a", "caught_column": "b"}),
        ("new,recaptures\n40,0\n33,12\n28,22\n", {}),
        (BY_TRAP, {"seen_in": "day"}),
        (BY_FISH, {"seen_in": "day"}),
        (
            "day,k,n\n1,N,40\n2,R,12\n2,N,33\n3,N,28\n3,R,22\n",
            {"seen_in": "day", "recaptured_column": "k", "weights": "n", "one": "R"},
        ),
    ],
    ids=range(6),
)
def test_every_form_gives_the_same_series(file, text, keywords):
    samples = only("petersen", file(text), **keywords).data.samples
    assert [(each.caught, each.recaptured, each.at_large) for each in samples] == SERIES


def test_rows_that_are_parts_of_samples_point_to_their_flags(file):
    path = file("day,pot,caught,recaptured\n1,1,30,0\n1,2,25,0\n2,1,28,8\n2,2,32,10\n")
    with pytest.raises(InputError, match="--seen-in day"):
        only("petersen", path)
    assert "--seen-in day" in said(only("petersen", path, skip_columns="pot"), "rival_column")
    with pytest.raises(InputError, match="--seen-in day --recaptured-column recap"):
        only("petersen", file(BY_FISH))


def test_two_samples_of_single_captures_are_two_samples_whatever_their_names(file):
    path = file("trip,recap\n" + "back,yes\n" * 2 + "out,no\n" * 5 + "back,no\n" * 4)
    assert only("petersen", path, seen_in="trip").data == TwoSamples(5, 6, 2)


@pytest.mark.parametrize(
    ("text", "keywords", "words"),
    [
        ("a,b,recaps\n9,9,0\n5,8,2\n", {"new_column": "a", "caught_column": "b"}, "line 3"),
        ("day,recap\n1,no\n2,maybe\n", {"seen_in": "day"}, 'line 3: "recap" is "maybe"'),
        ("day,recap\n1,yes\n2,no\n", {"seen_in": "day"}, 'line 2: in the sample "1"'),
        ("day,recap\nb,no\na,no\nc,yes\nb,no\n", {"seen_in": "day"}, "order"),
        (BY_TRAP.replace("20,5", "4,5"), {"seen_in": "day"}, "line 2: more were recaptured"),
        ("marked,share,share_se\n9,0.5,0.1\n9,15,2\n", {}, "line 3: the share must be"),
        ("marked,share\n9,0.5\n", {}, "--share-se-column"),
        ("marked,caught,recaptured,deff\n90,50,5,2\n90,50,5,\n", {}, "line 3: the design effect"),
    ],
    ids=range(8),
)
def test_samples_that_cannot_be_are_refused_by_their_place(file, text, keywords, words):
    with pytest.raises(InputError, match=words):
        datasets("petersen", file(text), **keywords)


MULTIPLIERS = (
    "service,marked,caught,recaptured,design-effect,share,share_se\n"
    "clinic,1200,400,60,2.5,,\nkeyrings,500,,,,0.2,0.04\n"
)


def test_a_file_has_a_multiplier_in_each_row(file):
    found = datasets("petersen", file(MULTIPLIERS + "Total,1700,400,60,,,\n"))
    read = [(each.data.marked, each.data.share, each.data.answers) for each in found]
    assert read == [(1200, 0.15, 160), (500, 0.2, pytest.approx(100))]
    assert [each.origin.group for each in found] == ["clinic", "keyrings"]
    found = datasets(
        "petersen", file("marked,caught,recaptured\n90,50,5\n80,40,4\n"), design_effect=2
    )
    assert [(each.origin.group, each.data.answers) for each in found] == [
        ("line 2", 25),
        ("line 3", 20),
    ]


@pytest.mark.parametrize(
    ("text", "keywords"),
    [
        ("pass,caught,recaptured\n1,77,0\n2,50,0\n3,37,0\n", {}),
        ("EffortNumber,catch\n2,50\n1,77\n3,37\n", {}),
        ("x,y,z\n77,50,37\n", {"catch": ["x", "y", "z"]}),
        ("k,n\n1,70\n3,37\n2,50\n1,7\n", {"pass_column": "k", "catch": "n"}),
    ],
    ids=range(4),
)
def test_every_form_gives_the_same_passes(file, text, keywords):
    found = only("removal", file(text), **keywords).data
    assert (found.catches, found.is_even) == ((77, 50, 37), True)


def test_passes_without_a_row_caught_nothing(file):
    path = file("k\n1\n1\n3\n")
    assert only("removal", path, pass_column="k", occasions=4).data.catches == (2, 0, 1, 0)
    path = file("site,made,k\na,3,1\na,3,2\nb,2,1\n")
    found = datasets("removal", path, pass_column="k", occasions="made", by="site")
    assert [each.data.catches for each in found] == [(1, 1, 0), (1, 0)]


@pytest.mark.parametrize(
    "text",
    [
        "site,pass,catch,m2\na,1,30,400\na,2,9,400\nb,1,20,250.5\nb,2,5,\n",
        "site,m2,pass1,pass2\na,400,30,9\nb,250.5,20,5\n",
        "site,m2,t1,t2\na,400,1,0\na,400,0,1\nb,250.5,1,0\nb,250.5,1,1\n",
    ],
)
def test_each_survey_has_its_own_area(file, text):
    found = datasets("removal", file(text), by="site", area="m2")
    assert [each.data.area for each in found] == [400, 250.5]


def test_an_area_gives_densities_and_is_one_for_a_survey(popcli):
    densities = popcli("removal --catches 77,50,37 --area 400 --json").json["densities"]
    assert {row["method"]: row["estimate"] for row in densities}["carle-strub"] == 233 / 400
    assert "line 3" in popcli("removal - --area m2", "catch,m2\n30,400\n9,300\n").refusal()
    assert "--area" in popcli("removal --catches 77,50,37 --area m2").refusal(2)
    assert "--area" in popcli("removal --catches 77,50,37 --area 0").refusal(2)


@pytest.mark.parametrize(
    ("command", "flag"), [("lists", "--lists"), ("petersen", "--lists"), ("removal", "--catch")]
)
def test_exact_needs_the_roles(popcli, command, flag):
    assert flag in popcli(f"{command} - --exact", "a,b\n1,0\n1,1\n").refusal(2)


@st.composite
def studies(draw):
    """A command, its flags and a file, in any of the layouts, with what people put around it."""
    seen = draw(st.lists(st.sampled_from(["100", "010", "001", "110", "011", "111"]), min_size=6))
    command = draw(st.sampled_from(["lists", "petersen", "removal"]))
    kinds = ["wide", "strings", "tally", "log", "mark"]
    kinds += {"petersen": ["series", "new"], "removal": ["passes", "columns", "units"]}.get(
        command, []
    )
    a, b, c = sorted(draw(st.lists(st.integers(10, 90), min_size=3, max_size=3)), reverse=True)
    log = [
        [f"u{at}", str(t + 1)] for at, each in enumerate(seen) for t in range(3) if each[t] == "1"
    ]
    tally = [[*each, seen.count(each) + 1] for each in dict.fromkeys(["100", "011", *seen])]
    flags, header, rows = {
        "wide": ("", "tag t1 t2 t3", [[f"u{at}", *each] for at, each in enumerate(seen)]),
        "strings": ("", "tag ch", [[f"u{at}", each] for at, each in enumerate(seen)]),
        "tally": ("", "t1 t2 t3 freq", tally),
        "log": ("--id tag --seen-in night", "tag night", log),
        "mark": ("", "", []),
        "series": ("", "day n m", [[1, a, 0], [2, b, 3], [3, c, 5], ["Total", a + b + c, 8]]),
        "new": ("", "day new recaps", [[1, a, 0], [2, b, 3], [3, c, 5]]),
        "passes": ("", "pass catch hours", [[2, b, 2], [1, a, 3], [3, c, 2]]),
        "columns": ("", "site width pass1 pass2", [["x", 2.5, a, b], ["x", 3.5, b, c]]),
        "units": ("", "pass length", [[1, 20]] * a + [[2, 31]] * c + [[3, 25]]),
    }[draw(st.sampled_from(kinds))]
    if not rows:
        return command, flags, "".join(f"{''.join(row[:3])} {row[3]} 1.5;\n" for row in tally)
    mark, title = draw(st.sampled_from(",;\t")), draw(st.sampled_from(["", "Spring survey\n\n"]))
    lines = (mark.join(map(str, row)) for row in [header.split(), *rows])
    return command, flags, title + "\n".join(lines) + "\n"


@given(studies())
def test_the_flags_of_a_data_set_repeat_its_reading(tmp_path_factory, study):
    command, flags, text = study
    (path := tmp_path_factory.getbasetemp() / "study.csv").write_text(text)

    def read(arguments):
        options = (
            import_module(f"popcli.cli.{command}")
            .command.make_context(command, list(arguments))
            .params
        )
        given = {key: value for key, value in options.items() if value not in (None, ())}
        found = datasets(command, str(path), **given)
        data = [patterns(e.data) if hasattr(e.data, "merged") else e.data for e in found]
        return found[0].origin.flags, data, [each.origin.group for each in found]

    first = read(flags.split())
    assert read([*first[0], "--exact"]) == first
