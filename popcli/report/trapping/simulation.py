"""The terminal views of `simulate histories`."""

from collections.abc import Sequence

from popcli.report.blocks import Block, Grid, Paragraph
from popcli.report.simulated import Record, run_sentence
from popcli.wording import ABSENT, confidence, counted, decimals, listed, percent, whole

DIFFERENCES = ("time", "heterogeneity", "response", "turnover")
SCORES = ["bias", "coverage", "width", "no upper"]


def scenario_view(record: Record) -> list[Block]:
    scenario, samples = record["scenario"], record["samples"]
    rows = [
        [each["method"], whole(each["mean"]), *_scores(each), whole(each["failures"])]
        for each in record["results"]
    ]
    return [
        Paragraph(
            f"Simulated {_population(scenario)}, on {scenario['occasions']:,} occasions. On "
            f"average {whole(samples['observed'])} were caught. {run_sentence(record)}"
        ),
        Grid(["method", "mean", *SCORES, "no estimate"], rows, "lrrrrrr"),
        Paragraph(
            f"A warning of trap response came in {percent(samples['trap_response'])} of the "
            f"samples, and one that the population is not closed in "
            f"{percent(samples['not_closed'])}."
        ),
        _legend([record]),
    ]


def study_view(records: Sequence[Record]) -> list[Block]:
    scenarios = [record["scenario"] for record in records]
    is_one_population = len({_population(each) for each in scenarios}) == 1
    subject = _population(scenarios[0]) if is_one_population else counted(len(records), "scenario")
    front = ["occasions", "caught"] if is_one_population else ["size", "differences"]
    scores, warnings = [], []
    for scenario, record in zip(scenarios, records, strict=True):
        samples = record["samples"]
        label = [whole(scenario["size"]), ", ".join(_differences(scenario)) or "none"]
        if is_one_population:
            label = [whole(scenario["occasions"]), whole(samples["observed"])]
        for position, each in enumerate(record["results"]):
            scores.append([*(["", ""] if position else label), each["method"], *_scores(each)])
        warnings.append([*label, percent(samples["trap_response"]), percent(samples["not_closed"])])
    align = "rr" if is_one_population else "rl"
    return [
        Paragraph(f"Simulated {subject}. {run_sentence(records[0])}"),
        Grid([*front, "method", *SCORES], scores, f"{align}lrrrr"),
        Grid([*front, "trap response", "not closed"], warnings, f"{align}rr", "Samples warned of"),
        _legend(records),
    ]


def methods_of(record: Record) -> str:
    scenario = record["scenario"]
    return (
        f"Capture histories on {scenario['occasions']:,} occasions were simulated for "
        f"{_population(scenario)}. Time and heterogeneity were the SDs of normal effects of the "
        "occasions and of the units on the logit of that chance, response the effect of an "
        "earlier capture, and turnover the share replaced between occasions. Each method was "
        f"scored by its bias, and by how often its {confidence(record['level'])} interval held "
        f"the truth. {run_sentence(record)}"
    )


def _population(scenario: Record) -> str:
    own = [f"a chance of capture of {scenario['chance']:g}", *_differences(scenario)]
    return f"{counted(scenario['size'], 'unit')} with {listed(own)}"


def _differences(scenario: Record) -> list[str]:
    return [f"{name} {scenario[name]:g}" for name in DIFFERENCES if scenario[name]]


def _scores(result: Record) -> list[str]:
    bias = ABSENT if result["relative_bias"] is None else f"{result['relative_bias']:+z.1%}"
    width = decimals(result["median_width"], 2)
    return [bias, percent(result["coverage"]), width, percent(result["no_upper_limit"])]


def _legend(records: Sequence[Record]) -> Paragraph:
    text = (
        "Bias is relative to the truth, over the samples that gave an estimate. Coverage is how "
        f"often the {confidence(records[0]['level'])} interval held the truth. Width is the median "
        'of its upper limit over its lower, and "no upper" is how often it had no upper limit.'
    )
    if any(record["scenario"]["turnover"] for record in records):
        text += (
            " With turnover the truth is the size on one occasion for jolly-seber, and the number "
            "ever present for the other methods."
        )
    return Paragraph(text)
