"""Everything that `gof` says about one table."""

from dataclasses import dataclass

import numpy as np

from popcli.core.counts.analysis import Analysis
from popcli.core.counts.cells import Cells
from popcli.core.counts.diagnostics.expected import (
    Comparison,
    compare_frequencies,
    tail_probability,
)
from popcli.core.results import Estimate, Note, finite

TESTS = ("chi2", "g")

NOT_TESTED = Note(
    "not_tested",
    "It is fitted to a few counts only but shown against all, so it has no p-value: the test "
    "would often reject even a true model.",
)
NO_DEGREES = Note(
    "no_degrees_of_freedom",
    "Too few cells remain after pooling to test the model, so it has no p-value.",
)
APPROXIMATE_DEGREES = Note(
    "approximate_df",
    "With covariates the degrees of freedom, and so the p-values, are approximate.",
)
NO_DISTRIBUTION = Note(
    "no_distribution", "The fit gives no distribution over all counts, so it cannot be compared."
)


@dataclass(frozen=True)
class FitTest:
    method: str
    name: str
    statistic: float | None
    df: int | None
    p: float | None


@dataclass(frozen=True)
class Assessment:
    """One model on one table. Without a finite fit it has no comparison, and empty tests."""

    estimate: Estimate
    comparison: Comparison | None
    tests: list[FitTest]


@dataclass(frozen=True)
class Ratio:
    """(y+1)·f[y+1]/f[y] at y = `count`, with the delta-method standard error."""

    count: int
    ratio: float
    se: float


def assess(analysis: Analysis, method: str) -> list[Assessment]:
    """For each table of the analysis."""
    rows, fit = analysis.rows(method), analysis.fit_if_model(method)
    untested = [FitTest(method, name, None, None, None) for name in TESTS]
    found = [Assessment(row, None, untested) for row in rows]
    if fit is None:
        return found
    tables = np.flatnonzero(fit.verdicts.has_estimate).tolist()
    for table, comparison in zip(tables, compare_frequencies(fit, tables), strict=True):
        if not np.isfinite(comparison.expected).all():
            found[table] = Assessment(rows[table].noting(NO_DISTRIBUTION), None, untested)
            continue
        pooled = comparison.pooled()
        df = pooled.degrees_of_freedom(fit)
        partial = fit.likelihood.model.window.is_finite
        tests = [
            FitTest(
                method, name, finite(value), df, None if partial else tail_probability(value, df)
            )
            for name, value in pooled.statistics().items()
        ]
        if partial:
            caveats = [NOT_TESTED]
        elif not df:
            caveats = [NO_DEGREES]
        else:
            caveats = [APPROXIMATE_DEGREES] if analysis.cells.covariates else []
        found[table] = Assessment(rows[table].noting(*caveats), comparison, tests)
    return found


def ratios(cells: Cells) -> list[list[Ratio]]:
    """For each table, at every count whose next was seen too."""
    table = cells.merged()
    counts, below, above = table.counts, table.weights[:, :-1], table.weights[:, 1:]
    usable = table.neighbours() & (below * above > 0)
    values = counts[1:] * above / below
    errors = values * np.sqrt(1 / below + 1 / above)
    return [
        [Ratio(int(counts[y]), values[row, y], errors[row, y]) for y in np.flatnonzero(usable[row])]
        for row in range(len(table))
    ]
