"""Several data sets in one figure: each one's estimate and interval, and any fitted trend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import fill, shorten

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from popcli.core.arrays import Array, Mask
from popcli.core.groups.evidence import ESTIMATE, INDEX
from popcli.core.results import Estimate, Origin, warnings_among
from popcli.report.batch import short_names
from popcli.report.groups.across import Axis, Study
from popcli.report.groups.summary import summary_of
from popcli.report.outcome import Outcome
from popcli.report.plots.canvas import BLUE, GREY, VERMILION, WIDE_RANGE, figure_for, number_axis
from popcli.report.plots.estimates import estimates_plot
from popcli.report.safe_text import printable
from popcli.wording import confidence, listed

# Past this many groups the rows close up, and only some are named.
MOST_NAMED = 80
LONGEST_NAME = 28
# The rest of Okabe and Ito's colours. More series than these share one.
SERIES = (BLUE, VERMILION, "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
MARKERS = "osD^vP"
UNITS = {
    "population size": "Population size, in units,",
    "total": "Total, in units,",
    "density": "Density, in units per area or quadrat,",
}


@dataclass(frozen=True)
class Panel:
    """Each is (3, groups): a value and its limits, NaN where there is none."""

    label: str
    points: Array
    fitted: Array | None = None


def groups_plot(outcomes: Sequence[Outcome]) -> Figure:
    summaries = list(filter(None, map(summary_of, outcomes)))
    study = next((each.study for each in summaries if each.study), None)
    if len(outcomes) == 1 and not study:
        return estimates_plot(outcomes[0])
    sources = {each.origin.source for each in outcomes if each.origin}
    origin = Origin(sources.pop()) if len(sources) == 1 else None
    said = [each.headline for each in summaries]
    spanning = (note for each in outcomes if summary_of(each) for note in each.notes)
    if codes := list(dict.fromkeys(note.code for note in warnings_among(spanning))):
        said.append(f"See the warnings: {listed(codes, most=4)}.")
    if study:
        quantity, names, axis = study.subject.quantity, study.names, study.axis
        panels = _panels(study)
    else:
        groups = [each for each in outcomes if not summary_of(each)]
        names = short_names([each.origin for each in groups if each.origin])
        quantity, axis = groups[0].quantity, None
        panels = [_estimates(quantity, [each.answer for each in groups])]

    caption = fill(printable(" ".join(said)), 105, max_lines=4, placeholder=" …")
    height = 1.7 + min(0.3 * len(names), 2 + 0.11 * min(len(names), MOST_NAMED))
    if study and study.comparison.basis == INDEX and panels[1:]:
        quantity += ", and an index for comparing,"
    title = f"{quantity[0].upper()}{quantity[1:]} by {printable(axis.name) if axis else 'group'}"
    with figure_for(origin, title, 1.6 + 2.3 * len(panels) if axis else height) as figure:
        if axis:
            _draw_along(figure, panels, axis)
        else:
            _draw_rows(figure, panels, names)
        if caption:
            figure.supxlabel(caption, fontsize=9, x=0.01, ha="left")
        return figure


def _estimates(quantity: str, answers: Sequence[Estimate | None]) -> Panel:
    level = next((each.level for each in answers if each and each.level), None)
    rows = [(e.estimate, e.lower, e.upper) if e else (None, None, None) for e in answers]
    interval = f"\nand {confidence(level)} interval" if level else ""
    label = UNITS.get(quantity) or f"{quantity[0].upper()}{quantity[1:]}"
    return Panel(f"{label}{interval}", np.array(rows, dtype=float).T)


def _panels(study: Study) -> list[Panel]:
    """A fit to an index is drawn on the index, and never through the estimates."""
    comparison, own = study.comparison, _estimates(study.subject.quantity, study.answers)
    if comparison.fit is None:
        return [own]
    values, fitted = np.full((2, 3, len(study.names)), np.nan)
    places = np.searchsorted(study.places, comparison.places)
    logs, margins = comparison.fit.fitted(study.level)
    fitted[:, places] = np.exp(np.minimum([logs, logs - margins, logs + margins], 700))
    # Contrasts with a coefficient for each group only repeat the points.
    shown = fitted if study.axis or len(logs) > len(comparison.fit.values) else None
    if comparison.basis == ESTIMATE:
        return [Panel(own.label, own.points, shown)]
    rows = [(each.index, each.lower, each.upper) for each in comparison.groups]
    values[:, places] = np.array(rows, dtype=float).T
    label = "Estimate by one model, in units,"
    if comparison.basis == INDEX:
        label = f"Index, in {study.subject.units} seen after thinning,"
    return [own, Panel(f"{label}\nand {confidence(study.level)} interval", values, shown)]


def _scale(axes: Axes, along: str, panel: Panel) -> tuple[float, float]:
    """Set the axis of the values, and give its ends. A fit's band may run past them."""
    shown = panel.points if panel.fitted is None else np.vstack([panel.points, panel.fitted[:1]])
    known = shown[np.isfinite(shown)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0, 1)
    is_open = (np.isnan(panel.points[2]) & ~np.isnan(panel.points[1])).any()
    room = 0.2 if is_open else 0.05
    if high > WIDE_RANGE * low > 0:
        ends = low / (high / low) ** 0.05, high * (high / low) ** room
    else:
        span = high - low or high or 1
        ends = low - 0.05 * span, high + room * span
    axis = axes.xaxis if along == "x" else axes.yaxis
    number_axis(axis, panel.label, low, high, whole=high - low > 10)
    (axes.set_xlim if along == "x" else axes.set_ylim)(*ends)
    axes.grid(axis="x" if along == "x" else "y", alpha=0.25)
    return ends


def _draw_rows(figure: Figure, panels: Sequence[Panel], names: Sequence[str]) -> None:
    rows, size = np.arange(len(names)), 4.5 if len(names) <= 30 else 3
    all_axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, panel in zip(all_axes, panels, strict=True):
        left, right = _scale(axes, "x", panel)
        if len(panels) > 1 and axes.get_xscale() == "linear":
            axes.locator_params(axis="x", nbins=4)
        value, lower, upper = panel.points
        is_open = np.isnan(upper) & ~np.isnan(lower)
        axes.hlines(rows, lower, np.where(is_open, right, upper), BLUE, linewidth=1.2)
        axes.plot(value, rows, "o", color=BLUE, markersize=size)
        if is_open.any():
            ends = np.full(is_open.sum(), right)
            axes.plot(ends, rows[is_open], ">", color=BLUE, markersize=size, clip_on=False)
        if len(names) <= MOST_NAMED:
            absent = " no estimate" if axes is all_axes[0] else " left out"
            for row in rows[np.isnan(value) & np.isnan(lower)]:
                axes.text(left, row, absent, color=GREY, va="center", style="italic", fontsize=7)
        if panel.fitted is not None:
            mark = {"color": VERMILION, "markersize": 2.5 * size, "markeredgewidth": 1.5}
            axes.plot(panel.fitted[0], rows, "|", label="fitted", **mark)
            axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    every = math.ceil(len(names) / MOST_NAMED)
    labels = [_shortened(name) for name in names[::every]]
    all_axes[0].set_yticks(rows[::every], labels, fontsize=9 if len(names) <= 20 else 7.5)
    all_axes[0].set(ylim=(len(names) - 0.4, -0.6), ylabel="Data set")


def _shortened(name: str) -> str:
    """Long names most often differ at an end."""
    name, half = printable(name), LONGEST_NAME // 2
    return name if len(name) <= LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def _draw_along(figure: Figure, panels: Sequence[Panel], axis: Axis) -> None:
    x, kinds = np.array(axis.values), list(dict.fromkeys(axis.series))
    is_coloured = 1 < len(kinds) <= len(SERIES)
    gap = float(np.diff(np.unique(x)).min(initial=np.ptp(x)))
    all_axes = figure.subplots(len(panels), 1, sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(all_axes, panels, strict=True):
        _, top = _scale(axes, "y", panel)
        for place, kind in enumerate(kinds):
            members = np.array(axis.series) == kind
            style = place if is_coloured else 0
            # Series stand side by side, so that their intervals do not hide each other.
            shift = 0.4 * gap * ((place + 0.5) / len(kinds) - 0.5) if is_coloured else 0
            label = shorten(printable(kind), 40, placeholder="…") if is_coloured else None
            _draw_points(axes, x + shift, panel.points, members, top, style, label)
            if panel.fitted is not None:
                colour = SERIES[style] if is_coloured else VERMILION
                _draw_fit(axes, x, panel.fitted, members, colour, has_band=len(kinds) == 1)
        if axes.get_legend_handles_labels()[0] and (len(kinds) == 1 or axes is all_axes[0]):
            axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncols=3)
    bottom = all_axes[-1].xaxis
    bottom.set_label_text(printable(axis.name))
    bottom.set_major_locator(MaxNLocator(8, integer=bool((x % 1 == 0).all()), steps=[1, 2, 5, 10]))
    bottom.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.12g}"))


def _draw_points(
    axes: Axes, x: Array, points: Array, members: Mask, top: float, style: int, label: str | None
) -> None:
    size, colour = 4.5 if len(x) <= 30 else 3, SERIES[style]
    x, (value, lower, upper) = x[members], points[:, members]
    is_open = np.isnan(upper) & ~np.isnan(lower)
    axes.vlines(x, lower, np.where(is_open, top, upper), colour, linewidth=size / 3.5)
    axes.plot(x, value, MARKERS[style], color=colour, markersize=size, label=label)
    if is_open.any():
        ends = np.full(is_open.sum(), top)
        axes.plot(x[is_open], ends, "^", color=colour, markersize=size, clip_on=False)


def _draw_fit(
    axes: Axes, x: Array, fitted: Array, members: Mask, colour: str, has_band: bool
) -> None:
    places = np.flatnonzero(members & ~np.isnan(fitted[0]))
    places = places[np.argsort(x[places], kind="stable")]
    value, lower, upper = fitted[:, places]
    marker = "_" if len(places) == 1 else ""
    label = "fitted trend" if has_band else None
    axes.plot(x[places], value, marker=marker, color=colour, linewidth=1.3, zorder=1, label=label)
    if has_band:
        band = axes.fill_between(x[places], lower, upper, label="its interval")
        band.set(color=colour, alpha=0.15, linewidth=0, zorder=0)
