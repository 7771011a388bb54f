"""Density and total from quadrats. Each method estimates the mean count of a quadrat."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from scipy.special import betainccinv, betaincinv

from popcli.core.numerics.array_functions import chi2_tail
from popcli.core.results import Estimate, Note, Status
from popcli.core.surveys.exact import one_tail, poisson_limits, t_quantile
from popcli.core.surveys.findings import Findings, Test, checked_against
from popcli.errors import UsageError
from popcli.wording import counted, figure

CLUSTERING_P = 0.05
# Three quadrats of 0.1 must fit into a region of 0.3.
ROUNDING = 1e-12
# With units in fewer quadrats than this, a t interval on skewed counts is too often too low.
ENOUGH_STOCKED = 10
ONE_AREA = Note("unequal_areas", "This method is for quadrats of one area, in one stratum.")
NO_STOCKED = Estimate("stocked", Status.UNDEFINED, notes=(ONE_AREA,))


@dataclass(frozen=True)
class Quadrats:
    """`counts` has the number of quadrats with each count, unless only presence is known.

    Where each quadrat has an area of its own, `plots` has the number with each count and area.
    """

    number: int
    empty: int
    counts: Mapping[int, int] | None = None
    plots: Mapping[tuple[int, float], int] | None = None

    def __post_init__(self) -> None:
        if self.number == 0:
            raise UsageError("there are no quadrats.")
        if self.empty > self.number:
            raise UsageError(
                f"more quadrats are empty ({self.empty:,}) than were searched ({self.number:,})."
            )

    @classmethod
    def counted(cls, counts: Mapping[int, int]) -> "Quadrats":
        return cls(sum(counts.values()), counts.get(0, 0), counts)

    @classmethod
    def measured(cls, plots: Mapping[tuple[int, float], int]) -> "Quadrats":
        counts: Counter[int] = Counter()
        for (count, _), times in plots.items():
            counts[count] += times
        return replace(cls.counted(counts), plots=plots)

    @cached_property
    def seen(self) -> int:
        """The units counted; with presence alone, the least that there can have been."""
        if not self.counts:
            return self.number - self.empty
        return sum(count * times for count, times in self.counts.items())

    @cached_property
    def areas(self) -> list[float]:
        """The different areas, in order, if the quadrats have their own."""
        return sorted({area for (_, area), times in (self.plots or {}).items() if times})

    @cached_property
    def mean_area(self) -> float | None:
        if not self.plots:
            return None
        return math.fsum(area * times for (_, area), times in self.plots.items()) / self.number

    def scatter(self, power: int = 0) -> float:
        """k·Σ (y − ȳ·w)²/w^power, where w is a quadrat's area over the mean area.

        With one area that is k(k − 1)s².
        """
        if not (self.plots and self.mean_area and self.areas[1:]):
            squares = sum(count**2 * times for count, times in (self.counts or {}).items())
            return self.number * squares - self.seen**2
        mean, total = self.seen / self.number, 0.0
        for (count, area), times in self.plots.items():
            size = area / self.mean_area
            if not math.isclose(count, mean * size, rel_tol=ROUNDING):
                total += times * (count - mean * size) ** 2 / size**power
        return self.number * total


@dataclass(frozen=True)
class Region:
    """Without `quadrat_area`, a quadrat is the unit of area."""

    quadrat_area: float | None = None
    total_area: float | None = None
    fpc: bool = False

    @property
    def room(self) -> float | None:
        """How many quadrats the region has room for."""
        return self.total_area and self.total_area / (self.quadrat_area or 1)


@dataclass(frozen=True, kw_only=True)
class QuadratFindings(Findings):
    """`estimates` are totals where the region's area is known, and else the same as `densities`.

    Where the quadrats have areas of their own, the `region` has their mean.
    """

    data: Quadrats
    region: Region
    densities: Sequence[Estimate]
    strata: Mapping[str, "QuadratFindings"] = field(default_factory=dict)


def estimate_quadrats(data: Quadrats, region: Region, level: float) -> QuadratFindings:
    region = replace(region, quadrat_area=data.mean_area or region.quadrat_area)
    unsearched = _share_unsearched(data, region)
    correction = unsearched if region.fpc else 1
    means = [NO_STOCKED if data.areas[1:] else _stocked(data, level)]
    leading = "stocked"
    if data.counts:
        floor = data.seen / region.room if region.room else 0
        sample = _sample(data, correction, floor, level)
        means = [_poisson(data, correction, level), sample, *means]
        leading = "poisson" if sample.notes else "sample"
    estimates = densities = [mean.scaled(1 / (region.quadrat_area or 1)) for mean in means]
    if region.room:
        estimates = [checked_against(data.seen, mean.scaled(region.room)) for mean in means]
    test = _dispersion(data)
    notes = quadrat_notes(data, test, leading, census=unsearched == 0)
    return QuadratFindings(
        estimates, leading, notes, test=test, data=data, region=region, densities=densities
    )


def _share_unsearched(data: Quadrats, region: Region) -> float:
    share = 1 - data.number / region.room if region.room else 1
    if share < -ROUNDING:
        raise UsageError(
            f"the sampled area, {counted(data.number, 'quadrat')} of {region.quadrat_area:,.12g}, "
            f"is more than the total area, {region.total_area:,.12g}. Give both in the same unit."
        )
    return share if share > ROUNDING else 0


def _poisson(data: Quadrats, correction: float, level: float) -> Estimate:
    """Units lie at random, so that their sum is Poisson."""
    se = math.sqrt(data.seen * correction)
    lower, upper = poisson_limits(data.seen, level)
    total = Estimate("poisson", Status.OK, data.seen, se, lower, upper, "exact", level)
    return total.scaled(1 / data.number)


def _sample(data: Quadrats, correction: float, floor: float, level: float) -> Estimate:
    """Quadrats lie at random, and their own variance shows how far the mean may be off."""
    k, mean = data.number, data.seen / data.number
    if correction == 0:
        return Estimate("sample", Status.OK, mean, 0.0, mean, mean, "t", level)
    if k == 1:
        message = "One quadrat shows no variance, so only poisson has an interval for the count."
        return Estimate("sample", Status.OK, mean, notes=(Note.warning("one_quadrat", message),))
    se = math.sqrt(data.scatter() / (k**2 * (k - 1)) * correction)
    margin = t_quantile(k - 1, level) * se
    estimate = Estimate(
        "sample", Status.OK, mean, se, max(mean - margin, floor), mean + margin, "t", level
    )
    if se:
        return estimate
    same = "density" if data.areas[1:] else "count"
    message = f"Every quadrat has the same {same}, so this interval has no width. Use poisson's."
    return estimate.noting(Note.warning("no_variation", message))


def _stocked(data: Quadrats, level: float) -> Estimate:
    """A share exp(−mean) of quadrats is empty. Clopper and Pearson's limits on it, transformed."""
    empty, stocked, tail = data.empty, data.number - data.empty, one_tail(level)
    # As odds, since either share may be too close to 1 to tell the other from it.
    lower = 0.0
    if stocked:
        odds = betaincinv(stocked, empty + 1, tail) / betainccinv(empty + 1, stocked, tail)
        lower = math.log1p(odds)
    if empty == 0:
        message = (
            "No quadrat is empty, so presence alone sets no upper limit. Count the units, or use "
            "smaller quadrats."
        )
        notes = (Note("no_empty_quadrats", message),)
        return Estimate(
            "stocked", Status.UNBOUNDED, None, None, lower, None, "exact", level, notes=notes
        )
    upper = math.log1p(betainccinv(stocked + 1, empty, tail) / betaincinv(empty, stocked + 1, tail))
    se = math.sqrt(stocked / (empty * data.number))
    return Estimate(
        "stocked", Status.OK, math.log1p(stocked / empty), se, lower, upper, "exact", level
    )


def _dispersion(data: Quadrats) -> Test | None:
    """(k − 1)s²/ȳ, which is χ² on k − 1 degrees of freedom if units lie at random."""
    if not data.counts or data.number == 1 or data.seen == 0:
        return None
    statistic, df = data.scatter(1) / data.seen, data.number - 1
    return Test("poisson", "dispersion", statistic, df, chi2_tail(statistic, df))


def quadrat_notes(
    data: Quadrats, dispersion: Test | None, leading: str, census: bool
) -> list[Note]:
    notes = []
    if census and data.counts:
        message = (
            f"The quadrats cover the whole region, so the {data.seen:,} counted are its total. An "
            "interval of any width is about other regions like it. With --fpc, sample's has none."
        )
        notes.append(Note("census", message))
    elif data.seen == 0:
        message = "Every quadrat is empty, but the region need not be: report the upper limit."
        notes.append(Note("all_empty", message))
    elif leading == "sample" and data.number - data.empty < ENOUGH_STOCKED:
        message = (
            f"Units were found in only {counted(data.number - data.empty, 'quadrat')}. With so "
            "few, the t interval can miss, mostly by being too low. Search more if you can."
        )
        notes.append(Note("few_quadrats", message))
    if dispersion and dispersion.p < CLUSTERING_P:
        message = (
            f"The units are clustered: the variance of the counts is "
            f"{figure(dispersion.statistic / dispersion.df, 2)} times their mean. So poisson's "
            "interval is too narrow and stocked runs low. Use sample."
        )
        notes.append(Note("clustered", message))
    return notes
