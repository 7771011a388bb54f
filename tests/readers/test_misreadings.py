"""Files that look like another layout, and must not be read as it."""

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
