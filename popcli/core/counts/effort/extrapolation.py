"""The units that more effort would add. Unlike the population's size, both limits need no floor."""

from dataclasses import replace

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.counts.catalogue import MODELS
from popcli.core.counts.cells import Cells
from popcli.core.counts.combinations.mixture import POOLED_FROM, Mixture, singleton_rate
from popcli.core.counts.combinations.robust import (
    AVERAGED,
    estimate_robust,
    improved_bound,
    model_bic,
)
from popcli.core.counts.fits import Fits
from popcli.core.counts.models.distributions import distribution_of
from popcli.core.counts.models.fitting import Fit
from popcli.core.counts.occasions import blend
from popcli.core.envelope import weighted_mean
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.profile import allowed_drop

# The grid of rates must start somewhere: this share of the lowest rate that matters.
NUMERICAL_FLOOR = 1e-3


def added(cells: Cells, tables: Integers, effort: Array, level: float) -> Array:
    """The estimate and its two limits, for each of these tables at its multiple of the effort."""
    fits = Fits(cells.pooled(POOLED_FROM))

    def by_occasions() -> Array:
        candidates = _by_occasions(fits.cells, tables, effort)[None]
        return _within_limits(fits.cells, tables, effort, level, candidates, 0 * candidates)

    def unlimited() -> Array:
        names = [name for name in AVERAGED if distribution_of(MODELS[name].family).has_rates]
        candidates = np.array([_by_model(fits[name], tables, effort) for name in names])
        bic = np.array([model_bic(fits, name)[tables] for name in names])
        counts = replace(fits.cells, occasions=None)
        return _within_limits(counts, tables, effort, level, candidates, bic)

    estimate, least, most = blend(cells.occasions, by_occasions, unlimited)
    # No effort finds more units than there are.
    estimate = np.fmin(estimate, estimate_robust(fits, level).unseen[tables])
    return np.array([np.clip(estimate, least, most), least, most])


def _within_limits(
    cells: Cells, tables: Integers, effort: Array, level: float, candidates: Array, bic: Array
) -> Array:
    """The candidates' weighted mean, and the mixture's limits, which each is kept within."""

    def mixture_of(rows: Integers | slice) -> Mixture:
        own = cells.weighted(cells.weights[tables[rows]])
        floor = NUMERICAL_FLOOR * np.minimum(1 / effort[rows], singleton_rate(own))
        return Mixture(own, floor, effort[rows])

    mixture = mixture_of(slice(None))
    least, most = mixture.passing(mixture.highest - allowed_drop(level))
    estimate = weighted_mean(np.clip(candidates, least, most), bic)
    if len(without_models := np.flatnonzero(np.isnan(estimate))):
        estimate[without_models] = mixture_of(without_models).estimate()
    return np.array([np.clip(estimate, least, most), least, most])


def _by_model(fit: Fit, tables: Integers, effort: Array) -> Array:
    """More effort multiplies every rate. This holds at an unbounded fit's limit as well."""
    now = fit.likelihood.truncated(fit.theta[tables], None, derivatives=False).distribution
    later = type(now)(now.log_rate + Jet(np.log(effort)[:, None]), now.shape)
    growth = later.scaled_detection()[0].value / now.scaled_detection()[0].value
    return fit.cells.observed[tables] * (growth[:, 0] - 1)


def _by_occasions(cells: Cells, tables: Integers, effort: Array) -> Array:
    """Each further occasion finds the same share of those whom `ichao2` takes as unseen."""
    occasions = cells.occasions or 0
    unseen, singles = improved_bound(cells)[tables], cells.frequency(1)[tables]
    log_missed = np.log1p(-singles / (singles + occasions * unseen)) * (effort - 1) * occasions
    return np.where(unseen > 0, -unseen * np.expm1(log_missed), 0)
