"""A hanging rootogram for each model, and the ratio plot."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from popcli.core.counts.diagnostics.assessment import Assessment, Ratio
from popcli.core.counts.diagnostics.expected import Comparison
from popcli.core.results import Origin
from popcli.report.plots.canvas import BLUE, GREY, PALE, VERMILION, figure_for, number_axis
from popcli.wording import p_value

# Past this count, bars cover ranges that double, so that a long tail stays readable.
SINGLE_BARS = 10


def goodness_plot(
    origin: Origin, assessments: Sequence[Assessment], ratios: Sequence[Ratio]
) -> Figure:
    compared = [(each, each.comparison) for each in assessments if each.comparison]
    columns = 2 if len(compared) > 1 else 1
    rows = math.ceil(len(compared) / columns) + 1
    with figure_for(origin, "Goodness of fit", 0.5 + 2.4 * rows) as figure:
        grid = figure.add_gridspec(rows, columns)
        panels: list[Axes] = []
        for position, (assessment, comparison) in enumerate(compared):
            place = grid[divmod(position, columns)]
            panels.append(figure.add_subplot(place, sharey=panels[0] if panels else None))
            _draw_rootogram(panels[-1], assessment, comparison, origin.units)
        if panels:
            panels[0].legend()
        _draw_ratios(figure.add_subplot(grid[-1, :]), ratios, origin.units)
        return figure


def _draw_rootogram(axes: Axes, assessment: Assessment, comparison: Comparison, units: str) -> None:
    shown = comparison.condensed(SINGLE_BARS, comparison.first[-1])
    places = np.arange(len(shown.first))
    widths = np.diff(shown.first, append=shown.first[-1] + 1)
    expected, observed = np.sqrt(shown.expected / widths), np.sqrt(shown.observed / widths)
    axes.bar(
        places, observed, bottom=expected - observed, color=PALE, label="seen, hung from the curve"
    )
    axes.plot(places, expected, "o-", color=VERMILION, markersize=3, label="expected")
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.use_sticky_edges = False
    axes.set_xticks(places, shown.labels(), rotation=90 if len(places) > SINGLE_BARS else 0)
    p = assessment.tests[0].p
    test = "" if p is None else f" (χ² test, p {'' if p < 0.001 else '= '}{p_value(p)})"
    axes.set(
        title=assessment.estimate.method + test, xlabel="Times seen", ylabel=f"√({units} per count)"
    )


def _draw_ratios(axes: Axes, ratios: Sequence[Ratio], units: str) -> None:
    axes.set_title(f"Ratio plot, ± 1 standard error: level if Poisson, rising if {units} differ")
    if not ratios:
        axes.text(0.5, 0.5, "No two neighbouring counts were both seen.", ha="center", color=GREY)
        axes.set_axis_off()
        return
    counts, values, errors = np.array([(r.count, r.ratio, r.se) for r in ratios]).T
    # Errors are symmetric in the log, which keeps the bars above zero.
    low, high = values * np.exp(-errors / values), values * np.exp(errors / values)
    axes.errorbar(
        counts,
        values,
        [values - low, high - values],
        fmt="o",
        color=BLUE,
        markersize=3,
        elinewidth=0.8,
    )
    # Straight lines show on linear axes, so only a long tail gets log scales.
    has_long_tail = counts.max() > 2 * SINGLE_BARS
    least_count, least_ratio = (counts.min(), low.min()) if has_long_tail else (0, 0)
    number_axis(axes.xaxis, "Times seen, y", least_count, counts.max())
    number_axis(
        axes.yaxis, "(y+1) f(y+1) / f(y), in sightings", least_ratio, high.max(), whole=False
    )
