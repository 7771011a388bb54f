"""Views and figures of several data sets say what they show."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import popcli as library
from popcli.report.blocks import Grid
from popcli.report.groups.sentences import _change
from popcli.report.terminal import render
from popcli.report.trapping.occasions import gaps_between

SAMPLES = Path(__file__).parents[2] / "sample_data"
LONG = {"by": "site", "id": "species", "weights": "count", "replicates": 10}


@pytest.fixture(scope="module")
def sites():
    random = np.random.default_rng(1)
    rows = [
        (f"S{site}", ("grazed", "rested")[site % 2], 1 + site % 2, f"sp{species}", count)
        for site in range(12)
        for species, count in enumerate(random.geometric(0.2, 30 + 20 * (site % 2)))
    ]
    return pd.DataFrame(rows, columns=["site", "treatment", "code", "species", "count"])


def flowing(text):
    return " ".join(str(text).split())


def labels(texts):
    return [each.get_text() for each in texts]


def test_twelve_curves_are_named_and_told_apart(sites):
    (legend,) = library.diversity(sites, **LONG).plot().legends
    assert labels(legend.texts) == [f"S{site}" for site in range(12)]
    assert len({(key.get_color(), key.get_marker()) for key in legend.legend_handles}) == 12


def test_sites_are_sorted_and_coloured_by_treatment(sites):
    results = library.diversity(sites, across="treatment", coverage=0.9, **LONG)
    figure = results.plot()
    (axes,) = figure.axes
    order = [*range(0, 12, 2), *range(1, 12, 2)]
    assert labels(axes.get_yticklabels()) == [f"S{site}" for site in order]
    assert axes.get_ylabel() == "site"
    assert "at a coverage of 90" in figure.get_suptitle()
    grazed, low, rested, high = axes.lines
    assert grazed.get_color() != rested.get_color()
    assert rested.get_xdata() == pytest.approx([results[site].estimate for site in order[6:]])
    ratio = results[-1].to_dict()["coefficients"][1]["ratio"]
    assert high.get_xdata()[0] / low.get_xdata()[0] == pytest.approx(ratio)
    assert "; p <0.001)" in figure.get_supxlabel().replace("\n", " ")


def test_many_sites_have_a_line_each_and_a_code_steps_by_one(popcli, sites):
    flags = "--by site --id species --weights count --replicates 10 --across code"
    out = popcli(f"diversity {flags}", sites.to_csv(index=False)).out
    assert "for each rise of 1 in code" in flowing(out)
    assert "C(code)" in out
    lines = out.splitlines()
    first = next(at for at, line in enumerate(lines) if line.startswith("S0 "))
    assert [line.split()[0] for line in lines[first : first + 12]] == [f"S{n}" for n in range(12)]
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize(("log", "text"), [(-0.001, "0%"), (0.001, "0%"), (-0.02, "-2%")])
def test_no_change_has_no_sign(log, text):
    assert _change(log, 0) == text


def test_a_figure_names_its_filter_and_warnings_but_no_unit():
    where = ["district=north", "client!=c2842"]
    log = SAMPLES / "simulated_outreach.csv"
    figure = library.compare(log, id="client", by="year", where=where, sum=True).plot()
    assert "district=north, some rows left out" in flowing(figure.get_suptitle())
    assert "counts an identifier twice" in flowing(figure.get_supxlabel())
    assert "counted_twice" not in figure.get_supxlabel()


def test_years_are_sorted_in_the_view_alone(popcli):
    text = "year,y,f\n" + "".join(f"{y},1,30\n{y},2,12\n{y},3,5\n" for y in (2021, 2023, 2019))
    out = popcli("compare --by year", text).out
    assert "Population size, by year" in out
    assert out.index("\n2019") < out.index("\n2021") < out.index("\n2023")
    csv = popcli("compare --by year --table recommended", text).out
    assert csv.index(",2023,") < csv.index(",2019,")


def test_each_group_of_a_trapping_study_has_its_checks(popcli):
    voles = SAMPLES / "trapping/simulated_voles.csv"
    out = flowing(popcli(f"petersen {voles} {voles}").out)
    assert out.count("trap-shy (p 0.005) not rejected (p 0.035)") == 2


@pytest.mark.parametrize(
    ("names", "lengths"),
    [
        (["2021-06-10", "2021-06-11", "2022-06-11"], (1, 365)),
        (["30/06/2021", "01/07/2021", "03/07/2021"], (1, 2)),
        (["2018", "2019", "2022"], (1, 3)),
        (["01/06/2021", "02/06/2021", "03/06/2021"], None),
        (["first", "second", "third"], None),
    ],
)
def test_gaps_between_occasions(names, lengths):
    gaps = gaps_between(names)
    assert (gaps and gaps.lengths) == lengths


@pytest.mark.parametrize(("last", "is_uneven"), [("2021-06-16", False), ("2022-06-14", True)])
def test_uneven_gaps_are_said_and_drawn(last, is_uneven):
    birds = pd.read_csv(SAMPLES / "trapping/simulated_birds.csv", comment="#")
    birds = birds[["y2018", "y2019", "y2020", "y2021"]].query("y2018 + y2019 + y2020 + y2021 > 0")
    birds.columns = ["2021-06-10", "2021-06-12", "2021-06-14", last]
    result = library.petersen(birds, open=True)
    assert ("2 to 365 days apart" in flowing(result)) == is_uneven
    assert list(result.plot().axes[-1].get_xticks()) == [0, 1, 2, 6 if is_uneven else 3]


def test_a_long_name_is_wrapped_between_its_parts():
    grid = Grid(["name", "n"], [["Upper:2022-07-01:sculpin", "9" * 58]], "lr")
    lines = render([grid], styled=False).splitlines()
    assert [line.split()[0] for line in lines[2:]] == ["Upper:2022-07-01:", "sculpin"]
    assert max(map(len, lines)) <= 80


def test_the_matrix_marks_lower_bounds_and_pairs_have_both_names(popcli):
    line = "shared-species sample_data/layouts/simulated_species_by_site.csv --abundance"
    assert "+" in next(row for row in popcli(line).out.splitlines() if row.startswith("1. "))
    header, first, *_ = popcli(f"{line} --table similarity").out.splitlines()
    assert header.split(",")[2:4] == ["community_1", "community_2"]
    assert first.split(",")[2:4] == ["meadow", "marsh"]
