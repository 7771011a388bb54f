"""Each data set's diversity at the standard, as observed, and in the limit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.counts.data import CountData
from popcli.core.diversity import notes
from popcli.core.diversity.catalogue import ASYMPTOTIC, FARTHEST, OBSERVED, ORDERS, ROWS
from popcli.core.diversity.coverage import deficit_at, own_deficit
from popcli.core.diversity.hill import FOR_ESTIMATES, FOR_REPLICATES, asymptotes, hill_numbers
from popcli.core.diversity.samples import Samples
from popcli.core.diversity.spread import Bootstrap
from popcli.core.diversity.standard import Standard, has_coverage, sample_of
from popcli.core.estimates import OVERFLOW
from popcli.core.results import Estimate, Note, Status, finite

INTERVAL = "bootstrap"


@dataclass(frozen=True)
class Extent:
    """How much of a community a sample holds. `samples` is for data with occasions. JSON keys."""

    coverage: float | None = None
    sightings: float | None = None
    samples: float | None = None


@dataclass(frozen=True)
class HillNumber(Extent, Estimate):
    """A row, with the extent of the sample that it is for."""


@dataclass(frozen=True)
class Diversity:
    """`own` is the sample as it is, and `at_standard` cut short or carried on."""

    data: CountData
    standard: Standard
    own: Extent
    at_standard: Extent
    estimates: Sequence[Estimate]
    notes: Sequence[Note]


@np.errstate(all="ignore")
def analyse(
    datasets: Sequence[CountData],
    standard: Standard,
    bootstrap: Bootstrap,
    advance: Callable[[int], None] = lambda replicates: None,
) -> list[Diversity]:
    usable = [data for data in datasets if has_coverage(data)]
    advance((len(datasets) - len(usable)) * bootstrap.replicates)
    found = iter(_measured(usable, standard, bootstrap, advance) if usable else [])
    return [next(found) if has_coverage(e) else _without_coverage(e, standard) for e in datasets]


def _measured(
    datasets: Sequence[CountData],
    standard: Standard,
    bootstrap: Bootstrap,
    advance: Callable[[int], None],
) -> list[Diversity]:
    each = [sample_of(data) for data in datasets]
    samples = Samples.joined(each)
    sizes = standard.sizes(samples)

    def of_replicates(replicates: Samples, origins: Integers) -> Array:
        made = samples.draws[origins]
        wanted = made if standard.is_as_observed else standard.sizes(replicates)
        return _numbers(replicates, wanted, made, FOR_REPLICATES)

    estimates = _numbers(samples, sizes, samples.draws, FOR_ESTIMATES)
    by_occasions = [bool(data.origin.occasions) for data in datasets]
    errors = bootstrap.errors(each, by_occasions, of_replicates, estimates, advance)
    numbers = np.array([estimates, errors, *bootstrap.limits(estimates, errors)]).T
    coverages = (1 - own_deficit(samples)).tolist()
    at_sizes = (1 - deficit_at(samples, np.maximum(sizes, 1))).tolist()

    found = []
    for at, (data, remarks) in enumerate(zip(datasets, notes.on_samples(datasets), strict=True)):
        size, draws, sightings = (float(v[at]) for v in (sizes, samples.draws, samples.sightings))
        rows = [_row(*row, bootstrap.level) for row in zip(ROWS, numbers[at], strict=True)]
        own, reached = Extent(coverages[at], sightings, data.origin.occasions), None
        if reason := _out_of_reach(data, standard, size, draws):
            rows[: len(ORDERS)] = [_undefined(name, reason) for name in ORDERS]
        else:
            remarks += notes.on_standard(standard, size / draws, coverages[at])
            is_exact = standard.kind == "coverage" and not standard.is_as_observed
            coverage = standard.value if is_exact else at_sizes[at]
            reached = Extent(coverage, size * (sightings / draws), own.samples and size)
        found.append(_concluded(data, standard, own, reached, rows, remarks))
    return found


def _numbers(samples: Samples, sizes: Array, made: Array, series_from: float) -> Array:
    """A row for each of ROWS. `made` is the size of the sample as observed."""
    at_standard = hill_numbers(samples, np.maximum(sizes, 1), series_from)
    return np.vstack([at_standard, hill_numbers(samples, made, series_from), asymptotes(samples)])


def _out_of_reach(data: CountData, standard: Standard, size: float, draws: float) -> Note | None:
    if not standard.suits(data.origin):
        return notes.unsuited(standard)
    if size < 1:
        return notes.BELOW_ONE_DRAW
    return notes.BEYOND_REACH if round(size / draws, 12) > FARTHEST else None


def _row(name: str, numbers: Array, level: float) -> Estimate:
    estimate, se, lower, upper = map(finite, numbers)
    if estimate is None:
        if name in ASYMPTOTIC and np.isposinf(numbers[0]):
            return _undefined(name, notes.NO_PAIRS)
        return Estimate(name, Status.FAILED, notes=(OVERFLOW,))
    if se is None or upper is None:
        return Estimate(name, Status.OK, estimate, notes=(notes.FAILED_REPLICATES,))
    return Estimate(name, Status.OK, estimate, se, lower, upper, INTERVAL, level)


def _undefined(name: str, reason: Note) -> Estimate:
    return Estimate(name, Status.UNDEFINED, notes=(reason,))


def _without_coverage(data: CountData, standard: Standard) -> Diversity:
    """A pooled row leaves only the species seen. In a single draw, they are all equally common."""
    is_pooled = data.pooled_from is not None
    reason, known = (notes.POOLED, OBSERVED[:1]) if is_pooled else (notes.ONE_DRAW, OBSERVED)
    species = float(data.weights.sum())
    if not species:
        reason, known = notes.EMPTY, ()
    rows = [
        Estimate(name, Status.OK, species) if name in known else _undefined(name, reason)
        for name in ROWS
    ]
    own = Extent(None, None if is_pooled else species, data.origin.occasions)
    return _concluded(data, standard, own, None, rows, notes.on_reading(data))


def _concluded(
    data: CountData,
    standard: Standard,
    own: Extent,
    reached: Extent | None,
    rows: Sequence[Estimate],
    remarks: Sequence[Note],
) -> Diversity:
    at_standard = reached or Extent(**{standard.kind: standard.value})
    extents = dict.fromkeys(ORDERS, at_standard) | dict.fromkeys(OBSERVED, own)
    numbers = [HillNumber(**vars(e), **vars(extents.get(e.method, Extent()))) for e in rows]
    remarks = [*remarks, *notes.on_poor_samples(standard)]
    return Diversity(data, standard, own, at_standard, numbers, remarks)
