"""One study's fits, each made once, and what they say of closure and of trap response."""

from dataclasses import replace
from functools import cached_property
from statistics import NormalDist

import numpy as np

from popcli.core.histories import Histories
from popcli.core.numerics.ranking import first_least
from popcli.core.trapping.catalogue import FEWEST_OCCASIONS, MODELS, MOST_OCCASIONS, RESPONDING
from popcli.core.trapping.fits import SAME_LOGLIK, Fit
from popcli.core.trapping.heterogeneity import LikeOccasions, UnlikeOccasions
from popcli.core.trapping.likelihood import ClosedLikelihood
from popcli.core.trapping.logistic import Logistic, Spells
from popcli.core.trapping.timing import Timing, timing

LEAVING_BELOW = NormalDist().inv_cdf(0.01)
RESPONDING_BEYOND = 1.96
AIC_MARGIN = 2
# Decisions are made on this many decimals, which all machines agree on.
DECIMALS = 5


class Study:
    """Infinities and NaN are ordinary values in here: run it under `np.errstate(all="ignore")`."""

    def __init__(self, histories: Histories) -> None:
        if histories.design and not histories.design.varies:
            histories = replace(histories, design=None)
        self.histories = histories
        self._fits: dict[str, Fit] = {}

    @cached_property
    def lost_early(self) -> int:
        """The units that did not go back when there were still occasions to come."""
        histories = self.histories
        return int(histories.lost[histories.last < histories.occasions - 1].sum())

    @cached_property
    def released(self) -> Histories:
        """Without those units. Such losses act as effects of the occasions, and hide no more."""
        histories = self.histories
        early = np.where(histories.last < histories.occasions - 1, histories.lost, 0)
        return replace(histories, weights=histories.weights - early, lost=histories.lost - early)

    @cached_property
    def plain(self) -> "Study":
        """Without covariates or early losses: there all seven models share one likelihood."""
        if self.histories.design is None and not self.lost_early:
            return self
        return Study(replace(self.released, design=None))

    @property
    def models(self) -> list[str]:
        """Those that these histories can be given to."""
        histories = self.histories
        return [
            name
            for name, model in MODELS.items()
            if (histories.in_order or not model.responds)
            and (histories.occasions <= MOST_OCCASIONS or model.own_chance != "each")
            and (self.plain.histories.observed or not model.heterogeneous)
        ]

    def fit(self, name: str) -> Fit:
        if MODELS[name].heterogeneous and self.plain is not self:
            return self.plain.fit(name)
        if name not in self._fits:
            self._fits[name] = self._fitted(name)
        return self._fits[name]

    @cached_property
    def spells(self) -> Spells:
        return Spells.of(self.histories)

    def _likelihood(self, name: str) -> ClosedLikelihood:
        model, histories = MODELS[name], self.histories
        if not model.heterogeneous:
            return Logistic(model, histories, self.spells)
        if model.own_chance == "each":
            return UnlikeOccasions(histories)
        return LikeOccasions(histories, histories.occasions)

    def _fitted(self, name: str) -> Fit:
        histories, likelihood = self.histories, self._likelihood(name)
        parameters = MODELS[name].parameters(histories.occasions) + len(self.spells.columns)

        once, twice = histories.seen_exactly(1), histories.seen_exactly(2)
        start = likelihood.start((once + 1) ** 2 / (2 * twice + 2))
        return Fit(likelihood, parameters, start, is_plain=histories.design is None)

    @cached_property
    def timing(self) -> Timing | None:
        """None where the histories cannot be tested."""
        histories = self.plain.histories
        is_testable = (
            histories.in_order
            and histories.occasions <= MOST_OCCASIONS
            and np.count_nonzero(histories.caught) >= FEWEST_OCCASIONS
            and histories.seen_exactly(1) < histories.observed
        )
        return timing(histories) if is_testable else None

    @property
    def is_open(self) -> bool:
        return self.timing is not None and round(self.timing.last_capture, DECIMALS) < LEAVING_BELOW

    @property
    def is_first_capture_off(self) -> bool:
        statistic = self.timing.first_capture if self.timing else 0
        return round(abs(statistic), DECIMALS) > RESPONDING_BEYOND

    @cached_property
    def response(self) -> float | None:
        """The b of the best model that has one, if the units respond to being caught."""
        plain = self.plain
        if self.is_open or len(plain.models) < len(MODELS):
            return None
        fits = [plain.fit(name) for name in RESPONDING]
        best = fits[first_least([fit.aic for fit in fits], SAME_LOGLIK)]
        # The dearest fit comes last, and is seldom needed.
        rivals = (plain.fit(name) for name in MODELS if name not in RESPONDING)
        is_rivalled = any(round(fit.aic - best.aic, DECIMALS) < AIC_MARGIN for fit in rivals)
        if not best.converged or (is_rivalled and not self.is_first_capture_off):
            return None
        return float(best.theta[-1])
