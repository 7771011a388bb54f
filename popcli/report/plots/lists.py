"""The overlaps of lists, above the estimates of the good models."""

from dataclasses import replace
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from popcli.core.lists.analysis import ListFindings
from popcli.core.lists.data import Overlaps
from popcli.report.lists.words import model_names
from popcli.report.outcome import Outcome
from popcli.report.plots.canvas import BLUE, GREY, PALE, figure_for
from popcli.report.plots.estimates import draw_intervals
from popcli.report.safe_text import printable

MOST_HISTORIES = 20
LABEL_WIDTH = 46
LONGEST_NAME = 28


def lists_plot(findings: ListFindings, outcome: Outcome) -> Figure:
    good = findings.models[: findings.choice.good] if findings.choice else []
    methods = [each for each in findings.estimates if each.method != "best"]
    labels = [e.method + " (recommended)" * (e.method == outcome.recommended) for e in methods]
    labels += [f"{rank}. {name}" for rank, name in enumerate(model_names(good) if good else [], 1)]
    labels = [
        fill(printable(each), LABEL_WIDTH, max_lines=2, placeholder=" ...") for each in labels
    ]
    # Only the method that is recommended may be drawn as such, not every model.
    rows = [*methods, *(replace(each, method="candidate") for each in good)]
    lists = len(findings.overlaps.names)
    heights = [1.5, 0.1 + 0.19 * lists, 0.9 + 0.3 * len(rows)]
    with figure_for(outcome.origin, "Population size", sum(heights) + 0.8) as figure:
        panels = figure.add_gridspec(2, height_ratios=[sum(heights[:2]), heights[2]])
        above, below = figure.add_subfigure(panels[0]), figure.add_subfigure(panels[1])
        bars, dots = above.subplots(2, 1, sharex=True, height_ratios=heights[:2])
        _draw_overlaps(bars, dots, findings.overlaps)
        axes = below.subplots()
        draw_intervals(axes, replace(outcome, estimates=rows), labels)
        axes.tick_params(axis="y", labelsize=8)
        if good:
            axes.axhline(len(methods) - 0.5, color=PALE, linewidth=0.8)
            axes.set_title("The methods, and the good models in order of BIC")
        return figure


def _draw_overlaps(bars: Axes, dots: Axes, overlaps: Overlaps) -> None:
    """A bar for each history, over a column of dots that mark its lists."""
    filled = int(np.count_nonzero(overlaps.counts))
    shown = np.argsort(-overlaps.counts, kind="stable")[: min(filled, MOST_HISTORIES)]
    counts, places = overlaps.counts[shown], np.arange(len(shown))
    crowded = counts.max() >= 10_000 and len(shown) > 8
    drawn = bars.bar(places, counts, color=BLUE)
    bars.bar_label(
        drawn, [f"{x:,.0f}" for x in counts], fontsize=7, rotation=90 * crowded, padding=1
    )
    bars.set(ylim=(0, counts.max() * (1.6 if crowded else 1.15)))
    bars.set_axis_off()
    some = f": the {len(shown)} commonest of {filled:,} histories" * (filled > len(shown))
    bars.set_title(f"Units on exactly the lists marked{some}")

    for place, marks in zip(places, overlaps.on_list[shown], strict=True):
        dots.scatter([place] * len(marks), range(len(marks)), 18, PALE, linewidths=0)
        dots.plot([place] * marks.sum(), np.flatnonzero(marks), "o-", color=GREY, markersize=4.5)
    names = (
        printable(name[:LONGEST_NAME] + "..." * (len(name) > LONGEST_NAME))
        for name in overlaps.names
    )
    labels = [f"{name} ({size:,.0f})" for name, size in zip(names, overlaps.sizes, strict=True)]
    dots.set_yticks(range(len(labels)), labels)
    dots.set(ylim=(len(labels) - 0.5, -0.5), xticks=[], frame_on=False)
    dots.tick_params(length=0)
