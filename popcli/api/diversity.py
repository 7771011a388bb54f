"""`popcli.diversity`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np

from popcli.api.caller import progress
from popcli.api.count_input import CountInput, Counts
from popcli.api.function import public
from popcli.api.group_options import AcrossKeywords
from popcli.api.loop import Found, analysed
from popcli.api.options import LEVEL, REPLICATES, SEED
from popcli.api.reading_options import CountKeywords
from popcli.api.results import OneOrMany
from popcli.api.spanning import Spanning
from popcli.api.values import number, whole_number
from popcli.core.counts.data import CountData
from popcli.core.diversity import catalogue, notes
from popcli.core.diversity.analysis import analyse
from popcli.core.diversity.spread import Bootstrap
from popcli.core.diversity.standard import Standard, has_coverage, lowest_coverage
from popcli.core.results import Unreadable
from popcli.errors import UsageError
from popcli.readers.limits import LARGEST_FREQUENCY
from popcli.report.diversity import diversity_outcome, diversity_view
from popcli.report.outcome import Outcome

COVERAGE = number(lambda share: 0 < share <= 1, "above 0 and at most 1, as 0.9 is")
SIZE = number(lambda size: 1 <= size <= LARGEST_FREQUENCY, f"from 1 to {LARGEST_FREQUENCY:,}")
ORDER = whole_number(0, len(catalogue.ORDERS) - 1)


class Keywords(CountKeywords, AcrossKeywords):
    pass


@public
def diversity(
    data: Counts | None = None,
    *,
    coverage: float | None = None,
    sightings: float | None = None,
    samples: float | None = None,
    order: int = 0,
    replicates: int = catalogue.REPLICATES,
    seed: int = catalogue.SEED,
    level: float = 0.95,
    **shared: Unpack[Keywords],
) -> OneOrMany:
    """Compare communities at equal coverage, by richness, Shannon and Simpson.

    >>> result = popcli.diversity({1: 12, 2: 4, 3: 3, 8: 2, 30: 1}, coverage=0.8, order=1)
    >>> result.method, round(result.estimate, 1)
    ('shannon', 9.2)

    data: A path, an open file, a DataFrame or a list of them; a mapping from count to
        frequency; or each species' count.
    coverage: The coverage at which to compare. Default: the lowest among the data sets.
    sightings: Compare at this many sightings instead, for counts of individuals.
    samples: Compare at this many samples instead, for presences in plots or on occasions.
    order: Which number is the answer: 0 for richness, 1 for Shannon's, 2 for Simpson's.
    seed: The seed of the bootstrap. The same seed gives the same output.
    """
    source, spanning = CountInput.of(locals()), Spanning.of(locals())
    asked, order = _asked_standard(coverage, sightings, samples), ORDER.of("--order", order)
    bootstrap = Bootstrap(
        REPLICATES.of(replicates),
        SEED.of(catalogue.SEED if seed is None else seed),
        LEVEL.of(level),
    )

    def analyser(datasets: Sequence[CountData]) -> Iterator[tuple[int, Outcome]]:
        datasets = [replace(e, origin=replace(e.origin, unit="species")) for e in datasets]
        standard = asked or lowest_coverage(datasets)
        if datasets and not any(standard.suits(e.origin) for e in datasets if len(e.counts)):
            raise UsageError(notes.unsuited(standard).message)
        with progress("Resampling", len(datasets) * bootstrap.replicates) as advance:
            found = analyse(datasets, standard, bootstrap, advance)
        return enumerate(diversity_outcome(each, order, bootstrap) for each in found)

    plot = {} if spanning.across else {"together": partial(_plot, bootstrap)}
    read = _with_empty_samples(source.read())
    return analysed("diversity", read, analyser, spanning, overview=diversity_view, **plot)


def _with_empty_samples(found: Found[CountData]) -> Found[CountData]:
    """Beside others, a sample that holds nothing is a finding, and no fault of the file."""
    datasets = [
        CountData(each.origin, np.zeros(0, dtype=np.int64), np.zeros(0))
        if isinstance(each, Unreadable) and each.origin.observed == 0
        else each
        for each in found.datasets
    ]
    return replace(found, datasets=datasets) if found.readable else found


def _asked_standard(coverage: object, sightings: object, samples: object) -> Standard | None:
    if sum(each is not None for each in (coverage, sightings, samples)) > 1:
        raise UsageError("give only one of --coverage, --sightings and --samples.")
    if sightings is not None:
        return _at_size("sightings", sightings)
    if samples is not None:
        return _at_size("samples", samples)
    return None if coverage is None else Standard("coverage", COVERAGE.of("--coverage", coverage))


def _at_size(kind: Literal["sightings", "samples"], given: object) -> Standard:
    """It may be fractional, as the size at a coverage is."""
    size = SIZE.of(f"--{kind}", given)
    return Standard(kind, int(size) if size.is_integer() else size)


def _plot(bootstrap: Bootstrap, outcomes: Sequence[Outcome]) -> Any:
    from popcli.core.diversity.curves import curve_of
    from popcli.report.plots.diversity import diversity_plot
    from popcli.report.plots.effort import are_crowded

    drawn = [each.data for each in outcomes if has_coverage(each.data.data)]
    if not drawn:
        raise UsageError("there is no curve to plot: it takes every count, and two sightings.")
    bands = None if are_crowded(len(drawn)) else bootstrap
    curves = []
    with progress("Drawing", len(drawn)) as advance:
        for each in drawn:
            curves.append(curve_of(each.data, bands))
            advance(1)
    origins = [each.data.origin for each in drawn]
    return diversity_plot(origins, curves, drawn[0].standard, bootstrap.level)
