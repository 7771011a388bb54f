"""Units against effort, with a band: solid up to the sample, and dashed beyond it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from popcli.core.arrays import Array
from popcli.core.counts.effort.curve import AtEffort
from popcli.core.results import Origin
from popcli.report.batch import group_columns, short_names, shown_order
from popcli.report.plots.canvas import BLUE, COLOURS, GREY, figure_for, number_axis, shared_origin
from popcli.report.safe_text import printable
from popcli.wording import confidence

# Colour and shape together tell data sets apart. More than they can share one, and have no names.
MARKERS = "os^D"
MOST_NAMED = len(COLOURS) * len(MARKERS)
LONGEST_NAME = 28


class Look(NamedTuple):
    colour: str
    marker: str
    width: float
    alpha: float


def effort_plot(origins: Sequence[Origin], curves: Sequence[Sequence[AtEffort]]) -> Figure:
    label, made = _efforts_made(origins, curves)
    crowded = are_crowded(len(curves))
    units = "species" if all(origin.unit == "species" for origin in origins) else "units"
    with figure_for(shared_origin(origins), f"{units.title()} found, by effort", 4.4) as figure:
        axes = figure.subplots()
        for number, curve in enumerate(curves):
            rows = [(row.effort, row.estimate, row.lower, row.upper) for row in curve]
            effort, found, *limits = np.array(rows, dtype=float).T
            band, look = None if crowded else np.array(limits), look_of(number, len(curves))
            draw_curve(axes, made[number] * effort, found, band, effort, look)
        number_axis(axes.xaxis, label, 0, axes.dataLim.x1, whole=max(made) > 1)
        number_axis(axes.yaxis, f"Number found ({units})", 0, axes.dataLim.y1)
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.grid(alpha=0.25)
        axes.set_title(key_to_curves(len(curves), curves[0][0].level or 0), color=GREY)
        name_curves(figure, origins)
        return figure


def are_crowded(curves: int) -> bool:
    """Whether bands would hide each other."""
    return curves > len(COLOURS)


def look_of(number: int, curves: int) -> Look:
    if curves > MOST_NAMED:
        return Look(BLUE, "o", 0.7, 0.5)
    shape, colour = divmod(number, len(COLOURS))
    return Look(COLOURS[colour], MARKERS[shape], 1.0 if are_crowded(curves) else 1.5, 1.0)


def name_curves(figure: Figure, origins: Sequence[Origin]) -> None:
    """The legend stands beside the panels, where it hides no curve."""
    if not 1 < len(origins) <= MOST_NAMED:
        return
    names, order = short_names(origins), shown_order(origins)
    looks = [look_of(number, len(origins)) for number in order]
    handles = [Line2D([], [], color=e.colour, marker=e.marker, markersize=4.5) for e in looks]
    labels = [shortened(names[number]) for number in order]
    title = shortened(group_columns(origins))
    spacing = 0.5 if len(origins) <= 20 else 0.15
    figure.legend(handles, labels, loc="outside right center", title=title, labelspacing=spacing)


def shortened(name: str) -> str:
    """Long names most often differ at an end."""
    name, half = printable(name), LONGEST_NAME // 2
    return name if len(name) <= LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def key_to_curves(curves: int, level: float) -> str:
    key = "Point: as seen. Solid: less effort. Dashed: more."
    if curves > MOST_NAMED:
        return f"{key} {curves:,} data sets, without intervals."
    if are_crowded(curves):
        return f"{key} Intervals are left out."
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
    axes: Axes, x: Array, y: Array, band: Array | None, effort: Array, look: Look
) -> None:
    """`effort` is each point's multiple of the effort made."""
    colour, marker, width, alpha = look
    if band is not None:
        axes.fill_between(x, *band, color=colour, alpha=0.15, linewidth=0)
    less, more, made = effort <= 1, effort >= 1, effort == 1
    axes.plot(x[more], y[more], "--", color=colour, linewidth=width, alpha=alpha)
    axes.plot(x[made], y[made], marker, color=colour, markersize=4.5 * alpha, alpha=alpha, zorder=3)
    axes.plot(x[less], y[less], color=colour, linewidth=width, alpha=alpha)
