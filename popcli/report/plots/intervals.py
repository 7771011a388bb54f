"""The intervals of `ci`, above the profile curve and the replicates that they come from."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from popcli.core.arrays import Array
from popcli.core.counts.intervals.kinds import Curve
from popcli.core.results import Estimate
from popcli.report.counts.species import size_label
from popcli.report.outcome import Outcome
from popcli.report.plots.canvas import (
    BLUE,
    GREY,
    PALE,
    VERMILION,
    WIDE_RANGE,
    figure_for,
    number_axis,
)
from popcli.report.plots.estimates import draw_intervals
from popcli.wording import confidence

BINS = 50


def intervals_plot(
    outcome: Outcome, curve: Curve | None, replicates: Mapping[str, Array]
) -> Figure:
    rows = {row.interval or "": row for row in outcome.estimates or ()}
    drawn = {kind: values for kind, values in replicates.items() if np.isfinite(values).any()}
    heights = [0.6 + 0.22 * len(rows)] + [2.0] * (bool(curve) + len(drawn))
    title = f"Intervals for {next(iter(rows.values())).method}"
    with figure_for(outcome.origin, title, sum(heights) + 0.9) as figure:
        panels = iter(figure.subplots(len(heights), height_ratios=heights, squeeze=False).flat)
        draw_intervals(next(panels), outcome, list(rows), "Interval")
        size = size_label(outcome.origin)
        if curve:
            _draw_curve(next(panels), curve, rows["profile"], size)
        for kind, values in drawn.items():
            _draw_replicates(next(panels), values, rows[kind], size)
        return figure


def _draw_curve(axes: Axes, curve: Curve, row: Estimate, size: str) -> None:
    axes.plot(curve.sizes, curve.deviances, color=BLUE)
    axes.axhline(
        curve.cutoff, color=GREY, linewidth=1, label=f"{confidence(row.level or 0)} cutoff"
    )
    axes.set(
        title="Profile likelihood", ylabel="2 × fall in log-likelihood", ylim=(0, 2 * curve.cutoff)
    )
    _finish(axes, row, size, curve.sizes[0], curve.sizes[-1])


def _draw_replicates(axes: Axes, values: Array, row: Estimate, size: str) -> None:
    found = values[np.isfinite(values)]
    # A few wild replicates would squeeze all the others into one bar.
    low, high = found.min(), max(np.quantile(found, 0.995), row.upper or 0, found.min() + 1)
    edges = (np.geomspace if high > WIDE_RANGE * low else np.linspace)(low, high, BINS + 1)
    axes.hist(found, edges.tolist(), color=PALE, edgecolor="white", linewidth=0.3)
    hidden = [
        (len(values) - len(found), "without a finite estimate"),
        ((found > high).sum(), "off the scale"),
    ]
    left_out = "".join(f"; {number:,} {why}" for number, why in hidden if number)
    axes.set(
        title=f"{len(values):,} {row.interval} replicates{left_out}", ylabel="Number of replicates"
    )
    _finish(axes, row, size, low, high)


def _finish(axes: Axes, row: Estimate, size: str, low: float, high: float) -> None:
    if row.estimate is not None:
        axes.axvline(row.estimate, color=VERMILION, linewidth=1.2, label="estimate")
    label = "limits" if row.upper else "lower limit (no upper limit)"
    for limit in filter(None, (row.lower, row.upper)):
        axes.axvline(limit, color=VERMILION, linestyle="--", linewidth=1, label=label)
        label = ""
    number_axis(axes.xaxis, size, low, high)
    axes.legend(frameon=True, edgecolor="none", framealpha=0.9)
