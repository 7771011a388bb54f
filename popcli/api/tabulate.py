"""`popcli.tabulate`."""

from __future__ import annotations

from typing import Unpack

from popcli.api.count_input import CountInput, Counts
from popcli.api.function import public
from popcli.api.loop import analysed, one_by_one
from popcli.api.reading_options import CountKeywords
from popcli.api.results import OneOrMany
from popcli.report.counts.tabulate import frequency_table, tables_view, tabulate_outcome


@public
def tabulate(
    data: Counts | None = None,
    **shared: Unpack[CountKeywords],
) -> OneOrMany:
    """Give the frequency table as it was read: how many units were seen once, twice, and so on.

    >>> popcli.tabulate([1, 1, 3, 1]).to_dict()["frequencies"]
    [{'count': 1, 'frequency': 3}, {'count': 3, 'frequency': 1}]

    data: A path, an open file, a DataFrame or a list of them; a mapping from count to
        frequency; or each unit's count.
    """
    found = CountInput.of(locals()).read()
    analyser = one_by_one(tabulate_outcome)
    return analysed("tabulate", found, analyser, overview=tables_view, usual_table=frequency_table)
