"""The multiplier: M units are on a service's list, and a survey finds the share p of all on it."""

import math
from dataclasses import dataclass, replace
from typing import Self

from popcli.core.numerics.normal_limits import normal_quantile
from popcli.core.results import Estimate, Note, Status, finite
from popcli.core.surveys.findings import Findings, checked_against
from popcli.core.surveys.recapture import ENOUGH_RECAPTURES, direct
from popcli.core.surveys.samples import TwoSamples
from popcli.errors import UsageError
from popcli.wording import figure

METHOD = "multiplier"
# Wide enough for any survey, and too narrow to overflow.
LEAST_DESIGN_EFFECT = 0.01
LEAST_SHARE = 1e-12

NONE_LISTED = Note(
    "no_recaptures",
    "Nobody in the survey was on the list, so there is no upper limit. Report the lower limit "
    "alone.",
)
ALL_LISTED = Note.warning(
    "at_boundary",
    "Everybody in the survey was on the list, so the estimate is the list's size. Check that the "
    "survey did not recruit through the service.",
)


@dataclass(frozen=True)
class Multiplier:
    """The survey is worth a simple random sample of `answers`. `samples` are its own counts."""

    marked: int
    share: float
    answers: float
    samples: TwoSamples | None = None
    design_effect: float | None = None

    @classmethod
    def of_survey(cls, marked: int, caught: int, recaptured: int, design_effect: float) -> Self:
        samples = TwoSamples(marked, caught, recaptured)
        if not design_effect >= LEAST_DESIGN_EFFECT:
            raise UsageError(
                f"a design effect is a ratio of variances, of at least {LEAST_DESIGN_EFFECT}: it "
                f"cannot be {design_effect:g}."
            )
        if design_effect > caught:
            raise UsageError(
                f"a design effect of {design_effect:g} leaves a survey of {caught:,} worth less "
                "than one answer."
            )
        return cls(marked, recaptured / caught, caught / design_effect, samples, design_effect)

    @classmethod
    def of_share(cls, marked: int, share: float, share_se: float) -> Self:
        if marked == 0:
            raise UsageError("none were marked, so nothing can be estimated.")
        if not (share == 0 or LEAST_SHARE <= share <= 1):
            raise UsageError(
                f"the share must be from 0 to 1, such as 0.15 for 15%: it cannot be {share:g}."
            )
        if share in (0, 1) and 0 <= share_se <= 1:
            return cls(marked, share, 0)
        if not share_se >= LEAST_SHARE:
            raise UsageError(f"the share's SE must be above 0: it cannot be {share_se:g}.")
        if share_se > math.sqrt(share * (1 - share)):
            raise UsageError(
                f"a share of {share:g} cannot have an SE of {share_se:g}. Give both as "
                "fractions, such as 0.03 for 3 percentage points."
            )
        return cls(marked, share, share * (1 - share) / share_se**2)

    @property
    def distinct(self) -> int:
        """The units known to exist."""
        return self.samples.distinct if self.samples else self.marked

    @property
    def share_se(self) -> float | None:
        return math.sqrt(self.share * (1 - self.share) / self.answers) if self.answers else None


def estimate_multiplier(data: Multiplier, level: float) -> Findings:
    """After the two-sample methods, where the survey's own counts are known."""
    estimates = [*direct(data.samples, level).estimates] if data.samples else []
    if data.design_effect != 1:
        message = "This ignores the design effect, so its SE and interval do not hold."
        estimates = [each.noting(Note("no_design_effect", message)) for each in estimates]
    notes = []
    if 0 < data.share < 1 and round(listed := data.share * data.answers, 6) < ENOUGH_RECAPTURES:
        message = (
            f"The survey is worth only {figure(listed, 2)} random answers from people on the "
            f"list (fewer than {ENOUGH_RECAPTURES}), so the estimate may be far off. Rely on the "
            "interval."
        )
        notes.append(Note("few_recaptures", message))
    return Findings([*estimates, multiplier(data, level)], METHOD, notes)


def multiplier(data: Multiplier, level: float) -> Estimate:
    """M/p, with the SE M·SE(p)/p², and M over Wilson's limits for p."""
    least, most = _wilson(data.share, data.answers, level)
    upper = finite(data.marked / least) if least else None
    row = Estimate(METHOD, Status.OK, None, None, data.marked / most, upper, "wilson", level)
    if data.share == 0:
        row = replace(row, status=Status.UNBOUNDED).noting(NONE_LISTED)
    elif data.share == 1:
        row = replace(row, status=Status.BOUNDARY, estimate=float(data.marked)).noting(ALL_LISTED)
    else:
        se = data.marked * (data.share_se or 0) / data.share**2
        row = replace(row, estimate=data.marked / data.share, se=se)
    return checked_against(data.distinct, row)


def _wilson(share: float, answers: float, level: float) -> tuple[float, float]:
    # At a level so low that z is 0, a share of 0 would have an upper limit of 0.
    z = max(normal_quantile(level), LEAST_SHARE)
    found = answers * share
    most = (found + z**2 / 2 + z * math.sqrt(found * (1 - share) + z**2 / 4)) / (answers + z**2)
    # From the product of the two roots, which keeps the smaller at exactly 0 when the share is.
    return found * share / (answers + z**2) / most, min(most, 1)
