"""Groups in rows: sorted and coloured by the category that is compared, if there is one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from popcli.core.arrays import Array, Integers
from popcli.core.counts.data import Category
from popcli.core.results import Origin
from popcli.report.batch import group_columns, shown_order
from popcli.report.groups.across import Study
from popcli.report.plots.canvas import GREY
from popcli.report.plots.effort import shortened
from popcli.report.plots.panels import MARKERS, SERIES, Panel, set_scale
from popcli.wording import confidence, listed

# Past this many groups the rows close up, and only some are named.
MOST_NAMED = 80
NO_SERIES = -1


@dataclass(frozen=True)
class Rows:
    """From the top: each row's place among the groups, its name, and its place in `series`.

    `heading` says what a row is, and `compared` names the formula's categories.
    """

    places: Sequence[int]
    names: Sequence[str]
    kinds: Integers
    series: Sequence[str]
    heading: str
    compared: str
    level: float


def rows_of(origins: Sequence[Origin], names: Sequence[str], study: Study | None) -> Rows:
    fit = study.comparison.fit if study else None
    variables = [v for term in fit.design.terms for v in term.variables.values()] if fit else []
    categories = list({v.column: v for v in variables if isinstance(v, Category)}.values())
    compared = listed([each.column for each in categories])
    # A level for each group says no more than the groups' names, if they are named by it.
    categories = [
        each
        for each in categories
        if len(each.labels) < len(each.codes)
        or each.column not in {*origins[0].keys, "file", "group"}
    ]
    codes = np.full((len(names), len(categories)), NO_SERIES)
    if study:
        taking_part = np.searchsorted(study.places, study.comparison.places)
        for column, each in enumerate(categories):
            codes[taking_part, column] = each.codes
    places = sorted(shown_order(origins), key=lambda at: (NO_SERIES in codes[at], *codes[at]))
    is_coloured = bool(categories) and len(categories[0].labels) <= len(SERIES)

    def named(place: int) -> str:
        levels = list(zip(categories, codes[place], strict=True))[int(is_coloured) :]
        further = [
            each.labels[code]
            for each, code in levels
            if code != NO_SERIES and each.column not in origins[place].keys
        ]
        return shortened(", ".join([names[place], *further]))

    return Rows(
        places,
        list(map(named, places)),
        codes[places, 0] if is_coloured else np.zeros(len(places), dtype=int),
        categories[0].labels if is_coloured else [],
        group_columns(origins) or "Data set",
        compared,
        study.level if study else 0,
    )


def draw_rows(figure: Figure, panels: Sequence[Panel], rows: Rows) -> None:
    count = len(rows.names)
    all_axes = list(figure.subplots(1, len(panels), sharey=True, squeeze=False)[0])
    for axes, panel in zip(all_axes, panels, strict=True):
        left, right = set_scale(axes, "x", panel)
        if len(panels) > 1 and axes.get_xscale() == "linear":
            axes.locator_params(axis="x", nbins=4)
        points = panel.points[:, rows.places]
        for kind in np.unique(rows.kinds).tolist():
            members = np.flatnonzero(rows.kinds == kind)
            colour = GREY if kind == NO_SERIES else SERIES[kind]
            marker, size = MARKERS[max(kind, 0)], 4.5 if count <= 30 else 3
            _draw_points(axes, members, points[:, members], right, colour, marker, size)
            if panel.fitted is not None:
                fitted = panel.fitted[:, rows.places][:, members]
                _draw_fit(axes, members, fitted, colour if rows.series else GREY)
        if count <= MOST_NAMED:
            absent = " no estimate" if axes is all_axes[0] else " left out"
            for row in np.flatnonzero(np.isnan(points[:2]).all(axis=0)):
                axes.text(left, row, absent, color=GREY, va="center", style="italic", fontsize=7)
    _add_legends(all_axes, rows, has_fit=panels[-1].fitted is not None)
    every = math.ceil(count / MOST_NAMED)
    size = 9 if count <= 20 else 7.5
    all_axes[0].set_yticks(range(0, count, every), rows.names[::every], fontsize=size)
    all_axes[0].set(ylim=(count - 0.4, -0.6), ylabel=shortened(rows.heading))


def _draw_points(
    axes: Axes, at: Integers, points: Array, right: float, colour: str, marker: str, size: float
) -> None:
    value, lower, upper = points
    is_open = np.isnan(upper) & ~np.isnan(lower)
    axes.hlines(at, lower, np.where(is_open, right, upper), colour, linewidth=1.2)
    axes.plot(value, at, marker, color=colour, markersize=size)
    if is_open.any():
        ends = np.full(is_open.sum(), right)
        axes.plot(ends, at[is_open], ">", color=colour, markersize=size, clip_on=False)


def _draw_fit(axes: Axes, at: Integers, fitted: Array, colour: str) -> None:
    """A step for each row, so that rows with one fitted value share a line and a band."""
    edges = np.column_stack([at - 0.5, at + 0.5]).ravel()
    value, lower, upper = np.repeat(fitted, 2, axis=1)
    axes.fill_betweenx(edges, lower, upper, color=colour, alpha=0.13, linewidth=0, zorder=0)
    axes.plot(value, edges, "--", color=colour, linewidth=1, zorder=1)


def _add_legends(all_axes: Sequence[Axes], rows: Rows, has_fit: bool) -> None:
    """The series stand above the first panel, and the fit above the last, which has it."""
    keys: dict[Axes, list[Artist]] = {axes: [] for axes in all_axes}
    for name, colour, marker in zip(rows.series, SERIES, MARKERS, strict=False):
        key = Line2D([], [], color=colour, marker=marker, markersize=4.5, label=shortened(name))
        keys[all_axes[0]].append(key)
    if has_fit:
        interval = f"its {confidence(rows.level)} interval"
        keys[all_axes[-1]] += [
            Line2D([], [], color=GREY, linestyle="--", linewidth=1, label="fitted mean"),
            Patch(color=GREY, alpha=0.2, linewidth=0, label=interval),
        ]
    for axes, own in keys.items():
        if own:
            columns = 2 if len(all_axes) == 1 else 1
            axes.legend(handles=own, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns)
