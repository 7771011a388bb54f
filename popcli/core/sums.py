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
    # Without a recapture there is a standard error, but it is as empty as the estimate.
    is_empty = any(note.code == "no_recaptures" for answer in answers for note in answer.notes)
    if size and variance and size > seen and not is_empty:
        observed, unseen, spread = np.array([seen, size - seen, variance], dtype=float)
        least, most = log_interval(observed, unseen, spread, level)
        found = Estimate(METHOD, Status.OK, size, se, float(least), float(most), "log", level)
        if not open_ended:
            return found
        message = (
            f"There is no upper limit for {_some(open_ended)}, so the total's rests on "
            "standard errors alone, and may be too low."
        )
        return found.noting(Note("open_group", message))
    lower = sum(max(a.lower or 0, p.observed) for a, p in zip(answers, parts, strict=True))
    upper, note = _sum([answer.upper for answer in answers]), LIMITS_ADDED
    if open_ended:
        message = f"There is no upper limit for {_some(open_ended)}, and so none for the total."
        note = Note("open_group", message)
    status = Status.UNBOUNDED if size is None else Status.OK
    upper = upper and max(upper, lower)
    return Estimate(METHOD, status, size, se, lower, upper, "added", level, notes=(note,))


def _says_something(answer: Estimate | None) -> bool:
    return answer is not None and (answer.estimate is not None or answer.status is Status.UNBOUNDED)


def _sum(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return math.fsum(known) if len(known) == len(values) else None


def _some(names: Sequence[str]) -> str:
    return listed(names, most=4)
