"""What both simulations share. Their views are built from each scenario's JSON record."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from popcli.report.blocks import Block
from popcli.report.outcome import Outcome
from popcli.wording import counted

Record = Mapping[str, Any]


def scenario_outcomes(
    records: Sequence[Record], view: Callable[[Record], Sequence[Block]]
) -> list[Outcome]:
    return [
        Outcome(
            partial(view, each),
            details={key: value for key, value in each.items() if key != "results"},
            tables={"results": each["results"]},
            main_table="results",
        )
        for each in records
    ]


def study_overview(
    view: Callable[[Sequence[Record]], Sequence[Block]],
) -> Callable[[Sequence[Outcome]], Sequence[Block]]:
    return partial(_of_records, view)


def _of_records(
    view: Callable[[Sequence[Record]], Sequence[Block]], outcomes: Sequence[Outcome]
) -> Sequence[Block]:
    return view([{**outcome.details, **outcome.tables} for outcome in outcomes])


def run_sentence(record: Record) -> str:
    return f"{counted(record['replicates'], 'replicate')}, seed {record['seed']}."
