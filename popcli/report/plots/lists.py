"""The overlaps of lists, above the estimates of the good models."""

from dataclasses import replace
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from popcli.core.lists.data import Overlaps
from popcli.core.lists.findings import ListFindings
from popcli.report.lists.words import model_names
from popcli.report.outcome import Outcome
from popcli.report.plots.canvas import BLUE, GREY, PALE, figure_for
from popcli.report.plots.estimates import draw_intervals
from popcli.report.safe_text import printable

MOST_HISTORIES = 20
LABEL_WIDTH = 46
LONGEST_NAME = 28


def lists_plot(findings: ListFindings, outcome: Outcome) -> Figure:
    good = findings.choice.models[: findings.choice.good] if findings.choice else []
    # The best model stands first among the good ones.
    methods = [each for each in findings.estimates if each.method != "best" or not good]
    labels = [
        f"{each.method} (recommended)" if each.method == outcome.recommended else each.method
        for each in methods
    ]
    names = model_names([each.terms for each in good]) if good else []
    labels += [f"{rank}. {name}" for rank, name in enumerate(names, 1)]
    labels = [
        fill(printable(each), LABEL_WIDTH, max_lines=2, placeholder=" ...") for each in labels
    ]
    # Only the method that is recommended may be drawn as such, not every model.
    rows = [*methods, *(replace(each, method="candidate") for each in good)]
    units = outcome.origin.units if outcome.origin else "units"
    lists = len(findings.overlaps.names)
    heights = [1.5, 0.3 + 0.19 * lists, 0.9 + 0.3 * len(rows)]
    with figure_for(outcome.origin, outcome.quantity.capitalize(), sum(heights) + 0.8) as figure:
        panels = figure.add_gridspec(2, height_ratios=[sum(heights[:2]), heights[2]])
        above, below = figure.add_subfigure(panels[0]), figure.add_subfigure(panels[1])
        bars, dots = above.subplots(2, 1, sharex=True, height_ratios=heights[:2])
        _draw_overlaps(bars, dots, findings.overlaps, units)
        axes = below.subplots()
        draw_intervals(axes, replace(outcome, estimates=rows), labels)
        axes.tick_params(axis="y", labelsize=8)
        axes.set_ylabel("Method or model")
        axes.set_title("The methods")
        if good:
            axes.axhline(len(methods) - 0.5, color=PALE, linewidth=0.8)
            axes.set_title("The methods, and the good models in order of BIC")
        return figure


def _draw_overlaps(bars: Axes, dots: Axes, overlaps: Overlaps, units: str) -> None:
    """A bar for each history, over a column of dots that mark its lists."""
    filled = int(np.count_nonzero(overlaps.counts))
    shown = np.argsort(-overlaps.counts, kind="stable")[: min(filled, MOST_HISTORIES)]
    counts, places = overlaps.counts[shown], np.arange(len(shown))
    crowded = counts.max() >= 10_000 and len(shown) > 8
    drawn = bars.bar(places, counts, color=BLUE)
    bars.bar_label(
        drawn, [f"{x:,.0f}" for x in counts], fontsize=7, rotation=90 if crowded else 0, padding=1
    )
    bars.set(ylim=(0, counts.max() * (1.6 if crowded else 1.15)))
    bars.set(ylabel=f"Number of {units}", yticks=[], frame_on=False)
    bars.tick_params(length=0)
    title = f"{units.capitalize()} on exactly the lists marked"
    if filled > len(shown):
        title += f": the {len(shown)} commonest of {filled:,} histories"
    bars.set_title(title)

    for place, marks in zip(places, overlaps.on_list[shown], strict=True):
        dots.scatter([place] * len(marks), range(len(marks)), 18, PALE, linewidths=0)
        dots.plot([place] * marks.sum(), np.flatnonzero(marks), "o-", color=GREY, markersize=4.5)
    names = (
        printable(f"{name[:LONGEST_NAME]}..." if len(name) > LONGEST_NAME else name)
        for name in overlaps.names
    )
    labels = [f"{name} ({size:,.0f})" for name, size in zip(names, overlaps.sizes, strict=True)]
    dots.set_yticks(range(len(labels)), labels)
    dots.set(ylim=(len(labels) - 0.5, -0.5), xticks=[], frame_on=False)
    dots.set(xlabel="History (a dot for each list)", ylabel=f"List ({units})")
    dots.tick_params(length=0)
