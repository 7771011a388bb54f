"""Leslie's and DeLury's estimates: least-squares lines through the catch per effort."""

import math
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array
from popcli.core.estimates import OVERFLOW
from popcli.core.results import Estimate, Note, Status
from popcli.core.surveys.depletion import NO_DEPLETION, ROUNDING
from popcli.core.surveys.exact import t_quantile
from popcli.wording import whole

FEWEST_PASSES = 3
FEW_PASSES = Note("few_passes", "This method needs three passes or more.")
EMPTY_PASS = Note("empty_pass", "This method takes the log of each catch, and one is 0.")
NO_FALL = Note.warning(
    NO_DEPLETION.code, "The catch per effort does not fall, so its line never meets zero."
)
RUNS_LOW = Note(
    "runs_low", "It runs low when a pass takes much of the population, and is never recommended."
)


@dataclass(frozen=True)
class Line:
    """Through the means of x and y. `spread` is the sum of squares of x about its mean."""

    x: float
    y: float
    slope: float
    spread: float
    passes: int
    # The root of the sum of the squared residuals.
    scatter: float

    @classmethod
    def falling(cls, x: Array, y: Array) -> "Line | None":
        """None unless it falls. The values of y are of about the size of 1."""
        across, up = x - x.mean(), y - y.mean()
        if across @ up >= -ROUNDING * np.abs(across).sum():
            return None
        spread = float(across @ across)
        slope = float(across @ up) / spread
        scatter = math.hypot(*(up - slope * across))
        return cls(float(x.mean()), float(y.mean()), slope, spread, len(x), scatter)

    def se_at(self, distance: float) -> float:
        """Of the line's height, that far from the mean of x."""
        variance = (1 / self.passes + distance**2 / self.spread) / (self.passes - 2)
        return self.scatter * math.sqrt(variance)


def leslie(catches: Array, efforts: Array, level: float) -> Estimate:
    """Where the line of the catch per effort, on the sum of the earlier catches, meets zero."""
    if len(catches) < FEWEST_PASSES:
        return Estimate("leslie", Status.UNDEFINED, notes=(FEW_PASSES,))
    rates = catches / efforts
    line = Line.falling(catches.cumsum() - catches, rates / rates.mean())
    if line is None:
        return Estimate("leslie", Status.UNBOUNDED, notes=(NO_FALL,))
    run = -line.y / line.slope
    return _row("leslie", line.x + run, line.se_at(run) / -line.slope, line, catches, level)


def delury(catches: Array, efforts: Array, level: float) -> Estimate:
    """e^a/q, where the log of the catch per effort is a − q times the earlier effort."""
    if len(catches) < FEWEST_PASSES or not catches.all():
        note = FEW_PASSES if len(catches) < FEWEST_PASSES else EMPTY_PASS
        return Estimate("delury", Status.UNDEFINED, notes=(note,))
    shares = efforts / efforts.sum()
    line = Line.falling(shares.cumsum() - shares, np.log(catches / shares))
    if line is None:
        return Estimate("delury", Status.UNBOUNDED, notes=(NO_FALL,))
    rate = -line.slope
    size = float(np.exp(line.y + rate * line.x)) / rate
    se = size * line.se_at(line.x - 1 / rate)
    if not math.isfinite(se):
        return Estimate("delury", Status.FAILED, notes=(OVERFLOW,))
    return _row("delury", size, se, line, catches, level).noting(RUNS_LOW)


def _row(method: str, size: float, se: float, line: Line, catches: Array, level: float) -> Estimate:
    """With t limits, and never under the number caught."""
    caught = float(catches.sum())
    estimate = Estimate(method, Status.OK, max(size, caught))
    if size < caught * (1 - ROUNDING):
        message = f"The line gives {whole(size)}, which is raised to the number caught."
        estimate = replace(estimate, status=Status.BOUNDARY)
        estimate = estimate.noting(Note.warning("below_observed", message))
    if line.scatter < ROUNDING * line.passes:
        message = "The passes lie exactly on a line, which leaves no interval."
        return estimate.noting(Note.warning("no_variation", message))
    margin = t_quantile(line.passes - 2, level) * se
    lower, upper = max(size - margin, caught), max(size + margin, caught)
    return replace(estimate, se=se, lower=lower, upper=upper, interval="t", level=level)
