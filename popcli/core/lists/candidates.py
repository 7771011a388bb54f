"""The candidate models: some pairs of lists, perhaps some triples, and perhaps heterogeneity."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush
from itertools import combinations

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.lists.catalogue import (
    FEWEST_LISTS_FOR_TRIPLES,
    MOST_LISTS_IN_FULL,
    MOST_LISTS_IN_FULL_EXTENDED,
    MOST_MODELS_SEARCHED,
)
from popcli.core.lists.data import Overlaps
from popcli.core.lists.fits import DECIMALS, Fits, ListFits
from popcli.core.lists.loglinear import Terms
from popcli.core.lists.regression import Regression

NEAR_AIC = 2

Advance = Callable[[int], None]
Progress = Callable[[str, int], AbstractContextManager[Advance]]


def no_progress(label: str, total: int) -> AbstractContextManager[Advance]:
    return nullcontext(lambda amount: None)


@dataclass(frozen=True)
class Candidates:
    """`fits` run from the lowest BIC up. `cut_short` says that a search for them was stopped."""

    fits: Fits
    cut_short: bool
    has_triples: bool

    @cached_property
    def first_alike(self) -> Integers:
        """For each, the first that is the same model, which may be itself.

        Heterogeneity is the sum of all the pairs, so beside all but one it stands for that one.
        """
        plain = self.fits.plain
        pairs = slice(plain.terms.always, plain.terms.always + _pairs(self.fits.overlaps))
        models = plain.models.copy()
        in_disguise = models[:, -1] & ((~models[:, pairs]).sum(axis=1) == 1)
        models[in_disguise, pairs], models[in_disguise, -1] = True, False
        firsts: dict[bytes, int] = {}
        return np.array([firsts.setdefault(row.tobytes(), at) for at, row in enumerate(models)])

    @property
    def is_distinct(self) -> Mask:
        return self.first_alike == np.arange(len(self.fits))


def fit_candidates(
    overlaps: Overlaps, regression: Regression | None = None, progress: Progress = no_progress
) -> Candidates:
    lists = len(overlaps.names)
    in_full = MOST_LISTS_IN_FULL_EXTENDED if regression else MOST_LISTS_IN_FULL
    fits, cut_short = _Family(overlaps, 2, regression).fit(lists <= in_full, progress)
    has_triples = lists >= FEWEST_LISTS_FOR_TRIPLES and fits.misfits(fits.closest)
    if has_triples:
        family = _Family(overlaps, 3, regression)
        in_full = MOST_LISTS_IN_FULL_EXTENDED
        fits, cut_short = family.fit(lists <= in_full, progress, fits.among(family.terms))
    order = np.lexsort([*fits.plain.models.T, fits.bic.round(DECIMALS)])
    return Candidates(fits.take(order), cut_short, has_triples)


def _pairs(overlaps: Overlaps) -> int:
    return math.comb(len(overlaps.names), 2)


def _interactions(overlaps: Overlaps, most_lists: int) -> list[int]:
    """They stand in an order that the data fix, since it settles ties between models."""

    def standing(at: int) -> tuple[float, float, list[float], str]:
        shared = sorted(overlaps.shared[at])
        return -overlaps.sizes[at], overlaps.alone[at], shared, overlaps.names[at]

    order = sorted(range(len(overlaps.names)), key=standing)
    sets = (each for size in range(2, most_lists + 1) for each in combinations(order, size))
    return [sum(1 << at for at in each) for each in sets]


class _Family:
    """The models whose terms join up to `most_lists` lists.

    A model is a number here, with a bit for each interaction and the highest for heterogeneity.
    """

    def __init__(self, overlaps: Overlaps, most_lists: int, regression: Regression | None) -> None:
        sets, pairs = _interactions(overlaps, most_lists), _pairs(overlaps)
        self.terms, self.regression = Terms(overlaps, sets), regression
        self.heterogeneity, self.all_pairs = 1 << len(sets), 2**pairs - 1
        # Each term, with the pairs that come with it.
        self.brings = [
            1 << bit | sum(1 << at for at, pair in enumerate(sets[:pairs]) if pair & own == pair)
            for bit, own in enumerate(sets)
        ] + [self.heterogeneity]

    def is_candidate(self, model: int) -> bool:
        """All pairs and heterogeneity are one term too many, and two lists can carry neither."""
        too_many = self.all_pairs | self.heterogeneity
        if self.all_pairs == 1 or model & too_many == too_many:
            return model == 0
        return all(model & own == own for bit, own in enumerate(self.brings) if model >> bit & 1)

    def neighbours(self, model: int) -> Iterator[int]:
        for bit, own in enumerate(self.brings):
            yield model ^ 1 << bit if model >> bit & 1 else model | own

    def fit(
        self, in_full: bool, progress: Progress, known: Fits | None = None
    ) -> tuple[Fits, bool]:
        """The fits, with those already `known`, and whether the search for them was cut short."""
        label = "Fitting triples" if known else "Fitting models"
        if not in_full:
            with progress(label, MOST_MODELS_SEARCHED) as advance:
                return self._search(known, advance)
        models = self._unmet(range(2 * self.heterogeneity), set(_numbers(known) if known else ()))
        with progress(label, len(models)) as advance:
            fits = self._fitted(models, None, advance)
        return known.joined([fits]) if known else fits, False

    def _unmet(self, models: Iterable[int], met: set[int]) -> list[int]:
        return [model for model in models if model not in met and self.is_candidate(model)]

    def _fitted(self, numbers: list[int], near: Array | None, advance: Advance) -> Fits:
        bits = range(len(self.brings))
        models = self.terms.models([[number >> bit & 1 == 1 for bit in bits] for number in numbers])
        plain = ListFits.of(self.terms, models, near)
        if self.regression:
            return self.regression.fit(plain, advance)
        advance(len(plain))
        return plain

    def _search(self, known: Fits | None, advance: Advance) -> tuple[Fits, bool]:
        """Keep fitting the neighbours of any model near the best, the lowest AIC first."""
        parts: list[Fits] = []
        waiting: list[tuple[float, int, Array]] = []
        met: set[int] = set()

        def meet(fits: Fits, numbers: list[int]) -> float:
            aic: list[float] = fits.aic.round(DECIMALS).tolist()
            for entry in zip(aic, numbers, fits.plain.solved.coefficients, strict=True):
                heappush(waiting, entry)
            parts.append(fits)
            met.update(numbers)
            return min(aic)

        lowest = meet(known, _numbers(known)) if known else np.inf
        fresh, near, room = self._unmet([0, self.heterogeneity], met), None, MOST_MODELS_SEARCHED
        while True:
            if numbers := fresh[:room]:
                lowest = min(lowest, meet(self._fitted(numbers, near, advance), numbers))
            room -= len(fresh)
            if room < 0 or not waiting or round(waiting[0][0] - lowest, DECIMALS - 1) > NEAR_AIC:
                return parts[0].joined(parts[1:]), room < 0
            _, parent, near = heappop(waiting)
            fresh = self._unmet(self.neighbours(parent), met)


def _numbers(fits: Fits) -> list[int]:
    optional = fits.plain.models[:, fits.plain.terms.always :]
    return [sum(1 << bit for bit in np.flatnonzero(model).tolist()) for model in optional]
