"""`popcli.compare`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from popcli.api.count_input import CountInput, Counts, by_batch
from popcli.api.function import public
from popcli.api.group_options import SumKeywords
from popcli.api.loop import analysed
from popcli.api.options import LEVEL, METHOD
from popcli.api.reading_options import CountKeywords
from popcli.api.results import OneOrMany
from popcli.api.spanning import Spanning
from popcli.api.values import SWITCH, Names
from popcli.core.answer import recommended
from popcli.core.counts.advice import preferred, usual_methods, warnings_on_histories
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.catalogue import COMPARED, METHODS
from popcli.core.counts.cells import Cells
from popcli.core.counts.data import CountData
from popcli.core.counts.models.fitting import FitOptions
from popcli.core.results import Estimate
from popcli.errors import UsageError
from popcli.report.counts.compare import applicable, compare_outcome
from popcli.report.outcome import Outcome


class Keywords(CountKeywords, SumKeywords):
    pass


@public
def compare(
    data: Counts | None = None,
    *,
    method: Names = None,
    all: bool = False,
    least_chance: float | None = None,
    formula: str | None = None,
    exposure: str | None = None,
    level: float = 0.95,
    **shared: Unpack[Keywords],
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
    source, spanning = CountInput.of(locals()), Spanning.of(locals())
    level, asked = LEVEL.of(level), METHOD.each("--method", method)
    if SWITCH.of("--all", all):
        if asked:
            raise UsageError("give --method or --all, not both.")
        asked = list(METHODS)
    options = FitOptions(least_chance=source.least_chance(least_chance, asked or COMPARED))

    def analyse(members: list[CountData], cells: Cells) -> list[Outcome]:
        analysis, names = Analysis(cells, level, options), asked or usual_methods(cells)
        by_table = zip(*map(analysis.rows, names), strict=True)
        outcomes, warnings = [], analysis.warnings()
        for table, (data, rows) in enumerate(zip(members, by_table, strict=True)):
            choice = preferred(rows, cells)
            answer = rows[0] if len(rows) == 1 else recommended(rows, choice)
            notes = [*warnings[table], *warnings_on_histories(data, answer, level)]
            ingredients = analysis.robust.ingredients(table) if "robust" in names else []
            outcome = compare_outcome(data, rows, choice, notes, ingredients, asked)
            plot = partial(_plot, rows if asked else applicable(data, rows))
            outcomes.append(replace(outcome, plot=plot))
        return outcomes

    return analysed("compare", source.read(), by_batch(analyse), spanning)


def _plot(shown: Sequence[Estimate], outcome: Outcome) -> Any:
    from popcli.report.plots.estimates import estimates_plot

    return estimates_plot(replace(outcome, estimates=shown))
