"""What can be seen of any distribution: a window of its counts, perhaps with extra singletons."""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.catalogue import Model, Rule
from popcli.core.counts.models.distributions.base import Distribution
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.jet_functions import log_add


@dataclass(frozen=True)
class Truncated:
    """`inflation` is ω, on the scale of `Distribution.scaled_detection` if it comes before."""

    model: Model
    distribution: Distribution
    inflation: Jet

    def log_probability(self, counts: Array, pooled_from: int | None = None) -> Jet:
        """ln P(count | in the window), where `pooled_from` stands for that count or more."""
        terms = self.distribution.log_term(counts)
        if pooled_from is not None and (pooled := counts == pooled_from).any():
            terms = self.distribution.log_tail(pooled_from).where(pooled, terms)
        if not self.model.is_inflated:
            return terms - self.log_mass
        extra, regular = self._shares
        singleton = (extra + regular * (-self.log_mass).exp()).log()
        return singleton.where(counts == 1, terms + (regular.log() - self.log_mass))

    def unseen_per_unit(self) -> Jet:
        """c - 1, for a unit that the model's rule counts."""
        every_unit = self.model.rule is Rule.EVERY_UNIT
        log_mass = self.distribution.log_seen if every_unit else self.log_mass
        odds = (self.distribution.log_zero - log_mass).exp()
        return odds * self._shares[1] if self.model.rule is Rule.INFLATED_BEFORE else odds

    def omega(self) -> Jet:
        if self.model.rule is not Rule.INFLATED_BEFORE:
            return self.inflation
        extra = self.inflation * self.distribution.scaled_detection()[1]
        return extra / (extra + (1 - self.inflation))

    @cached_property
    def log_mass(self) -> Jet:
        """ln(P(window)/p_1)."""
        window = self.model.window
        if not window.is_finite:
            return self.distribution.log_tail(window.lowest)
        counts = np.arange(window.lowest, window.highest + 1, dtype=float)
        return reduce(log_add, map(self.distribution.log_term, counts[:, None]))

    @cached_property
    def _shares(self) -> tuple[Jet, Jet]:
        """Among the units seen: the extra singletons, and those that follow the distribution."""
        if self.model.rule is Rule.INFLATED_AFTER:
            return self.inflation, 1 - self.inflation
        regular = (1 - self.inflation) * self.distribution.scaled_detection()[0]
        total = self.inflation + regular
        return self.inflation / total, regular / total
