"""The total of the population sizes of separate groups, each estimated from its own data."""

import math
from collections.abc import Sequence, Set
from typing import Any

import numpy as np

from popcli.core.groups.parts import Part, some, which
from popcli.core.numerics.normal_limits import log_interval
from popcli.core.results import Estimate, Note, Status
from popcli.wording import whole

METHOD = "sum"
LIMITS_ADDED = Note(
    "limits_added",
    "Not every group has a standard error to go by, so the total's limits are the sums of the "
    "groups' limits. That interval is wider than it need be.",
)


def total(parts: Sequence[Part[Any]], level: float) -> Estimate:
    """Estimates and variances add up, since the groups' errors are independent."""
    return _added(occupied(parts), level).noting(*empty_groups(parts))


def occupied(parts: Sequence[Part[Any]]) -> Sequence[Part[Any]]:
    """The groups where something was seen. The others count as 0, unless there are only such."""
    return [part for part in parts if not part.is_empty] or parts


def empty_groups(parts: Sequence[Part[Any]]) -> list[Note]:
    names = [part.name for part in parts if part.is_empty]
    if len(names) in (0, len(parts)):
        return []
    message = (
        f"Nothing was seen in {which(names, len(parts))}, and the total counts that as 0. "
        "If any were there and missed, it is too low."
    )
    return [Note.warning("empty_group", message)]


def incomplete(names: Sequence[str]) -> Note:
    message = f"There is no total, for want of an estimate to report for {some(names)}."
    return Note("incomplete_sum", message)


def counted_twice(identifiers: Sequence[Set[str]]) -> list[Note]:
    """A warning if any identifier is in more than one of these groups."""
    met: set[str] = set()
    again: set[str] = set()
    for own in identifiers:
        again.update(met.intersection(own))
        met.update(own)
    if not again:
        return []
    message = (
        f"The total counts an identifier twice if it is in two groups, and {whole(len(again))} of "
        f"the {whole(len(met))} seen {'is' if len(again) == 1 else 'are'} in two or more. If they "
        "are the same in each, estimate how many different ones there are from all the data as one."
    )
    return [Note.warning("counted_twice", message)]


def _added(parts: Sequence[Part[Any]], level: float) -> Estimate:
    if lacking := [part.name for part in parts if not _says_something(part.answer)]:
        return Estimate(METHOD, Status.UNDEFINED, notes=(incomplete(lacking),))
    answers = [part.answer for part in parts if part.answer]
    seen = sum(part.observed or 0 for part in parts)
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
            f"There is no upper limit for {some(open_ended)}, so the total's rests on "
            "standard errors alone, and may be too low."
        )
        return found.noting(Note("open_group", message))
    lower = sum(max(a.lower or 0, p.observed or 0) for a, p in zip(answers, parts, strict=True))
    upper, note = _sum([answer.upper for answer in answers]), LIMITS_ADDED
    if open_ended:
        message = f"There is no upper limit for {some(open_ended)}, and so none for the total."
        note = Note("open_group", message)
    status = Status.UNBOUNDED if size is None else Status.OK
    upper = upper and max(upper, lower)
    return Estimate(METHOD, status, size, se, lower, upper, "added", level, notes=(note,))


def _says_something(answer: Estimate | None) -> bool:
    return answer is not None and (answer.estimate is not None or answer.status is Status.UNBOUNDED)


def _sum(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return math.fsum(known) if len(known) == len(values) else None
