"""Several data sets in one figure: each one's estimate and interval, and any fitted trend."""

import re
from collections.abc import Sequence
from textwrap import shorten, wrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from popcli.core.arrays import Array, Mask
from popcli.core.groups.evidence import ESTIMATE, INDEX
from popcli.core.results import Estimate, Note, warnings_among
from popcli.report.batch import group_columns, short_names
from popcli.report.groups.across import Axis, Study
from popcli.report.groups.summary import summary_of
from popcli.report.outcome import Outcome
from popcli.report.plots.canvas import VERMILION, figure_for, shared_origin
from popcli.report.plots.estimates import estimates_plot
from popcli.report.plots.group_rows import MOST_NAMED, draw_rows, rows_of
from popcli.report.plots.panels import MARKERS, SERIES, Panel, set_scale
from popcli.report.safe_text import printable
from popcli.wording import confidence, counted, quoted

MOST_WARNINGS = 2
UNITS = {
    "population size": "Population size, in units,",
    "total": "Total, in units,",
    "density": "Density, in units per area or quadrat,",
    "Shannon diversity": "Shannon diversity, in effective species,",
    "Simpson diversity": "Simpson diversity, in effective species,",
}


def groups_plot(outcomes: Sequence[Outcome]) -> Figure:
    summaries = list(filter(None, map(summary_of, outcomes)))
    study = next((each.study for each in summaries if each.study), None)
    if len(outcomes) == 1 and not study:
        return estimates_plot(outcomes[0])
    if study:
        subject, names, axis = study.subject, study.names, study.axis
        quantity, origins, panels = subject.quantity, subject.origins, _panels(study)
        if study.comparison.basis == INDEX and panels[1:]:
            quantity += ", and an index for comparing,"
        if subject.footing:
            quantity += f" {subject.footing},"
    else:
        groups = [each for each in outcomes if not summary_of(each)]
        origins = [each.origin for each in groups if each.origin]
        quantity, names, axis = groups[0].quantity, short_names(origins), None
        panels = [_estimates(quantity, [each.answer for each in groups])]

    rows = rows_of(origins, names, study)
    spanning = [note for each in outcomes if summary_of(each) for note in each.notes]
    said = [*(each.headline for each in summaries), *_in_brief(warnings_among(spanning))]
    caption = wrap(printable(" ".join(said)), 105, max_lines=8, placeholder=" …")
    height = 1.8 + min(0.3 * len(names), 2 + 0.11 * min(len(names), MOST_NAMED))
    if axis:
        height = 1.4 + 2.3 * len(panels)
    by = axis.name if axis else rows.compared or group_columns(origins) or "data set"
    title = f"{quantity[0].upper()}{quantity[1:]} by {printable(by)}"
    with figure_for(shared_origin(origins), title, height + 0.15 * len(caption)) as figure:
        if axis:
            _draw_along(figure, panels, axis)
        else:
            draw_rows(figure, panels, rows)
        if caption:
            figure.supxlabel("\n".join(caption), fontsize=9, x=0.01, ha="left")
        return figure


def _in_brief(warnings: Sequence[Note]) -> list[str]:
    """The first sentence of each. A figure travels alone, so it names no unit."""
    distinct = list({note.code: note for note in warnings}.values())
    sentences = []
    for note in distinct[:MOST_WARNINGS]:
        message = note.message
        for identifier in note.identifiers:
            message = message.replace(quoted(identifier), "…")
        sentences.append("Warning: " + re.split(r"(?<=\.) (?=[A-Z`-])", message)[0])
    if rest := distinct[MOST_WARNINGS:]:
        sentences.append(f"The full result has {counted(len(rest), 'more warning')}.")
    return sentences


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
    label = f"Estimate by one model, in {study.subject.units},"
    if comparison.basis == INDEX:
        label = f"Index, in {study.subject.units} seen after thinning,"
    return [own, Panel(f"{label}\nand {confidence(study.level)} interval", values, shown)]


def _draw_along(figure: Figure, panels: Sequence[Panel], axis: Axis) -> None:
    x, kinds = np.array(axis.values), list(dict.fromkeys(axis.series))
    is_coloured = 1 < len(kinds) <= len(SERIES)
    gap = float(np.diff(np.unique(x)).min(initial=np.ptp(x)))
    all_axes = figure.subplots(len(panels), 1, sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(all_axes, panels, strict=True):
        _, top = set_scale(axes, "y", panel)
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
