"""The upper limit of `robust` against the least chance of being seen that it assumes."""

import numpy as np
from matplotlib.figure import Figure

from popcli.core.answer import least_chance
from popcli.core.counts.intervals.least_chances import ChanceCurve
from popcli.core.results import Estimate, Origin
from popcli.report.counts.species import size_label
from popcli.report.plots.canvas import BLUE, GREY, VERMILION, figure_for, number_axis
from popcli.wording import chance, confidence, whole


def least_chances_plot(origin: Origin, point: Estimate, curve: ChanceCurve) -> Figure:
    in_use, percents = least_chance(point) or 0, 100 * curve.chances
    lower, upper = point.lower or 0, point.upper or 0
    highest = max(float(np.nanmax(curve.uppers)), upper)
    with figure_for(origin, "What the upper limit assumes", 4) as figure:
        axes = figure.subplots()
        level = confidence(point.level or 0)
        axes.fill_between(percents, lower, curve.uppers, color=BLUE, alpha=0.12, linewidth=0)
        axes.plot(percents, curve.uppers, color=BLUE, label=f"upper {level} limit at that chance")
        widened = "upper_limit_widened" in {note.code for note in point.notes}
        reported = f"reported: {whole(upper)}, at {chance(in_use)}"
        if widened:
            reported += ", widened"
        axes.plot(100 * in_use, upper, "D", color=VERMILION, label=reported)
        label = f"estimate: {whole(point.estimate)}"
        axes.axhline(point.estimate or lower, color=VERMILION, linewidth=1, label=label)
        label = f"lower limit, at any chance: {whole(lower)}"
        axes.axhline(lower, color=GREY, linestyle="--", linewidth=1, label=label)
        label = f"Least chance that any {origin.unit} had of being seen, in %"
        number_axis(axes.xaxis, label, percents[0], percents[-1], whole=False)
        number_axis(axes.yaxis, size_label(origin), lower, highest)
        axes.grid(alpha=0.25)
        axes.legend(loc="upper right")
        return figure
