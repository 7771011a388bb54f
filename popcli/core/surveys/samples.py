"""Marking and recapture data. Numbers that cannot occur are refused here, by name."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from popcli.core.surveys.distinct import Sizes, catches
from popcli.errors import UsageError
from popcli.wording import whole


class ImpossibleSample(UsageError):
    """`position` is that of the sample at fault, from 0."""

    def __init__(self, cause: str, position: int) -> None:
        super().__init__(cause)
        self.position = position


@dataclass(frozen=True)
class Sample:
    """One catch of a series. `at_large` is the number of marks in the population before it."""

    caught: int
    recaptured: int
    at_large: int


@dataclass(frozen=True)
class Series:
    """`samples` is empty when only the sizes are known. `lost` units were caught and not released.

    `empty` counts the samples that caught nothing, which are in neither `sizes` nor `samples`.
    """

    sizes: Sizes
    distinct: int
    samples: Sequence[Sample] = ()
    lost: int = 0
    empty: int = 0

    def __post_init__(self) -> None:
        if self.length < 2:
            raise UsageError("an estimate needs at least two samples that caught something.")
        distinct = f"the number of distinct units, {whole(self.distinct)},"
        if self.distinct > self.catches:
            raise UsageError(f"{distinct} is more than all the samples hold, {self.catches:,}.")
        if self.distinct < max(self.sizes):
            raise UsageError(f"{distinct} is less than the largest sample, {max(self.sizes):,}.")

    @cached_property
    def length(self) -> int:
        return sum(self.sizes.values())

    @cached_property
    def catches(self) -> int:
        return catches(self.sizes)

    @property
    def recaptures(self) -> int:
        return self.catches - self.distinct

    @cached_property
    def pairs(self) -> int:
        """Σ m_i·m_j over i < j: the pairs of catches that could be of the same unit."""
        return (self.catches**2 - sum(size**2 * times for size, times in self.sizes.items())) // 2


@dataclass(frozen=True)
class TwoSamples:
    marked: int
    caught: int
    recaptured: int

    def __post_init__(self) -> None:
        for name, size in (("marked", self.marked), ("caught", self.caught)):
            if self.recaptured > size:
                raise UsageError(
                    f"more were recaptured ({self.recaptured:,}) than {name} ({size:,})."
                )
            if size == 0:
                raise UsageError(f"none were {name}, so nothing can be estimated.")

    @property
    def distinct(self) -> int:
        return self.marked + self.caught - self.recaptured

    @property
    def series(self) -> Series:
        return Series(Counter((self.marked, self.caught)), self.distinct)


def series_of(
    caught: Sequence[int], recaptured: Sequence[int], released: Sequence[int] | None = None
) -> Series:
    """A series from its samples in order. Every unit that is released carries a mark."""
    samples = []
    at_large = distinct = lost = 0
    rows = zip(caught, recaptured, caught if released is None else released, strict=True)
    for position, (size, marked, returned) in enumerate(rows):
        if cause := _impossibility(size, marked, returned, at_large):
            raise ImpossibleSample(cause, position)
        if size:
            samples.append(Sample(size, marked, at_large))
            # Counted before each catch, since what becomes of the last one affects no sample.
            lost = distinct - at_large
        at_large += returned - marked
        distinct += size - marked
    sizes = Counter(sample.caught for sample in samples)
    return Series(sizes, distinct, samples, lost, len(caught) - len(samples))


def _impossibility(caught: int, recaptured: int, released: int, at_large: int) -> str | None:
    if recaptured > caught:
        return f"more were recaptured ({recaptured:,}) than caught ({caught:,})."
    if recaptured > at_large:
        return (
            f"more were recaptured ({recaptured:,}) than were marked and at large ({at_large:,})."
        )
    if released > caught:
        return f"more were released ({released:,}) than caught ({caught:,})."
    return None
