"""No data is dropped, or given a role, on its name alone; and what is left over is said."""

import pytest

from popcli.readers.choices import Lines

WORDS = "word,count\n{},91\nthe,60\ncat,2\nsat,1\nmat,1\nhat,1\n"


def codes(data):
    return [note.code for note in data.notes]


@pytest.mark.parametrize(
    ("name", "occasions", "found"),
    [
        *[(name, None, []) for name in ("of", "no")],
        *[(name, None, ["doubtful_count"]) for name in ("number", "size", "sample")],
        *[(name, 91, ["summary_rows"]) for name in ("T", "plot.no", "No. of plots", "samples")],
    ],
)
def test_a_first_row_is_the_occasions_only_by_its_whole_name(read, name, occasions, found):
    data = read.one(WORDS.format(name))
    assert (data.origin.occasions, codes(data)) == (occasions, found)
    assert data.origin.observed == (5 if occasions else 6)


@pytest.mark.parametrize(
    ("last", "is_summary"),
    [
        *[(row, True) for row in ("mean,26", "median,1.5", "richness,6", "Total species,6")],
        *[(row, False) for row in ("average,3", "mean,27", "variance,4", "richness,7")],
    ],
)
def test_a_last_row_is_a_summary_only_if_its_numbers_prove_it(read, last, is_summary):
    data = read.one(f"{WORDS.format('a')}{last}\n")
    assert data.origin.observed == (6 if is_summary else 7)
    assert codes(data) == ["summary_rows" if is_summary else "doubtful_count"]


def test_words_under_all_are_words_unless_it_is_their_total(read):
    assert read.one(f"{WORDS.format('a')}all,4\nnumber,2\n").origin.observed == 8
    assert read.one(f"{WORDS.format('a')}all,156\nnumber,2\n").origin.observed == 6


@pytest.mark.parametrize(
    ("name", "value", "observed", "found"),
    [
        ("Canopy warbler", 1, 4, ["rival_column"]),
        ("Distance to road", 1.5, 3, []),
        ("Water depth (cm)", 12, 3, []),
        ("pH", 7, 3, []),
    ],
)
def test_a_species_may_be_partly_named_like_a_variable(read, name, value, observed, found):
    text = f"site,{name},Grey tit,Red vole,Marsh frog\nA,{value},0,1,0\nB,0,3,0,1\n"
    data = read.one(text, layout="samples-in-rows", pool=True)
    assert (data.origin.observed, codes(data)) == (observed, found)


def test_a_part_of_a_name_gives_no_role_beside_flags_that_explain_the_file(read):
    data = read.one("visits,age_f\n1,30\n1,41\n2,25\n1,33\n", count="visits")
    assert (data.origin.observed, codes(data)) == (4, ["rival_column"])
    assert read.frequencies("visits,freq_all\n1,30\n2,9\n", count="visits") == {1: 30, 2: 9}


def test_a_sideways_row_is_derived_only_if_its_numbers_agree(read):
    text = "y,1,2,3\nnorth,20,8,2\n{}\n"
    assert len(read.all(text.format("cumulative,20,28,30"))) == 1
    assert len(read.all(text.format("Relative of a case,7,3,1"))) == 2


@pytest.mark.parametrize(
    ("header", "names", "found"),
    [
        ("eventID,individualCount,scientificName", "aabbc", ["repeated_id"]),
        ("id,visits,name", "aabcd", []),
        ("id,count,name", "aabcdefgha", []),
        ("id,count,Art", "abcdefgha", ["repeated_id"]),
        ("id,count,Art", "abcdefgaaaaaaa", []),
        ("id,count,sex", "abc" + "a", []),
    ],
)
def test_text_that_repeats_in_unit_rows(read, header, names, found):
    rows = "".join(f"E{at},{1 + at % 3 // 2},{name * 3}\n" for at, name in enumerate(names))
    assert codes(read.one(f"{header}\n{rows}")) == found


def test_two_people_may_have_one_name(read):
    data = read.one("name,visits\nAnn,1\nBo,2\nAnn,1\nCy,3\nDi,1\n")
    assert (data.origin.observed, codes(data)) == (5, ["repeated_id"])


@pytest.mark.parametrize(
    ("corner", "across", "down", "is_doubted"),
    [
        ("Species", "Alpha prima,Beta tertia,Zeta sexta", ["A", "B", "C"], True),
        ("Species", "a,b,c", ["Pond 1", "Pond 2", "Pond 3"], True),
        ("Site", "a,b,c", ["Alpha prima", "Beta tertia", "Zeta sexta"], True),
        ("Species", "Pond 1,Pond 2,Pond 3", ["Alpha prima", "Beta tertia", "oak"], False),
        ("Species", "a,b,c", ["oak", "ash", "elm"], False),
    ],
)
def test_a_corner_cell_that_the_other_names_speak_against(read, corner, across, down, is_doubted):
    rows = "".join(f"{name},{at},1,0\n" for at, name in enumerate(down))
    data = read.one(f"{corner},{across}\n{rows}", incidence=True)
    assert (codes(data), data.origin.unit) == (["rival_column"] if is_doubted else [], "species")


@pytest.mark.parametrize("entry", ["0.25", "+", "2a"])
def test_cover_is_refused_as_a_count_with_the_way_to_incidence(read, entry):
    text = f"site,oak,ash,elm\nA,{entry},3,1\nB,,2,\nC,1,,\n"
    assert "--incidence" in read.refusal(text, layout="samples-in-rows", pool=True)
    assert read.frequencies(text, incidence=True, one=(entry,)) == {1: 1, 2: 2}


def test_a_species_that_is_only_ever_a_trace_is_not_taken_for_text(read):
    text = "site,oak,ash,elm,yew\nA,+,3,1,1\nB,,2,,\n"
    assert "--one" in read.refusal(text, incidence=True)


def test_whole_numbers_that_may_be_cover(read):
    assert "--seen-in" in read.refusal("species,cover\noak,5\nash,1\nelm,1\n")
    assert codes(read.one("species,cover\noak,5\nash,1\n", count="cover")) == ["doubtful_count"]
    for first, found in ((60, ["doubtful_count"]), (63, [])):
        text = f"species,a,b,c\noak,{first},10,99\nash,40,90,1\n"
        assert codes(read.one(text, pool=True)) == found
    for top, found in ((10, ["doubtful_count"]), (11, [])):
        rows = "".join(f"sp{at},{2 + at % 4},{2 + at % 3}\n" for at in range(50))
        assert codes(read.one(f"species,a,b\n{rows}sp50,{top},1\n", pool=True)) == found


BIRDS = "species,count\noak,5\nash,1\nelm,1\nCarex sp.,3\nyew,1\n"


@pytest.mark.parametrize("last", ["Total,11", ",11", "mean,2.2", "richness,5", "Total,8"])
@pytest.mark.parametrize("flags", [{"where": ("species!~sp.",)}, {"skip_lines": (Lines(5, 5),)}])
def test_a_total_may_add_up_the_rows_that_flags_left_out(read, last, flags):
    assert read.frequencies(f"{BIRDS}{last}\n", **flags) == {1: 3, 5: 1}
    assert "the total is 12" in read.refusal(f"{BIRDS}Total,12\n", **flags)


def test_so_may_the_total_of_a_group(read):
    text = "g,sp,count\na,x,2\na,y,1\na,z,4\na,Total,7\nb,x,1\nb,y,2\nb,z,5\nb,Total,8\n"
    assert read.groups(text, by="g", where=("sp!=z",)) == {"a": {1: 1, 2: 1}, "b": {1: 1, 2: 1}}


@pytest.mark.parametrize(
    ("text", "observed"),
    [
        ("tag,visits,state\na,1,ok\nb,1,ok\nc,2,\n", 3),
        ("tag,state,visits\na,ok,1\nb,ok,1\nc,,2\n", 3),
        ("visits,remark\n1,wet\n1,dry\n2,\n", 3),
        ("tag,visits,remark\na,1,ok\nb,1,ok\n,2,checked\n", 2),
    ],
)
def test_a_row_with_a_name_of_its_own_is_no_total(read, text, observed):
    assert read.one(text, count="visits", layout="units").origin.observed == observed


@pytest.mark.parametrize(("names", "found"), [("abcabc", ["repeated_id"]), ("ababab", [])])
def test_a_few_names_that_repeat_where_nothing_else_names_the_rows(read, names, found):
    rows = "".join(f"{name * 3},{1 + at % 2}\n" for at, name in enumerate(names * 3))
    assert codes(read.one(f"bird,count\n{rows}", count="count")) == found
