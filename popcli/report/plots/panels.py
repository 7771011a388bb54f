"""One panel of a figure of groups: its values, and their axis."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from popcli.core.arrays import Array
from popcli.report.plots.canvas import COLOURS, WIDE_RANGE, number_axis

# More series than these share one colour and shape.
MARKERS = "osD^vP"
SERIES = COLOURS[: len(MARKERS)]


@dataclass(frozen=True)
class Panel:
    """Each is (3, groups): a value and its limits, NaN where there is none."""

    label: str
    points: Array
    fitted: Array | None = None


def set_scale(axes: Axes, along: str, panel: Panel) -> tuple[float, float]:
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
