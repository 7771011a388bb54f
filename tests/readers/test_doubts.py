"""Files that invite a misreading: each is read rightly, read with a note, or refused."""

import pytest

TABLE = {1: 50, 2: 8, 3: 4, 4: 2}
COUNTS = [count for count, units in TABLE.items() for _ in range(units)]


def tally(header, pattern="{y},{f}"):
    rows = (pattern.format(y=y, f=f, share=round(f / 0.64)) for y, f in TABLE.items())
    return "\n".join([header, *rows, ""])


def units(header, pattern):
    rows = (
        pattern.format(
            i=i,
            y=y,
            age=20 + i * 7 % 31,
            few=1 + i % 3,
            yes=("yes", "no")[i % 2],
            marks=",".join("Y" * y + "N" * (4 - y)),
            stripped="1" * y,
        )
        for i, y in enumerate(COUNTS, start=1)
    )
    return "\n".join([header, *rows, ""])


SPECIES = units("species,count", "s{i},{y}")
MARK = "1000 50;\n1100 8;\n1110 4;\n1111 2;\n"
SIDEWAYS = "y,1,2,3,4\nObserved,50,8,4,2\n"
SPSS = ",,Frequency,Percent\nValid,1,50,78.1\n,2,8,12.5\n,3,4,6.2\n,4,2,3.1\n,Total,64,100\n"
SUMMED = {"total_row", "summary_rows"}

READ = [
    (SPECIES + "Total,86\nMax,4\n", SUMMED),
    (SPECIES + "Sum,86\nMean,1.3\nNumber of species,64\n", SUMMED),
    (SPECIES + "Mean,1\n", {"summary_rows"}),
    (SPECIES + "All species,86\n", {"total_row"}),
    (SPECIES.replace("s64", "Max"), set()),
    (SPECIES.replace("s30", "total"), set()),
    (units("id,Age (y),visits", "{i},{age},{y}"), set()),
    (units("id,age_y,visits", "{i},{age},{y}"), set()),
    (units("id,times_seen,age", "{i},{y},{age}"), set()),
    (units("id,count,children", "{i},{y},{few}"), set()),
    (units("count,children", "{y},{few}"), set()),
    (units("bear,capture_count", "{i},{y}"), set()),
    (units("id,times_seen,children", "{i},{y},{few}"), {"rival_column"}),
    (units("id,species,count", "{i},hare,{y}"), set()),
    (units("id,visits,hiv,urban", "{i},{y},{yes},{yes}"), set()),
    (units("id,n,hiv,urban", "{i},{y},{yes},{yes}"), set()),
    (units("id,a,b,c,d", "{i},{marks}"), set()),
    (tally("Row Labels,Count of ID") + "Grand Total,64\n", {"total_row"}),
    (tally("visits,Count of patient_id"), set()),
    (tally("individuals,species"), set()),
    (tally("count,visits", "{f},{y}"), set()),
    (tally("reads,OTU"), set()),
    (tally("reads,OTU count"), set()),
    (tally("individuals,species count"), set()),
    (tally("people,arrest count", "{f},{y}"), set()),
    (tally("Times,n (%)", "{y},{f} ({share})"), set()),
    (units("rank,word,frequency", "{i},w{i},{y}"), set()),
    (units("captures,species", "{y},{yes}"), set()),
    (units("count,freq,clone", "{y},0.0{y},c{i}"), set()),
    (tally("Times seen,Animals", "{y} times,{f}"), set()),
    (SPSS, {"total_row"}),
    ("Hare data 2019\n" + MARK, set()),
    ("/* hares */ in 2019\n" + MARK, set()),
    (SIDEWAYS + "%,78,13,6,3\n", {"summary_rows"}),
    (SIDEWAYS + "Expected,48,11,3,2\n", {"summary_rows"}),
]

REFUSED = [
    ("bear,visits,den\n1,6,a\n2,3,b\n3,1,a\n", "--count COL"),
    ("bear,visits\n1,6\n2,1\n3,5\n4,1\n5,4\n6,2\n", "--count COL"),
    (units("id,count", "{few},{y}"), "--id id --weights count"),
    (SPECIES + "Total,80\nMean,1\n", "line 66: the total is 80"),
    (SPECIES + "Total,86\nShannon,3\n", "line 66: a total stands among the rows"),
    (units("id,visits,cd4_count", "{i},{y},{age}0"), '"cd4_count" or "visits"'),
    (units("id,x,sightings", "{i},{age},{y}"), '"x" or "sightings"'),
    (tally("Times,Percent", "{y},{share}"), "looks like a frequency table"),
    (tally("Times,%", "{y},{share}%"), "looks like a frequency table"),
    (tally("arrests,unique_id"), "--weights"),
    (tally("sex,visits,count", "M,{y},{f}") + tally("", "F,{y},{f}"), '"count" or "visits"'),
    ("Times seen,Animals\none,50\ntwo,8\n", 'Write "Times seen" in digits'),
    (tally("r,Nr"), "--weights COL"),
    ("site,species,count\nA,x,1\nA,y,2\nB,x,3\n", "--id species --weights count"),
    ("who,at\n" + "".join(f"{i},a\n" * (1 + i % 2 * (40 - i)) for i in range(40)), "--id COL"),
    ("y,f\n1,50\n2,8\n+3,2\n", 'line 4: the count "+3" may be pooled'),
    ("id,a,b\n1,x,\n2,x,x\n3,,x\n", "Write 1 for each mark"),
    ("id,a,b,c\n1,1,,\n2,1,1,\n3,1,,1\n", "Write 1 for each mark"),
    (units("id,ch", "{i},{stripped}"), "leading zeros"),
    ("1000 50\n" + MARK + "Hares\n", "line 6"),
    ("date,n,m,R\nMay,20,0,20\nJune,30,4,30\n", "popcli petersen"),
    ("a,b,c,d,e\n1,2,3,4,7\n5,3,2,2,9\n4,4,2,8,2\n", "or samples-in-rows"),
]


def codes(data):
    return {note.code for note in data.notes}


@pytest.mark.parametrize(("text", "notes"), READ, ids=range(len(READ)))
def test_the_table_is_found_and_doubts_are_noted(read, text, notes):
    data = read.one(text)
    assert (read.as_dict(data), codes(data)) == (TABLE, notes)


@pytest.mark.parametrize(("text", "expected"), REFUSED, ids=range(len(REFUSED)))
def test_what_cannot_be_settled_is_refused(read, text, expected):
    assert expected in read.refusal(text)


@pytest.mark.parametrize("name", ["id", "patient_id"])
def test_identifiers_beside_counts_that_happen_to_rise_are_units(read, name):
    assert read.frequencies(f"{name},count\n9,1\n5,2\n2,3\n") == {1: 1, 2: 1, 3: 1}


def test_a_log_of_joined_files_has_one_header(read):
    data = read.one("tag,day\na,1\nb,1\ntag,day\na,2\n", id="tag")
    assert (read.as_dict(data), codes(data)) == ({1: 1, 2: 1}, {"repeated_header"})


@pytest.mark.parametrize(
    "text",
    [
        units("taxid,A,B", "9{i},{y},{y}"),
        units("species,A,B", "s{i},{y},{y}") + "Total,86,86\nRichness,64,64\n",
        units(",A,B\nT,16,17", "s{i},{y},{y}"),
    ],
    ids=["numbered taxa", "summaries", "SpadeR"],
)
def test_only_species_and_samples_are_read(read, text):
    assert read.groups(text, layout="samples-in-columns") == {"A": TABLE, "B": TABLE}


def test_where_and_when_are_no_species(read):
    data = read.one("plot,year,elevation,a,b\nA,2019,350,1,2\n", layout="samples-in-rows")
    assert read.as_dict(data) == {1: 1, 2: 1}
    assert data.origin.reading.endswith('leaving out "year" and "elevation")')
    whole = read.one("plot,a,b\nA,1,2\n", layout="samples-in-rows")
    assert whole.origin.reading.endswith("(2 columns of species)")


@pytest.mark.parametrize("text", ["who,at\nAnn,park\nBob,pub\nAnn,pub\n", "who\nAnn\nBob\nAnn\n"])
def test_a_cell_of_a_log_does_not_make_its_row_the_header(read, text):
    assert 'there is no column "Bob"' in read.refusal(text, id="Bob")


def test_a_row_without_its_group_is_dropped_only_on_request(read):
    text = "id,sex,count\na,f,1\nb,,2\nc,f,3\nd,,1\n"
    assert "leave out 2 rows with --drop-missing" in read.refusal(text, by="sex")
    data = read.one(text, by="sex", drop_missing=True)
    assert (read.as_dict(data), codes(data)) == ({1: 1, 3: 1}, {"dropped_missing"})


def test_a_layout_against_the_header_gets_a_warning(read):
    assert codes(read.all("plot,a,b\nA,1,2\n", layout="samples-in-columns")[0]) == {"rival_column"}


def test_a_space_in_every_line_is_not_the_delimiter(read):
    assert (
        read.frequencies(
            units("Our plots,,,,\n,,,,\nid,Area (m2),count,a,b", "{i},10 m2,{y},dry,seen")
        )
        == TABLE
    )


@pytest.mark.parametrize(("names", "cells"), [("count", "{y}"), ("a,b,c,d", "{marks}")])
@pytest.mark.parametrize(
    ("header", "row"),
    [("nest_id", "n{few}"), ("clinic_name", "c{age}"), ("case_no,name", "{i},P{age}")],
)
def test_what_units_share_is_only_a_warning(read, names, cells, header, row):
    data = read.one(units(f"{header},{names}", f"{row},{cells}"))
    assert read.as_dict(data) == TABLE
    assert [note.code for note in data.notes] == ["repeated_id"]


@pytest.mark.parametrize("header", ["case_no,id", "case_no,animal_id", "record,mouse_id"])
def test_a_unit_that_repeats_is_refused_beside_any_key(read, header):
    assert "some rows have the same" in read.refusal(units(f"{header},count", "{i},m{age},{y}"))


@pytest.mark.parametrize("header", ["family,count", "family_id,litters"])
def test_one_doubt_is_not_excused_by_a_second_guess(read, header):
    assert "some rows have the same" in read.refusal(units(header, "m{age},{y}"))


def test_the_animal_is_advised_before_a_location(read):
    assert "--id ANIMAL_ID" in read.refusal(units("LOC_ID,ANIMAL_ID", "{age},{few}"))


@pytest.mark.parametrize(
    "text",
    [
        tally("visits,patients,source", "{y},{f},police") + "5,0,clinic\n",
        tally("Kontakte,Personen,Anteil", "{y},{f},{share}%"),
        tally("Kontakte,Personen,notes", "{y},{f},") + "5,0,checked\n",
    ],
)
def test_remarks_and_shares_do_not_make_a_frequency_table_units(read, text):
    assert read.frequencies(text) == TABLE


@pytest.mark.parametrize("order", [(4, 3, 2, 1), (2, 3, 1, 4)])
@pytest.mark.parametrize("sites", [(), (17, 40)])
def test_a_count_flag_does_not_make_a_frequency_table_units(read, order, sites):
    rows = "".join(f"{site},{y},{TABLE[y]}\n" for site in sites or [1] for y in order)
    options = {"by": "lake"} if sites else {}
    refusal = read.refusal(f"lake,Times seen,Fish\n{rows}", count="Times seen", **options)
    assert "--weights Fish." in refusal


def test_numbers_of_a_few_units_are_no_frequencies(read):
    text = "turtle,captures\n101,2\n102,6\n103,4\n104,3\n105,1\n"
    assert "--layout units --count captures" in read.refusal(text)
    assert read.frequencies(text, count="captures") == dict.fromkeys([1, 2, 3, 4, 6], 1)


@pytest.mark.parametrize("label", ["Total", "All"])
def test_histories_may_have_totals_both_ways(read, label):
    text = units("id,a,b,c,d,Total", "u{i},{marks},{y}").replace("Y", "1").replace("N", "0")
    assert read.frequencies(f"{text}{label},64,14,6,2,86\n") == TABLE


def test_the_first_row_of_yes_and_no_is_no_header(read):
    text = units("", "{marks}").replace("Y", "yes").replace("N", "no")
    assert read.frequencies(text.lstrip()) == TABLE


def test_letters_in_a_history_are_states(read):
    assert read.frequencies("CaptureHistory,Counts\nF0,30\n0M,20\nFF,8\n") == {1: 50, 2: 8}
    assert read.frequencies("id,history\na,F0\nb,M0\nc,FF\n") == {1: 2, 2: 1}
    assert read.frequencies("history,count\nyes,1\nnot,1\nyes,2\n") == {1: 2, 2: 1}


@pytest.mark.parametrize(
    ("header", "row"), [("No.,A,B", "{i}0"), ("Family,Scientific,2010,2015", "f{few},s{i}")]
)
def test_what_names_the_species_is_no_sample(read, header, row):
    text = units(header, row + ",{y},{y}")
    assert list(read.groups(text, layout="samples-in-columns").values()) == [TABLE, TABLE]


def test_a_numbered_species_is_no_identifier(read):
    text = "sample,OTU_1,OTU_2,OTU_3\n" + "".join(f"s{at},{at % 6 + 1},9,9\n" for at in range(12))
    assert read.groups(text, layout="samples-in-rows")["s0"] == {1: 1, 9: 2}


def test_a_sample_that_is_named_for_a_kind_of_place_is_read(read):
    found = read.groups("Pond,Lake\n12,1\n7,1\n3,0\n1,2\n2,5\n", layout="samples-in-columns")
    assert found == {"Pond": dict.fromkeys([1, 2, 3, 7, 12], 1), "Lake": {1: 2, 2: 1, 5: 1}}
