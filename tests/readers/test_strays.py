"""Rows and columns that are no species and no sample must not be counted as one in silence."""

from collections import Counter

import numpy as np
import pytest

RATES = np.roll(np.geomspace(0.05, 3, 12), 5)
COUNTS = np.random.default_rng(2).poisson(RATES[:, None], (12, 9))
SPECIES = [f"Carex {letter}ensis" for letter in "abcdefghijkl"]
PLOTS = [f"P{number}" for number in range(1, 10)]
POOLED = Counter(filter(None, COUNTS.sum(axis=1).tolist()))
SUMMARIES = {"sum": lambda cells: cells.sum(axis=0), "richness": lambda cells: (cells > 0).sum(0)}


def table(cells, species, plots, in_rows):
    rows = [["species", *plots], *([name, *row] for name, row in zip(species, cells, strict=True))]
    if in_rows:
        rows = [["plot", *species], *list(zip(*rows, strict=True))[1:]]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("in_rows", [False, True])
@pytest.mark.parametrize("summary", SUMMARIES.values(), ids=SUMMARIES)
def test_a_summary_goes_whatever_its_name(read, summary, in_rows):
    as_species = table([*COUNTS, summary(COUNTS)], [*SPECIES, "Q"], PLOTS, in_rows)
    as_plot = table(np.c_[summary(COUNTS.T), COUNTS], SPECIES, ["size", *PLOTS], in_rows)
    for text in (as_species, as_plot):
        data = read.one(text, pool=True)
        assert read.as_dict(data) == POOLED
        assert any("as summing up the other" in note.message for note in data.notes)


@pytest.mark.parametrize("in_rows", [False, True])
def test_samples_that_were_added_up_are_a_data_set_among_the_others(read, in_rows):
    text = table(np.c_[COUNTS, COUNTS.sum(axis=1)], SPECIES, [*PLOTS, "Combined"], in_rows)
    layout = "samples-in-rows" if in_rows else "samples-in-columns"
    assert read.groups(text, layout=layout)["Combined"] == POOLED


@pytest.mark.parametrize(
    ("name", "in_rows"), [("Burnt", True), ("Burnt", False), ("Trap nights", False)]
)
def test_a_name_of_another_form_gets_a_warning(read, name, in_rows):
    assert read.one(table(COUNTS, SPECIES, PLOTS, in_rows), pool=True).notes == ()
    text = table([[0, 1, 1] * 3, *COUNTS], [name, *SPECIES], PLOTS, in_rows)
    (note,) = read.one(text, pool=True).notes
    assert f'unlike the rest: "{name}".' in note.message


def test_dashes_are_absences_unless_they_are_few_or_beside_zeros(read):
    dashed = table(np.where(COUNTS, COUNTS.astype(str), "-"), SPECIES, PLOTS, False)
    assert read.frequencies(dashed, pool=True) == POOLED
    assert read.one(dashed, incidence=True).origin.observed == POOLED.total()
    for text in (dashed.replace("-", "0", 1), dashed.replace("-", "1", dashed.count("-") - 1)):
        assert '"-", not a whole number' in read.refusal(text, pool=True)


@pytest.mark.parametrize(
    ("first", "last"),
    [
        ("", "Total species,4\n"),
        ("", "Total individuals,9\nNo. of species,4\n"),
        ("", "Number of individuals,9\n"),
        ("All species,9\n", ""),
    ],
)
def test_a_row_that_counts_the_species_is_none(read, first, last):
    data = read.one(f"species,count\n{first}oak,5\nash,1\nelm,2\nyew,1\n{last}")
    assert read.as_dict(data) == {1: 2, 2: 1, 5: 1}
    assert len(data.notes) == 1


def test_a_pivot_tables_subtotal_is_refused(read):
    text = "family,name,count\nFagaceae,oak,5\nFagaceae Total,,5\nOleaceae,ash,1\n,privet,2\n"
    assert read.refusal(text).startswith(", line 3: a total stands among the rows.")
    assert read.frequencies("what,y,f\nAll total,1,4\nAll total,2,4\nAll total,3,1\n")[2] == 4


def test_a_range_of_counts_is_told_how_to_pool(read):
    assert "as in 5+" in read.refusal("contacts,clients\n1,410\n2,150\n3,40\n4,20\n5-9,9\n10+,3\n")


def test_the_species_may_be_named_in_the_last_column(read):
    rows = (line.split(",") for line in table(COUNTS, SPECIES, PLOTS, False).splitlines())
    text = "".join(",".join([*cells, name]) + "\n" for name, *cells in rows)
    assert read.frequencies(text, pool=True) == POOLED


FAMILIES = {"Fagaceae": [5, 3, 1], "Oleaceae": [1, 2, 1], "Taxaceae": [1], "Rosaceae": [7, 1, 0, 2]}


@pytest.mark.parametrize(("step", "side"), [(1, "under"), (-1, "above")])
def test_subtotals_with_only_a_familys_name_are_found_by_arithmetic(read, step, side):
    rows = [
        row
        for family, counts in FAMILIES.items()
        for row in [
            (family, sum(counts)),
            *((f"{family[:3]} {n}", c) for n, c in enumerate(counts)),
        ]
    ][::step]
    text = "species,count\n" + "".join(f"{name},{count}\n" for name, count in rows)
    assert f"each add up the rows {side} them" in read.refusal(text)
    wide = "species,A,B\n" + "".join(f"{name},{count},{2 * count}\n" for name, count in rows)
    for data in (read.one(text, count="count"), read.one(wide, pool=True)):
        assert [note.code for note in data.notes][:1] == ["doubtful_count"]


def test_chance_makes_no_subtotals(read):
    draw = np.random.default_rng(5)
    for _ in range(100):
        counts = draw.geometric(0.45, draw.integers(10, 30)).tolist()
        text = "name,count\n" + "".join(f"u{at},{count}\n" for at, count in enumerate(counts))
        assert read.frequencies(text) == Counter(counts)
