"""The catch per effort, falling as the catches add up."""

import numpy as np
from matplotlib.figure import Figure

from popcli.core.surveys.removal import Passes
from popcli.report.blocks import interval_header, limits
from popcli.report.outcome import Outcome
from popcli.report.plots.canvas import BLUE, GREY, VERMILION, figure_for, number_axis
from popcli.wording import whole

MOST_NUMBERED = 12
# A limit further out than this many times the estimate would squeeze the passes together.
FARTHEST = 3


def depletion_plot(outcome: Outcome) -> Figure:
    passes: Passes = outcome.data
    catches = np.array(passes.catches, dtype=float)
    earlier = catches.cumsum() - catches
    rates = catches if passes.is_even else catches / passes.efforts
    answer = outcome.answer
    size = answer.estimate if answer else None
    with figure_for(outcome.origin, "Depletion of the catches", 3.8) as figure:
        axes = figure.subplots()
        axes.plot(earlier, rates, "o", color=BLUE, label="a pass", clip_on=False, zorder=3)
        if len(catches) <= MOST_NUMBERED:
            for number, place in enumerate(zip(earlier, rates, strict=True), start=1):
                axes.annotate(str(number), place, (5, 5), textcoords="offset points", color=GREY)
        right, top = float(max(passes.caught, 1)), max(rates.max(), 1e-30)
        if answer and size:
            # The line that ends at the estimate, and passes through the middle of the passes.
            start = rates.mean() * size / (size - earlier.mean())
            label = f"the line to the estimate of {whole(size)} ({answer.method})"
            axes.plot([0, size], [start, 0], color=VERMILION, label=label)
            right, top = max(right, size), max(top, start)
        if answer and answer.lower is not None:
            end = min(answer.upper or np.inf, FARTHEST * max(right, answer.lower))
            label = f"{interval_header([answer])}: {limits(answer)}"
            axes.axvspan(answer.lower, end, color=VERMILION, alpha=0.12, linewidth=0, label=label)
            right = end if end != answer.upper else 1.04 * end
        number_axis(axes.xaxis, "Caught in the earlier passes (units)", 0, right)
        per = "units a pass" if passes.is_even else "units per unit of effort"
        number_axis(axes.yaxis, f"Catch ({per})", 0, top, whole=passes.is_even)
        axes.set(xlim=(-0.02 * right, right), ylim=(0, 1.3 * top))
        axes.legend(loc="upper right")
        return figure
