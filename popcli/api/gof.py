"""`popcli.gof`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Unpack

from popcli.api.count_input import CountInput, Counts, by_batch
from popcli.api.function import public
from popcli.api.loop import analysed
from popcli.api.options import LEVEL, METHOD
from popcli.api.reading_options import CountKeywords
from popcli.api.results import OneOrMany
from popcli.api.values import Names
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.catalogue import MODELS, TESTED
from popcli.core.counts.cells import Cells
from popcli.core.counts.data import CountData
from popcli.core.counts.diagnostics.assessment import Assessment, Ratio, assess, ratios
from popcli.errors import UsageError
from popcli.report.counts.gof import gof_outcome
from popcli.report.outcome import Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@public
def gof(
    data: Counts | None = None,
    *,
    method: Names = None,
    formula: str | None = None,
    exposure: str | None = None,
    inflation_formula: str | None = None,
    dispersion_formula: str | None = None,
    level: float = 0.95,
    **shared: Unpack[CountKeywords],
) -> OneOrMany:
    """Test how well models fit the counts that were seen.

    >>> tests = popcli.gof({1: 541, 2: 169, 3: 95, 4: 37, 5: 21, 6: 23}, method="ztpoisson")
    >>> bool(tests.to_frame().p.max() < 0.001)
    True

    data: A path, an open file, a DataFrame or a list of them; a mapping from count to
        frequency; or each unit's count.
    method: The models to test. `popcli gof --help` lists them.
    """
    source = CountInput.of(locals())
    level, asked = LEVEL.of(level), METHOD.each("--method", method)
    for each in asked:
        if each not in MODELS:
            raise UsageError(f"{each} has no single distribution to test. See popcli gof --help.")
    source.check_formulas(asked)
    usual = source.suited(MODELS if source.varying else TESTED)

    def analyse(members: list[CountData], cells: Cells) -> list[Outcome]:
        analysis = Analysis(cells, level)
        names = asked or filter(analysis.applies, usual)
        by_table = zip(*(assess(analysis, name) for name in names), strict=True)
        return [
            replace(gof_outcome(each, tests, steps), plot=partial(_plot, tests, steps))
            for each, tests, steps in zip(members, by_table, ratios(cells), strict=True)
        ]

    return analysed("gof", source.read(), by_batch(analyse))


def _plot(assessments: Sequence[Assessment], steps: Sequence[Ratio], outcome: Outcome) -> Figure:
    from popcli.report.plots.goodness import goodness_plot

    assert outcome.origin
    return goodness_plot(outcome.origin, assessments, steps)
