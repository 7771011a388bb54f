"""The share π that has a sensitive trait, from answers that chance has masked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from popcli.core.numerics.normal_limits import normal_quantile
from popcli.core.results import Estimate, Note, Status
from popcli.core.surveys.findings import Findings
from popcli.errors import UsageError
from popcli.wording import counted, percent

# With fewer of either answer in a group, a Wald interval is too often too narrow.
ENOUGH_OF_EACH = 5
IMPOSSIBLE = Note.warning(
    "poor_fit",
    "The whole interval lies outside 0% to 100%, so do not report it. Check the design and its "
    "probabilities, which answer counts as yes, and whether people followed the instructions.",
)


@dataclass(frozen=True)
class Answers:
    """`total` counts yes and no, and not the blanks."""

    yes: int
    total: int
    blank: int = 0

    def __post_init__(self) -> None:
        if self.total == 0:
            raise UsageError("there is no answer of yes or no.")
        if self.yes > self.total:
            raise UsageError(
                f"more said yes ({self.yes:,}) than answered in total ({self.total:,})."
            )

    @property
    def share(self) -> Fraction:
        return Fraction(self.yes, self.total)

    @property
    def variance(self) -> Fraction:
        return self.share * (1 - self.share) / self.total


@dataclass(frozen=True)
class Odds:
    """A coefficient on the log odds, and the odds ratio with its limits. These are JSON keys."""

    name: str
    estimate: float | None
    se: float | None
    z: float | None
    p: float | None
    odds_ratio: float | None
    odds_lower: float | None
    odds_upper: float | None


@dataclass(frozen=True)
class ShareFindings(Findings):
    """`direct_answers` is how many true answers to a direct question would be as precise."""

    direct_answers: float | None = None
    formula: str | None = None
    coefficients: Sequence[Odds] = ()
    references: Mapping[str, str] = field(default_factory=dict)


def one_group(
    design: str, a: Fraction, b: Fraction, answers: Answers, level: float
) -> ShareFindings:
    """π = (ŷ − a)/b, with Wilson's interval on ŷ, transformed."""
    z, n, share = normal_quantile(level), answers.total, answers.share
    shift = z**2 * (Fraction(1, 2) - share) / (n + z**2)
    margin = z * math.sqrt(answers.variance + (z / (2 * n)) ** 2) * n / (n + z**2)
    raw = (share - a) / b
    centre, reach = raw + shift / b, margin / abs(b)
    limits = (centre - reach, centre + reach)
    return _findings(
        design, raw, answers.variance / b**2, limits, "wilson", level, _blanks([answers])
    )


def two_groups(p: Sequence[Fraction], groups: Sequence[Answers], level: float) -> ShareFindings:
    """The unrelated question, with a p for each group, so that the innocuous share cancels."""
    weights = ((1 - p[1]) / (p[0] - p[1]), (1 - p[0]) / (p[1] - p[0]))
    raw = weights[0] * groups[0].share + weights[1] * groups[1].share
    variance = weights[0] ** 2 * groups[0].variance + weights[1] ** 2 * groups[1].variance
    margin = normal_quantile(level) * math.sqrt(variance)
    notes = _blanks(groups)
    if min(min(group.yes, group.total - group.yes) for group in groups) < ENOUGH_OF_EACH:
        message = (
            f"A group has fewer than {ENOUGH_OF_EACH} answers of yes or of no, so the interval "
            "may be much too narrow."
        )
        notes.append(Note("few_answers", message))
    return _findings("unrelated", raw, variance, (raw - margin, raw + margin), "wald", level, notes)


def _findings(
    design: str,
    raw: Fraction,
    variance: Fraction,
    limits: tuple[float, float],
    kind: str,
    level: float,
    notes: Sequence[Note],
) -> ShareFindings:
    share, lower, upper = (float(min(max(value, 0), 1)) for value in (float(raw), *limits))
    status, own = Status.OK, []
    if not 0 <= raw <= 1:
        status, own = Status.BOUNDARY, _out_of_range(raw, limits)
    se = math.sqrt(variance)
    estimate = Estimate(
        design, status, share, se, min(lower, share), max(upper, share), kind, level, notes=(*own,)
    )
    worth = float(raw * (1 - raw) / variance) if 0 < raw < 1 and variance else None
    return ShareFindings([estimate], design, notes, worth, reliable=IMPOSSIBLE not in own)


def _out_of_range(raw: Fraction, limits: tuple[float, float]) -> list[Note]:
    clipped = f"The formula gives {float(raw):.4g}, which is no share, so it is clipped to "
    clipped += f"{int(raw > 0)}."
    if limits[0] < 1 and limits[1] > 0:
        return [Note("clipped", f"{clipped} Chance can do that when the share is near that end.")]
    return [Note("clipped", clipped), IMPOSSIBLE]


def _blanks(groups: Sequence[Answers]) -> list[Note]:
    blank = sum(group.blank for group in groups)
    if blank == 0:
        return []
    share = percent(blank / (blank + sum(group.total for group in groups)))
    message = (
        f"Left out: {counted(blank, 'blank answer')} ({share}). If people with the trait are "
        "likelier not to answer, the estimate is too low."
    )
    return [Note("blank_answers", message)]
