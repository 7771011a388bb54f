"""The models' fits to one batch, each made once however many methods build on it."""

from functools import cached_property

import numpy as np

from popcli.core.counts.catalogue import MODELS
from popcli.core.counts.cells import Cells
from popcli.core.counts.closed_forms import BIAS_CORRECTED, estimate_closed_form
from popcli.core.counts.models.edges import RATE_AT_INFINITY
from popcli.core.counts.models.fitting import Fit, FitOptions, fit_model
from popcli.core.estimates import Estimates
from popcli.core.results import Status


class Fits:
    def __init__(self, cells: Cells, options: FitOptions | None = None) -> None:
        self.cells, self.options = cells, options or FitOptions()
        self._fits: dict[str, Fit] = {}

    def __getitem__(self, name: str) -> Fit:
        if name not in self._fits:
            self._fits[name] = fit_model(MODELS[name], self.cells, self.options)
        return self._fits[name]

    @cached_property
    def chao(self) -> Estimates:
        """Chao's bound. On a plain table without doubletons, its bias-corrected form stands in."""
        fitted = self["chao"].estimates
        no_doubletons = self.cells.frequency(2) == 0
        if self.cells.covariates or self.options.fixed or not no_doubletons.any():
            return fitted
        corrected = estimate_closed_form("chao-bc", self.cells)
        has_singletons = self.cells.frequency(1) > 0
        corrected.verdicts.remark(has_singletons, BIAS_CORRECTED)
        corrected.verdicts.rule(np.logical_not(has_singletons), Status.BOUNDARY, RATE_AT_INFINITY)
        return fitted.replaced(no_doubletons, corrected)
