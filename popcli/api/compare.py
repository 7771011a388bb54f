"""`popcli.compare`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

from popcli.api.count_input import CountInput, Counts
from popcli.api.function import public
from popcli.api.options import LEVEL, METHOD
from popcli.api.results import OneOrMany
from popcli.api.values import SWITCH, Names
from popcli.core.counts.advice import recommend, usual_methods
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.catalogue import COMPARED, METHODS
from popcli.core.counts.cells import Cells
from popcli.core.counts.data import CountData
from popcli.core.counts.models.fitting import FitOptions
from popcli.core.results import Estimate
from popcli.errors import UsageError
from popcli.report.counts.compare import applicable, compare_view
from popcli.report.outcome import Outcome


@public
def compare(
    data: Counts | None = None,
    *,
    method: Names = None,
    all: bool = False,
    least_chance: float | None = None,
    frequencies: Iterable[int] | None = None,
    layout: str | None = None,
    count: str | None = None,
    weights: str | None = None,
    id: str | None = None,
    seen_in: str | None = None,
    lists: Names = None,
    occasions: int | Literal["first"] | None = None,
    incidence: bool = False,
    pool: bool = False,
    groups: int | None = None,
    by: str | None = None,
    drop_missing: bool = False,
    formula: str | None = None,
    exposure: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    level: float = 0.95,
) -> OneOrMany:
    """Give the best answer, beside several methods. Start here.

    >>> result = popcli.compare({1: 541, 2: 169, 3: 95, 4: 37, 5: 21, 6: 23})
    >>> result.method, round(result.estimate), round(result.lower), round(result.upper)
    ('robust', 2635, 1571, 11691)

    data: A path, an open file, a DataFrame or a list of them; a mapping from count to
        frequency; or each unit's count.
    method: The methods to include. `popcli compare --help` lists them.
    all: Include every method.
    """
    source = CountInput.of(locals())
    level, asked = LEVEL.of(level), METHOD.each("--method", method)
    if SWITCH.of("--all", all):
        if asked:
            raise UsageError("give --method or --all, not both.")
        asked = list(METHODS)
    options = FitOptions(least_chance=source.least_chance(least_chance, asked or COMPARED))

    def analyse(members: list[CountData], cells: Cells) -> list[Outcome]:
        analysis, names = Analysis(cells, level, options), asked or usual_methods(cells)
        by_table = zip(*map(analysis.rows, names), strict=True)
        outcomes = []
        for data, rows, warnings in zip(members, by_table, analysis.warnings(), strict=True):
            best, notes = recommend(rows, cells), [*data.notes, *warnings]
            view = partial(compare_view, data, rows, best, notes, bool(asked))
            plot = partial(_plot, rows if asked else applicable(data, rows))
            shown = asked or ["robust"]
            outcomes.append(
                Outcome(view, data.origin, rows, best, notes, batch_methods=shown, plot=plot)
            )
        return outcomes

    return source.analysed("compare", analyse)


def _plot(shown: Sequence[Estimate], outcome: Outcome) -> Any:
    from popcli.report.plots.estimates import estimates_plot

    return estimates_plot(replace(outcome, estimates=shown))
