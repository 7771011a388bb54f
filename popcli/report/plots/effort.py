"""Units against effort, with a band: solid up to the sample, and dashed beyond it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from popcli.core.arrays import Array
from popcli.core.counts.effort.curve import AtEffort
from popcli.core.results import Origin
from popcli.report.batch import short_names
from popcli.report.plots.canvas import BLUE, GREY, VERMILION, figure_for, number_axis
from popcli.report.safe_text import printable
from popcli.wording import confidence

# The rest of Okabe and Ito's colours. More data sets than colours share one, without bands.
COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
LONGEST_NAME = 40


def effort_plot(origins: Sequence[Origin], curves: Sequence[Sequence[AtEffort]]) -> Figure:
    label, made = _efforts_made(origins, curves)
    crowded = are_crowded(len(curves))
    units = "species" if all(origin.unit == "species" for origin in origins) else "units"
    with figure_for(shared_origin(origins), f"{units.title()} found, by effort", 4.4) as figure:
        axes, lines = figure.subplots(), []
        for number, curve in enumerate(curves):
            rows = [(row.effort, row.estimate, row.lower, row.upper) for row in curve]
            effort, found, *limits = np.array(rows, dtype=float).T
            band, colour = None if crowded else np.array(limits), colour_of(number, len(curves))
            lines.append(
                draw_curve(axes, made[number] * effort, found, band, effort, colour, crowded)
            )
        number_axis(axes.xaxis, label, 0, axes.dataLim.x1, whole=max(made) > 1)
        number_axis(axes.yaxis, f"Number found ({units})", 0, axes.dataLim.y1)
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.grid(alpha=0.25)
        axes.set_title(key_to_curves(len(curves), curves[0][0].level or 0), color=GREY)
        if len(curves) > 1 and not crowded:
            axes.legend(lines, legend_names(origins), loc="upper left")
        return figure


def are_crowded(curves: int) -> bool:
    return curves > len(COLOURS)


def colour_of(number: int, curves: int) -> str:
    return BLUE if are_crowded(curves) else COLOURS[number]


def shared_origin(origins: Sequence[Origin]) -> Origin | None:
    """What the title can name: the one data set, or the one file."""
    if len(origins) == 1:
        return origins[0]
    return Origin(origins[0].source) if len({each.source for each in origins}) == 1 else None


def legend_names(origins: Sequence[Origin]) -> list[str]:
    return [printable(name)[-LONGEST_NAME:] for name in short_names(origins)]


def key_to_curves(curves: int, level: float) -> str:
    key = "Dot: as seen. Solid: less effort. Dashed: more."
    if are_crowded(curves):
        return f"{key} A line for each of {curves:,} data sets, without its interval."
    return f"{key} Band: {confidence(level)} interval."


def _efforts_made(
    origins: Sequence[Origin], curves: Sequence[Sequence[AtEffort]]
) -> tuple[str, list[float]]:
    """The measure of effort that all data sets have, and how much of it each took."""
    occasions = [float(origin.occasions or 0) for origin in origins]
    sightings = [next(row.sightings or 0 for row in own if row.effort == 1) for own in curves]
    if all(occasions):
        return "Effort (occasions)", occasions
    if all(sightings):
        return "Effort (sightings)", sightings
    return "Effort (multiples of the effort made)", [1.0] * len(curves)


def draw_curve(
    axes: Axes, x: Array, y: Array, band: Array | None, effort: Array, colour: str, faint: bool
) -> Line2D:
    """`effort` is each point's multiple of the effort made."""
    width, alpha = (0.7, 0.5) if faint else (1.5, 1.0)
    if band is not None:
        axes.fill_between(x, *band, color=colour, alpha=0.15, linewidth=0)
    less, more, made = effort <= 1, effort >= 1, effort == 1
    axes.plot(x[more], y[more], "--", color=colour, linewidth=width, alpha=alpha)
    axes.plot(x[made], y[made], "o", color=colour, markersize=3 * width, alpha=alpha)
    return axes.plot(x[less], y[less], color=colour, linewidth=width, alpha=alpha)[0]
