"""What field records hide: placeholders, deaths, reused numbers, absences and idle nights."""

import pytest

from popcli import InputError, UsageError

from .test_capture_flags import datasets, only, patterns, said

TAGS = {"id": "left", "alias": "right"}
TRAPS = {"id": "tag", "seen_in": "night"}
FATES = "night,tag,fate\n1,a,ok\n1,b,dead\n1,c,ok\n2,a,ok\n2,d,ok\n3,a,dead\n3,c,ok\n"


@pytest.fixture
def file(read):
    return lambda text, name="data.csv": type(read)(read.path.with_name(name)).write(text)


def codes(found):
    return [note.code for note in found.notes]


@pytest.mark.parametrize(
    ("value", "others", "is_doubted"),
    [("L9", 3, False), ("L9", 4, True), ("lost", 1, False)]
    + [(value, 2, True) for value in ("lost", "0", "NA", "-", "?")],
)
@pytest.mark.parametrize("header", ["left,right", "right,left"])
def test_a_value_that_links_many_tags_is_doubted(read, header, value, others, is_doubted):
    text = f"{header}\nL1,R1\nL1,R1\nL2,R2\n" + "".join(f"{value},S{n}\n" for n in range(others))
    notes = [note for note in read.one(text, **TAGS).notes if note.code == "shared_alias"]
    assert [note.identifiers for note in notes] == [(value,)] * is_doubted
    assert read.frequencies(text, **TAGS, missing=(value,)) == {1: others + 1, 2: 1}


def test_a_tag_that_is_used_again_each_year_links_nothing(read):
    text = "year,left,right\n" + "".join(f"{n},L1,R{n}\n{n},L1,R{n}\n" for n in range(5))
    assert not any("shared_alias" in codes(each) for each in read.all(text, **TAGS, by="year"))


def test_a_second_tag_is_offered_as_the_alias(read):
    text = "tag_l,tag_r,record\n" + "".join(f"L{n},R{n},{n}{k}\n" for n in range(5) for k in "ab")
    assert not read.one(text, id="tag_l").notes
    assert "--alias tag_r" in said(read.one(f"{text}L9,R1,9\n", id="tag_l"), "second_identifier")
    assert "--alias tag_r" in read.refusal(f"{text},R1,9\n", id="tag_l")
    dropped = read.one(f"{text},R1,9\n", id="tag_l", drop_missing=True)
    assert "--alias tag_r" in said(dropped, "second_identifier")


def test_rows_of_empty_traps_are_not_said_to_lower_the_estimate(read):
    text, flags = "kind,tag\nm,a\nm,a\nm,b\n", {"id": "tag", "by": "kind", "drop_missing": True}
    for row in (",\n", "m,\n"):
        found = read.one(text.replace("\n", ",1\n") + row.replace("\n", ",1\n"), **flags)
        assert "empty traps" in said(found, "dropped_missing")
    assert "it is too low" in said(read.one(f"{text},c\n", **flags), "dropped_missing")


@pytest.mark.parametrize("name", ["area_m2", "npasses", "n_passes"])
@pytest.mark.parametrize("flags", [{}, {"pass_column": "pass"}])
def test_what_is_constant_in_a_survey_is_not_its_catch(file, name, flags):
    rows = [f"{site},{size},{n}\n" for site, size in ("a3", "b4") for n in "1111223"]
    found = datasets("removal", file(f"site,{name},pass\n" + "".join(rows)), by="site", **flags)
    assert [(list(each.data.catches), each.notes) for each in found] == [([4, 2, 1], ())] * 2


def test_the_catch_is_the_column_that_varies_or_the_only_one(file):
    found = only("removal", file("pass,width,fish\n1,30,9\n2,30,4\n3,30,1\n"))
    assert list(found.data.catches) == [9, 4, 1]
    assert list(only("removal", file("pass,fish\n1,5\n2,5\n3,5\n")).data.catches) == [5, 5, 5]


@pytest.mark.parametrize(("last", "is_doubted"), [("2022-05-30", False), ("2022-06-01", True)])
def test_dates_tell_of_several_years(read, last, is_doubted):
    found = read.one(f"tag,date\na,2021-06-10\na,2021-06-11\nb,{last}\n", id="tag")
    assert ("--where 'date>=2022-01-01'" in said(found, "several_seasons")) == is_doubted


def test_plots_that_are_numbered_anew_at_each_site_are_doubted(read):
    text = "site,plot,species\nA,1,x\nA,2,x\nA,2,y\nB,1,x\nB,2,z\nB,2,y\nA,3,y\n"
    merged = read.one(text, id="species", seen_in="plot")
    assert "--seen-in site:plot" in said(merged, "merged_places")
    for flags in ({"seen_in": "site:plot"}, {"seen_in": "site"}, {"seen_in": "plot", "by": "site"}):
        assert not any("merged_places" in codes(e) for e in read.all(text, id="species", **flags))
    apart = text.replace("B,1", "B,4").replace("B,2", "B,5")
    assert not read.one(apart, id="species", seen_in="plot").notes


def test_absences_are_pointed_out_and_amounts_without_one_are_not(read):
    text = "plot,species,occurrenceStatus,count\n1,x,present,4\n2,x,present,2\n2,y,present,1\n"
    flags, absent = {"id": "species", "seen_in": "plot"}, f"{text}3,y,absent,\n"
    assert not read.one(text, **flags).notes
    assert "--weights count" in said(read.one(f"{text}3,y,,0\n", **flags), "rival_column")
    assert "--where occurrenceStatus=present" in said(read.one(absent, **flags), "absences_counted")
    assert codes(read.one(absent, **flags, where=("occurrenceStatus=present",))) == ["rows_kept"]


@pytest.mark.parametrize(
    ("unit", "occasion", "in_order"),
    [
        ("tag", "night", True),
        ("tag", "sample", True),
        ("tag", "plot", False),
        ("species", "event", False),
        ("species", "year", True),
    ],
)
def test_places_and_the_samples_of_species_have_no_order(read, file, unit, occasion, in_order):
    log, flags = f"{unit},{occasion}\na,1\na,2\nb,2\nc,3\n", {"id": unit, "seen_in": occasion}
    assert read.one(log, **flags).histories.in_order == in_order
    found = only("petersen", file(log), **flags)
    assert (found.data.in_order, found.origin.unit == "species") == (in_order, unit == "species")
    assert only("petersen", file(log), **flags, lists=["1", "2", "3"]).data.in_order
    wide = f"{unit},{occasion}1,{occasion}2,{occasion}3\na,1,1,0\nb,0,1,0\nc,0,0,1\n"
    assert only("petersen", file(wide)).data.in_order == (occasion != "plot")
    dated = log.replace(",1", ",2021").replace(",2\n", ",2022\n").replace(",3", ",2023")
    assert only("petersen", file(dated), **flags).data.in_order == (occasion != "plot")


def test_deaths_in_a_log_are_those_of_marks_negative_frequencies(file):
    mark = only("petersen", file("111 -1;\n100 -1;\n101 1;\n010 1;\n", "a.inp")).data
    for flags in (
        {"not_released": "fate", "one": "dead", "zero": "ok"},
        {"released": "fate", "one": "ok", "zero": "dead"},
    ):
        found = only("petersen", file(FATES), **TRAPS, **flags)
        assert patterns(found.data) == patterns(mark) and not found.notes
        assert found.data.lost.tolist() == mark.lost.tolist() == [1, 1, 0, 0]
    advice = said(only("petersen", file(FATES), **TRAPS), "losses_ignored")
    assert "--not-released fate --one dead --zero ok" in advice


def test_fates_that_cannot_be_are_refused(file):
    flags = {**TRAPS, "not_released": "fate", "one": "dead"}
    with pytest.raises(InputError, match='line 2: "fate" is "ok", not yes or no'):
        only("petersen", file(FATES), **flags)
    with pytest.raises(InputError, match=r"line 9: this unit is caught again.* on line 3"):
        only("petersen", file(f"{FATES}3,b,ok\n"), **flags, zero="ok")
    with pytest.raises(UsageError, match="either --released or --not-released"):
        only("petersen", file(FATES), **flags, released="tag")


def test_deaths_beside_histories(file):
    path = file("t1,t2,t3,morts,freq\n1,1,0,1,2\n1,0,1,,5\n0,1,1,0,3\n")
    found = only("petersen", path, not_released="morts").data
    assert (found.occasions, found.lost.tolist()) == (3, [2, 0, 0])


@pytest.mark.parametrize("flags", [{}, {"seen_in": "day"}])
def test_deaths_in_a_table_of_samples_are_the_catch_less_the_releases(file, flags):
    rows = "day,catch,recaps,{}\n1,50,0,{}\n2,60,9,{}\n3,40,12,{}\n"
    released = only("petersen", file(rows.format("released", 48, 57, 39)), **flags)
    path = file(rows.format("morts", 2, 3, 1))
    found = only("petersen", path, not_released="morts", **flags)
    assert found.data == released.data and found.data.lost == 5 and not found.notes
    with pytest.raises(InputError, match="give --not-released morts"):
        only("petersen", path)
    with pytest.raises(InputError, match="more than were caught"):
        only("petersen", file(rows.format("morts", 51, 3, 1)), not_released="morts", **flags)


def test_an_occasion_of_dots_was_not_run(file):
    found = only("petersen", file("ch\n10.1\n11.0\n0..1\n"))
    assert found.data.names == ("1", "2", "4") and codes(found) == ["occasions_not_run"]
    assert patterns(found.data) == {"101": 1, "110": 1, "001": 1}
    groups = datasets("petersen", file("1.1 3 0;\n0.1 2 0;\n110 0 4;\n", "a.inp"), by="group")
    assert [each.data.names for each in groups] == [("1", "3"), ("1", "2", "3")]


def test_a_covariate_that_varies_has_a_way_on(file):
    path = file("night,tag,kg\n1,a,2\n2,a,3\n3,b,2\n")
    with pytest.raises(InputError, match="each unit's first or mean value"):
        only("petersen", path, **TRAPS, formula="~ kg")


@pytest.mark.parametrize(("between", "yes", "no"), [("year", "1", "0"), ("bmi", "yes", "no")])
def test_numbers_between_lists_and_a_trait_do_not_hide_them(file, between, yes, no):
    rows = "Y,N,N,20,N\nN,Y,N,21,N\nN,N,Y,22,N\nY,Y,N,20,Y\nY,Y,Y,20,N\nY,N,Y,21,N\n" * 5
    path = file(f"gp,lab,ward,{between},hiv\n" + rows.replace("Y", yes).replace("N", no))
    found = only("lists", path)
    assert found.data.names == ("gp", "lab", "ward", "hiv")
    assert 'in "hiv" alone' in said(found, "rival_column")
    assert not only("lists", path, lists=["gp", "lab", "ward"]).notes


@pytest.mark.parametrize("marks", [4, 5])
def test_a_very_small_list_need_have_no_unit_of_its_own(file, marks):
    path = file(f"gp,lab,hiv,n\n1,0,0,10\n0,1,0,10\n1,1,0,10\n1,0,1,{marks}\n")
    assert codes(only("lists", path)) == ["rival_column"] * (marks == 5)


def test_dates_are_not_offered_as_lists(file):
    path = file("id,date\na,2020-01-01\na,2020-01-02\nb,2020-01-01\n")
    with pytest.raises(InputError, match="If this is one list") as error:
        only("lists", path, id="id")
    assert "--seen-in date" not in str(error.value)


@pytest.mark.parametrize(("name", "is_doubted"), [("campaign", True), ("trap", False)])
def test_samples_that_start_again_under_any_name_are_doubted(file, name, is_doubted):
    path = file(f"{name},visit,caught,recaptured\nA,1,20,0\nA,2,22,5\nB,1,30,0\nB,2,21,4\n")
    found = only("petersen", path, seen_in="visit")
    assert (f"--by {name}" in said(found, "several_seasons")) == is_doubted
    assert not any(each.notes for each in datasets("petersen", path, seen_in="visit", by=name))
