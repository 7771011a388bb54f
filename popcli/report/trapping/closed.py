"""The result of `petersen` on the histories of a closed population."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from popcli.core.histories import Histories
from popcli.core.numerics.ranking import SOLVED_WITHIN, first_least
from popcli.core.results import Estimate, Origin, warnings_among
from popcli.core.surveys.samples import Series
from popcli.core.trapping.analysis import ClosedFindings
from popcli.core.trapping.catalogue import MODELS
from popcli.core.trapping.rows import ClosedEstimate
from popcli.report.batch import CLOSURE, TRAP_RESPONSE
from popcli.report.blocks import (
    Block,
    Grid,
    Hint,
    Paragraph,
    estimate_cells,
    estimates_grid,
    interval_header,
    notes_list,
    warning_paragraphs,
    what_was_read,
)
from popcli.report.counts.answer import WIDENING
from popcli.report.counts.species import quantity, worded, worded_notes, worded_row
from popcli.report.ingredients import ingredients_table
from popcli.report.outcome import Outcome
from popcli.report.surveys.recapture import plot_of_estimates, survey_totals, what_was_caught
from popcli.report.surveys.survey import answer_line, result_of
from popcli.report.terminal import fits
from popcli.report.trapping.words import assumes, closed_methods
from popcli.wording import ABSENT, decimals, figure, p_value, whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TESTED = {
    "first_capture": "Test for trap response or arrivals",
    "last_capture": "Test for units leaving",
}


def closed_outcome(
    origin: Origin, histories: Histories, series: Series, findings: ClosedFindings, show_all: bool
) -> Outcome:
    origin = replace(origin, observed=histories.observed)
    seen = worded(what_was_caught(series, histories), origin)
    findings = replace(
        findings,
        counts=replace(findings.counts, origin=replace(findings.counts.origin, unit=origin.unit)),
        robust=worded_row(findings.robust, origin),
        models=[replace(e, notes=tuple(worded_notes(e.notes, origin))) for e in findings.models],
        series=[worded_row(each, origin) for each in findings.series],
        notes=worded_notes(findings.notes, origin),
    )
    formula = histories.design.formula if histories.design and histories.design.varies else None
    opening = what_was_read(origin, f"{seen} Formula: {formula}" if formula else seen)
    subject = "number present at some time" if findings.is_open else quantity(origin)
    fit_tests = [findings.fit_test] if findings.fit_test else []
    return Outcome(
        partial(_view, opening, subject, origin, findings, bool(formula), show_all),
        origin,
        findings.estimates,
        ["robust"],
        findings.notes,
        {"survey": survey_totals(series), "formula": formula},
        {
            "tests": [*fit_tests, *findings.timing_tests],
            "chances": findings.chances,
            "coefficients": findings.effects,
            "ingredients": findings.ingredients,
        },
        quantity=subject,
        assumes=assumes(findings),
        methods=partial(closed_methods, histories.occasions, histories.observed, formula, findings),
        batch_methods=["robust"],
        batch_cells=_checks(findings),
        plot=partial(_plot, _shown(findings, show_all)),
    )


def _checks(findings: ClosedFindings) -> dict[str, str]:
    """Each verdict, with its test's p-value. Where units leave, a response cannot be told."""
    warned = " ".join(note.message for note in findings.notes if note.code == "trap_response")
    kind = re.search(r"trap-\w+", warned)
    if not findings.timing_tests:
        return {TRAP_RESPONSE: kind[0] if kind else "not tested", CLOSURE: "not tested"}
    first, last = (f"(p {p_value(test.p)})" for test in findings.timing_tests)
    if findings.is_open:
        return {TRAP_RESPONSE: "cannot be told", CLOSURE: f"rejected: some leave {last}"}
    return {
        TRAP_RESPONSE: f"{kind[0] if kind else 'not found'} {first}",
        CLOSURE: f"not rejected {last}",
    }


def _shown(findings: ClosedFindings, show_all: bool) -> list[Estimate]:
    return [findings.robust, *findings.models, *(findings.series if show_all else ())]


def _plot(shown: Sequence[Estimate], outcome: Outcome) -> "Figure":
    return plot_of_estimates(replace(outcome, estimates=shown))


def _view(
    opening: Paragraph,
    subject: str,
    origin: Origin,
    findings: ClosedFindings,
    has_covariates: bool,
    show_all: bool,
) -> list[Block]:
    answer, observed = findings.robust, origin.observed or 0
    warnings = warnings_among([*findings.notes, *answer.notes], "no_upper_limit", "no_repeats")
    meaning = assumes(findings)
    if answer.estimate is not None:
        meaning = f"That includes about {whole(answer.estimate - observed)} never caught. {meaning}"
    blocks: list[Block] = [
        opening,
        Paragraph(answer_line(subject.capitalize(), answer), "bold"),
        Paragraph(meaning),
        *warning_paragraphs(warnings),
        _models(findings.models, origin),
        Paragraph(worded(_legend(findings, has_covariates), origin)),
    ]
    if has_covariates:
        blocks += _effects(findings)
    if show_all:
        blocks += ingredients_table(answer, findings.ingredients)
        blocks.append(replace(estimates_grid(findings.series), title="The formulas for a series"))
        if findings.fit_test:
            blocks.append(Paragraph(f"Test of darroch's model: {result_of(findings.fit_test)}."))
    else:
        blocks.append(Hint("--all adds what robust is made of, and formulas such as darroch."))
    said = [*warnings, *(note for note in answer.notes if note.code in WIDENING)]
    return [*blocks, notes_list(findings.notes, _shown(findings, show_all), said)]


def _models(models: Sequence[ClosedEstimate], origin: Origin) -> Grid:
    lowest = min((each.aic for each in models if each.aic is not None), default=0)
    rows = [
        [
            each.method,
            worded(MODELS[each.method].allows_for, origin),
            *estimate_cells(each),
            ABSENT if each.aic is None else decimals(each.aic - lowest),
            figure(each.capture, 2),
            figure(each.recapture, 2),
        ]
        for each in models
    ]
    headers = ["model", "allows for", "estimate", "SE", interval_header(models), "ΔAIC", "p", "c"]
    if fits(grid := Grid(headers, rows, "llrrrrrr")):
        return grid
    # Estimates in the millions need the room.
    headers, *rows = ([row[0], *row[2:]] for row in (headers, *rows))
    return Grid(headers, rows, "lrrrrrr")


def _legend(findings: ClosedFindings, has_covariates: bool) -> str:
    whose = ", at the mean covariates" if has_covariates else ""
    sentences = [f"p and c are an occasion's chances of first capture and of recapture{whose}."]
    sentences += [
        f"{TESTED[test.name]}: z {decimals(test.statistic, 2)}, p {p_value(test.p)}."
        for test in findings.timing_tests
    ]
    return " ".join(sentences)


def _effects(findings: ClosedFindings) -> list[Block]:
    """Those of the model with the lowest AIC, of all that have covariates."""
    fitted = {effect.method for effect in findings.effects}
    models = [each for each in findings.models if each.method in fitted]
    if not models:
        return []
    best = models[first_least([each.aic or 0 for each in models], SOLVED_WITHIN)].method
    rows = [
        [
            each.name,
            "infinite" if each.estimate is None else figure(each.estimate, 3),
            figure(each.se, 3),
            p_value(each.p),
        ]
        for each in findings.effects
        if each.method == best
    ]
    title = f"Effects on the logit of capture in {best}, the best model by AIC that has them"
    return [Grid(["term", "estimate", "SE", "p-value"], rows, "lrrr", title)]
