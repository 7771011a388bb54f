"""An open population's size, survival and arrivals, occasion by occasion."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from popcli.core.arrays import Array
from popcli.core.results import Origin
from popcli.core.trapping.jolly_seber import OccasionEstimate, OpenFindings
from popcli.report.batch import short_names
from popcli.report.blocks import interval_header
from popcli.report.plots.canvas import BLUE, GREY, figure_for, number_axis
from popcli.report.plots.effort import COLOURS, LONGEST_NAME
from popcli.report.safe_text import printable

MOST_TICKS = 20
LONGEST_LABEL = 16
# In occasions: how far apart the data sets' marks for one occasion stand, all together.
SPREAD = 0.3


def open_plot(studies: Sequence[tuple[Origin, OpenFindings]]) -> Figure:
    origins = [origin for origin, _ in studies]
    shared = origins[0] if len(origins) == 1 else None
    if not shared and len({origin.source for origin in origins}) == 1:
        shared = Origin(origins[0].source)
    names, places = _occasions([findings for _, findings in studies])
    crowded = len(studies) > len(COLOURS)
    with figure_for(shared, "An open population, by Jolly and Seber's model", 6.4) as figure:
        sizes, survival, arrivals = figure.subplots(3, sharex=True, height_ratios=(3, 2, 2))
        lines = []
        for number, ((_, found), own) in enumerate(zip(studies, places, strict=True)):
            colour = BLUE if crowded else COLOURS[number]
            x = own + SPREAD * (number - (len(studies) - 1) / 2) / len(studies)
            between = (x[:-1] + x[1:]) / 2
            lines.append(_draw(sizes, x[1:-1], found.sizes, colour, crowded))
            sizes.plot(x, [each.caught for each in found.occasions], "x", color=colour, alpha=0.6)
            _draw(survival, between[:-1], found.survival, colour, crowded)
            _draw(arrivals, between[1:-1], found.arrivals, colour, crowded)
        rows = [row for _, found in studies for row in (*found.sizes, *found.survival)]
        key = "A line for each data set." if crowded else f"Bars: {interval_header(rows)}."
        sizes.set_title(f"Dots: estimates. Crosses: the number caught. {key}", color=GREY)
        number_axis(sizes.yaxis, "Size (units)", 0, sizes.dataLim.y1)
        sizes.set_ylim(0, None)
        survival.set(ylabel="Survival (share)", ylim=(0, max(survival.dataLim.y1, 1) * 1.05))
        arrivals.axhline(0, color=GREY, linewidth=0.6)
        number_axis(arrivals.yaxis, "Arrivals (units)", 0, arrivals.dataLim.y1)
        _label_occasions(arrivals, names)
        for axes in (sizes, survival, arrivals):
            axes.grid(alpha=0.25)
        if len(studies) > 1 and not crowded:
            labels = [printable(name)[-LONGEST_NAME:] for name in short_names(origins)]
            figure.legend(lines, labels, loc="outside lower center", ncols=min(len(labels), 3))
        return figure


def _occasions(studies: Sequence[OpenFindings]) -> tuple[list[str], list[Array]]:
    """The axis's labels, and each study's places on it: by name where one study has them all."""
    each = [[at.occasion for at in found.occasions] for found in studies]
    longest = max(each, key=len)
    places = {name: place for place, name in enumerate(longest)}
    if len(places) == len(longest) and all(name in places for own in each for name in own):
        return longest, [np.array([places[name] for name in own], dtype=float) for own in each]
    numbers = [str(place + 1) for place in range(len(longest))]
    return numbers, [np.arange(len(own), dtype=float) for own in each]


def _label_occasions(axes: Axes, names: Sequence[str]) -> None:
    ticks = range(0, len(names), -(-len(names) // MOST_TICKS))
    labels = [printable(names[tick])[:LONGEST_LABEL] for tick in ticks]
    is_tight = len(labels) * max(map(len, labels)) > 70
    axes.set_xticks(ticks, labels, rotation=90 if is_tight else 0)
    axes.set_xlabel("Occasion (survival and arrivals lie between two)")


def _draw(
    axes: Axes, x: Array, rows: Sequence[OccasionEstimate], colour: str, faint: bool
) -> Line2D:
    numbers = [(row.estimate, row.lower, row.upper) for row in rows]
    estimate, lower, upper = np.array(numbers, dtype=float).reshape(-1, 3).T
    if not faint:
        axes.vlines(x, lower, upper, color=colour, linewidth=1)
    alpha = 0.5 if faint else 1
    return axes.plot(x, estimate, "o-", color=colour, markersize=3.5, linewidth=1, alpha=alpha)[0]
