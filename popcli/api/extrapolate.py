"""`popcli.extrapolate`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from popcli.api.count_input import CountInput, Counts, by_batch
from popcli.api.function import public
from popcli.api.loop import analysed
from popcli.api.options import LEVEL
from popcli.api.reading_options import CountKeywords
from popcli.api.results import OneOrMany
from popcli.api.values import number, several, whole_number
from popcli.core.counts.catalogue import MOST_EFFORT, USUAL_EFFORTS
from popcli.core.counts.cells import Cells
from popcli.core.counts.data import CountData
from popcli.core.counts.diagnostics.singletons import few_singletons_notes
from popcli.core.counts.effort.curve import (
    HIDDEN_SIGHTINGS,
    NO_OCCASIONS,
    SIGHTINGS_OF_SAMPLES,
    at_efforts,
    smooth_curves,
)
from popcli.core.counts.effort.rarefaction import coverage, total_sightings
from popcli.core.results import finite
from popcli.errors import UsageError
from popcli.report.counts.extrapolate import extrapolation_outcome, samples_view
from popcli.report.outcome import Outcome
from popcli.wording import whole

EFFORTS = several(number(lambda m: 0 < m <= MOST_EFFORT, f"above 0 and at most {MOST_EFFORT:,}"))
TOTALS = several(whole_number(1))


@public
def extrapolate(
    data: Counts | None = None,
    *,
    effort: float | Iterable[float] | None = None,
    sightings: int | Iterable[int] | None = None,
    samples: int | Iterable[int] | None = None,
    level: float = 0.95,
    **shared: Unpack[CountKeywords],
) -> OneOrMany:
    """Say how many units more effort would find, or less. One effort gives one `estimate`.

    >>> twice = popcli.extrapolate({1: 541, 2: 169, 3: 95, 4: 37, 5: 21, 6: 23}, effort=2)
    >>> round(twice.estimate), round(twice.lower), round(twice.upper)
    (1269, 1249, 1382)

    data: A path, an open file, a DataFrame or a list of them; a mapping from count to
        frequency; or each unit's count.
    effort: Multiples of the effort made. Default: 0.5, 1, 2, 5 and 10.
    sightings: Totals of sightings instead, which put samples of different sizes on one footing.
    samples: Numbers of samples or occasions instead, for presences.
    """
    source = CountInput.of(locals())
    level, multiples = LEVEL.of(level), EFFORTS.optional("--effort", effort)
    sightings = TOTALS.optional("--sightings", sightings)
    samples = TOTALS.optional("--samples", samples)
    if sightings and multiples:
        raise UsageError("give --effort or --sightings, not both.")
    if samples and (sightings or multiples):
        raise UsageError(f"give --{'effort' if multiples else 'sightings'} or --samples, not both.")
    measure, totals = ("samples", samples) if samples else ("sightings", sightings)

    def analyse(members: list[CountData], cells: Cells) -> list[Outcome]:
        sighted = total_sightings(cells)
        made = np.full(len(cells), cells.occasions or np.nan) if samples else sighted
        if totals and len(members) == 1 and members[0].origin.group is None and not source.is_batch:
            _check_reach(measure, max(totals), made[0])
        efforts = totals / made[:, None] if totals else [multiples or USUAL_EFFORTS] * len(cells)
        found = at_efforts(cells, np.array(efforts, dtype=float), level, exact=bool(sightings))
        warnings, outcomes = few_singletons_notes(cells), []
        for table, (data, complete) in enumerate(zip(members, coverage(cells), strict=True)):
            rows = found[table]
            if totals:
                as_asked: list[dict[str, Any]] = [{measure: total} for total in totals]
                rows = [replace(row, **own) for row, own in zip(rows, as_asked, strict=True)]
            notes = [note for note in data.notes if note.code != "few_occasions"]
            notes += [HIDDEN_SIGHTINGS] if np.isnan(sighted[table]) else []
            notes += [warnings[table]] if table in warnings else []
            notes += [SIGHTINGS_OF_SAMPLES] if sightings and cells.occasions else []
            outcomes.append(extrapolation_outcome(data, rows, finite(complete), notes, level))
        return outcomes

    found = source.read()
    if samples and found.readable and not any(each.origin.occasions for each in found.readable):
        raise UsageError(NO_OCCASIONS.message)
    return analysed("extrapolate", found, by_batch(analyse), overview=samples_view, together=_plot)


def _check_reach(measure: str, total: int, made: float) -> None:
    """In a batch this is a note instead, so that one small sample does not stop the rest."""
    if total > MOST_EFFORT * made:
        raise UsageError(
            f"--{measure} {total:,} is over the limit of {MOST_EFFORT:,} times the "
            f"{whole(made)} that were made."
        )


def _plot(outcomes: Sequence[Outcome]) -> Any:
    from popcli.report.plots.effort import effort_plot

    datasets = [each.data for each in outcomes]
    rows: list[Any] = [each.estimates for each in outcomes]
    ends = [max(row.effort if row.estimate else 1 for row in own) for own in rows]
    curves = smooth_curves(datasets, np.array(ends), rows[0][0].level)
    return effort_plot([data.origin for data in datasets], curves)
