"""Estimates from two samples, and what they share with those from a series."""

import math
from dataclasses import replace

import numpy as np

from popcli.core.numerics.normal_limits import log_interval
from popcli.core.results import Estimate, Note, Status
from popcli.core.surveys.exact import distinct_limits, inverse_limits, poisson_limits
from popcli.core.surveys.findings import Findings, checked_against
from popcli.core.surveys.samples import Series, TwoSamples
from popcli.errors import UsageError
from popcli.wording import counted

ENOUGH_RECAPTURES = 7
NO_RECAPTURES = Note(
    "no_recaptures",
    "Nothing was recaptured, so there is no upper limit. Report the lower limit alone.",
)


def direct(data: TwoSamples, level: float) -> Findings:
    """Petersen's, Chapman's and Bailey's estimates, which share one exact interval."""
    m, c, r = data.marked, data.caught, data.recaptured
    divisor = (r + 1) ** 2 * (r + 2)
    unseen = (m - r) * (c - r) / (r + 1)
    variance = (m + 1) * (c + 1) * (m - r) * (c - r) / divisor
    chapman = with_exact_interval("chapman", data.series, unseen, variance, level)
    bailey = replace(
        chapman,
        method="bailey",
        estimate=m * (c + 1) / (r + 1),
        se=math.sqrt(m**2 * (c + 1) * (c - r) / divisor),
    )
    petersen = replace(chapman, method="petersen", status=Status.UNBOUNDED, estimate=None, se=None)
    if r:
        estimate, se = _petersen(data)
        petersen = replace(petersen, status=Status.OK, estimate=estimate, se=se)
    estimates = [petersen, chapman, checked_against(data.distinct, bailey)]
    return Findings(estimates, "chapman", recapture_notes(data.series))


def inverse(data: TwoSamples, level: float) -> Findings:
    """Catching went on until a set number were recaptured, which makes MC/R unbiased."""
    if data.recaptured == 0:
        raise UsageError(
            "inverse sampling stops at a recapture, and none were recaptured. Leave out --inverse."
        )
    estimate, se = _petersen(data)
    lower, upper = inverse_limits(data.marked, data.caught, data.recaptured, level, se)
    petersen = Estimate("petersen", Status.OK, estimate, se, lower, upper, "exact", level)
    notes = recapture_notes(data.series)
    return Findings([checked_against(data.distinct, petersen)], "petersen", notes)


def _petersen(data: TwoSamples) -> tuple[float, float]:
    m, c, r = data.marked, data.caught, data.recaptured
    return m * c / r, math.sqrt(m**2 * c * (c - r) / r**3)


def with_exact_interval(
    method: str, series: Series, unseen: float, variance: float, level: float
) -> Estimate:
    """The estimate with the exact interval, or with an approximate one and a note."""
    total, se = series.distinct + unseen, math.sqrt(variance)
    notes = () if series.recaptures else (NO_RECAPTURES,)
    estimate = Estimate(method, Status.OK, total, se, level=level, notes=notes)
    if limits := distinct_limits(series.sizes, series.distinct, level, total, se):
        return replace(estimate, lower=limits[0], upper=limits[1], interval="exact")
    if series.recaptures:
        seen = np.array(float(series.distinct))
        lower, upper = log_interval(seen, np.array(unseen), np.array(variance), level)
        estimate = replace(estimate, lower=float(lower), upper=float(upper), interval="log")
    else:
        least = max(series.pairs / poisson_limits(0, level)[1], series.distinct)
        estimate = replace(estimate, lower=least, interval="poisson")
    message = (
        "The exact interval would take too long for so much data, so this is the approximate "
        f"{estimate.interval} interval."
    )
    return estimate.noting(Note("approximate_interval", message))


def recapture_notes(series: Series) -> list[Note]:
    notes = []
    if series.recaptures < ENOUGH_RECAPTURES:
        message = (
            f"With {counted(series.recaptures, 'recapture')} (fewer than {ENOUGH_RECAPTURES}), "
            "every estimate may be far off and its standard error says little. Rely on the "
            "interval, and catch more if you can."
        )
        notes.append(Note("few_recaptures", message))
    if series.distinct == max(series.sizes):
        message = (
            "One sample holds every unit that was seen, so the data point to nothing unseen. A "
            "standard error of 0 is no certainty: rely on the interval, and check that marked "
            "units are no easier to catch."
        )
        notes.append(Note("all_recaptured", message))
    return notes
