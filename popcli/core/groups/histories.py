"""Groups of capture histories: their counts, but for `robust`, which allows for trap response."""

from collections.abc import Sequence

from popcli.core.arrays import Array
from popcli.core.counts.data import CountData
from popcli.core.groups.counts import Counts
from popcli.core.groups.evidence import Measures
from popcli.core.groups.parts import Part
from popcli.core.histories import Histories
from popcli.core.trapping.robust import as_counts, robust_at

# Pooled groups have only their counts, since their occasions need not be the same.
Trapped = Histories | CountData


class Trapping:
    """The `Evidence` of trapping studies."""

    def parts(self, datasets: Sequence[Trapped], level: float) -> list[Part[Trapped]]:
        return [_part(data, level) for data in datasets]

    def bounds(self, datasets: Sequence[Trapped]) -> tuple[Array, Array]:
        return Counts().bounds(list(map(_counts, datasets)))

    def pooled(self, datasets: Sequence[Trapped]) -> Trapped:
        return Counts().pooled(list(map(_counts, datasets)))

    def has_covariates(self, data: Trapped) -> bool:
        return bool(data.design and data.design.varies)

    def repeats(self, data: Trapped) -> float:
        return Counts().repeats(_counts(data))

    def measures(self, parts: Sequence[Part[Trapped]]) -> Measures:
        return Counts().measures(
            [Part(e.name, e.observed, e.answer, _counts(e.data) if e.data else None) for e in parts]
        )


def _counts(data: Trapped) -> CountData:
    return as_counts(data) if isinstance(data, Histories) else data


def _part(data: Trapped, level: float) -> Part[Trapped]:
    if isinstance(data, Histories):
        return Part("", data.observed, robust_at(data, level), data)
    (own,) = Counts().parts([data], level)
    return Part("", own.observed, own.answer, data)
