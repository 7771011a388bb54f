"""`popcli.quadrat`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Unpack

from popcli.api.function import public
from popcli.api.group_options import AcrossKeywords
from popcli.api.inputs import is_pandas
from popcli.api.loop import analysed, one_by_one
from popcli.api.results import OneOrMany
from popcli.api.spanning import Spanning
from popcli.api.survey_input import AMOUNT, Read, SurveyInput, as_table, typed
from popcli.api.survey_options import QuadratKeywords
from popcli.api.values import SWITCH, several, whole_number
from popcli.core.results import DataSet
from popcli.core.surveys.quadrat import Quadrats, Region, estimate_quadrats
from popcli.core.surveys.strata import Stratum, estimate_strata
from popcli.errors import UsageError
from popcli.readers import surveys
from popcli.readers.plain.surveys.quadrats import NO_AREA, QuadratSpec
from popcli.report.outcome import Outcome
from popcli.report.surveys.quadrat import quadrat_outcome

if TYPE_CHECKING:
    from popcli.api.count_input import Counts

COLUMNS = ["count", "presence", "id", "area", "strata", "stratum_area"]
EXCLUSIVE = [
    ("count", "presence"),
    ("area", "quadrat_area"),
    ("strata", "total_area"),
]


class Keywords(QuadratKeywords, AcrossKeywords):
    pass


@public
def quadrat(
    data: Counts | None = None,
    *,
    counts: Iterable[int] | None = None,
    quadrats: int | None = None,
    empty: int | None = None,
    quadrat_area: float | None = None,
    total_area: float | None = None,
    fpc: bool = False,
    count: str | None = None,
    presence: str | None = None,
    area: str | None = None,
    id: str | None = None,
    strata: str | None = None,
    stratum_area: str | None = None,
    level: float = 0.95,
    **shared: Unpack[Keywords],
) -> OneOrMany:
    """Estimate a density and a total from quadrats.

    >>> popcli.quadrat([3, 0, 2, 5, 1, 0, 4, 1], quadrat_area=4, total_area=400).estimate
    200.0

    data: A path, an open file, a DataFrame or a list of them; each quadrat's count; or a
        mapping from a count to its number of quadrats.
    counts: In place of data: each quadrat's count.
    quadrats, empty: In place of data: how many were searched, and how many were empty.
    quadrat_area: The area of one quadrat. Without it, the density is per quadrat.
    total_area: The region's area, in the same unit. Without it, there is only the density.
    fpc: Reduce the variances by the share of the region that was searched.
    count, presence: The column of counts, or else that of presence.
    area: The column of each quadrat's area or effort, where they differ.
    id: The column that names the plot. Its rows are added up, and with `by`, a plot with
        no row for a group is a 0.
    strata, stratum_area: The columns of each quadrat's stratum, and of that stratum's area.
    """
    data = as_table(_from_series(data) if is_pandas(data, "Series") else data, "count")
    source = SurveyInput(locals(), COLUMNS, [["counts"], ["quadrats", "empty"]], QuadratKeywords)
    for one, other in EXCLUSIVE:
        source.refuse_both([one], [other])
    if len(source.given("id", "weights")) == 2:
        raise UsageError(
            "give either --id or --weights, not both. --weights is how many quadrats a row stands "
            "for: name the number found with --count."
        )
    one_area = AMOUNT.optional("--quadrat-area", quadrat_area)
    region = Region(one_area, AMOUNT.optional("--total-area", total_area), SWITCH.of("--fpc", fpc))
    if len(source.given("strata", "stratum_area")) == 1:
        raise UsageError("--strata and --stratum-area go together: give both.")
    if region.total_area and not one_area and source.given("counts", "quadrats"):
        raise UsageError(NO_AREA)
    if region.fpc and not source.given("total_area", "strata"):
        raise UsageError("--fpc needs the share that was searched: give --total-area.")
    found: Read[Quadrats | list[Stratum]]
    if counts is not None:
        values = several(whole_number()).of("--counts", counts)
        found = typed("counts", "counts", Quadrats.counted(Counter(values)))
    elif quadrats is not None:
        numbers = whole_number(1).of("--quadrats", quadrats), whole_number().of("--empty", empty)
        found = typed("presence", "presence and absence", Quadrats(*numbers))
    else:
        areas = {"quadrat_area": one_area, "total_area": region.total_area}
        zones = (source.named["strata"],) if "strata" in source.named else ()
        found = source.data_sets(surveys.quadrats, source.spec(QuadratSpec, strata=zones, **areas))

    def analyse(each: DataSet[Quadrats | list[Stratum]]) -> Outcome:
        if isinstance(each.data, Quadrats):
            findings = estimate_quadrats(each.data, region, source.level)
        else:
            findings = estimate_strata(each.data, region, source.level)
        return quadrat_outcome(each.origin, findings.after(each.notes))

    return analysed("quadrat", found, one_by_one(analyse), Spanning.of(source.arguments))


def _from_series(series: Any) -> object:
    from popcli.api.series import counts_in

    return counts_in(series)
