"""`fit` in the terminal and in JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from popcli.core.counts.catalogue import MODELS
from popcli.core.counts.fit_details import FitDetails
from popcli.core.results import Note
from popcli.report.blocks import (
    Block,
    Grid,
    Paragraph,
    estimate_cells,
    estimates_grid,
    interval_header,
    notes_list,
)
from popcli.report.counts.answer import answer, data_read
from popcli.report.counts.outcome import explained
from popcli.report.counts.species import worded_notes, worded_row
from popcli.report.ingredients import ingredients_table
from popcli.report.outcome import Outcome
from popcli.wording import ABSENT, decimals, figure, listed, p_value, whole

NO_ESTIMATE = "no estimate"
# For each parameter that may have a formula of its own: its JSON keys' prefix, and its scale.
FURTHER = {"alpha": ("dispersion", "ln alpha"), "omega": ("inflation", "logit omega")}


def fit_outcome(fitted: FitDetails) -> Outcome:
    design, origin = fitted.data.design, fitted.data.origin
    fitted = replace(fitted, estimate=worded_row(fitted.estimate, origin))
    notes = [*fitted.data.notes, *worded_notes(fitted.warnings, origin)]
    others = design.others if design else {}
    references = dict(design.references) if design else {}
    for further in others.values():
        references |= {
            name: level for name, level in further.references.items() if name not in references
        }
    details: dict[str, object] = {
        "formula": design.formula if design else None,
        "references": references,
    }
    tables: dict[str, Sequence[object]] = {
        "parameters": fitted.parameters,
        "coefficients": fitted.coefficients.get("rate", []),
        "strata": [
            {"name": s.name, "observed": s.observed} | vars(s.result) for s in fitted.strata
        ],
        "selection": fitted.selection,
        "influence": fitted.influence,
    }
    for name, (key, _) in FURTHER.items():
        details[f"{key}_formula"] = others[name].formula if name in others else None
        tables[f"{key}_coefficients"] = fitted.coefficients.get(name, [])
    tables["ingredients"] = fitted.ingredients
    outcome = Outcome(
        partial(_view, fitted, notes), origin, [fitted.estimate], (), notes, details, tables
    )
    return explained(outcome, fitted.data)


def _view(fitted: FitDetails, notes: Sequence[Note]) -> list[Block]:
    estimate = fitted.estimate
    opening, said = answer(estimate, fitted.data, notes)
    return [
        data_read(fitted.data),
        *opening,
        *(ingredients_table(estimate, fitted.ingredients) or [estimates_grid([estimate])]),
        *_selection(fitted),
        *_model(fitted),
        *_strata(fitted),
        *_influence(fitted),
        notes_list(notes, [estimate], said),
    ]


def _selection(fitted: FitDetails) -> Iterator[Block]:
    if fitted.selection:
        rows = [
            [
                f"drop {step.dropped}" if step.dropped else "start",
                step.formula,
                decimals(step.value, 2),
                NO_ESTIMATE if step.estimate is None else whole(step.estimate),
            ]
            for step in fitted.selection
        ]
        headers = ["step", "formula", fitted.selection[0].criterion.upper(), "estimate"]
        yield Grid(headers, rows, "llrr", "Backward selection")


def _model(fitted: FitDetails) -> Iterator[Block]:
    estimate, design = fitted.estimate, fitted.data.design
    for name, coefficients in fitted.coefficients.items():
        scale = FURTHER[name][1] if name in FURTHER else MODELS[estimate.method].family.predictor
        rows = [
            [c.name, figure(c.estimate), figure(c.se), decimals(c.z, 2), p_value(c.p)]
            for c in coefficients
        ]
        yield Grid(["term", "estimate", "SE", "z", "p"], rows, "lrrrr", f"Coefficients of {scale}")
        references = design.others.get(name, design).references if design else {}
        if levels := [f"{column}={level}" for column, level in references.items()]:
            yield Paragraph(f"Reference levels: {listed(levels)}.")
    if fitted.parameters:
        rows = [
            [
                each.name,
                "infinite" if each.estimate is None else figure(each.estimate),
                figure(each.se),
            ]
            for each in fitted.parameters
        ]
        yield Grid(["parameter", "estimate", "SE"], rows, "lrr")
    if estimate.loglik is not None:
        loglik, aic, bic = (decimals(x, 2) for x in (estimate.loglik, estimate.aic, estimate.bic))
        window = MODELS[estimate.method].window
        yield Paragraph(f"Fitted to {window}: log-likelihood {loglik}, AIC {aic}, BIC {bic}.")


def _strata(fitted: FitDetails) -> Iterator[Block]:
    if fitted.strata:
        rows = [[s.name, whole(s.observed), *estimate_cells(s.result)] for s in fitted.strata]
        headers = ["stratum", "seen", "estimate", "SE", interval_header([fitted.estimate])]
        is_model = fitted.estimate.method in MODELS
        title = "from the one model" if is_model else "as the models share out the unseen"
        yield Grid(headers, rows, "lrrrr", f"By stratum, {title}")


def _influence(fitted: FitDetails) -> Iterator[Block]:
    if not fitted.influence:
        return
    columns = 4 if any(unit.levels for unit in fitted.influence) else 3
    rows = [
        [
            ABSENT if unit.line is None else str(unit.line),
            whole(unit.count),
            NO_ESTIMATE if unit.change is None else f"{round(unit.change):+,}",
            unit.levels,
        ][:columns]
        for unit in fitted.influence
    ]
    headers = ["line", "count", "change", "levels"][:columns]
    title = f"Change in the estimate without one {fitted.data.origin.unit}"
    yield Grid(headers, rows, "rrrl"[:columns], title)
