"""The total of a region whose strata were each sampled with quadrats of their own."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from popcli.core.numerics.array_functions import chi2_tail
from popcli.core.results import Estimate, Note, Status
from popcli.core.surveys.exact import poisson_limits, t_quantile
from popcli.core.surveys.findings import Test, checked_against
from popcli.core.surveys.quadrat import (
    NO_STOCKED,
    QuadratFindings,
    Quadrats,
    Region,
    estimate_quadrats,
    quadrat_notes,
)
from popcli.errors import UsageError
from popcli.wording import listed


@dataclass(frozen=True)
class Stratum:
    name: str
    area: float
    quadrats: Quadrats


def estimate_strata(strata: Sequence[Stratum], region: Region, level: float) -> QuadratFindings:
    """The region's area is that of the strata together."""
    parts = {each.name: _alone(each, region, level) for each in strata}
    data = _together([each.quadrats for each in strata])
    area = math.fsum(each.area for each in strata)
    region = Region(data.mean_area or region.quadrat_area, area, region.fpc)
    test = _dispersion([part.test for part in parts.values() if part.test])
    sample = _sample(parts, data.seen, level)
    census = all("census" in _note_codes(part) for part in parts.values())
    notes = quadrat_notes(data, test, "sample", census)
    is_clustered = any(note.code == "clustered" for note in notes)
    leading = "poisson" if sample.notes and not is_clustered else "sample"
    flat = [name for name, part in parts.items() if "no_variation" in _note_codes(part)]
    if flat and leading == "sample":
        message = (
            f"The quadrats of {listed(flat, most=4)} do not vary, so they add nothing to the "
            "interval, which may be too narrow. Search more of them if you can."
        )
        notes.append(Note.warning("no_variation", message))
    totals = [checked_against(data.seen, _poisson(list(parts.values()), level)), sample, NO_STOCKED]
    densities = [total.scaled(1 / area) for total in totals]
    return QuadratFindings(
        totals,
        leading,
        notes,
        test=test,
        data=data,
        region=region,
        densities=densities,
        strata=parts,
    )


def _note_codes(part: QuadratFindings) -> set[str]:
    return {note.code for note in (*part.notes, *part.by("sample").notes)}


def _alone(stratum: Stratum, region: Region, level: float) -> QuadratFindings:
    try:
        return estimate_quadrats(stratum.quadrats, replace(region, total_area=stratum.area), level)
    except UsageError as error:
        raise UsageError(f"in the stratum {stratum.name}, {error}") from None


def _together(parts: Sequence[Quadrats]) -> Quadrats:
    if parts[0].plots:
        return Quadrats.measured(sum((Counter(part.plots) for part in parts), Counter()))
    return Quadrats.counted(sum((Counter(part.counts) for part in parts), Counter()))


def _sample(parts: Mapping[str, QuadratFindings], seen: int, level: float) -> Estimate:
    """A t interval, with Satterthwaite's degrees of freedom."""
    own = {name: part.by("sample") for name, part in parts.items()}
    total = math.fsum(each.estimate or 0 for each in own.values())
    if single := [name for name, each in own.items() if each.se is None]:
        message = (
            f"There is only one quadrat in {listed(single, most=4)}, which shows no variance. For "
            "an interval that allows for clustering, merge such a stratum with one like it."
        )
        return Estimate("sample", Status.OK, total, notes=(Note.warning("one_quadrat", message),))
    se = math.hypot(*(each.se or 0 for each in own.values()))
    if se == 0:
        notes = next((each.notes for each in own.values() if each.notes), ())
        return Estimate("sample", Status.OK, total, 0.0, total, total, "t", level, notes=notes)
    shares = {name: (each.se / se) ** 2 for name, each in own.items() if each.se}
    freedom = 1 / sum(share**2 / (parts[name].data.number - 1) for name, share in shares.items())
    margin = t_quantile(freedom, level) * se
    return Estimate(
        "sample", Status.OK, total, se, max(total - margin, seen), total + margin, "t", level
    )


def _poisson(parts: Sequence[QuadratFindings], level: float) -> Estimate:
    """A weighted sum of Poisson counts, taken as a multiple of one count of like variance.

    The upper limit allows for one more unit at the largest weight. With equal weights both limits
    are the exact ones.
    """
    weights = [(part.region.room or 1) / part.data.number for part in parts]
    total = math.fsum(w * part.data.seen for w, part in zip(weights, parts, strict=True))
    variance = math.fsum(w**2 * part.data.seen for w, part in zip(weights, parts, strict=True))
    lower = total and variance / total * poisson_limits(total**2 / variance, level)[0]
    more, wider = total + max(weights), variance + max(weights) ** 2
    upper = wider / more * poisson_limits(max(more**2 / wider - 1, 0), level)[1]
    se = math.hypot(*(part.by("poisson").se or 0 for part in parts))
    return Estimate("poisson", Status.OK, total, se, lower, upper, "gamma", level)


def _dispersion(tests: Sequence[Test]) -> Test | None:
    """Clustering within the strata."""
    if not tests:
        return None
    statistic, df = sum(test.statistic for test in tests), sum(test.df for test in tests)
    return replace(tests[0], statistic=statistic, df=df, p=chi2_tail(statistic, df))
