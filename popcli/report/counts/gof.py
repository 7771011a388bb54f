"""`gof` in JSON and CSV."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from popcli.core.counts.data import CountData
from popcli.core.counts.diagnostics.assessment import Assessment, Ratio
from popcli.core.counts.diagnostics.expected import Comparison
from popcli.report.counts.gof_view import gof_view
from popcli.report.counts.methods_text import gof_methods
from popcli.report.counts.species import quantity, worded_row
from popcli.report.outcome import Outcome
from popcli.wording import p_value


def gof_outcome(
    data: CountData, assessments: Sequence[Assessment], ratios: Sequence[Ratio]
) -> Outcome:
    assessments = [
        replace(each, estimate=worded_row(each.estimate, data.origin)) for each in assessments
    ]
    compared = [(each.estimate.method, each.comparison) for each in assessments if each.comparison]
    tables: dict[str, Sequence[object]] = {
        "tests": [test for each in assessments for test in each.tests],
        "frequencies": [row for method, own in compared for row in _rows(method, own)],
        "pooled": [row for method, own in compared for row in _rows(method, own.pooled())],
        "ratios": ratios,
    }
    view = partial(gof_view, data, assessments, ratios)
    estimates = [each.estimate for each in assessments]
    p_values = ("chi2 p", {each.estimate.method: p_value(each.tests[0].p) for each in assessments})
    return Outcome(
        view,
        data.origin,
        estimates,
        notes=data.notes,
        tables=tables,
        main_table="tests",
        quantity=quantity(data.origin),
        methods=partial(gof_methods, data, [each.method for each in estimates]),
        batch_column=p_values,
    )


def _rows(method: str, comparison: Comparison) -> list[dict[str, object]]:
    """Each row holds the counts from `count` to `last`, which is None for "or more"."""
    columns = {
        "count": comparison.first.astype(int).tolist(),
        "last": comparison.lasts(),
        "observed": comparison.observed.astype(int).tolist(),
        "expected": comparison.expected.tolist(),
        "residual": comparison.residuals().tolist(),
    }
    rows = zip(*columns.values(), strict=True)
    return [{"method": method, **dict(zip(columns, row, strict=True))} for row in rows]
