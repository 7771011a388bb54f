"""`fit` in the terminal and in JSON."""

from collections.abc import Iterator
from functools import partial

from popcli.core.counts.catalogue import MODELS
from popcli.core.counts.fit_details import Study
from popcli.report.blocks import (
    Block,
    Grid,
    Paragraph,
    estimate_cells,
    estimates_grid,
    interval_header,
    notes_list,
)
from popcli.report.counts.answer import answer, data_read, headline, meaning, warnings_among
from popcli.report.outcome import Outcome
from popcli.wording import ABSENT, decimals, figure, listed, p_value, whole

NO_ESTIMATE = "no estimate"


def fit_outcome(study: Study) -> Outcome:
    design = study.data.design
    details = {
        "formula": design.formula if design else None,
        "parameters": study.parameters,
        "coefficients": study.coefficients,
        "references": design.references if design else {},
        "strata": [{"name": s.name, "observed": s.observed} | vars(s.result) for s in study.strata],
        "selection": study.selection,
        "influence": study.influence,
    }
    view = partial(_view, study)
    return Outcome(view, study.data.origin, [study.estimate], None, study.notes, details)


def _view(study: Study) -> list[Block]:
    estimate = study.estimate
    warnings = warnings_among([*study.notes, *estimate.notes])
    return [
        data_read(study.data),
        *answer(headline(estimate), meaning(estimate, study.data), warnings),
        estimates_grid([estimate]),
        *_selection(study),
        *_model(study),
        *_strata(study),
        *_influence(study),
        notes_list(study.notes, [estimate], said=warnings),
    ]


def _selection(study: Study) -> Iterator[Block]:
    if study.selection:
        rows = [
            [
                f"drop {step.dropped}" if step.dropped else "start",
                step.formula,
                decimals(step.value, 2),
                NO_ESTIMATE if step.estimate is None else whole(step.estimate),
            ]
            for step in study.selection
        ]
        headers = ["step", "formula", study.selection[0].criterion.upper(), "estimate"]
        yield Grid(headers, rows, "llrr", "Backward selection")


def _model(study: Study) -> Iterator[Block]:
    estimate, design = study.estimate, study.data.design
    if study.coefficients and design:
        rate = MODELS[estimate.method].family.rate
        rows = [
            [c.name, figure(c.estimate), figure(c.se), decimals(c.z, 2), p_value(c.p)]
            for c in study.coefficients
        ]
        yield Grid(
            ["term", "estimate", "SE", "z", "p"], rows, "lrrrr", f"Coefficients of ln {rate}"
        )
        if levels := [f"{name}={level}" for name, level in design.references.items()]:
            yield Paragraph(f"Reference levels: {listed(levels)}.")
    if study.parameters:
        rows = [
            [
                each.name,
                "infinite" if each.estimate is None else figure(each.estimate),
                figure(each.se),
            ]
            for each in study.parameters
        ]
        yield Grid(["parameter", "estimate", "SE"], rows, "lrr")
    if estimate.loglik is not None:
        loglik, aic, bic = (decimals(x, 2) for x in (estimate.loglik, estimate.aic, estimate.bic))
        window = MODELS[estimate.method].window
        yield Paragraph(f"Fitted to {window}: log-likelihood {loglik}, AIC {aic}, BIC {bic}.")


def _strata(study: Study) -> Iterator[Block]:
    if study.strata:
        rows = [[s.name, whole(s.observed), *estimate_cells(s.result)] for s in study.strata]
        headers = ["stratum", "seen", "estimate", "SE", interval_header([study.estimate])]
        yield Grid(headers, rows, "lrrrr", "By stratum, from the one model")
        yield Paragraph("Strata get different rates only through the terms of --formula.", "dim")


def _influence(study: Study) -> Iterator[Block]:
    if not study.influence:
        return
    columns = 4 if any(unit.levels for unit in study.influence) else 3
    rows = [
        [
            ABSENT if unit.line is None else str(unit.line),
            whole(unit.count),
            NO_ESTIMATE if unit.change is None else f"{round(unit.change):+,}",
            unit.levels,
        ][:columns]
        for unit in study.influence
    ]
    headers = ["line", "count", "change", "levels"][:columns]
    yield Grid(headers, rows, "rrrl"[:columns], "Change in the estimate without one unit")
