"""Estimates from a series of samples. P is Σ m_i·m_j over i < j, and L the number of recaptures."""

import math
from dataclasses import replace
from fractions import Fraction

from popcli.core.numerics.normal_limits import normal_quantile
from popcli.core.results import Estimate, Note, Status
from popcli.core.surveys.darroch import darroch
from popcli.core.surveys.exact import poisson_limits, t_quantile
from popcli.core.surveys.findings import Findings, checked_against
from popcli.core.surveys.recapture import NO_RECAPTURES, recapture_notes, with_exact_interval
from popcli.core.surveys.samples import Series
from popcli.wording import counted

SMALL_FRACTION = 0.1


def estimate_series(series: Series, level: float) -> Findings:
    estimates = [*_from_pairs(series, level), _darroch(series, level)]
    if series.samples:
        estimates += [*_schnabel(series, level), _schumacher(series, level)]
    estimates = [checked_against(series.distinct, estimate) for estimate in estimates]
    notes = recapture_notes(series)
    if series.empty:
        message = f"Left out: {counted(series.empty, 'sample')} in which nothing was caught."
        notes.append(Note("empty_samples", message))
    if series.lost:
        message = (
            f"Of the units caught, {series.lost:,} did not go back. czen-dzan, chapman-ml and "
            "darroch assume that all do, so use schnabel-chapman, which counts the marks at large."
        )
        notes.append(Note("not_all_released", message))
    return Findings(estimates, "schnabel-chapman" if series.lost else "darroch", notes)


def _ratio(method: str, top: int, bottom: int, shared: Estimate) -> Estimate:
    """`top`/`bottom`, with the interval and notes of `shared`."""
    if top == 0:
        message = "No marked unit was at large when a sample was taken."
        return Estimate(method, Status.UNDEFINED, notes=(Note("no_marks", message),))
    if bottom == 0:
        return replace(shared, method=method, status=Status.UNBOUNDED)
    return replace(shared, method=method, estimate=top / bottom)


def _limits(
    series: Series, top: float, means: tuple[float, float], kind: str, level: float
) -> Estimate:
    """Limits for N, from those for a mean of `top`/N."""
    fewest, most = means
    notes = () if series.recaptures else (NO_RECAPTURES,)
    upper = top / fewest if fewest > 0 else None
    return Estimate("", Status.OK, None, None, top / most, upper, kind, level, notes=notes)


def _from_pairs(series: Series, level: float) -> list[Estimate]:
    """Czen Pin and Dzan Dzo-i's P/(L + 1) and Chapman's P/L, for L Poisson with mean P/N."""
    pairs, recaptures = series.pairs, series.recaptures
    z = normal_quantile(level)
    most = recaptures + z**2 / 2 + z * math.sqrt(recaptures + z**2 / 4)
    # At a level so low that z is 0, no recaptures would put the lower limit at infinity.
    most = max(most, math.ulp(1))
    # The two roots multiply to L², which keeps the smaller at exactly 0 when L is.
    shared = _limits(series, pairs, (recaptures**2 / most, most), "score", level)
    mean = recaptures + 1
    root_mse = pairs / mean * math.sqrt(1 / mean + 2 / mean**2 + 6 / mean**3)
    estimates = [
        replace(_ratio("czen-dzan", pairs, mean, shared), se=root_mse),
        _ratio("chapman-ml", pairs, recaptures, shared),
    ]
    note = Note(
        "large_fraction",
        f"The catches add up to more than {SMALL_FRACTION:.0%} of the estimate. The formula "
        "assumes less, and tends to run high.",
    )
    return [
        each.noting(note)
        if each.estimate and series.catches / each.estimate > SMALL_FRACTION
        else each
        for each in estimates
    ]


def _darroch(series: Series, level: float) -> Estimate:
    if series.recaptures == 0:
        # There is no root; P only tells the search for the lower limit where to start.
        limits = with_exact_interval("darroch", series, series.pairs, 0, level)
        return replace(limits, status=Status.UNBOUNDED, estimate=None, se=None)
    unseen, variance = darroch(series)
    estimate = with_exact_interval("darroch", series, unseen, variance, level)
    if unseen:
        return estimate
    note = Note.warning(
        "at_boundary", "The estimate is the number seen, the least that is possible."
    )
    return replace(estimate, status=Status.BOUNDARY).noting(note)


def _schnabel(series: Series, level: float) -> list[Estimate]:
    """Σ m·M/Σ R, and the same over Σ R + 1, with exact Poisson limits on Σ R."""
    top = sum(sample.caught * sample.at_large for sample in series.samples)
    shared = _limits(series, top, poisson_limits(series.recaptures, level), "poisson", level)
    return [
        _ratio("schnabel", top, series.recaptures, shared),
        _ratio("schnabel-chapman", top, series.recaptures + 1, shared),
    ]


def _schumacher(series: Series, level: float) -> Estimate:
    """Schumacher and Eschmeyer: 1/N is the slope of R/m on M, through 0 and weighted by m."""
    samples = series.samples
    weight = sum(sample.caught * sample.at_large**2 for sample in samples)
    product = sum(sample.recaptured * sample.at_large for sample in samples)
    if product == 0:
        return _ratio("schumacher", weight, 0, Estimate("", Status.OK, notes=(NO_RECAPTURES,)))
    slope = Fraction(product, weight)
    residual = math.fsum(
        (s.recaptured - slope * s.caught * s.at_large) ** 2 / s.caught for s in samples
    )
    if residual == 0:
        message = "The samples lie exactly on a line, as any two do, which leaves no interval."
        notes = (Note.warning("no_variation", message),)
        return Estimate("schumacher", Status.OK, weight / product, notes=notes)
    freedom = len(samples) - 2
    margin = t_quantile(freedom, level) * math.sqrt(residual / (freedom * weight))
    shared = _limits(series, 1, (slope - margin, slope + margin), "t", level)
    return _ratio("schumacher", weight, product, shared)
