"""The outcome of a survey: what was read, the answer and what it assumes, the table, the notes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from popcli.core.results import Origin
from popcli.core.surveys.findings import Findings
from popcli.report.blocks import (
    Block,
    NumberFormat,
    Paragraph,
    estimates_grid,
    notes_list,
    what_was_read,
    with_interval,
)
from popcli.report.outcome import Outcome
from popcli.wording import confidence


def survey_outcome(
    origin: Origin,
    findings: Findings,
    *,
    observed: int | None,
    seen: str,
    quantity: str,
    number: NumberFormat,
    remarks: Sequence[str],
    details: Mapping[str, object],
) -> Outcome:
    """`seen` describes the data, `quantity` names what is estimated, and `remarks` follow it."""

    def view() -> list[Block]:
        return [
            what_was_read(origin, seen),
            Paragraph(f"{quantity}: {_answer(findings, number)}.", "bold"),
            *map(Paragraph, remarks),
            estimates_grid(findings.estimates, number),
            notes_list(findings.notes, findings.estimates),
        ]

    estimates, recommended = findings.estimates, findings.recommended
    origin = replace(origin, observed=observed)
    return Outcome(view, origin, estimates, recommended, findings.notes, details, number=number)


def _answer(findings: Findings, number: NumberFormat) -> str:
    answer = findings.answer
    if answer.lower is not None and answer.level is not None and answer.upper is None:
        limit = f"lower end of the {confidence(answer.level)} interval"
        return f"at least {number(answer.lower)} ({limit}), with no upper limit"
    if answer.estimate is None:
        return "no estimate"
    method = f", by {answer.method}" if len(findings.estimates) > 1 else ""
    return f"{with_interval(answer, number)}{method}"
