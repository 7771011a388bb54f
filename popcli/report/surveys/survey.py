"""The outcome of a survey: what was read, the answer and what it assumes, the table, the notes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from popcli.core.results import Estimate, Origin
from popcli.core.surveys.findings import Findings
from popcli.report.blocks import (
    Block,
    NumberFormat,
    Paragraph,
    as_answer,
    estimates_grid,
    notes_list,
    warning_paragraphs,
    what_was_read,
)
from popcli.report.outcome import Outcome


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
        warnings = [note for note in findings.answer.notes if note.code == "below_observed"]
        return [
            what_was_read(origin, seen),
            Paragraph(f"{quantity}: {_answer(findings.answer, number)}.", "bold"),
            *warning_paragraphs(warnings),
            *map(Paragraph, remarks),
            estimates_grid(findings.estimates, number),
            notes_list(findings.notes, findings.estimates),
        ]

    estimates, recommended = findings.estimates, findings.recommended
    origin = replace(origin, observed=observed)
    return Outcome(view, origin, estimates, recommended, findings.notes, details, number=number)


def _answer(answer: Estimate, number: NumberFormat) -> str:
    if answer.lower is not None and answer.upper is None:
        # Without recaptures a formula may still give a number, but it is not one to report.
        return as_answer(replace(answer, estimate=None), number)
    return "no estimate" if answer.estimate is None else as_answer(answer, number)
