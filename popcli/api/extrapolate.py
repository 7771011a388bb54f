"""`popcli.extrapolate`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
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
from popcli.core.counts.effort.curve import HIDDEN_SIGHTINGS, at_efforts, smooth_curves
from popcli.core.counts.effort.rarefaction import coverage, total_sightings
from popcli.core.results import finite
from popcli.errors import UsageError
from popcli.report.counts.extrapolate import extrapolation_view, samples_view
from popcli.report.outcome import Outcome
from popcli.wording import whole

EFFORTS = several(number(lambda m: 0 < m <= MOST_EFFORT, f"above 0 and at most {MOST_EFFORT:,}"))
SIGHTINGS = several(whole_number(1))


@public
def extrapolate(
    data: Counts | None = None,
    *,
    effort: float | Iterable[float] | None = None,
    sightings: int | Iterable[int] | None = None,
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
    """
    source = CountInput.of(locals())
    level, totals = LEVEL.of(level), SIGHTINGS.optional("--sightings", sightings)
    multiples = EFFORTS.optional("--effort", effort)
    if totals and multiples:
        raise UsageError("give --effort or --sightings, not both.")

    def analyse(members: list[CountData], cells: Cells) -> list[Outcome]:
        made = total_sightings(cells)
        if totals and len(members) == 1 and members[0].origin.group is None and not source.is_batch:
            _check_reach(max(totals), made[0])
        efforts = totals / made[:, None] if totals else [multiples or USUAL_EFFORTS] * len(cells)
        found = at_efforts(cells, np.array(efforts, dtype=float), level, exact=bool(totals))
        warnings, outcomes = few_singletons_notes(cells), []
        for table, (data, complete) in enumerate(zip(members, coverage(cells), strict=True)):
            rows = found[table]
            if totals:
                rows = [replace(r, sightings=n) for r, n in zip(rows, totals, strict=True)]
            notes = [note for note in data.notes if note.code != "few_occasions"]
            notes += [HIDDEN_SIGHTINGS] if np.isnan(made[table]) else []
            notes += [warnings[table]] if table in warnings else []
            view = partial(extrapolation_view, data, rows, finite(complete), notes)
            details = {"coverage": finite(complete)}
            outcomes.append(
                Outcome(
                    view, data.origin, rows, notes=notes, details=details, quantity="units seen"
                )
            )
        return outcomes

    found = source.read()
    return analysed("extrapolate", found, by_batch(analyse), overview=samples_view, together=_plot)


def _check_reach(sightings: int, made: float) -> None:
    """In a batch this is a note instead, so that one small sample does not stop the rest."""
    if sightings > MOST_EFFORT * made:
        raise UsageError(
            f"--sightings {sightings:,} is over the limit of {MOST_EFFORT:,} times the "
            f"{whole(made)} that were made."
        )


def _plot(outcomes: Sequence[Outcome]) -> Any:
    from popcli.report.plots.effort import effort_plot

    datasets = [each.data for each in outcomes]
    rows: list[Any] = [each.estimates for each in outcomes]
    ends = [max(row.effort if row.estimate else 1 for row in own) for own in rows]
    curves = smooth_curves(datasets, np.array(ends), rows[0][0].level)
    return effort_plot([data.origin for data in datasets], curves)
