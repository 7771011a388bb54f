"""What the views of counts say about their answer."""

import pickle
import re
from dataclasses import replace

import numpy as np
import pytest

from popcli.core.counts.analysis import Analysis
from popcli.core.counts.cells import Cells
from popcli.core.counts.data import CountData
from popcli.core.envelope import AuditedEstimate, Ingredient
from popcli.core.results import Note, Origin, Status
from popcli.report.counts.compare import compare_outcome
from popcli.report.counts.species import worded_notes
from popcli.report.ingredients import ingredients_table, reach_of, upper_limit_sentence

VANCOUVER = "sample_data/vancouver.csv"
CLINIC = "sample_data/simulated_clinic.csv --formula 'visits ~ sex + age' --exposure months"


@pytest.mark.parametrize(
    ("data", "source", "words"),
    [
        (VANCOUVER, "cap", "is a cap, since the models allow more: 3 times as many unseen"),
        ("sample_data/netherlands.csv", "cap", "is a cap, since the models set none"),
        (f"{VANCOUVER} --least-chance 0.05", "reach", "rests on an assumption: it holds if every"),
        ("--frequencies 25,22,13 --occasions 6", "reach", "rests on an assumption"),
        ("sample_data/grizzly_1996.csv", "models", "and was widened further for a long tail"),
        (CLINIC, "reach", "assumption: it holds if the covariates leave no large group"),
    ],
)
def test_the_headline_says_what_the_upper_limit_rests_on(popcli, data, source, words):
    assert popcli(f"compare {data} --json").estimates["robust"]["upper_from"] == source
    assert words in popcli(f"compare {data}").prose


@pytest.mark.parametrize("command", ["compare", "fit --method robust", "ci --method robust"])
def test_each_command_gives_the_ingredients(popcli, command):
    first, *_, last = popcli(f"{command} {VANCOUVER} --json").json["ingredients"]
    assert (first["method"], round(first["estimate"]), round(first["used"])) == (
        "ztnegbin",
        4015,
        3076,
    )
    assert (last["method"], round(last["used"])) == ("ztpoisson", 1571)


def test_fit_shows_the_models_and_the_sources(popcli):
    prose = popcli(f"fit {VANCOUVER} --method robust").prose
    assert "ztnegbin 4,015 3,076 64.0%" in prose
    assert "The lower limit comes from Chao's bound, and the upper from the cap." in prose
    assert "Each limit blends" in popcli(f"fit {VANCOUVER} --method robust --occasions 40").prose


def test_a_long_table_is_cut_short_and_accounts_for_the_rest():
    row = AuditedEstimate("robust", Status.OK, lower_from="models", upper_from="cap")
    ingredients = [Ingredient(None, terms, None, 9, 0.1) for terms in [(), *[("a:b", "c:d")] * 7]]
    grid, remarks = ingredients_table(row, ingredients)
    assert [cells[:2] for cells in grid.rows[:2]] == [
        ["independence", "unbounded"],
        ["a:b + c:d", "unbounded"],
    ]
    assert "The other models weigh 40.0% in all." in remarks.text
    assert "6 times as many unseen as at the upper limit" in upper_limit_sentence(row, reach_of())


@pytest.mark.parametrize(
    ("flags", "heading"),
    [
        ("", "Lower bound on the population size: 1,752"),
        ("--method chao2 --occasions 8", "Lower bound on the population size: 1,644"),
        ("--occasions 8", "Population size: 1,752"),
        ("--method ztgeom", "Population size, from a poor fit"),
    ],
)
def test_a_bound_is_called_a_bound_where_it_is_one(popcli, flags, heading):
    assert heading in popcli(f"fit {VANCOUVER} {flags}").prose


def test_species_are_called_species():
    origin = Origin("plots.csv", observed=886, reading="a table", unit="species")
    data = CountData(origin, np.arange(1, 7), np.array([541.0, 169, 95, 37, 21, 23]))
    with np.errstate(all="ignore"):
        analysis = Analysis(Cells.of(data), 0.95)
        rows, (warnings,) = analysis.rows("robust"), analysis.warnings()
    outcome = pickle.loads(pickle.dumps(compare_outcome(data, rows, ["robust"], warnings, [], [])))
    text = " ".join([*map(repr, outcome.view()), outcome.assumes, outcome.methods()])
    assert "Number of species: 2,635" in text
    assert "If species avoid being seen again" in text
    assert not re.search(r"\b[Uu]nits?\b", text)
    level = Note("at_boundary", "The best rate is infinite for ward=burns unit.")
    assert worded_notes([level], origin) == [level]
    assert worded_notes(warnings, replace(origin, unit="unit")) == warnings


def shy_histories():
    rng, marked, columns = np.random.default_rng(1), np.zeros(600, dtype=bool), []
    for _ in range(5):
        columns.append(rng.random(600) < np.where(marked, 0.15, 0.4))
        marked |= columns[-1]
    rows = np.column_stack(columns)[marked].astype(int)
    return "ch\n" + "".join("".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("command", ["compare", "fit --method robust", "ci --method robust"])
def test_counts_of_histories_keep_their_numbers_and_point_to_petersen(popcli, command):
    text = shy_histories()
    found = popcli(f"{command} - --json", text)
    (warning,) = (note for note in found.json["notes"] if note["code"] == "trap_response")
    answer = popcli("petersen - --json", text).estimates["robust"]
    assert f"{answer['estimate']:,.0f}" in warning["message"]
    frequencies = np.bincount([line.count("1") for line in text.split()[1:]])[1:]
    plain = popcli(
        f"{command} --frequencies {','.join(map(str, frequencies))} --occasions 5 --json"
    )
    assert found.json["estimates"][0] == plain.json["estimates"][0]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"compare {VANCOUVER}", "each of 886 units was seen. The population size was estimated"),
        (f"compare {VANCOUVER} --method lb --method ace", "None is put forward."),
        (f"fit {CLINIC} --method ztgeom", "could depend on sex and age"),
        (f"fit {VANCOUVER} --method robust --occasions 45", "a weight of 0.50 on the second"),
        (f"ci {VANCOUVER} --replicates 50", "from a semiparametric bootstrap"),
        (f"gof {VANCOUVER}", "chi-squared test and the G test, after pooling"),
    ],
)
def test_the_report_has_a_paragraph_of_methods(popcli, command, words):
    assert words in popcli(f"{command} --format html").prose


@pytest.mark.parametrize(("twice", "is_said"), [(3, True), (9, False)])
def test_a_bound_above_the_estimate_is_explained(popcli, twice, is_said):
    shown = popcli(f"compare --frequencies 16,{twice},8,7,6,5,5,4,3,3,3").out
    assert ("Chao's bound is above the estimate" in shown) is is_said
