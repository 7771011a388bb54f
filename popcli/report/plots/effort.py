"""Units against effort, with a band: solid up to the sample, and dashed beyond it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from popcli.core.counts.effort.curve import AtEffort
from popcli.core.results import Origin
from popcli.report.batch import short_names
from popcli.report.blocks import interval_header
from popcli.report.plots.canvas import BLUE, GREY, VERMILION, figure_for, number_axis
from popcli.report.safe_text import printable

# The rest of Okabe and Ito's colours. More data sets than colours share one, without bands.
COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
LONGEST_NAME = 40


def effort_plot(origins: Sequence[Origin], curves: Sequence[Sequence[AtEffort]]) -> Figure:
    by_sightings = all(row.sightings for curve in curves for row in curve)
    crowded = len(curves) > len(COLOURS)
    shared = origins[0] if len(origins) == 1 else None
    if not shared and len({origin.source for origin in origins}) == 1:
        shared = Origin(origins[0].source)
    with figure_for(shared, "Units found, by effort", 4.4) as figure:
        axes, lines = figure.subplots(), []
        for number, curve in enumerate(curves):
            colour = BLUE if crowded else COLOURS[number]
            lines.append(_draw(axes, curve, by_sightings, colour, crowded))
        label = "Sightings" if by_sightings else "Effort, as a multiple of the effort made"
        number_axis(axes.xaxis, label, 0, axes.dataLim.x1, whole=by_sightings)
        number_axis(axes.yaxis, "Units", 0, axes.dataLim.y1)
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.grid(alpha=0.25)
        if crowded:
            key = f"A line for each of {len(curves):,} data sets, without its interval."
        else:
            key = f"Band: {interval_header(curves[0])}."
        axes.set_title(f"Dot: as seen. Solid: less effort. Dashed: more. {key}", color=GREY)
        if len(curves) > 1 and not crowded:
            names = [printable(name)[-LONGEST_NAME:] for name in short_names(origins)]
            axes.legend(lines, names, loc="upper left")
        return figure


def _draw(
    axes: Axes, curve: Sequence[AtEffort], by_sightings: bool, colour: str, faint: bool
) -> Line2D:
    numbers = [(row.effort, row.sightings, row.estimate, row.lower, row.upper) for row in curve]
    effort, sightings, units, lower, upper = np.array(numbers, dtype=float).T
    x = sightings if by_sightings else effort
    width, alpha = (0.7, 0.5) if faint else (1.5, 1.0)
    if not faint:
        axes.fill_between(x, lower, upper, color=colour, alpha=0.15, linewidth=0)
    less, more, made = effort <= 1, effort >= 1, effort == 1
    axes.plot(x[more], units[more], "--", color=colour, linewidth=width, alpha=alpha)
    axes.plot(x[made], units[made], "o", color=colour, markersize=3 * width, alpha=alpha)
    return axes.plot(x[less], units[less], color=colour, linewidth=width, alpha=alpha)[0]
