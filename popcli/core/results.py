"""What every estimator returns: a number, and how far to trust it."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import SupportsFloat

# A model is a poor fit if its test has a p-value below this.
POOR_FIT = 0.01
# A result with one of these notes is called unreliable, and is never recommended.
UNRELIABLE = ("poor_fit", "barely_finite", "moved_to_limit")


class Status(StrEnum):
    OK = "ok"
    BOUNDARY = "boundary"
    UNBOUNDED = "unbounded"
    UNDEFINED = "undefined"
    FAILED = "failed"


@dataclass(frozen=True)
class Note:
    """`code` is for scripts and never changes; `message` is for people, in whole sentences."""

    code: str
    message: str


@dataclass(frozen=True)
class Estimate:
    """One method's answer. The fields are the JSON keys; None is missing, never NaN.

    A `lower` without an `upper` means that there is no upper limit.
    """

    method: str
    status: Status
    estimate: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    interval: str | None = None
    level: float | None = None
    loglik: float | None = None
    aic: float | None = None
    bic: float | None = None
    notes: tuple[Note, ...] = ()

    def noting(self, *notes: Note) -> "Estimate":
        return replace(self, notes=(*self.notes, *notes))


@dataclass(frozen=True)
class Origin:
    """Which data set a result is for. `reading` says how it was read, as in "a frequency table".

    With `occasions`, no unit could be seen more often than that.
    """

    source: str
    group: str | None = None
    layout: str | None = None
    observed: int | None = None
    reading: str | None = None
    occasions: int | None = None


@dataclass(frozen=True)
class Unreadable:
    """A data set that could not be read. The rest of its batch goes on."""

    origin: Origin
    message: str


def doubt_about(estimate: Estimate) -> str | None:
    """The code of a note that makes this result unfit to report."""
    return next((note.code for note in estimate.notes if note.code in UNRELIABLE), None)


def finite(value: SupportsFloat) -> float | None:
    """A plain float, or None for NaN and infinity."""
    number = float(value)
    return number if math.isfinite(number) else None
