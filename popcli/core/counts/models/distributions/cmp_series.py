"""The CMP's normalising sum, in logs, to a relative error below 1e-10 and at a bounded cost.

Term y is λ^(y-1)/(y!)^ν. The log terms are concave in y, so they have one peak, and whatever
lies past a point is less than a geometric series from there.
"""

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.numerics.array_functions import log_factorial
from popcli.core.numerics.jet import Jet

NEGLIGIBLE = -36.0  # a log ratio to the largest term
SHORT_SUMS = (32, 128)
NODES = 512
# A sum too long for NODES terms is blended into an integral over its first BLEND terms.
BLEND = 64
FARTHEST_PEAK = 1e15


def log_cmp_sum(log_rate: Jet, nu: Jet, first: int) -> Jet:
    """ln of the sum from `first` on, for columns of parameters. NaN where it diverges."""
    moments = np.full((6, *log_rate.value.shape), np.nan)
    eta, shape = np.broadcast_arrays(log_rate.value, nu.value)
    rows = np.flatnonzero(eta < np.maximum(shape * np.log(FARTHEST_PEAK), 0))
    for length in SHORT_SUMS:
        counts = np.arange(first, first + length, dtype=float)
        short = _ends_by(eta[rows], shape[rows], first, counts[-1])[:, 0]
        done, rows = rows[short], rows[~short]
        if len(done):
            moments[:, done] = _moments(eta[done], shape[done], counts, 1.0)
    if len(rows):
        moments[:, rows] = _moments(eta[rows], shape[rows], *_nodes(eta[rows], shape[rows], first))
    # A log sum's derivatives are the moments of what its parameters multiply: y - 1 and -ln y!.
    total, mean, mean_log, variance, covariance, variance_log = moments
    u, v = log_rate - log_rate.value, nu - nu.value
    along_rate = u * (u * (variance / 2) - v * covariance + (mean - 1))
    return along_rate + v * (v * (variance_log / 2) - mean_log) + total


def _log_term(eta: Array, nu: Array, counts: Array | float) -> Array:
    return (counts - 1) * eta - nu * log_factorial(counts)


def _ends_by(eta: Array, nu: Array, first: int, last: float) -> Mask:
    """Whether all that follows term `last` is negligible."""
    ratio = np.exp(eta - nu * np.log(last + 1))
    remainder = _log_term(eta, nu, last) + np.log(ratio / (1 - ratio))
    return remainder - _log_term(eta, nu, _peak(eta, nu, first)) < NEGLIGIBLE


def _peak(eta: Array, nu: Array, first: int) -> Array:
    return np.maximum(np.floor(np.exp(eta / nu)), first)


def _nodes(eta: Array, nu: Array, first: int) -> tuple[Array, Array]:
    """Points and weights that cover all the terms that matter."""
    peak = _peak(eta, nu, first)
    top = _log_term(eta, nu, peak)
    distances = np.ceil(1.5 ** np.arange(2, 100))

    def end(candidates: Array) -> Array:
        beyond = (_log_term(eta, nu, candidates) - top < 1.25 * NEGLIGIBLE) | (candidates == first)
        beyond[:, -1] = True
        return np.take_along_axis(candidates, beyond.argmax(axis=1)[:, None], axis=1)

    low, high = end(np.maximum(peak - distances, first)), end(peak + distances)
    # The trapezoid rule is exact to rounding for a smooth function that fades at both ends. So the
    # terms are split by a smooth step: the early part is summed, the rest integrated in ln y.
    spacing = np.log((high - first + 1) / (low - first + 1)) / (NODES - BLEND - 1)
    offsets = (low - first + 1) * np.exp(spacing * np.arange(NODES - BLEND))
    early = np.broadcast_to(np.arange(1.0, BLEND + 1), (len(eta), BLEND))
    points = np.hstack([early, offsets]) + first - 1
    weights = np.hstack([1 - _smooth_step(early), _smooth_step(offsets) * offsets * spacing])
    fits = high - low < NODES
    return np.where(fits, low + np.arange(NODES), points), np.where(fits, 1, weights)


def _smooth_step(offsets: Array) -> Array:
    from scipy.special import ndtr

    return ndtr(16 * (offsets / BLEND - 0.5))


def _moments(eta: Array, nu: Array, counts: Array, weights: Array | float) -> Array:
    """The log total, and the means, variances and covariance of y and ln y!."""
    log_factorials = log_factorial(counts)
    log_terms = (counts - 1) * eta - nu * log_factorials
    top = log_terms.max(axis=1, keepdims=True)
    shares = np.exp(log_terms - top) * weights
    total = shares.sum(axis=1, keepdims=True)
    shares /= total
    mean, mean_log = (np.vecdot(shares, x)[:, None] for x in (counts, log_factorials))
    spread, spread_log = counts - mean, log_factorials - mean_log
    weighted = shares * spread
    pairs = ((weighted, spread), (weighted, spread_log), (shares * spread_log, spread_log))
    second = (np.vecdot(*pair)[:, None] for pair in pairs)
    return np.array([top + np.log(total), mean, mean_log, *second])
