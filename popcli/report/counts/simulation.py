"""The terminal views of `simulate counts`."""

import math
from collections.abc import Sequence
from statistics import fmean, geometric_mean, median_low

from popcli.core.results import finite
from popcli.report.blocks import Block, Grid, Paragraph
from popcli.report.simulated import Record, run_sentence
from popcli.wording import ABSENT, confidence, counted, decimals, figure, listed, percent, whole


def scenario_view(record: Record) -> list[Block]:
    rows = [
        [
            result["method"],
            whole(result["mean"]),
            _bias(result),
            figure(result["relative_mse"], 3),
            percent(result["coverage"]),
            decimals(result["median_width"], 2),
            percent(result["no_upper_limit"]),
            whole(result["failures"]),
        ]
        for result in record["results"]
    ]
    headers = ["method", "mean", "bias", "MSE", "coverage", "width", "open", "no estimate"]
    return [
        Paragraph(
            f"Simulated {counted(record['scenario']['size'], 'unit')} with counts from "
            f"{_distribution(record)}. On average {whole(record['samples']['observed'])} were "
            f"seen. {run_sentence(record)}"
        ),
        Grid(headers, rows, "lrrrrrrr"),
        _legend(record),
    ]


def scenario_methods(record: Record) -> str:
    methods = listed([result["method"] for result in record["results"]])
    return (
        f"Counts were drawn for {counted(record['scenario']['size'], 'unit')} from the "
        f"distribution {_distribution(record)}, and the units with a count of 0 were left out. "
        f"This was repeated {whole(record['replicates'])} times, from the seed {record['seed']}. "
        f"Each sample was analysed by {methods}, and each estimate and "
        f"{confidence(record['level'])} interval was compared with the true size."
    )


def study_view(records: Sequence[Record]) -> list[Block]:
    by_method = [{result["method"]: result for result in each["results"]} for each in records]
    lead = "robust" if "robust" in by_method[0] else next(iter(by_method[0]))
    details = [
        [
            _distribution(record),
            whole(record["scenario"]["size"]),
            _bias(results[lead]),
            percent(results[lead]["coverage"]),
            decimals(results[lead]["median_width"], 2),
            decimals(_against_chao(results, lead), 3),
        ]
        for record, results in zip(records, by_method, strict=True)
    ]
    overall = ["method", "coverage", "worst", "open", "width", "error", "MSE / chao's"]
    each = ["distribution", "size", "bias", "coverage", "width", "MSE / chao's"]
    return [
        Paragraph(f"Simulated {counted(len(records), 'scenario')}. {run_sentence(records[0])}"),
        Grid(
            overall,
            [_overall(by_method, method) for method in by_method[0]],
            "lrrrrrr",
            "Over the scenarios: means, but medians of the width and of the error in ln N",
        ),
        Grid(each, details, "lrrrrr", f"{lead} in each scenario"),
        _legend(records[0]),
    ]


def _overall(scenarios: Sequence[Record], method: str) -> list[str]:
    def column(key: str) -> list[float]:
        return [value for each in scenarios if (value := each[method][key]) is not None]

    ratios = [ratio for each in scenarios if (ratio := _against_chao(each, method))]
    return [
        method,
        percent(fmean(column("coverage"))),
        percent(min(column("coverage"))),
        percent(fmean(column("no_upper_limit"))),
        decimals(_median(scenarios, method, "median_width"), 2),
        decimals(_median(scenarios, method, "median_log_error"), 3),
        decimals(geometric_mean(ratios) if ratios else None, 3),
    ]


def _median(scenarios: Sequence[Record], method: str, key: str) -> float | None:
    values = (each[method][key] for each in scenarios)
    return finite(median_low(math.inf if value is None else value for value in values))


def _against_chao(results: Record, method: str) -> float | None:
    own, chao = results[method]["relative_mse"], results.get("chao", {}).get("relative_mse")
    return own / chao if own is not None and chao else None


def _bias(result: Record) -> str:
    return ABSENT if result["relative_bias"] is None else f"{result['relative_bias']:+z.1%}"


def _distribution(record: Record) -> str:
    scenario = record["scenario"]
    settings = " ".join(f"{name}={value:g}" for name, value in scenario["parameters"].items())
    return f"{scenario['distribution']} {settings}"


def _legend(record: Record) -> Paragraph:
    return Paragraph(
        "Bias is relative to the true size, and MSE to its square, over the samples "
        f"that gave an estimate. Coverage is how often the {confidence(record['level'])} interval "
        "held the truth, and open how often it had no upper limit, over all samples. Width is "
        "the median of its upper limit over its lower."
    )
