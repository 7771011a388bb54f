"""The least chance of being seen that an upper limit rests on, and the method `mixture`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.counts.cells import Cells
from popcli.core.counts.combinations.combined import NO_UPPER_LIMIT
from popcli.core.counts.combinations.mixture import Mixture, singleton_rate
from popcli.core.counts.models.edges import NOT_CONVERGED
from popcli.core.counts.notes import hidden_by_pooling, is_hidden
from popcli.core.envelope import Span
from popcli.core.estimates import Estimates, Limits, Verdicts
from popcli.core.numerics.profile import allowed_drop
from popcli.core.results import Estimate, Note, Status
from popcli.wording import chance

# The default floor is the singletons' mean rate over this.
FLOOR_DIVISOR = 5
# Chi-squared's 99% point.
REJECTING_DEVIANCE = 6.63
LOWEST_FLOOR = 1e-15

ONLY_SINGLETONS = Note(
    "no_repeats",
    "No unit was seen more than once, so any number could be hidden: there is only a lower limit. "
    "It takes repeat sightings to set an estimate.",
)


@dataclass(frozen=True)
class FlooredEstimate(Estimate):
    """`least_chance` is the chance of being seen that the upper limit takes every unit to have."""

    least_chance: float | None = None


@dataclass(frozen=True)
class FlooredEstimates(Estimates):
    least_chance: Array | None = None

    def rows(self, limits: Limits) -> list[Estimate]:
        rows = super().rows(limits)
        chances = [None] * len(rows) if self.least_chance is None else self.least_chance.tolist()
        return [
            FlooredEstimate(**vars(row), least_chance=None if row.lower is None else least)
            for row, least in zip(rows, chances, strict=True)
        ]


@dataclass(frozen=True)
class Floor:
    """Each table's least chance, the mixture's numbers unseen there, and if it is the user's."""

    least_chance: Array
    found: Array
    is_given: Mask
    asked: Array

    def lower_of(self, other: "Floor") -> "Floor":
        """The lower of the two for each table. It is the user's only where both are."""
        is_lower = self.least_chance <= other.least_chance
        chances = np.where(is_lower, self.least_chance, other.least_chance)
        found = np.where(is_lower, self.found, other.found)
        return Floor(chances, found, self.is_given & other.is_given, self.asked)

    def remark(self, verdicts: Verdicts) -> None:
        verdicts.remark(
            ~self.is_given & ~np.isnan(self.asked),
            lambda table: Note.warning(
                "least_chance_rejected",
                f"The counts rule out a least chance of {chance(self.asked[table])}: too many "
                f"units were seen only once. The default, {chance(self.least_chance[table])}, is "
                "used instead.",
            ),
        )


def settled_floor(
    cells: Cells,
    asked: Array | float | None,
    solve: Callable[[Mixture], Array],
    least: Array | float = 0,
) -> Floor:
    """The user's floor, unless it fits far worse or leaves the upper limit below `least`.

    `solve` gives rows of numbers unseen, with the upper limit last.
    """
    default = Mixture(cells, singleton_rate(cells) / FLOOR_DIVISOR)
    chances, found = -np.expm1(-default.floor), solve(default)
    wanted = np.full(len(cells), np.nan if asked is None else asked)
    if asked is None:
        return Floor(chances, found, np.zeros(len(cells), dtype=bool), wanted)
    given = Mixture(cells, np.maximum(-np.log1p(-wanted), LOWEST_FLOOR))
    own = solve(given)
    fits_worse = 2 * (default.loglik - given.loglik) > REJECTING_DEVIANCE
    holds = (given.floor <= default.floor) | (~fits_worse & (own[-1] >= least))
    return Floor(np.where(holds, wanted, chances), np.where(holds, own, found), holds, wanted)


def estimate_mixture(cells: Cells, level: float, asked: Array | float | None) -> Estimates:
    if is_hidden(2, cells):
        return hidden("mixture", "profile", level, cells)

    def solve(mixture: Mixture) -> Array:
        limits = mixture.passing(mixture.highest - allowed_drop(level))
        return np.array([mixture.estimate(), *limits])

    floor = settled_floor(cells, asked, solve)
    unseen, least, most = floor.found
    verdicts = Verdicts(len(cells))
    verdicts.rule(no_repeats := cells.extremes()[1] == 1, Status.UNBOUNDED, ONLY_SINGLETONS)
    verdicts.rule(np.isposinf(unseen), Status.UNBOUNDED, NO_UPPER_LIMIT)
    verdicts.remark(np.isposinf(most), NO_UPPER_LIMIT)
    floor.remark(verdicts)
    span = Span(least, np.where(no_repeats, np.inf, most))
    limits = Limits("profile", level, *(cells.observed + side for side in span))
    return concluded("mixture", cells.observed, unseen, limits, verdicts, floor.least_chance)


def concluded(
    method: str,
    observed: Array,
    unseen: Array,
    limits: Limits,
    verdicts: Verdicts,
    least_chance: Array | None = None,
) -> Estimates:
    """Estimates within their limits, exactly where the verdicts allow one."""
    verdicts.rule(~np.isfinite(unseen + limits.lower), Status.FAILED, NOT_CONVERGED)
    within = np.clip(unseen, limits.lower - observed, limits.upper - observed)
    unseen, no_variance = np.where(verdicts.has_estimate, within, np.nan), observed * np.nan
    return FlooredEstimates(
        method,
        observed,
        unseen,
        no_variance,
        verdicts,
        own_limits=limits,
        least_chance=least_chance,
    )


def hidden(method: str, kind: str, level: float, cells: Cells) -> Estimates:
    """For tables whose pooled row hides the doubletons."""
    verdicts, nothing = Verdicts(len(cells)), cells.observed * np.nan
    verdicts.rule(True, Status.UNDEFINED, hidden_by_pooling(cells.pooled_from))
    limits = Limits(kind, level, nothing, nothing)
    return concluded(method, cells.observed, nothing, limits, verdicts)
