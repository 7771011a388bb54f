"""Functions of jets that stay accurate where the plain formula cancels or overflows."""

import numpy as np

from popcli.core.arrays import Array
from popcli.core.numerics.jet import Jet

# Factors of a rising product that are multiplied out; Euler-Maclaurin gives the rest to 1e-14.
EXACT_FACTORS = 32


def softplus(x: Jet) -> Jet:
    """ln(1 + e^x)."""
    rising, falling = np.logaddexp(0, x.value), np.logaddexp(0, -x.value)
    return x.through(rising, np.exp(-falling), np.exp(-rising - falling))


def log_add(a: Jet, b: Jet) -> Jet:
    """ln(e^a + e^b)."""
    return a + softplus(b - a)


def log_sum(terms: Jet) -> Jet:
    """ln Σ e^term, along the last axis."""
    peak = terms.value.max(axis=-1, keepdims=True)
    return (terms - peak).exp().map(lambda part: part.sum(axis=-1, keepdims=True)).log() + peak


def log_subtract(a: Jet, b: Jet) -> Jet:
    """ln(e^a - e^b)."""
    gap = a - b
    odds = 1 / np.expm1(gap.value)
    return a + gap.through(-np.log1p(odds), odds, -odds * (1 + odds))


def log_exprel(x: Jet) -> Jet:
    """ln((e^x - 1)/x), for x ≥ 0."""
    a = x.value
    rest = -np.expm1(-a)
    parts = (a + np.log(rest / a), 1 / rest - 1 / a, 1 / a**2 - (1 - rest) / rest**2)
    return _with_series(x, parts, 0.05, (0, 1 / 2, 1 / 24, 0, -1 / 2880, 0, 1 / 181440))


def log1p_over(x: Jet) -> Jet:
    """ln(1 + x)/x, for x ≥ 0."""
    a = x.value
    inverse = 1 / (1 + a)
    value = np.log1p(a) / a
    slope = (inverse - value) / a
    parts = (value, slope, -(inverse**2 + 2 * slope) / a)
    return _with_series(x, parts, 0.003, (1, -1 / 2, 1 / 3, -1 / 4, 1 / 5, -1 / 6, 1 / 7))


def _with_series(
    x: Jet, parts: tuple[Array, Array, Array], below: float, coefficients: tuple[float, ...]
) -> Jet:
    """Replace a function's value and derivatives, near zero, by those of its power series."""
    near = x.value < below
    if near.any():
        powers = np.vander(x.value[near], len(coefficients), increasing=True)
        series = np.array(coefficients)
        for part in parts:
            part[near] = powers[:, : len(series)] @ series
            series = series[1:] * np.arange(1, len(series))
    return x.through(*parts)


def log_rising(step: Jet, factors: Array) -> Jet:
    """Σ ln(1 + i·step) over i < factors, for steps from 0 to 1, at a cost free of `factors`.

    The usual difference of log-gamma functions loses every digit as the step nears 0.
    `step` is a column, or has a column for each of `factors`.
    """
    if step.value.shape[-1] > 1:
        return _log_rising_by_column(step, factors)
    exact = np.minimum(factors, EXACT_FACTORS).astype(int)
    i = np.maximum(np.arange(-1, exact.max()), 0)
    ratio = i / (1 + i * step.value)
    total = step.through(
        *(part.cumsum(axis=-1)[:, exact] for part in (np.log1p(i * step.value), ratio, -(ratio**2)))
    )
    if factors.max() <= EXACT_FACTORS:
        return total
    ends = np.append(np.maximum(factors, EXACT_FACTORS), EXACT_FACTORS)
    return total + _euler_maclaurin(step, ends).map(lambda part: part[:, :-1] - part[:, -1:])


def _log_rising_by_column(step: Jet, factors: Array) -> Jet:
    value, slope, curvature = np.zeros((3, *step.value.shape))
    columns = np.arange(len(factors))
    for i in range(1, min(int(factors.max()), EXACT_FACTORS)):
        columns = columns[factors[columns] > i]
        rise = i * step.value[:, columns]
        ratio = i / (1 + rise)
        value[:, columns] += np.log1p(rise)
        slope[:, columns] += ratio
        curvature[:, columns] -= ratio**2
    if (far := factors > EXACT_FACTORS).any():
        own = Jet(step.value[:, far], {0: 1.0})
        rest = _euler_maclaurin(own, factors[far]) - _euler_maclaurin(own, np.array(EXACT_FACTORS))
        value[:, far] += rest.value
        slope[:, far] += rest.slopes[0]
        curvature[:, far] += rest.curvatures[0, 0]
    return step.through(value, slope, curvature)


def _euler_maclaurin(step: Jet, end: Array) -> Jet:
    x = step * end
    slope = step / (x + 1)
    square = slope * slope
    corrections = slope * (1 / 12 + square * (square * (1 / 1260) - 1 / 360))
    return (log1p_over(x) - 1) * end + x.log1p() * (end - 0.5) + corrections
