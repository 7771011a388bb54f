"""Estimates with their intervals, a line each."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from popcli.core.results import Estimate
from popcli.report.blocks import interval_header
from popcli.report.counts.species import size_label
from popcli.report.outcome import Outcome
from popcli.report.plots.canvas import (
    BLUE,
    GREY,
    VERMILION,
    WIDE_RANGE,
    figure_for,
    number_axis,
)


def estimates_plot(outcome: Outcome) -> Figure:
    estimates = outcome.estimates or ()
    title = f"{outcome.quantity.capitalize()} by each method"
    with figure_for(outcome.origin, title, 1.5 + 0.25 * len(estimates)) as figure:
        labels = [
            f"{e.method} (recommended)" if e.method == outcome.recommended else e.method
            for e in estimates
        ]
        draw_intervals(figure.subplots(), outcome, labels, "Method")
        return figure


def draw_intervals(
    axes: Axes, outcome: Outcome, labels: Sequence[str], rows_are: str = "Method"
) -> None:
    estimates = outcome.estimates or ()
    seen = (outcome.origin and outcome.origin.observed) or 1
    largest = max(
        filter(None, [seen, *(x for e in estimates for x in (e.estimate, e.lower, e.upper))])
    )
    is_open = any(e.lower is not None and e.upper is None for e in estimates)
    room = 0.2 if is_open else 0.04
    if largest > WIDE_RANGE * seen:
        left, right = seen / (largest / seen) ** 0.04, largest * (largest / seen) ** room
    else:
        span = max(largest - seen, 1)
        left, right = seen - 0.04 * span, largest + room * span
    label = f"{size_label(outcome.origin)}: estimate and {interval_header(estimates)}"
    number_axis(axes.xaxis, label, seen, largest)
    axes.set_ylabel(rows_are)
    axes.set(xlim=(left, right), ylim=(len(estimates) - 0.4, -1.2))
    axes.set_yticks(range(len(estimates)), labels)
    axes.grid(axis="x", alpha=0.25)
    axes.axvline(seen, color=GREY, linestyle=":", linewidth=1)
    axes.text(seen, -0.8, f" {seen:,} seen", color=GREY, va="center", fontsize=8)
    for row, estimate in enumerate(estimates):
        recommended = estimate.method == outcome.recommended
        _draw_one(axes, row, estimate, seen, right, recommended)


def _draw_one(
    axes: Axes, row: int, estimate: Estimate, seen: float, right: float, recommended: bool
) -> None:
    colour = VERMILION if recommended else BLUE
    if estimate.estimate is not None:
        axes.plot(estimate.estimate, row, "D" if recommended else "o", color=colour, markersize=4.5)
    if estimate.lower is None:
        if estimate.estimate is None:
            axes.text(
                seen, row, f"  {estimate.status.value}", color=GREY, va="center", style="italic"
            )
    elif estimate.upper is None:
        arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0}
        axes.annotate(
            "", (right, row), (estimate.lower, row), arrowprops=arrow, annotation_clip=False
        )
        axes.plot(estimate.lower, row, "|", color=colour)
    else:
        axes.plot([estimate.lower, estimate.upper], [row, row], "|-", color=colour)
