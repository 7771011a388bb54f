"""An open population's size, survival and arrivals, occasion by occasion."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from popcli.core.arrays import Array
from popcli.core.results import Origin
from popcli.core.trapping.jolly_seber import OccasionEstimate, OpenFindings
from popcli.report.blocks import interval_header
from popcli.report.plots.canvas import GREY, PALE, figure_for, number_axis, shared_origin
from popcli.report.plots.effort import Look, are_crowded, look_of, name_curves
from popcli.report.safe_text import printable
from popcli.report.trapping.occasions import Gaps, gaps_between
from popcli.wording import listed

MOST_TICKS = 20
LONGEST_LABEL = 16
# In shortest gaps between occasions: how far apart the data sets' marks for one occasion stand,
# all together, and the longest gap that is drawn to scale.
SPREAD = 0.3
LONGEST_GAP = 4


def open_plot(studies: Sequence[tuple[Origin, OpenFindings]]) -> Figure:
    origins, findings = [each for each, _ in studies], [each for _, each in studies]
    names, places = _occasions(findings)
    gaps = gaps_between(names) or Gaps([1] * (len(names) - 1), are_days=False)
    lengths = np.array(gaps.lengths) / min(gaps.lengths)
    positions = np.concatenate([[0], np.minimum(lengths, LONGEST_GAP).cumsum()])
    has_bars, units = not are_crowded(len(studies)), origins[0].units
    has_arrivals = any(row.estimate is not None for each in findings for row in each.arrivals)
    heights = (3, 2, 2) if has_arrivals else (3, 2)
    title = "An open population, by Jolly and Seber's model"
    with figure_for(shared_origin(origins), title, 1.5 + 0.7 * sum(heights)) as figure:
        panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
        sizes, survival, arrivals = panels[0], panels[1], panels[-1]
        for number, (found, own) in enumerate(zip(findings, places, strict=True)):
            look = look_of(number, len(studies))
            x = positions[own] + SPREAD * (number - (len(studies) - 1) / 2) / len(studies)
            between = (x[:-1] + x[1:]) / 2
            _draw(sizes, x[1:-1], found.sizes, look, has_bars)
            sizes.plot(x, [at.caught for at in found.occasions], "x", color=look.colour, alpha=0.6)
            _draw(survival, between[:-1], found.survival, look, has_bars)
            if has_arrivals:
                _draw(arrivals, between[1:-1], found.arrivals, look, has_bars)
        rows = [row for found in findings for row in (*found.sizes, *found.survival)]
        key = f"Bars: {interval_header(rows)}." if has_bars else "Intervals are left out."
        sizes.set_title(f"Points: estimates. Crosses: the number caught. {key}", color=GREY)
        number_axis(sizes.yaxis, f"Size ({units})", 0, sizes.dataLim.y1)
        sizes.set_ylim(0, 1.15 * max(sizes.dataLim.y1, 1))
        top = max(survival.dataLim.y1, 1) * 1.05
        survival.set(ylabel="Survival (share)", ylim=(0, top))
        _mark_minimums(survival, findings)
        if has_arrivals:
            arrivals.axhline(0, color=GREY, linewidth=0.6)
            number_axis(arrivals.yaxis, f"Arrivals ({units})", 0, arrivals.dataLim.y1)
            arrivals.set_ylim(min(arrivals.get_ylim()[0], -1), max(arrivals.get_ylim()[1], 1))
        _label_occasions(panels[-1], names, positions)
        for axes in panels:
            axes.grid(alpha=0.25)
        _mark_long_gaps(panels, positions, gaps)
        name_curves(figure, origins)
        return figure


def _occasions(studies: Sequence[OpenFindings]) -> tuple[list[str], list[list[int]]]:
    """The axis's labels, and each study's places on it: by name where one study has them all."""
    each = [[at.occasion for at in found.occasions] for found in studies]
    longest = max(each, key=len)
    places = {name: place for place, name in enumerate(longest)}
    if len(places) == len(longest) and all(name in places for own in each for name in own):
        return longest, [[places[name] for name in own] for own in each]
    numbers = [str(place + 1) for place in range(len(longest))]
    return numbers, [list(range(len(own))) for own in each]


def _label_occasions(axes: Axes, names: Sequence[str], positions: Array) -> None:
    every = -(-len(names) // MOST_TICKS)
    labels = [printable(name)[:LONGEST_LABEL] for name in names[::every]]
    is_tight = positions[-1] / every * max(map(len, labels)) > 60
    axes.set_xticks(positions[::every], labels, rotation=90 if is_tight else 0)
    axes.set_xlabel("Occasion (survival is from each to the next)")


def _mark_minimums(axes: Axes, studies: Sequence[OpenFindings]) -> None:
    rows = (row for each in studies for row in each.survival)
    occasions = [
        row.occasion or "" for row in rows if any(n.code == "returns_only" for n in row.notes)
    ]
    if occasions:
        which = printable(listed(list(dict.fromkeys(occasions)), most=3))
        axes.set_title(f"Survival from {which} is only a minimum.", color=GREY)


def _mark_long_gaps(panels: Sequence[Axes], positions: Array, gaps: Gaps) -> None:
    """Drawn to scale, a year between seasons would leave no room for their nights."""
    long = [at for at, each in enumerate(gaps.lengths) if each > LONGEST_GAP * min(gaps.lengths)]
    for at in long:
        start, end = positions[at] + 0.5, positions[at + 1] - 0.5
        for axes in panels:
            axes.axvspan(start, end, color=PALE, alpha=0.4, linewidth=0, zorder=0)
        if gaps.are_days and len(long) <= 6:
            panels[0].text(
                (start + end) / 2,
                0.98,
                f"{gaps.lengths[at]:,} days",
                transform=panels[0].get_xaxis_transform(),
                color=GREY,
                fontsize=8,
                ha="center",
                va="top",
            )
    if long:
        panels[-1].set_xlabel(
            "Occasion (survival is to the next; shaded gaps are longer than drawn)"
        )


def _draw(
    axes: Axes, x: Array, rows: Sequence[OccasionEstimate], look: Look, has_bars: bool
) -> None:
    numbers = [(row.estimate, row.lower, row.upper) for row in rows]
    estimate, lower, upper = np.array(numbers, dtype=float).reshape(-1, 3).T
    if has_bars:
        axes.vlines(x, lower, upper, color=look.colour, linewidth=1)
    style = f"{look.marker}-"
    axes.plot(x, estimate, style, color=look.colour, markersize=3.5, linewidth=1, alpha=look.alpha)
