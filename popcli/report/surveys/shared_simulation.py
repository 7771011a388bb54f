"""The terminal views of `simulate shared`."""

from collections.abc import Sequence
from itertools import groupby

from popcli.report.blocks import Block, Grid, Paragraph
from popcli.report.simulated import Record, run_sentence
from popcli.report.surveys.shared_species import cv_cell, units_cell
from popcli.wording import confidence, counted, decimals, percent, whole

PERFORMANCE_HEADERS = ("mean", "bias", "SD", "mean SE", "RMSE", "coverage")


def scenario_view(record: Record) -> list[Block]:
    scenario, samples = record["scenario"], record["samples"]
    communities = [
        [
            scenario[f"community_{side}"],
            whole(scenario[f"species_{side}"]),
            units_cell(scenario[f"units_{side}"], scenario[f"total_units_{side}"]),
            percent(coverage),
            cv_cell(cv),
        ]
        for side, coverage, cv in zip((1, 2), samples["coverage"], samples["cv"], strict=True)
    ]
    return [
        Paragraph(
            f"Simulated two communities, sampled {_sampling(record)}. {run_sentence(record)}"
        ),
        Grid(
            ["community", "species", "units", "mean sample coverage", "mean CV"],
            communities,
            "lrrrr",
        ),
        Paragraph(
            f"The communities share {whole(scenario['shared'])} species. On average, "
            f"{decimals(samples['observed'])} were seen in both samples.",
            "bold",
        ),
        Grid(
            ["method", *PERFORMANCE_HEADERS],
            [_performance_cells(result, scenario["shared"]) for result in record["results"]],
            "lrrrrrr",
        ),
        _legend(record),
    ]


def scenario_methods(record: Record) -> str:
    scenario = record["scenario"]
    return (
        f"Pairs of communities with {whole(scenario['species_1'])} and "
        f"{whole(scenario['species_2'])} species, {whole(scenario['shared'])} of them shared, were "
        f"simulated {whole(record['replicates'])} times. Each species' chance of being in a unit "
        f"was drawn anew each time, by the {scenario['community_1']} and {scenario['community_2']} "
        f"models, and {whole(scenario['units_1'])} and {whole(scenario['units_2'])} units were "
        f"sampled {_sampling(record)}. Each estimator was scored by its bias, its error, and how "
        f"often its {confidence(record['level'])} interval held the true number."
    )


def study_view(records: Sequence[Record]) -> list[Block]:
    first = records[0]
    scenario = first["scenario"]
    return [
        Paragraph(
            f"Simulated {counted(len(records), 'scenario')}, each of two communities with "
            f"{whole(scenario['species_1'])} species, {whole(scenario['shared'])} of them shared. "
            + run_sentence(first)
        ),
        *(
            Grid(
                ["units", "seen", "method", *PERFORMANCE_HEADERS],
                [row for record in group for row in _study_rows(record)],
                "rrlrrrrrr",
                title,
            )
            for title, group in groupby(records, _study_title)
        ),
        _legend(first),
    ]


def _study_title(record: Record) -> str:
    scenario = record["scenario"]
    return f"{scenario['community_1']} and {scenario['community_2']}, {_sampling(record)}"


def _study_rows(record: Record) -> list[list[str]]:
    scenario = record["scenario"]
    lead = [
        units_cell(scenario["units_1"], scenario["total_units_1"]),
        decimals(record["samples"]["observed"]),
    ]
    return [
        [*(["", ""] if position else lead), *_performance_cells(result, scenario["shared"])]
        for position, result in enumerate(record["results"])
    ]


def _performance_cells(result: Record, truth: int) -> list[str]:
    figures = (result["mean"], result["mean"] - truth, result["sd"], result["mean_se"])
    return [
        result["method"],
        *map(decimals, (*figures, result["rmse"])),
        percent(result["coverage"]),
    ]


def _sampling(record: Record) -> str:
    return "without replacement" if record["scenario"]["total_units_1"] else "with replacement"


def _legend(record: Record) -> Paragraph:
    return Paragraph(
        "SD is the spread of the estimates, which the mean SE should match. Coverage is how often "
        f"the {confidence(record['level'])} interval held the true number."
    )
