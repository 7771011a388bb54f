"""`popcli.removal`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import SupportsFloat, Unpack

from popcli.api.capture_input import read_passes, removal_input
from popcli.api.capture_options import RemovalKeywords
from popcli.api.function import public
from popcli.api.group_options import SumKeywords
from popcli.api.inputs import Tables
from popcli.api.loop import analysed, one_by_one
from popcli.api.results import OneOrMany
from popcli.api.spanning import Spanning
from popcli.api.survey_input import AMOUNT, as_table
from popcli.api.values import Names, name, several
from popcli.core.results import DataSet
from popcli.core.surveys.removal import METHODS, Passes, estimate_removals
from popcli.report.outcome import Outcome
from popcli.report.surveys.removal import removal_outcome


class Keywords(RemovalKeywords, SumKeywords):
    pass


@public
def removal(
    data: Tables | Iterable[SupportsFloat] | None = None,
    *,
    catches: Iterable[int] | None = None,
    efforts: Iterable[float] | None = None,
    method: Names = None,
    level: float = 0.95,
    **shared: Unpack[Keywords],
) -> OneOrMany:
    """Estimate a population's size from how fast the catches fall, when each is taken out.

    >>> popcli.removal([77, 50, 37]).estimate
    233.0

    data: A path, an open file, a DataFrame or a list of them, with a row or a column for
        each pass, or with capture histories; or each pass's catch.
    catches: In place of data: each pass's catch, in order.
    efforts: Each pass's effort, in any one unit. Default: equal.
    seen_in: Without `id`, the column of the pass, where a pass has a row for each unit or batch.
    method: "ml", "carle-strub", "leslie" or "delury". Default: all.
    """
    data = data if isinstance(data, Mapping) else as_table(data, "catch")
    source, spanning = removal_input(locals()), Spanning.of(locals())
    methods = name("method", METHODS).each("--method", method) or METHODS
    found = read_passes(source, several(AMOUNT).optional("--efforts", efforts) or ())
    surveys = [each.data for each in found.readable]
    findings = dict(zip(surveys, estimate_removals(surveys, source.level, methods), strict=True))

    def analyse(each: DataSet[Passes]) -> Outcome:
        return removal_outcome(each.origin, each.data, findings[each.data].after(each.notes))

    return analysed("removal", found, one_by_one(analyse), spanning)
