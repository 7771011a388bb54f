"""What totals and comparisons ask of the data behind `robust`, whether counts or lists."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from popcli.core.arrays import Array
from popcli.core.groups.parts import Part
from popcli.core.results import Note

Data = TypeVar("Data")

# What the groups are compared by: see `Measures`.
INDEX, MODEL, ESTIMATE = "index", "model", "estimate"


@dataclass(frozen=True)
class Measures:
    """For each group a value and the variance of its log, which are NaN where it has none.

    The `basis` is an index of size, one `model`'s estimate, or each group's own estimate. `lack`
    says what a group without a value lacks.
    """

    basis: str
    values: Array
    variances: Array
    lack: str
    notes: Sequence[Note] = ()
    model: tuple[str, ...] | None = None


class Evidence(Protocol[Data]):
    def parts(self, datasets: Sequence[Data], level: float) -> list[Part[Data]]:
        """Each data set, unnamed, with its `robust` answer at this level."""

    def bounds(self, datasets: Sequence[Data]) -> tuple[Array, Array]:
        """The number unseen by Chao's bound, and its variance. NaN where there is none."""

    def pooled(self, datasets: Sequence[Data]) -> Data:
        """All their units as one data set."""

    def has_covariates(self, data: Data) -> bool:
        """A pool has them only where they mean the same in all its groups."""

    def repeats(self, data: Data) -> float:
        """The units seen twice or more."""

    def measures(self, parts: Sequence[Part[Data]]) -> Measures:
        """Values that compare between groups, as `robust`'s own estimates do not."""
