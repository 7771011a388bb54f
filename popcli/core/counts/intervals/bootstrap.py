"""Percentile intervals that keep every replicate, those without an estimate included."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.catalogue import BOOTSTRAPS
from popcli.core.counts.diagnostics.expected import beyond_window
from popcli.core.counts.intervals.resampling import LARGEST_DRAWN_COUNT, drawn_from_model, resampled
from popcli.core.results import Estimate, Note, finite
from popcli.wording import percent

# This many failed replicates are asked for their reason.
REASONS_SAMPLED = 50
FEWEST_IN_TAIL = 5

FIXED_N = Note(
    "fixed_observed",
    "The nonparametric bootstrap ignores that the number seen is itself random, so its interval "
    "is too narrow. Prefer the semiparametric one.",
)


@dataclass(frozen=True)
class Bootstrap:
    """`replicates` has +∞ for each one without a finite estimate."""

    row: Estimate
    replicates: Array


def bootstrap(
    analysis: Analysis,
    point: Estimate,
    kind: str,
    replicates: int,
    seed: int,
    advance: Callable[[int], None],
) -> Bootstrap:
    """For an analysis of one table, whose result for the method is `point`."""
    row = replace(point, se=None, lower=None, upper=None, interval=kind)
    obstacle = (
        _obstacle(analysis, point.method) if kind == "parametric" and point.estimate else None
    )
    if point.estimate is None or obstacle:
        advance(replicates)
        return Bootstrap(row.noting(obstacle) if obstacle else row, np.zeros(0))
    # Each kind has its own stream, so that asking for another kind does not change this one.
    rng = np.random.default_rng([seed, BOOTSTRAPS.index(kind)])
    if kind == "parametric":
        batches = drawn_from_model(analysis.fit(point.method), replicates, rng)
    else:
        population = point.estimate if kind == "semiparametric" else None
        batches = resampled(analysis.cells, population, replicates, rng)

    totals = []
    reasons: Counter[str] = Counter()
    for cells in batches:
        values = np.full(len(cells), np.inf)
        if (seen := cells.observed > 0).any():
            estimates = analysis.refitted(point.method, cells.weighted(cells.weights[seen]))
            values[seen] = np.where(estimates.verdicts.has_estimate, estimates.total, np.inf)
            failed = np.flatnonzero(~estimates.verdicts.has_estimate)
            for table in failed[: REASONS_SAMPLED - reasons.total()]:
                reasons[estimates.verdicts.notes(table)[0].message] += 1
        totals.append(values)
        advance(len(cells))
    values = np.concatenate(totals)
    row = _summarised(row, values, analysis, reasons)
    return Bootstrap(row.noting(FIXED_N) if kind == "nonparametric" else row, values)


def _obstacle(analysis: Analysis, method: str) -> Note | None:
    fit = analysis.fit(method)
    largest = analysis.cells.counts.max()
    if largest > LARGEST_DRAWN_COUNT:
        reason = f"takes counts up to {LARGEST_DRAWN_COUNT:,}"
    elif fit.drift.unfitted.any() or (fit.drift.rising.any() and not fit.drift.shape.any()):
        reason = "needs a finite rate for every unit"
    elif not np.isfinite(beyond_window(fit, fit.theta, fit.cells, 1).log_mass.value).all():
        reason = "needs a distribution to draw from, and the fitted one does not sum to 1"
    else:
        return None
    return Note("no_replicates", f"The parametric bootstrap {reason}. Use the semiparametric one.")


def _summarised(
    row: Estimate, values: Array, analysis: Analysis, reasons: Counter[str]
) -> Estimate:
    tail = (1 - analysis.level) / 2
    # Order statistics, taken outwards: interpolating towards +∞ would invent a number.
    limits = (
        np.quantile(values, tail, method="lower"),
        np.quantile(values, 1 - tail, method="higher"),
    )
    lower, upper = map(finite, np.maximum(limits, analysis.cells.observed[0]))
    found = values[np.isfinite(values)]
    row = replace(
        row, se=finite(found.std(ddof=1)) if len(found) > 1 else None, lower=lower, upper=upper
    )
    if round(len(values) * tail, 6) < FEWEST_IN_TAIL:
        message = (
            f"{len(values):,} replicates are too few to place these limits. Raise --replicates."
        )
        row = row.noting(Note("few_replicates", message))
    if failed := len(values) - len(found):
        outcome = "so there is no upper limit" if upper is None else "which raises the upper limit"
        cause = "".join(
            f" The usual cause in a replicate: {text}" for text, _ in reasons.most_common(1)
        )
        message = (
            f"{failed:,} of {len(values):,} {row.interval} replicates "
            f"({percent(failed / len(values))}) have no finite estimate. They rank above all "
            f"others, {outcome}; the standard error is from the rest.{cause}"
        )
        row = row.noting(Note("failed_replicates", message))
    return row
