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
    label, made = _efforts_made(origins, curves)
    crowded = len(curves) > len(COLOURS)
    shared = origins[0] if len(origins) == 1 else None
    if not shared and len({origin.source for origin in origins}) == 1:
        shared = Origin(origins[0].source)
    with figure_for(shared, "Units found, by effort", 4.4) as figure:
        axes, lines = figure.subplots(), []
        for number, curve in enumerate(curves):
            colour = BLUE if crowded else COLOURS[number]
            lines.append(_draw(axes, curve, made[number], colour, crowded))
        number_axis(axes.xaxis, label, 0, axes.dataLim.x1, whole=max(made) > 1)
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


def _efforts_made(
    origins: Sequence[Origin], curves: Sequence[Sequence[AtEffort]]
) -> tuple[str, list[float]]:
    """The measure of effort that all data sets have, and how much of it each took."""
    occasions = [float(origin.occasions or 0) for origin in origins]
    sightings = [next(row.sightings or 0 for row in own if row.effort == 1) for own in curves]
    if all(occasions):
        return "Occasions", occasions
    if all(sightings):
        return "Sightings", sightings
    return "Effort, as a multiple of the effort made", [1.0] * len(curves)


def _draw(axes: Axes, curve: Sequence[AtEffort], scale: float, colour: str, faint: bool) -> Line2D:
    numbers = [(row.effort, row.estimate, row.lower, row.upper) for row in curve]
    effort, units, lower, upper = np.array(numbers, dtype=float).T
    x = scale * effort
    width, alpha = (0.7, 0.5) if faint else (1.5, 1.0)
    if not faint:
        axes.fill_between(x, lower, upper, color=colour, alpha=0.15, linewidth=0)
    less, more, made = effort <= 1, effort >= 1, effort == 1
    axes.plot(x[more], units[more], "--", color=colour, linewidth=width, alpha=alpha)
    axes.plot(x[made], units[made], "o", color=colour, markersize=3 * width, alpha=alpha)
    return axes.plot(x[less], units[less], color=colour, linewidth=width, alpha=alpha)[0]
