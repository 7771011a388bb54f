"""Counts from rates of any distribution above a floor: the profile likelihood of `mixture`."""

import math
from functools import cached_property

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.counts.cells import Cells
from popcli.core.numerics.array_functions import log_factorial, log_poisson_tail, weighted_log
from popcli.core.numerics.mixing import best_weights, fitted_by
from popcli.core.numerics.profile import MOST_UNSEEN_PER_SEEN, Completed, Profile

# Counts from here on share a cell, so that a far tail cannot steer a fit or add to its cost.
POOLED_FROM = 11
HIGHEST_RATE = 40
# The points of the grid of rates. For further effort it starts far lower, and needs more.
RATES, RATES_FOR_EFFORT = 100, 200
# A test of one cell's fit takes a finer grid, which is never refined.
RATES_FOR_TESTS = 400
# With more units than this, the grid is refined near the rates in use until the fit settles.
MANY_UNITS = 1e6
SETTLED_LOGLIK = 0.01
MOST_REFINEMENTS = 6
# Each refinement divides the spacing by ZOOM, around so many rates.
ZOOM, RATES_IN_USE = 8, 8
# The peak can be flat, so the estimate is the least that comes this near it.
NEAR_PEAK = 0.001
TABLES_AT_ONCE = 128


def singleton_rate(cells: Cells) -> Array:
    """The mean rate of the units seen once, kept finite when there are none."""
    rate = 2 * (cells.frequency(2) + 1) / np.maximum(cells.frequency(1), 1)
    if cells.occasions:
        rate *= cells.occasions / max(cells.occasions - 1, 1)
    return np.minimum(rate, 5)


class Mixture(Profile):
    """The profile of the number unseen, when no rate is below each table's `floor`.

    With `effort`, a multiple for each table, it is of the number that so much effort would add.
    """

    def __init__(self, cells: Cells, floor: Array, effort: Array | None = None) -> None:
        self.occasions, self.floor = cells.occasions, floor
        self.further = np.full(len(cells), np.inf) if effort is None else effort - 1
        self.rates = RATES if effort is None else RATES_FOR_EFFORT
        self.frequencies = _pooled_frequencies(cells)
        self.observed = cells.observed
        loglik, unseen = self._best(np.arange(len(cells)), None)
        super().__init__(cells.observed, unseen, loglik, unseen + (unseen / 4) ** 2)

    def completed(self, unseen: Array, tables: Integers, hint: Array | None) -> Completed:
        loglik, fitted = self._best(tables, unseen)
        return Completed(loglik, np.log(fitted / (unseen + self.observed[tables])), unseen)

    @cached_property
    def at_end(self) -> Array:
        # Even at the floor, most tables could not hide a hundredth of the range's end.
        odds = -np.expm1(-self.further * self.floor) / np.expm1(self.floor)
        values = np.full(len(odds), -np.inf)
        if len(tables := np.flatnonzero(odds > MOST_UNSEEN_PER_SEEN / 100)):
            values[tables] = self.evaluate(self.end[tables], tables)[0]
        return values

    def estimate(self) -> Array:
        """+∞ where the peak is at the end of the range."""
        inside = self.peak < self.end
        least, _ = self.passing(np.where(inside, self.highest - NEAR_PEAK, np.nan), above=False)
        return np.where(inside, least, np.inf)

    def _best(self, tables: Integers, unseen: Array | None) -> tuple[Array, Array]:
        """The highest log-likelihood, with these zeros or with none, and the zeros fitted."""
        frequencies = self.frequencies[tables]
        if unseen is not None:
            frequencies = np.column_stack([unseen, frequencies])
        lowest = np.log(self.floor[tables, None])
        spacing = (np.log(HIGHEST_RATE) - lowest) / (self.rates - 1)
        base = lowest + spacing * np.arange(self.rates)
        loglik, zeros, in_use = self._on_grid(tables, frequencies, base)
        going = np.flatnonzero(self.observed[tables] > MANY_UNITS)
        for _ in range(MOST_REFINEMENTS):
            if not len(going):
                break
            spacing = spacing / ZOOM
            near = in_use[going, :, None] + spacing[going, :, None] * np.arange(0.5 - ZOOM, ZOOM)
            near = lowest[going] + np.abs(near.reshape(len(going), -1) - lowest[going])
            grid, before = np.sort(np.hstack([base[going], near])), loglik[going]
            finer = self._on_grid(tables[going], frequencies[going], grid)
            loglik[going], zeros[going], in_use[going] = finer
            going = going[loglik[going] - before > SETTLED_LOGLIK]
        return loglik, zeros

    def _on_grid(
        self, tables: Integers, frequencies: Array, log_rates: Array
    ) -> tuple[Array, Array, Array]:
        """The same on these rates and an infinite one, and the rates that matter most."""
        loglik, zeros = np.empty((2, len(tables)))
        in_use = np.empty((len(tables), RATES_IN_USE))
        for start in range(0, len(tables), TABLES_AT_ONCE):
            rows = slice(start, start + TABLES_AT_ONCE)
            every = self.chances(log_rates[rows], self.further[tables[rows], None])
            own = every[:, -frequencies.shape[1] :]
            mass = own.sum(axis=1)
            weights = best_weights(own / mass[:, None], frequencies[rows]) / mass
            fitted = fitted_by(own, weights)
            total = fitted.sum(axis=1, keepdims=True)
            loglik[rows] = weighted_log(frequencies[rows], fitted / total).sum(axis=1)
            zeros[rows] = np.vecdot(every[:, 0], weights) * frequencies[rows].sum(axis=1) / total.T
            in_use[rows] = np.take_along_axis(log_rates[rows], _peaks(weights[:, :-1]), axis=1)
        return loglik, zeros, in_use

    def chances(self, log_rates: Array, further: Array) -> Array:
        """(tables, cells, rates): the first cell is for being unseen now, and seen later."""
        return _chances(log_rates, further, self.frequencies.shape[1], self.occasions)


def best_frequencies(cells: Cells, floor: float, lowest_count: int) -> tuple[Array, Array]:
    """The frequencies from this count up, pooled as `mixture` pools them, and the best fit's."""
    frequencies = _pooled_frequencies(cells)
    log_rates = np.linspace(np.log(floor), np.log(HIGHEST_RATE), RATES_FOR_TESTS)[None]
    every = _chances(log_rates, np.array(np.inf), frequencies.shape[1], cells.occasions)
    own = every[:, lowest_count:] / every[:, lowest_count:].sum(axis=1, keepdims=True)
    frequencies = frequencies[:, lowest_count - 1 :]
    fitted = np.empty_like(frequencies)
    for start in range(0, len(cells), TABLES_AT_ONCE):
        rows = slice(start, start + TABLES_AT_ONCE)
        components = np.repeat(own, len(frequencies[rows]), axis=0)
        fitted[rows] = fitted_by(components, best_weights(components, frequencies[rows]))
    return frequencies, fitted * (frequencies.sum(axis=1) / fitted.sum(axis=1))[:, None]


def _pooled_frequencies(cells: Cells) -> Array:
    last = min(cells.pooled_from or math.inf, cells.occasions or math.inf, POOLED_FROM)
    return cells.weights @ (np.minimum(cells.counts, last)[:, None] == np.arange(1, last + 1))


def _chances(log_rates: Array, further: Array, last: int, occasions: int | None) -> Array:
    rates = np.exp(log_rates)
    counts = np.arange(1.0, last)[:, None]
    if occasions is None:
        head = np.exp(counts * log_rates[:, None] - rates[:, None] - log_factorial(counts))
        tail = np.exp(log_poisson_tail(last, log_rates))
    else:
        head, tail = _binomial(occasions, last, rates)
    later = np.exp(-rates) * -np.expm1(-further * rates)
    finite = np.concatenate([later[:, None], head, tail[:, None]], axis=1)
    certain = np.zeros((*finite.shape[:2], 1))
    certain[:, -1] = 1
    return np.concatenate([finite, certain], axis=2)


def _peaks(weights: Array) -> Integers:
    """The places of the highest local maxima: a rate between two points weighs on both."""
    padded = np.pad(weights, ((0, 0), (1, 1)))
    is_peak = (weights > padded[:, :-2]) & (weights >= padded[:, 2:])
    return np.argsort(-weights * is_peak, axis=1, kind="stable")[:, :RATES_IN_USE]


def _binomial(occasions: int, last: int, rates: Array) -> tuple[Array, Array]:
    """The chances of the counts from 1 to below `last`, and of the rest."""
    counts = np.arange(1.0, min(occasions, last + 40) + 1)[:, None]
    log_ways = np.cumsum(np.log((occasions - counts + 1) / counts), axis=0)
    log_odds = np.log(np.expm1(rates / occasions))[:, None]
    terms = np.exp(log_ways + counts * log_odds - rates[:, None])
    head, rest = terms[:, : last - 1], terms[:, last - 1 :].sum(axis=1)
    # A sum keeps the digits of a thin tail, and a difference needs no end.
    left = -np.expm1(-rates) - head.sum(axis=1)
    return head, np.where(left > 1e-3, left, rest)
