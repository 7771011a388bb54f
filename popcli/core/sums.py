"""The total of the population sizes of separate groups, each estimated from its own data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from popcli.core.numerics.normal_limits import log_interval
from popcli.core.results import Estimate, Note, Status
from popcli.wording import listed

METHOD = "sum"
LIMITS_ADDED = Note(
    "limits_added",
    "Not every group has a standard error to go by, so the total's limits are the sums of the "
    "groups' limits. That interval is wider than it need be.",
)


@dataclass(frozen=True)
class Part:
    """A group, with its recommended estimate if it has one."""

    name: str
    observed: int
    answer: Estimate | None


def total(parts: Sequence[Part], level: float) -> Estimate:
    """Estimates and variances add up, since the groups' errors are independent."""
    if lacking := [part.name for part in parts if not _says_something(part.answer)]:
        message = f"There is no total, for want of an estimate to report for {_some(lacking)}."
        return Estimate(METHOD, Status.UNDEFINED, notes=(Note("incomplete_sum", message),))
    answers = [part.answer for part in parts if part.answer]
    seen = sum(part.observed for part in parts)
    size = _sum([answer.estimate for answer in answers])
    variance = _sum([None if answer.se is None else answer.se**2 for answer in answers])
    se = None if variance is None else math.sqrt(variance)
    open_ended = [part.name for part in parts if part.answer and part.answer.upper is None]
    if size and variance and size > seen and not open_ended:
        least, most = log_interval(*np.array([seen, size - seen, variance], dtype=float), level)
        return Estimate(METHOD, Status.OK, size, se, float(least), float(most), "log", level)
    lower = sum(max(a.lower or 0, p.observed) for a, p in zip(answers, parts, strict=True))
    if open_ended or size is None:
        message = f"The data set no upper limit for {_some(open_ended)}, and so none for the total."
        notes = (Note("open_sum", message),)
        return Estimate(
            METHOD, Status.UNBOUNDED, lower=lower, interval="added", level=level, notes=notes
        )
    upper = max(_sum([answer.upper for answer in answers]) or 0, lower)
    return Estimate(
        METHOD, Status.OK, size, se, lower, upper, "added", level, notes=(LIMITS_ADDED,)
    )


def _says_something(answer: Estimate | None) -> bool:
    return answer is not None and (answer.estimate is not None or answer.status is Status.UNBOUNDED)


def _sum(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return math.fsum(known) if len(known) == len(values) else None


def _some(names: Sequence[str]) -> str:
    return listed(names, most=4)
