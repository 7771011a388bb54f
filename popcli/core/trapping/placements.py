"""Sums over all the ways to place k captures on T occasions, without a table of 2^T histories.

A history weighs exp(θ·S). S has a 0 or 1 for each occasion, then the time of the last capture, and
then that of the first. The weights make a Markov chain whose state is the captures still to come.
"""

import numpy as np

from popcli.core.arrays import Array

LAST, FIRST = -2, -1


class Placements:
    """`log_totals[k - 1]` is the log of the summed weight of the histories with k captures."""

    def __init__(self, theta: Array, times: Array, most: int) -> None:
        self.times = times
        # As (occasions, captures to come), the log weight of the ways on that take this occasion.
        taking = np.empty((len(times), most))
        self._chance = np.empty_like(taking)
        later = theta[LAST] * times
        for column in range(most):
            taking[:, column] = theta[:LAST] + later
            from_here = np.logaddexp.accumulate(taking[::-1, column])[::-1]
            self._chance[:, column] = np.exp(taking[:, column] - from_here)
            later = np.append(from_here[1:], -np.inf)
        self._chance[np.isneginf(taking)] = 0
        starting = taking + theta[FIRST] * times[:, None]
        self.log_totals: Array = np.logaddexp.reduce(starting, axis=0)
        self._start = np.exp(starting - self.log_totals)

    def moments(self, units: Array) -> tuple[Array, Array]:
        """E[S | k] as (k, terms), and Σ units[k - 1]·E[S·S' | k]. `units` may stop short."""
        times, most = self.times, len(units)
        chance, start = self._chance[:, :most], self._start[:, :most]
        starting = start * units
        caught = _caught(starting, chance)
        size = len(times) + 2
        means, ahead = np.zeros((most, size)), np.zeros((most + 1, size))
        products = np.zeros((size, size))
        for at in reversed(range(len(times))):
            # What is still to come after a capture here, for each number that there is room for.
            room = min(most, len(times) - at)
            after = ahead[:room, at:].copy()
            after[0, LAST] = times[at]
            products[at, at:] = caught[at, :room] @ after
            after[:, 0] = 1
            products[FIRST, at:] += times[at] * starting[at, :room] @ after
            means[:room, at:] += start[at, :room, None] * after
            own = ahead[1 : room + 1, at:]
            own += chance[at, :room, None] * (after - own)
        means[:, FIRST] = times @ start
        squares = [*caught.sum(axis=1), times**2 @ caught[:, 0], times**2 @ starting.sum(axis=1)]
        return means, products + products.T + np.diag(squares)


def _caught(starting: Array, chance: Array) -> Array:
    """The units caught on each occasion, by their captures to come with that one."""
    caught, waiting = np.empty_like(starting), np.zeros(starting.shape[1])
    for at in range(len(starting)):
        again = waiting * chance[at]
        caught[at] = again + starting[at]
        waiting -= again
        waiting[:-1] += caught[at, 1:]
    return caught
