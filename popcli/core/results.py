"""What every estimator returns: a number, and how far to trust it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Generic, Self, SupportsFloat, TypeVar

from popcli.errors import InputError

Data = TypeVar("Data")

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


class Severity(StrEnum):
    """A warning changes what a user should report, and stands above the table in every view."""

    WARNING = "warning"
    NOTE = "note"


@dataclass(frozen=True)
class Note:
    """`code` is for scripts and never changes; `message` is for people, in whole sentences.

    `identifiers` are the units that the message quotes. A report to hand over leaves them out.
    """

    code: str
    message: str
    severity: Severity = Severity.NOTE
    identifiers: tuple[str, ...] = field(default=(), repr=False)

    @classmethod
    def warning(cls, code: str, message: str, identifiers: Iterable[str] = ()) -> Self:
        return cls(code, message, Severity.WARNING, tuple(identifiers))

    @property
    def is_warning(self) -> bool:
        return self.severity is Severity.WARNING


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

    def scaled(self, factor: float) -> Self:
        """The same in another unit, as a total is to a density."""
        values = {key: getattr(self, key) for key in ("estimate", "se", "lower", "upper")}
        return replace(self, **{key: value and value * factor for key, value in values.items()})

    def noting(self, *notes: Note) -> Self:
        return replace(self, notes=(*self.notes, *notes))


@dataclass(frozen=True)
class Origin:
    """Which data set a result is for. `reading` says how it was read, as in "a frequency table".

    With `occasions`, no unit could be seen more often than that. `flags` are the arguments that
    repeat the reading, and `keys` has the group's value in each column of --by. `unit` is the
    word for what was counted: "unit" or "species".

    For results that span data sets, `traits` has its one value in each column that is compared,
    and `identifiers` the units that it names.
    """

    source: str
    group: str | None = None
    layout: str | None = None
    observed: int | None = None
    reading: str | None = None
    occasions: int | None = None
    flags: tuple[str, ...] = ()
    keys: Mapping[str, str] = field(default_factory=dict, hash=False)
    unit: str = "unit"
    traits: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)
    identifiers: frozenset[str] = field(default=frozenset(), repr=False, compare=False)

    @property
    def units(self) -> str:
        return "species" if self.unit == "species" else f"{self.unit}s"


@dataclass(frozen=True)
class DataSet(Generic[Data]):
    """What a reader gives, with its `notes` on the reading."""

    origin: Origin
    data: Data
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Unreadable:
    """A data set that could not be read. The rest of its batch goes on."""

    origin: Origin
    error: InputError

    @property
    def message(self) -> str:
        return str(self.error)


def messages_by_code(notes: Iterable[Note]) -> dict[str, str]:
    """Notes that share a code are joined, so that none hides another."""
    messages: dict[str, dict[str, None]] = {}
    for note in notes:
        messages.setdefault(note.code, {})[note.message] = None
    return {code: " ".join(own) for code, own in messages.items()}


def warnings_among(notes: Iterable[Note], *also: str) -> list[Note]:
    """`also` are the codes of notes that one view shows among the warnings."""
    return [note for note in notes if note.is_warning or note.code in also]


def doubt_about(estimate: Estimate) -> str | None:
    """The code of a note that makes this result unfit to report."""
    return next((note.code for note in estimate.notes if note.code in UNRELIABLE), None)


def finite(value: SupportsFloat) -> float | None:
    """A plain float, or None for NaN and infinity."""
    number = float(value)
    return number if math.isfinite(number) else None
