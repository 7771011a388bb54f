"""One method's results for a batch of tables."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.numerics.normal_limits import log_interval
from popcli.core.numerics.profile import MOST_UNSEEN_PER_SEEN
from popcli.core.results import Estimate, Note, Status, finite

# A note, or a function that words it for one table of the batch.
Wording = Note | Callable[[int], Note]

IMPRECISE = Note.warning(
    "imprecise",
    "The standard error is over half the estimate: the data say little about how many were "
    "missed. Report the interval, not the estimate alone.",
)
BARELY_FINITE = Note.warning(
    "barely_finite",
    f"The estimate is over {MOST_UNSEEN_PER_SEEN:,} times the number seen, and hangs on a very few "
    "repeats. It is all but unbounded: do not report it. Use a simpler model, or more data.",
)
OVERFLOW = Note("too_large", "The numbers are too large for this method to compute with.")


class Verdicts:
    """Each table's status and notes. The first ruling that leaves it no estimate is final."""

    def __init__(self, tables: int) -> None:
        self.status = np.empty(tables, dtype=object)
        self.status.fill(Status.OK)
        self.has_estimate = np.ones(tables, dtype=bool)
        self._notes: list[tuple[Mask, Wording, bool]] = []

    def rule(self, tables: Mask | np.bool | bool, status: Status, note: Wording) -> None:
        tables = tables & self.has_estimate
        final = status not in (Status.OK, Status.BOUNDARY)
        if tables.any():
            self.status[tables] = np.array(status, dtype=object)
            self._notes.append((tables, note, final))
            self.has_estimate = self.has_estimate & ~(tables & final)

    def remark(self, tables: Mask | np.bool | bool, note: Wording) -> None:
        """Add a note to those of the tables that have an estimate."""
        self._notes.append((tables & self.has_estimate, note, False))

    def adopt(self, other: "Verdicts", tables: Mask, but: Note) -> None:
        """Take over all but one of the other's remarks on these tables."""
        for marked, note, final in other._notes:
            if not final and note != but:
                self.remark(marked & tables & other.has_estimate, note)

    def notes(self, table: int) -> tuple[Note, ...]:
        """The reason why there is no estimate, or else the remarks on it."""
        return tuple(
            note if isinstance(note, Note) else note(table)
            for tables, note, final in self._notes
            if tables[table] and final != self.has_estimate[table]
        )

    def replaced(self, tables: Mask, other: "Verdicts") -> "Verdicts":
        """These verdicts, with the other's for the tables named."""
        mixed = Verdicts(len(tables))
        mixed.status = np.where(tables, other.status, self.status)
        mixed.has_estimate = np.where(tables, other.has_estimate, self.has_estimate)
        for source, own in ((self, ~tables), (other, tables)):
            mixed._notes += [(mask & own, note, final) for mask, note, final in source._notes]
        return mixed


@dataclass(frozen=True)
class Limits:
    """An interval for each table: NaN where there is none, and +∞ for no upper limit."""

    kind: str
    level: float
    lower: Array
    upper: Array


@dataclass(frozen=True)
class Estimates:
    """`unseen` and `variance` are NaN without an estimate. `loglik` may then be a limit's."""

    method: str
    observed: Array
    unseen: Array
    variance: Array
    verdicts: Verdicts
    loglik: Array | None = None
    parameters: int = 0
    units_fitted: Array | None = None
    own_limits: Limits | None = None

    @classmethod
    def settled(
        cls, method: str, observed: Array, unseen: Array, variance: Array, verdicts: Verdicts
    ) -> Self:
        """Estimates that hold a number exactly where the verdicts allow one."""
        verdicts.rule(~np.isfinite(unseen + variance), Status.FAILED, OVERFLOW)
        imprecise = np.sqrt(variance) > (observed + unseen) / 2
        far_out = imprecise & (unseen > MOST_UNSEEN_PER_SEEN * observed)
        verdicts.remark(imprecise & ~far_out, IMPRECISE)
        verdicts.remark(far_out, BARELY_FINITE)
        unseen, variance = np.where(verdicts.has_estimate, [unseen, variance], np.nan)
        return cls(method, observed, unseen, variance, verdicts)

    @classmethod
    def undefined(cls, method: str, observed: Array, note: Note) -> Self:
        verdicts = Verdicts(len(observed))
        verdicts.rule(True, Status.UNDEFINED, note)
        return cls.settled(method, observed, observed, observed, verdicts)

    @property
    def total(self) -> Array:
        return self.observed + self.unseen

    def criterion(self, name: str) -> Array:
        """The "aic" or the "bic"."""
        if self.loglik is None or self.units_fitted is None:
            return np.full(len(self.observed), np.nan)
        penalty = 2 if name == "aic" else np.log(np.maximum(self.units_fitted, 1))
        return penalty * self.parameters - 2 * self.loglik

    def limits(self, level: float) -> Limits:
        """The method's default interval."""
        if self.own_limits:
            return self.own_limits
        return Limits("log", level, *log_interval(self.observed, self.unseen, self.variance, level))

    def replaced(self, tables: Mask, other: "Estimates") -> "Estimates":
        """These estimates, with the other's, which have no likelihood, for the tables named."""
        return replace(
            self,
            unseen=np.where(tables, other.unseen, self.unseen),
            variance=np.where(tables, other.variance, self.variance),
            verdicts=self.verdicts.replaced(tables, other.verdicts),
            loglik=None if self.loglik is None else np.where(tables, np.nan, self.loglik),
        )

    def rows(self, limits: Limits) -> list[Estimate]:
        """A result for each table."""
        logliks = np.full(len(self.observed), np.nan) if self.loglik is None else self.loglik
        fit = [logliks, self.criterion("aic"), self.criterion("bic")]
        numbers = np.vstack(
            [
                [self.total, np.sqrt(self.variance), limits.lower, limits.upper],
                np.where(self.verdicts.has_estimate, fit, np.nan),
            ]
        )
        rows = []
        for table, row in enumerate(numbers.T.tolist()):
            estimate, se, lower, upper, loglik, aic, bic = map(finite, row)
            status, notes = self.verdicts.status[table], self.verdicts.notes(table)
            interval = (lower, upper, limits.kind, limits.level)
            rows.append(
                Estimate(self.method, status, estimate, se, *interval, loglik, aic, bic, notes)
            )
        return rows
