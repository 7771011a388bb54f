"""What a batch says of the data sets that were not read, or have no estimate."""

import re
from collections.abc import Callable

from popcli.core.results import Unreadable
from popcli.errors import InputError
from popcli.report.blocks import data_name
from popcli.report.outcome import Outcome, Outcomes
from popcli.wording import counted

# So many data sets that fail for one cause are each named on a line of their own.
FEW_FAILURES = 3
# The particulars of a message: its quoted cells and its numbers.
PARTICULARS = re.compile(r'"[^"]*"|[-+]?[0-9][0-9,.]*(?: times)?|once|twice')


def failures(outcomes: Outcomes, wording: Callable[[InputError], str] = str) -> list[str]:
    """A line for each data set that was not read, or one for all of many with one cause."""
    by_cause: dict[str, list[Unreadable]] = {}
    for each in outcomes:
        if isinstance(each, Unreadable):
            by_cause.setdefault(PARTICULARS.sub("", each.error.cause), []).append(each)
    lines = []
    for alike in by_cause.values():
        if len(alike) <= FEW_FAILURES:
            lines += [wording(each.error) for each in alike]
        else:
            many = counted(len(alike), "data set")
            lines.append(f"{many} fail for one cause. The first is {wording(alike[0].error)}")
    return lines


def is_unread(outcome: Outcome | Unreadable) -> bool:
    """A group in which nothing was seen was read well enough. It only has no estimate."""
    return isinstance(outcome, Unreadable) and outcome.origin.observed != 0


def why_unanswered(outcomes: Outcomes) -> str | None:
    """For the first data set that was read and has no estimate, if there is one."""
    for outcome in outcomes:
        if isinstance(outcome, Outcome) and outcome.estimates and not outcome.has_estimate:
            notes = [note.message for each in outcome.estimates for note in each.notes]
            name = data_name(outcome.origin) if outcome.origin else "the data"
            return " ".join([f"no method gave a finite estimate for {name}.", *notes[:1]])
    return None
