"""`popcli.removal`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import SupportsFloat

from popcli.api.function import public
from popcli.api.inputs import Tables
from popcli.api.results import OneOrMany
from popcli.api.survey_input import (
    AMOUNT,
    FOR_HISTORIES,
    HISTORY_COLUMNS,
    SurveyInput,
    as_table,
    typed,
)
from popcli.api.values import Names, name, several, whole_number
from popcli.core.results import DataSet
from popcli.core.surveys.removal import METHODS, Passes, estimate_removals
from popcli.readers.layouts.surveys.catches import RemovalOptions
from popcli.readers.layouts.surveys.removal import plan_removal
from popcli.report.outcome import Outcome
from popcli.report.surveys.removal import removal_outcome
from popcli.wording import counted


@public
def removal(
    data: Tables | Iterable[SupportsFloat] | None = None,
    *,
    catches: Iterable[int] | None = None,
    efforts: Iterable[float] | None = None,
    catch: str | None = None,
    effort: str | None = None,
    method: Names = None,
    weights: str | None = None,
    id: str | None = None,
    seen_in: str | None = None,
    lists: Names = None,
    groups: int | None = None,
    drop_missing: bool = False,
    by: str | None = None,
    sum: bool = False,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    level: float = 0.95,
) -> OneOrMany:
    """Estimate a population's size from how fast the catches fall, when each is taken out.

    >>> popcli.removal([77, 50, 37]).estimate
    233.0

    data: A path, an open file, a DataFrame or a list of them, with a row or a column for
        each pass, or with capture histories; or each pass's catch.
    catches: In place of data: each pass's catch, in order.
    efforts: Each pass's effort, in any one unit. Default: equal.
    catch, effort: The columns of a table with a row for each pass.
    seen_in: Without `id`, the column of the pass, where a pass has a row for each unit or batch.
    method: "ml", "carle-strub" or "leslie". Default: all three.
    sum: Add a last result, with the total of the groups.
    """
    data = data if isinstance(data, Mapping) else as_table(data, "catch")
    source = SurveyInput(locals(), ["catch", "effort", *HISTORY_COLUMNS], [["catches"]])
    source.refuse_both(["catch", "effort"], [key for key in FOR_HISTORIES if key != "seen_in"])
    source.refuse_both(["effort"], ["efforts"])
    methods = name("method", METHODS).each("--method", method) or METHODS
    spent = several(AMOUNT).optional("--efforts", efforts) or ()
    if catches is not None:
        caught = several(whole_number()).of("--catches", catches)
        found = typed("totals", "catches", Passes(caught, spent or (1.0,) * len(caught)))
    else:
        options = replace(source.for_histories(RemovalOptions, unnamed=True), efforts=spent)
        found = source.read(options, plan_removal, _size, options.lists)
    surveys = [each.data for each in found if isinstance(each, DataSet)]
    findings = dict(zip(surveys, estimate_removals(surveys, source.level, methods), strict=True))

    def analyse(each: DataSet[Passes]) -> Outcome:
        return removal_outcome(each.origin, each.data, findings[each.data].after(each.notes))

    return source.results("removal", found, analyse)


def _size(passes: Passes) -> str:
    return f"{counted(passes.caught, 'unit')} in {len(passes.catches):,} passes"
