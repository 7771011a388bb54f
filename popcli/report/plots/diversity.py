"""The Hill numbers against effort and against coverage: solid up to the sample, dashed beyond."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from popcli.core.arrays import Array
from popcli.core.diversity.curves import Curve
from popcli.core.diversity.standard import Standard
from popcli.core.results import Origin
from popcli.report.diversity import at_standard
from popcli.report.plots.canvas import GREY, figure_for, number_axis, shared_origin
from popcli.report.plots.effort import Look, draw_curve, key_to_curves, look_of, name_curves

MEASURES = ("Richness (species)", "Shannon (effective species)", "Simpson (effective species)")


def diversity_plot(
    origins: Sequence[Origin], curves: Sequence[Curve], standard: Standard, level: float
) -> Figure:
    by_samples = all(origin.occasions for origin in origins)
    with figure_for(shared_origin(origins), "Diversity, by effort and by coverage", 8) as figure:
        panels = figure.subplots(len(MEASURES), 2, sharex="col", sharey="row")
        for order, (left, right) in enumerate(panels):
            for number, curve in enumerate(curves):
                effort = curve.sizes if by_samples else curve.sightings
                look = look_of(number, len(curves))
                _draw(left, effort, curve, curve.band_by_size, order, look)
                _draw(right, curve.coverages, curve, curve.band_by_coverage, order, look)
            number_axis(left.yaxis, MEASURES[order], 0, left.dataLim.y1, whole=False)
            # A band can be many times its curve, where a sample says next to nothing.
            highest = max(curve.numbers[order].max() for curve in curves)
            left.set_ylim(0, min(left.get_ylim()[1], 2 * highest))
        _label(panels[-1, 0], panels[-1, 1], by_samples)
        key = key_to_curves(len(curves), level)
        if standard.kind == "coverage" or (standard.kind == "samples") == by_samples:
            key += f"\nDotted: compared {at_standard(standard)}."
            for axes in panels[:, int(standard.kind == "coverage")]:
                axes.axvline(standard.value, color=GREY, linestyle=":", linewidth=1)
        figure.supxlabel(key, color=GREY, fontsize=8)
        name_curves(figure, origins)
        return figure


def _draw(axes: Axes, x: Array, curve: Curve, band: Array | None, order: int, look: Look) -> None:
    limits = None if band is None else band[:, order]
    draw_curve(axes, x, curve.numbers[order], limits, curve.sizes / curve.made, look)
    axes.grid(alpha=0.25)


def _label(by_effort: Axes, by_coverage: Axes, by_samples: bool) -> None:
    label = "Effort (samples)" if by_samples else "Effort (sightings)"
    number_axis(by_effort.xaxis, label, 0, by_effort.dataLim.x1)
    by_effort.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    by_effort.set_xlim(0, None)
    by_coverage.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    by_coverage.set(xlabel="Coverage (% of further sightings)", xlim=(0, 1.02))
