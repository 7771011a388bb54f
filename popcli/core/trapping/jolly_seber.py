"""Jolly and Seber's sizes, survival and arrivals, for a population that units enter and leave."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from popcli.core.histories import Histories
from popcli.core.numerics.normal_limits import log_interval, normal_quantile
from popcli.core.results import Estimate, Note, Status
from popcli.core.surveys.recapture import ENOUGH_RECAPTURES
from popcli.core.trapping.catalogue import OPEN

NONE_MARKED = Note("no_recaptures", "No marked unit was caught then, so there is no estimate.")
NONE_CAUGHT = Note("empty_occasion", "Nothing was caught then, so there is no estimate.")
NONE_RETURNED = Note(
    "no_returns", "No unit that went back then was caught later, so there is no estimate."
)
NEXT_UNDEFINED = Note(
    "needs_next", "It needs the next occasion's numbers, and those have no estimate."
)
NONE_MISSED = Note.warning(
    "at_boundary",
    "No marked unit was missed then and caught later, so the size is the number caught, which "
    "has no interval.",
)
FEW_RECAPTURES = Note.warning(
    "few_recaptures",
    f"Fewer than {ENOUGH_RECAPTURES} marked units were caught then, or of those released were "
    "caught later. The estimate may be far off, and its interval too narrow.",
)
ABOVE_ONE = Note(
    "survival_above_one",
    "Chance has put the survival above 1. It stands as computed: read it as about 1.",
)
RETURNS_ONLY = Note.warning(
    "returns_only",
    "No marked unit was missed on the next occasion and caught later, so this survival takes every "
    "survivor to have been caught. It is only the share that returned: read it as a minimum, "
    "since even its upper limit may be too low.",
)
BELOW_ZERO = Note(
    "negative_arrivals",
    "Chance has put the arrivals below 0. They stand as computed: read them as about 0.",
)


@dataclass(frozen=True)
class OccasionEstimate(Estimate):
    """A size is for this `occasion`. Survival and arrivals are from it to the next."""

    occasion: str | None = None


@dataclass(frozen=True)
class Occasion:
    """The fields are the JSON keys. In Seber's letters the numbers are n, m, R, r and z.

    Of those `released`, some were `caught_later`. The `missed` were caught before and after.
    """

    occasion: str
    caught: int
    marked: int
    released: int
    caught_later: int
    missed: int

    @property
    def marks(self) -> float:
        """M: the marked units alive just before."""
        return self.marked + (self.released + 1) * self.missed / (self.caught_later + 1)

    @property
    def marks_after(self) -> float:
        """A: the same just after."""
        return self.marks - self.marked + self.released

    @property
    def doubt(self) -> float:
        """k: the relative variance of the share caught later."""
        return 1 / self.caught_later - 1 / self.released

    @property
    def size(self) -> float:
        return max((self.caught + 1) * self.marks / (self.marked + 1), self.caught)


@dataclass(frozen=True)
class OpenFindings:
    occasions: list[Occasion]
    sizes: list[OccasionEstimate]
    survival: list[OccasionEstimate]
    arrivals: list[OccasionEstimate]

    @property
    def answer(self) -> OccasionEstimate | None:
        """The last size that has an interval."""
        return next((row for row in reversed(self.sizes) if row.lower is not None), None)


def jolly_seber(histories: Histories, level: float) -> OpenFindings:
    occasions = _occasions(histories)
    steps = list(pairwise(occasions[:-1]))
    survival = [_survival(*step, at == 0, level) for at, step in enumerate(steps)]
    return OpenFindings(
        occasions,
        [_size(each, level) for each in occasions[1:-1]],
        survival,
        [_arrivals(*step, row) for step, row in zip(steps[1:], survival[1:], strict=True)],
    )


def _occasions(histories: Histories) -> list[Occasion]:
    caught, first = histories.caught, histories.first_caught
    last = histories.by_occasion(histories.last, histories.weights)
    released = caught - histories.by_occasion(histories.last, histories.lost)
    # Those caught by now and also later, less those of them that were caught now.
    missed = np.cumsum(first - last) - (caught - last)
    numbers = np.array([caught, caught - first, released, caught - last, missed]).T.tolist()
    return [Occasion(name, *own) for name, own in zip(histories.names, numbers, strict=True)]


def _lack(at: Occasion, is_first: bool = False) -> Note | None:
    """Why this occasion gives no estimate."""
    if at.caught == 0:
        return NONE_CAUGHT
    if is_first:
        return None if at.released else NONE_RETURNED
    if at.marked == 0:
        return NONE_MARKED
    return None if at.caught_later else NONE_RETURNED


def _undefined(at: Occasion, reason: Note) -> OccasionEstimate:
    return OccasionEstimate(OPEN, Status.UNDEFINED, notes=(reason,), occasion=at.occasion)


def _size(at: Occasion, level: float) -> OccasionEstimate:
    if reason := _lack(at):
        return _undefined(at, reason)
    size = float(at.size)
    if at.missed == 0:
        notes = (NONE_MISSED,)
        return OccasionEstimate(OPEN, Status.BOUNDARY, size, notes=notes, occasion=at.occasion)
    relative = at.doubt * at.marks_after / at.marks + (size - at.marks) / (size * at.marked)
    variance = max(size * (size - at.caught) * relative, 0)
    limits = log_interval(
        np.array(at.caught), np.array(size - at.caught), np.array(variance), level
    )
    lower, upper = map(float, limits)
    row = OccasionEstimate(
        OPEN, Status.OK, size, math.sqrt(variance), lower, upper, "log", level, occasion=at.occasion
    )
    is_thin = min(at.marked, at.caught_later) < ENOUGH_RECAPTURES
    return replace(row, notes=(FEW_RECAPTURES,)) if is_thin else row


def _survival(at: Occasion, then: Occasion, is_first: bool, level: float) -> OccasionEstimate:
    if reason := _lack(at, is_first) or (_lack(then) and NEXT_UNDEFINED):
        return _undefined(at, reason)
    share = then.marks / at.marks_after
    relative = (then.marks - then.marked) * then.marks_after * then.doubt / then.marks**2
    if not is_first:
        relative += (at.marks - at.marked) * at.doubt / at.marks_after
    se = math.sqrt(share**2 * relative + max(share * (1 - share), 0) / at.marks_after)
    margin = normal_quantile(level) * se
    lower, upper = (min(max(limit, 0.0), 1.0) for limit in (share - margin, share + margin))
    notes: tuple[Note, ...] = (ABOVE_ONE,) if round(share, 9) > 1 else ()
    if then.missed == 0:
        notes += (RETURNS_ONLY,)
    return OccasionEstimate(
        OPEN, Status.OK, share, se, lower, upper, "wald", level, notes=notes, occasion=at.occasion
    )


def _arrivals(at: Occasion, then: Occasion, survival: OccasionEstimate) -> OccasionEstimate:
    if survival.estimate is None:
        return survival
    number = then.size - survival.estimate * (at.size - at.caught + at.released)
    notes = (BELOW_ZERO,) if round(number, 6) < 0 else ()
    return OccasionEstimate(OPEN, Status.OK, number, notes=notes, occasion=at.occasion)
