"""Fitted models: what each says of the number unseen, and its profile likelihood."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.lists.data import Overlaps
from popcli.core.lists.goodness import deviance_test
from popcli.core.lists.loglinear import Solved, Terms, solve
from popcli.core.numerics.profile import Completed, Profile

# Criteria are compared to this many decimals, so that rounding never decides between equals.
DECIMALS = 5
# A log number unseen with a larger variance is held only by histories that are fitted as 0.
LOOSE_VARIANCE = 1e3
# A deviance that moves by less than this has not moved.
SAME_DEVIANCE = 1e-6
MOST_UNITS_FOLLOWED = 10_000
# In the log of a fitted frequency.
LARGEST_LOSS = 8
FAR_OFF = 25


class Fits(ABC):
    """Some models of one table, fitted with covariates or without."""

    @property
    @abstractmethod
    def plain(self) -> "ListFits":
        """The same models on the histories alone."""

    @abstractmethod
    def take(self, which: Integers | Mask | list[int] | slice) -> Self: ...

    @abstractmethod
    def joined(self, others: Sequence[Self]) -> Self: ...

    @abstractmethod
    def among(self, terms: Terms) -> Self:
        """The same fits, among terms that have further interactions after those of their own."""

    @property
    @abstractmethod
    def parameters(self) -> Integers: ...

    @property
    @abstractmethod
    def deviance(self) -> Array:
        """NaN for a fit that failed."""

    @property
    @abstractmethod
    def loglik(self) -> Array: ...

    @property
    @abstractmethod
    def lack_of_fit(self) -> Array:
        """-2·loglik, less any constant."""

    @property
    @abstractmethod
    def unseen(self) -> Array:
        """0 or +∞ where the fit runs off, and NaN where it is flat or failed."""

    @property
    @abstractmethod
    def variance(self) -> Array: ...

    @abstractmethod
    def by_part(self, observed: Array) -> tuple[Array, Array]:
        """`unseen` and `variance` as (models, parts), for all the units and then each stratum."""

    def __len__(self) -> int:
        return len(self.plain.models)

    @property
    def overlaps(self) -> Overlaps:
        return self.plain.terms.overlaps

    @property
    def observed(self) -> Array:
        return np.full(len(self), self.overlaps.observed)

    @property
    def df(self) -> Integers:
        return len(self.overlaps.counts) - 1 - self.plain.parameters

    @property
    def aic(self) -> Array:
        """Like `bic`, less a constant, and +∞ for a fit that failed."""
        return np.nan_to_num(self.lack_of_fit + 2 * self.parameters, nan=np.inf)

    @property
    def bic(self) -> Array:
        return self.aic + (np.log(self.observed) - 2) * self.parameters

    @property
    def is_flat(self) -> Mask:
        return np.isnan(self.unseen) & ~np.isnan(self.deviance)

    def names(self, at: int) -> tuple[str, ...]:
        """One model's terms beyond the lists' own, as "a:b" and "heterogeneity"."""
        return tuple(map(":".join, self.plain.terms.named(self.plain.models[at])))

    def misfits(self, at: int) -> bool:
        deviance, df = float(self.deviance[at]), int(self.df[at])
        # The first test spares a large table the import of scipy.
        return deviance > df and deviance_test(deviance, df).is_poor

    @property
    def closest(self) -> int:
        """The model with the lowest AIC."""
        return int(self.aic.round(DECIMALS).argmin())


@dataclass(frozen=True)
class ListFits(Fits):
    terms: Terms
    models: Mask
    solved: Solved

    @classmethod
    def of(cls, terms: Terms, models: Mask, near: Array | None = None) -> Self:
        """`near` are the coefficients of a like model, to start from unless too much is lost."""
        overlaps = terms.overlaps
        start = terms.guess(np.full(len(models), overlaps.observed))
        if near is not None:
            lost = (np.abs(near) * terms.matrix.max(axis=0) * ~models).max(axis=1)
            start = np.where(lost[:, None] < LARGEST_LOSS, near * models, start)
        if overlaps.on_several and not overlaps.by_times_listed[3:].any():
            # Heterogeneity is then sure to run off along (s - 1)(s - 2)/2: spare it the way there.
            setting_out = models[:, -1] & (start[:, -1] == 0)
            start[setting_out, 1 : terms.always] += FAR_OFF
            start[np.ix_(setting_out, [0, -1])] -= FAR_OFF
        return cls(terms, models, solve(terms, models, start))

    @property
    def plain(self) -> Self:
        return self

    def joined(self, others: Sequence[Self]) -> Self:
        parts = (self, *others)
        solved = Solved(*map(np.concatenate, zip(*(part.solved for part in parts), strict=True)))
        return replace(self, models=np.concatenate([part.models for part in parts]), solved=solved)

    def take(self, which: Integers | Mask | list[int] | slice) -> Self:
        solved = Solved(*(part[which] for part in self.solved))
        return replace(self, models=self.models[which], solved=solved)

    def among(self, terms: Terms) -> Self:
        gaps = [self.terms.size - 1] * (terms.size - self.terms.size)
        models = np.insert(self.models, gaps, False, axis=1)
        coefficients = np.insert(self.solved.coefficients, gaps, 0, axis=1)
        sensitivity = np.insert(self.solved.sensitivity, gaps, 0, axis=1)
        return type(self)(terms, models, Solved(coefficients, self.deviance, sensitivity))

    @property
    def parameters(self) -> Integers:
        return self.models.sum(axis=1)

    @property
    def deviance(self) -> Array:
        return self.solved.deviance

    @property
    def lack_of_fit(self) -> Array:
        return self.solved.deviance

    @property
    def loglik(self) -> Array:
        counts = self.terms.overlaps.counts
        saturated = sum(f * math.log(f) - f - math.lgamma(f + 1) for f in counts[counts > 0])
        return saturated - self.solved.deviance / 2

    @cached_property
    def edge(self) -> Array:
        """0 or +∞ where the number unseen runs off, NaN where any fits alike, and otherwise 1."""
        overlaps, edge = self.terms.overlaps, np.ones(len(self))
        variance = self.solved.sensitivity[:, 0]
        if overlaps.observed > MOST_UNITS_FOLLOWED:
            # Rounding stops such a fit early. But its edge depends only on which cells are empty.
            doubtful = variance > min(LOOSE_VARIANCE, 1e10 / overlaps.observed)
            filled = Overlaps(overlaps.names, np.minimum(overlaps.counts, 1))
            terms = Terms(filled, self.terms.sets[self.terms.always :].tolist())
            edge[doubtful] = ListFits.of(terms, self.models[doubtful]).edge
            return edge
        is_loose = variance > LOOSE_VARIANCE
        edge[is_loose & self._must_vanish] = 0
        is_loose &= ~self._must_vanish
        loose = self.take(is_loose)
        unseen = loose.observed
        completed = solve(self.terms, loose.models, self.terms.guess(unseen), unseen)
        flat = completed.deviance - loose.solved.deviance < SAME_DEVIANCE
        end = np.where(loose.solved.coefficients[:, 0] > 0, np.inf, 0)
        edge[is_loose] = np.where(flat, np.nan, end)
        return edge

    @cached_property
    def _must_vanish(self) -> Mask:
        """The models that are known without a further fit to leave no unit unseen.

        With no unit on three lists, heterogeneity empties those histories, and the empty one with
        them. Few terms can neither free it from the pairs seen, nor empty all triples in its place.
        """
        overlaps, lists = self.overlaps, len(self.overlaps.names)
        if overlaps.by_times_listed[3:].any() or not overlaps.alone.all():
            return np.zeros(len(self), dtype=bool)
        pairs_seen = np.count_nonzero(np.triu(overlaps.shared, 1))
        interactions = self.models[:, self.terms.always : -1].sum(axis=1)
        is_few = interactions < min(pairs_seen, lists * (lists - 1) / 6)
        return self.models[:, -1] & is_few & (lists > 2)

    @cached_property
    def unseen(self) -> Array:
        unseen = np.where(self.edge == 1, np.exp(self.solved.coefficients[:, 0]), self.edge)
        return np.where(np.isnan(self.solved.deviance), np.nan, unseen)

    @property
    def variance(self) -> Array:
        return self.unseen**2 * self.solved.sensitivity[:, 0] + self.unseen

    def by_part(self, observed: Array) -> tuple[Array, Array]:
        """Every unit stands for as many unseen, w, and var(ln w) = var(intercept) - 1/n."""
        each = (self.unseen / self.observed)[:, None]
        spread = self.solved.sensitivity[:, :1] - 1 / self.overlaps.observed
        unseen = each * observed
        return unseen, unseen**2 * spread + unseen * (1 + each)


class ModelProfile(Profile):
    """ℓ is minus half the deviance of the completed table."""

    def __init__(self, fits: ListFits) -> None:
        self.fits = fits
        unseen = np.where(fits.is_flat, 0, fits.unseen)
        super().__init__(fits.observed, unseen, -fits.solved.deviance / 2, fits.variance)

    def completed(self, unseen: Array, tables: Integers, hint: Array | None) -> Completed:
        """The hint is how far the best coefficients lay from their guess, which changes slowly."""
        terms, models = self.fits.terms, self.fits.models[tables]
        guess = terms.guess(unseen)
        start = guess + (self._first_hint(np.log(unseen), tables) if hint is None else hint)
        coefficients, deviance, _ = solve(terms, models, start, unseen, tolerance=1e-7)
        if (failed := np.isnan(deviance)).any():
            again = solve(terms, models[failed], guess[failed], unseen[failed], tolerance=1e-7)
            coefficients[failed], deviance[failed] = again.coefficients, again.deviance
        observed = self.observed[tables]
        split = unseen * np.log1p(observed / unseen) + observed * np.log1p(unseen / observed)
        log_p0 = coefficients[:, 0] - np.log(observed + unseen)
        return Completed(-deviance / 2 - split, log_p0, coefficients - guess)

    def _first_hint(self, x: Array, tables: Integers) -> Array:
        """Near a finite peak, the coefficients move in proportion to their covariances."""
        coefficients, _, sensitivity = (part[tables] for part in self.fits.solved)
        shift = x - coefficients[:, 0]
        moved = coefficients + sensitivity * (shift / (sensitivity[:, 0] + np.exp(-x)))[:, None]
        near = (sensitivity[:, 0] < 10) & (np.abs(shift) < 2)
        return np.where(near[:, None], moved - self.fits.terms.guess(np.exp(x)), 0)
