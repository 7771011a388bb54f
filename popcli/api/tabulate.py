"""`popcli.tabulate`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from popcli.api.count_input import CountInput, Counts
from popcli.api.function import public
from popcli.api.results import OneOrMany, results
from popcli.api.values import Names
from popcli.core.counts.data import CountData
from popcli.report.counts.tabulate import frequency_table, tables_view, tabulate_outcome


@public
def tabulate(
    data: Counts | None = None,
    *,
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
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
) -> OneOrMany:
    """Give the frequency table as it was read: how many units were seen once, twice, and so on.

    >>> popcli.tabulate([1, 1, 3, 1]).to_dict()["frequencies"]
    [{'count': 1, 'frequency': 3}, {'count': 3, 'frequency': 1}]

    data: A path, an open file, a DataFrame or a list of them; a mapping from count to
        frequency; or each unit's count.
    """
    source = CountInput.of(locals())
    outcomes = [tabulate_outcome(e) if isinstance(e, CountData) else e for e in source.read()]
    return results(
        "tabulate", outcomes, batch=source.is_batch, overview=tables_view, table=frequency_table
    )
