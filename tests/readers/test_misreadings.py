"""Files that look like another layout, and must not be read as it."""

import re
from collections import Counter

import numpy as np
import openpyxl
import pytest

import popcli as library

FISH = ["perch", "pike", "roach", "bream", "tench", "trout", "burbot", "gudgeon"]


@pytest.mark.parametrize("place", ["site", "lake", "catchment"])
@pytest.mark.parametrize("command", ["compare", "lists", "petersen"])
def test_places_are_not_the_population(popcli, command, place):
    present = np.random.default_rng(1).integers(0, 2, (12, len(FISH)))
    rows = [
        f"{name}mere,{','.join(map(str, row))}"
        for name, row in zip("abcdefghijkl", present, strict=True)
    ]
    text = "\n".join([",".join([place, *FISH]), *rows])
    assert "the rows may be samples" in popcli(f"{command} -", text).refusal()


def test_a_short_rank_is_no_count(popcli):
    text = "word,order\n" + "".join(f"{word},{at}\n" for at, word in enumerate(FISH, start=1))
    assert "may number the units" in popcli("compare -", text).refusal()


def test_first_rows_may_start_with_a_hash(popcli):
    run = popcli("tabulate - --json", "#metoo,3\n#cats,1\n#dogs,2\nplain,1\nother,1\nmore,2\n")
    assert (run.json["dataset"]["observed"], run.json["notes"]) == (6, [])


def test_a_counter_of_numbered_units_is_no_frequency_table():
    with pytest.raises(library.InputError, match="identifiers"):
        library.compare(Counter([101, 101, 102, 103, 104, 104, 230]))


def test_a_merged_year_is_filled_and_a_merged_frequency_is_not(popcli, tmp_path):
    def run(merged):
        book = openpyxl.Workbook()
        for row in [("year", "y", "f"), (2020, 1, 20), (2020, 2, 5), (2020, 3, 2)]:
            book.active.append(row)
        book.active.merge_cells(merged)
        book.save(tmp_path / "counts.xlsx")
        return popcli(f"tabulate {tmp_path}/counts.xlsx --by year --json")

    assert run("A2:A4").json["dataset"]["observed"] == 27
    assert "4" in run("C3:C4").refusal()


def test_an_elevation_is_no_area(popcli):
    text = "plot,elevation,count\n" + "".join(f"{n},{100 * n},{2 * n - 1}\n" for n in range(1, 9))
    assert popcli("quadrat - --json", text).estimates["sample"]["estimate"] == 8


def test_a_last_species_with_blanks_is_no_total(popcli):
    text = "species,p1,p2,p3\noak,1,,\nash,1,1,\nelm,1,1,1\nyew,,,1\n"
    assert popcli("tabulate - --incidence --json", text).json["dataset"]["observed"] == 4


def test_passes_are_no_species(popcli):
    text = "site,pass1,pass2,pass3\nA,30,12,4\nB,22,9,3\nC,15,8,1\n"
    assert "popcli removal" in popcli("tabulate - --pool", text).refusal()
    told = popcli("tabulate - --pool --layout samples-in-rows", text)
    assert 'Warning: "pass1", "pass2" and 1 more are named like samples' in told.prose


def test_a_short_table_with_a_hump_is_no_list_of_units(popcli):
    text = "count,episodes\n5,1\n9,2\n14,3\n9,4\n7,5\n"
    assert "--count episodes --weights count" in popcli("tabulate -", text).refusal()


def test_counts_that_thin_out_are_no_occasions(popcli):
    counts = [1, 1, 1, 2, 3] * 4
    text = "id,visits\n" + "".join(f"{at},{count}\n" for at, count in enumerate(counts, start=1))
    assert popcli("tabulate - --json", text).json["dataset"]["observed"] == 20


@pytest.mark.parametrize("words", [("0", "1"), ("no", "yes"), ("FALSE", "TRUE")])
@pytest.mark.parametrize("command", ["tabulate", "lists", "petersen"])
def test_a_row_that_says_no_is_no_sighting(popcli, command, words):
    histories = [(1, 0)] * 5 + [(0, 1)] * 4 + [(1, 1)] * 3
    text = "person,source,seen\n" + "".join(
        f"P{unit},{source},{words[mark]}\n"
        for unit, history in enumerate(histories)
        for source, mark in zip(("clinic", "police"), history, strict=True)
    )
    log = "--id person --seen-in source"
    assert f"{log} --weights seen" in popcli(f"{command} -", text).refusal()
    assert "Warning: Every unit has a row for every" in popcli(f"{command} - {log}", text).prose
    assert re.search(
        r"9 (seen )?once and 3 twice", popcli(f"{command} - {log} --weights seen", text).prose
    )


@pytest.mark.parametrize("command", ["tabulate", "petersen"])
def test_secrs_file_without_its_header_gets_its_flags_first(popcli, command):
    captures = ["1 1 A1", "2 1 A2", "1 2 A3", "3 2 B1", "4 3 B2", "1 3 A1", "2 4 B2", "6 4 A2"]
    refusal = popcli(f"{command} -", "".join(f"wood {each}\n" for each in captures)).refusal()
    assert re.findall(r"give (--[^.]*)\.", refusal)[0] == "--id 2 --seen-in 3"


@pytest.mark.parametrize(
    ("header", "cells"),
    [("A1", ["0", "2.8", "3.5"]), ("grazing,use", ["0,hay", "2,both", "1,hay"])],
)
def test_a_variable_with_zeros_is_not_counted_in_silence(popcli, header, cells):
    counts = np.random.default_rng(1).poisson(0.7, (12, len(FISH)))
    rows = (f"L{at},{cells[at % 3]},{','.join(map(str, row))}" for at, row in enumerate(counts))
    text = "\n".join([f"lake,{header},{','.join(FISH)}", *rows])
    warning = f'Warning: Read, though unlike the rest: "{header.split(",")[0]}".'
    assert warning in popcli("tabulate - --incidence", text).prose


def codes(run):
    return [note["code"] for note in run.objects[0]["notes"]]


@pytest.mark.parametrize(
    "command", ["tabulate", "tabulate --seen-in day", "petersen --seen-in day"]
)
def test_a_tag_in_another_case_is_not_a_new_unit_in_silence(popcli, command):
    text = "tag,day\nA1,1\nA2,1\nA3,1\nA1,2\nA2,2\n{},2\n"
    assert "similar_identifiers" in codes(popcli(f"{command} - --id tag --json", text.format("a3")))
    same = popcli(f"{command} - --id tag --json", text.format("A3"))
    assert "similar_identifiers" not in codes(same)


def test_a_group_in_two_spellings_gets_a_warning(popcli):
    text = "region,visits\nnorth,1\nnorth,2\nNorth,1\nsouth,1\nsouth,3\n"
    assert 'both "north" and "North"' in popcli("tabulate - --by region", text).prose
    plots = "site,zone,oak,ash,elm\ns1,north,1,0,2\ns2,North,0,1,1\ns3,south,1,1,0\n"
    assert 'both "north" and "North"' in popcli("tabulate - --pool --by zone", plots).prose


def test_numbers_among_marks_are_not_read_as_one(popcli):
    text = "species,day,n\na,1,X\nb,1,X\nc,1,5\na,2,X\nd,2,X\n"
    assert '"X", not a whole' in popcli("tabulate - --id species --weights n", text).refusal()
    run = popcli("tabulate - --id species --weights n --seen-in day --json", text)
    assert run.json["dataset"]["observed"] == 4


@pytest.mark.parametrize("name", ["", "NA", "(blank)", "Unknown", "untagged"])
def test_the_unidentified_are_not_one_unit_in_silence(popcli, name):
    text = f"patient_id,count\nP1,1\nP2,2\nP3,1\n{name},57\nP4,1\n"
    assert codes(popcli("tabulate - --json", text)) == ["doubtful_name"]
    if name:
        log = f"tag\nA\nB\nA\n{name}\n{name}\n"
        assert codes(popcli("tabulate - --id tag --json", log)) == ["doubtful_name"]


def test_a_unit_without_its_count_can_be_dropped(popcli):
    text = "id,count\na,1\nb,\nc,2\nd,NA\ne,1\n"
    refusal = popcli("tabulate -", text).refusal()
    assert "line 3: the count is empty or unknown. Fill it in, or give --drop-missing." in refusal
    run = popcli("tabulate - --drop-missing --json", text)
    assert (run.json["dataset"]["observed"], codes(run)) == (3, ["dropped_missing"])


@pytest.mark.parametrize("header", ["t1,t2,t3,freq", "ch,freq", "ch,n"])
def test_a_units_number_of_captures_is_no_frequency(popcli, header):
    histories = ["100", "010", "110", "001", "111", "100", "011", "110"]
    cells = ",".join if header.startswith("t1") else str
    text = header + "".join(f"\n{cells(each)},{each.count('1')}" for each in histories)
    assert popcli("tabulate - --json", text).json["dataset"]["observed"] == 8


@pytest.mark.parametrize("command", ["tabulate", "lists"])
def test_a_column_that_says_any_is_no_list(popcli, command):
    text = "clinic,police,any,count\n1,0,1,40\n0,1,1,30\n1,1,1,10\n"
    assert "give --lists clinic,police" in popcli(f"{command} -", text).refusal()


@pytest.mark.parametrize(("top", "found"), [(999, ["doubtful_count"]), (998, []), (9, [])])
def test_a_code_for_unknown_gets_a_warning(popcli, top, found):
    assert codes(popcli("tabulate - --json", f"y,f\n1,50\n2,20\n3,4\n{top},6\n")) == found


@pytest.mark.parametrize("name", ["female", "male 30-44", "No.", "sex"])
def test_no_name_hides_the_frequencies_of_a_full_table(popcli, name):
    sizes = [40, 31, 6, 25, 5, 4, 1]
    rows = "".join(f"{','.join(f'{at:03b}')},{size}\n" for at, size in enumerate(sizes, start=1))
    refusal = popcli("lists -", f"clinic,police,survey,{name}\n{rows}").refusal()
    assert f'"{name}" may say how many had each' in refusal


def test_a_word_list_may_start_with_punctuation(popcli):
    run = popcli("tabulate - --json", "' 90\n. 40\nthe 7\ncat 1\nsat 1\nmat 2\n")
    assert run.json["dataset"]["observed"] == 6


def test_row_names_are_no_count(popcli):
    text = "rownames,nMay,Freq\n1,0,156\n2,1,63\n3,2,29\n4,3,8\n"
    assert popcli("tabulate - --json", text).json["dataset"]["observed"] == 100


def test_genera_beside_their_species_get_a_warning(popcli):
    text = "name,rank,count\nPoa,genus,3\nPoa annua,species,2\nPoa alpina,species,1\n"
    assert 'Warning: "rank" has genera beside species' in popcli("tabulate -", text).prose


def test_passes_of_any_name_are_offered_and_each_row_is_a_survey(popcli):
    text = "creek,year,set1,set2,set3\nA,2001,77,50,37\nA,2002,30,16,9\nB,2001,80,8,4\n"
    assert "give --lists set1,set2,set3" in popcli("removal -", text).refusal()
    first, *others = popcli("removal - --lists set1,set2,set3 --json", text).objects
    assert first["estimates"] == popcli("removal --catches 77,50,37 --json").json["estimates"]
    assert [each["dataset"]["group"] for each in others] == ["line 3, A, 2002", "line 4, B, 2001"]


def test_named_passes_keep_their_efforts_and_none_is_lost(popcli):
    text = "set1,set2,set3,effort1,effort2,effort3\n120,31,44,2,1,2\n"
    typed = popcli("removal --catches 120,31,44 --efforts 2,1,2 --json").json["estimates"]
    assert popcli("removal - --lists SET1,set2,set3 --json", text).json["estimates"] == typed
    assert 'no column "sett3"' in popcli("removal - --lists set1,set2,sett3", text).refusal()
    assert "do not match the passes" in popcli("removal - --lists set2,set3", text).refusal()
