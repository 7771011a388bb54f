"""`--across`: one more data set after the groups, with their contrasts and trends."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from popcli.core.groups.across import Comparison
from popcli.core.groups.evidence import ESTIMATE, INDEX
from popcli.core.groups.regression import Coefficient, Regression
from popcli.core.results import Estimate, Note, Origin, Status
from popcli.report.blocks import Grid
from popcli.report.groups.sentences import (
    Subject,
    basis_assumes,
    findings,
    spread_assumes,
)
from popcli.report.groups.summary import ACROSS, Summary
from popcli.report.outcome import Outcome
from popcli.wording import ABSENT, confidence, counted, figure, listed, p_value, whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Axis:
    """The formula's first number: each group's value of it, and of the other variables in words."""

    name: str
    values: Sequence[float]
    series: Sequence[str]


@dataclass(frozen=True)
class Study:
    """`places`, `names`, `answers` and the `axis` cover every group that was read.

    The `shared` variables of the formula have a column in common with another.
    """

    formula: str
    comparison: Comparison
    subject: Subject
    level: float
    is_spread_given: bool
    places: Sequence[int]
    names: Sequence[str]
    answers: Sequence[Estimate | None]
    axis: Axis | None
    shared: Collection[str]
    notes: Sequence[Note]


def across_outcome(source: str, study: Study) -> Outcome:
    comparison, fit = study.comparison, study.comparison.fit
    summary = _summary(study)
    about = {
        "formula": study.formula,
        "basis": comparison.basis,
        "between_sd": fit and fit.between_sd,
        "df": fit and len(fit.logs) - len(fit.values),
        "level": study.level,
        "model": comparison.model,
        "summary": summary.headline,
    }
    failure = Estimate(ACROSS, Status.UNDEFINED, notes=tuple(comparison.notes[-1:]))
    return Outcome(
        partial(summary.view, study.notes),
        Origin(source, ACROSS, ACROSS),
        None if fit else [failure],
        notes=study.notes,
        details={"across": about},
        tables={
            "groups": comparison.groups,
            "coefficients": fit.coefficients(study.level) if fit else [],
            "tests": fit.tests() if fit else [],
        },
        quantity=study.subject.quantity,
        assumes=summary.assumes,
        methods=partial(_methods, study),
        plot=_plot,
        data=summary,
    )


def _summary(study: Study) -> Summary:
    comparison, fit = study.comparison, study.comparison.fit
    if fit is None:
        return Summary("The groups cannot be compared.", "", study=study)
    found = findings(fit, comparison.basis, study.subject, study.level, study.shared)
    sentences = [each.sentence for each in found]
    if fit.design.terms and found[1:]:
        sentences.append("Each holds the other terms equal.")
    spread = spread_assumes(fit, study.is_spread_given, found)
    assumes = f"{basis_assumes(comparison, study.subject)} {spread}"
    tables = [_ratios(fit, study.level)] if any(each.needs_table for each in found) else []
    header = "index" if comparison.basis == INDEX else "one model"
    shown = () if comparison.basis == ESTIMATE else comparison.groups
    cells = {each.name: {header: whole(each.index)} for each in shown}
    hints = [each.hint for each in found if each.hint]
    if not (fit.df or fit.between_sd or study.is_spread_given):
        hints.append("--between-sd allows for more than sampling error.")
    return Summary(" ".join(sentences), assumes, tables, cells, study, hints)


def _ratios(fit: Regression, level: float) -> Grid:
    design, title = fit.design, ""
    headers = ["term", "value", f"{confidence(level)} interval", "p"]
    if fit.without_spread():
        headers.append("sampling error alone")
    rows = [_cells(row)[: len(headers)] for row in fit.coefficients(level)]
    if design.has_intercept:
        references = [f"{column}={each}" for column, each in design.references.items()]
        title = f"Ratios, to {listed(references)}" if references else "Ratios"
        headers[1], rows = "ratio", rows[1:]
    return Grid(headers, rows, "lrrrr"[: len(headers)], title)


def _cells(row: Coefficient) -> list[str]:
    interval, alone = (row.ratio_lower, row.ratio_upper), (row.sampling_lower, row.sampling_upper)
    return [row.name, _short(row.ratio), _span(*interval), p_value(row.p), _span(*alone)]


def _short(ratio: float | None) -> str:
    return f"{ratio:.2e}" if ratio and ratio > 1e9 else figure(ratio, 3)


def _span(lower: float | None, upper: float | None) -> str:
    if lower is None:
        return ABSENT
    return f"{_short(lower)} or more" if upper is None else f"{_short(lower)} to {_short(upper)}"


def _methods(study: Study) -> str:
    comparison = study.comparison
    if (fit := comparison.fit) is None:
        return ""
    values = {
        INDEX: f"an index of size: the number of {study.subject.units} expected after each "
        "group's sightings were thinned at random until all had the same share seen once",
        ESTIMATE: f"their {listed(study.subject.methods, 'or')} estimates",
    }.get(
        comparison.basis,
        "their estimates under one log-linear model, which had the lowest BIC on all groups pooled",
    )
    spread = f"set at {figure(fit.between_sd, 2)}, with normal intervals"
    if fit.df:
        spread = (
            f"estimated as {figure(fit.between_sd, 2)} by the method of Paule and Mandel, with "
            f"intervals from t on {counted(fit.df, 'degree')} of freedom"
        )
    return (
        f"The {counted(len(comparison.groups), 'group')} were compared by {values}. The logs were "
        f"regressed on the formula {study.formula}, each weighted by the inverse of its sampling "
        f"variance plus a variance between groups, whose SD was {spread}."
    )


def _plot(outcome: Outcome) -> "Figure":
    from popcli.report.plots.groups import groups_plot

    return groups_plot([outcome])
