"""One data set of lists, with each fit made when it is first needed, and then kept."""

from functools import cached_property

import numpy as np

from popcli.core.arrays import Array
from popcli.core.histories import Histories
from popcli.core.lists import notes
from popcli.core.lists.candidates import Candidates, Progress, fit_candidates, no_progress
from popcli.core.lists.catalogue import MOST_CELLS
from popcli.core.lists.chosen import ChosenModel
from popcli.core.lists.covariates import Covariates
from popcli.core.lists.data import Overlaps
from popcli.core.lists.estimators import ListEstimate, chao, model_estimates, without_estimate
from popcli.core.lists.fits import Fits
from popcli.core.lists.merging import Merges, merge
from popcli.core.lists.regression import Regression
from popcli.core.lists.robust import Robust, bound_alone
from popcli.core.results import Note, Status


class ListAnalysis:
    """`overlaps` has every list after merging, and `used` only those with units on them."""

    def __init__(self, histories: Histories, merges: Merges = ()) -> None:
        self.histories, self.merges = histories, merges
        self.merged = merge(histories, merges)
        self.overlaps = Overlaps.of(tuple(self.merged.sources), self.merged.seen, histories.weights)
        self.used = self.overlaps.without_empty_lists()
        self._candidates: Candidates | None = None

    @cached_property
    def list_of(self) -> dict[str, str]:
        """The list that each source is, or is part of."""
        return {own: name for name, sources in self.merged.sources.items() for own in sources}

    @cached_property
    def regression(self) -> Regression | None:
        """None without covariates, and without overlaps for them to explain."""
        design = self.histories.design
        if not (design and design.terms and self.used.on_several):
            return None
        seen, weights = self.merged.seen[:, self.overlaps.sizes > 0], self.histories.weights
        return Regression(Covariates.of(design, self.histories.strata, seen, weights.astype(float)))

    @cached_property
    def strata(self) -> list[tuple[str, Overlaps]]:
        """Each level that has units, with their overlaps."""
        found = []
        for factor in self.histories.strata:
            order = np.argsort(factor.codes, kind="stable")
            codes, starts = np.unique(factor.codes[order], return_index=True)
            for code, rows in zip(codes, np.split(order, starts[1:]), strict=True):
                seen, weights = self.merged.seen[rows], self.histories.weights[rows]
                found.append((factor.labels[code], Overlaps.of(self.overlaps.names, seen, weights)))
        return found

    @property
    def parts(self) -> list[Overlaps]:
        return [self.used, *(overlaps for _, overlaps in self.strata)]

    @property
    def observed_by_part(self) -> Array:
        return np.array([part.observed for part in self.parts])

    @cached_property
    def obstacle(self) -> tuple[Status, Note] | None:
        """Why no model gives a number, where that is known without a fit."""
        if len(self.used.names) < 2:
            return Status.UNDEFINED, notes.ONE_LIST
        if not self.regression:
            return None
        covariates = self.regression.covariates
        if covariates.separated:
            return Status.UNBOUNDED, notes.separation(covariates.separated)
        if len(covariates.units) * len(self.used.counts) > MOST_CELLS:
            return Status.UNDEFINED, notes.too_large(len(covariates.units), len(self.used.names))
        return None

    def candidates(self, progress: Progress = no_progress) -> Candidates:
        if self._candidates is None:
            self._candidates = fit_candidates(self.used, self.regression, progress)
        return self._candidates

    def robust(self, level: float) -> Robust:
        return Robust(self.candidates(), self.parts, level)

    def fit(self, model: ChosenModel) -> Fits | Note:
        plain = model.renamed(self.list_of).fit(self.used)
        if isinstance(plain, Note) or not self.regression:
            return plain
        return self.regression.fit(plain, lambda done: None)

    def model_estimate(self, fit: Fits | Note, level: float, profiled: bool = True) -> ListEstimate:
        if isinstance(fit, Note):
            return without_estimate("model", fit)
        return model_estimates(fit, level, profiled)[0]

    def chao(self, level: float) -> ListEstimate:
        if len(self.used.names) < 2:
            return without_estimate("chao", notes.ONE_LIST)
        return chao(self.used, level)

    def despite_obstacle(self, method: str, overlaps: Overlaps, level: float) -> ListEstimate:
        """What `robust` or a model can still say of all the units, or of a stratum."""
        assert self.obstacle
        status, reason = self.obstacle
        if method == "robust" and status is Status.UNBOUNDED:
            return bound_alone(overlaps, level, reason)
        return without_estimate(method, reason, status)
