"""The outcome of a survey: what was read, the answer and what it assumes, the table, the notes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from popcli.core.results import Estimate, Origin, warnings_among
from popcli.core.surveys.findings import Findings, Test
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
from popcli.wording import figure, p_value, whole


def survey_outcome(
    origin: Origin,
    findings: Findings,
    *,
    observed: int | None,
    seen: str,
    headline: str,
    remarks: Sequence[str],
    details: Mapping[str, object],
    tables: Mapping[str, Sequence[object]],
    assumes: str,
    methods: str = "",
    quantity: str = "population size",
    number: NumberFormat = whole,
    more: Sequence[Block] = (),
) -> Outcome:
    """`seen` describes the data, `remarks` follow the headline, and `more` the table."""
    origin = replace(origin, observed=observed)
    return Outcome(
        partial(_view, what_was_read(origin, seen), headline, remarks, findings, number, more),
        origin,
        findings.estimates,
        [findings.leading],
        findings.notes,
        details,
        tables,
        quantity=quantity,
        assumes=assumes,
        methods=partial(str, methods),
        number=number,
        batch_methods=[findings.leading],
        withheld=not findings.reliable,
    )


def _view(
    opening: Paragraph,
    headline: str,
    remarks: Sequence[str],
    findings: Findings,
    number: NumberFormat,
    more: Sequence[Block],
) -> list[Block]:
    warnings = warnings_among([*findings.answer.notes, *findings.notes], "no_upper_limit")
    return [
        opening,
        Paragraph(headline, "bold"),
        *warning_paragraphs(warnings),
        *map(Paragraph, remarks),
        estimates_grid(findings.estimates, number),
        *more,
        notes_list(findings.notes, findings.estimates, said=warnings),
    ]


def answer_line(quantity: str, answer: Estimate, number: NumberFormat = whole) -> str:
    has_number = answer.estimate is not None or answer.lower is not None
    return f"{quantity}: {as_answer(answer, number) if has_number else 'no estimate'}."


def result_of(test: Test) -> str:
    name = "deviance" if test.name == "deviance" else "chi-squared"
    return f"{name} {figure(test.statistic, 3)} on {test.df:,} df, p {p_value(test.p)}"


def tests_of(findings: Findings) -> list[Test]:
    return [findings.test] if findings.test else []
