"""Any method on a batch of tables. Methods that build on the same fit share it."""

import numpy as np

from popcli.core.counts.catalogue import (
    COMBINED,
    METHODS,
    MODELS,
    ClosedForm,
    Combination,
    Model,
    takes_covariates,
)
from popcli.core.counts.cells import Cells
from popcli.core.counts.closed_forms import BIAS_CORRECTED, estimate_closed_form
from popcli.core.counts.combined import estimate_combined, one_inflation_notes, poor_fit_notes
from popcli.core.counts.diagnostics.expected import POOR_FIT, misfits
from popcli.core.counts.models.edges import RATE_AT_INFINITY
from popcli.core.counts.models.fitting import Fit, FitOptions, fit_model
from popcli.core.estimates import Estimates
from popcli.core.results import Estimate, Note, Status

NO_COVARIATES = Note(
    "no_covariates",
    "This method takes no covariates or exposure. Leave them out, or use a model that takes "
    "them, such as chao or ztpoisson.",
)
MISFIT = Note(
    "poor_fit",
    f"The model fits these counts poorly (p below {POOR_FIT}), so neither its estimate "
    "nor its interval is reliable. See where with popcli gof.",
)


class Analysis:
    """Infinities and NaN are ordinary values in here: run it under `np.errstate(all="ignore")`."""

    def __init__(self, cells: Cells, level: float, options: FitOptions | None = None) -> None:
        self.cells = cells
        self.level = level
        self.options = options or FitOptions()
        self._fits: dict[str, Fit] = {}

    def applies(self, name: str) -> bool:
        return not self.cells.covariates or takes_covariates(METHODS[name])

    def fit(self, name: str) -> Fit:
        if name not in self._fits:
            self._fits[name] = fit_model(MODELS[name], self.cells, self.options)
        return self._fits[name]

    def fit_if_model(self, name: str) -> Fit | None:
        return self.fit(name) if name in MODELS and self.applies(name) else None

    def estimates(self, name: str) -> Estimates:
        method = METHODS[name]
        if not self.applies(name):
            return Estimates.undefined(name, self.cells.observed, NO_COVARIATES)
        if isinstance(method, ClosedForm):
            return estimate_closed_form(method, self.cells)
        if not isinstance(method, Model):
            return estimate_combined(self._zero_truncated(), self.level)
        if name == "chao" and not self.cells.covariates and not self.options.fixed:
            return self._chao()
        return self.fit(name).estimates

    def rows(self, name: str) -> list[Estimate]:
        """Each table's result, with the method's default interval and any warning on its fit."""
        estimates = self.estimates(name)
        rows = estimates.rows(estimates.limits(self.level))
        for table, note in self._poor_fit_notes(name).items():
            rows[table] = rows[table].noting(note)
        return rows

    def _poor_fit_notes(self, name: str) -> dict[int, Note]:
        if isinstance(METHODS[name], Combination) and self.applies(name):
            return poor_fit_notes(self._zero_truncated())
        fit = self.fit_if_model(name)
        if fit is None or fit.likelihood.model.window.is_finite:
            return {}
        return dict.fromkeys(misfits(fit, fit.verdicts.has_estimate), MISFIT)

    def warnings(self) -> list[list[Note]]:
        """For each table, what is amiss with the data whichever method is used."""
        inflated = {} if self.cells.covariates else one_inflation_notes(self.fit)
        return [[inflated[table]] if table in inflated else [] for table in range(len(self.cells))]

    def refitted(self, name: str, cells: Cells) -> Estimates:
        """The method on tables like this analysis's single one, starting from its fit."""
        fit = self.fit_if_model(name)
        is_regular = fit and not (fit.drift.loose.any() or fit.drift.shape.any())
        start = fit.theta[0] if fit and is_regular and fit.verdicts.has_estimate[0] else None
        options = FitOptions(fixed=self.options.fixed, start=start)
        return Analysis(cells, self.level, options).estimates(name)

    def _zero_truncated(self) -> dict[str, Fit]:
        return {name: self.fit(name) for name in COMBINED}

    def _chao(self) -> Estimates:
        fitted = self.fit("chao").estimates
        no_doubletons = self.cells.frequency(2) == 0
        stand_in = METHODS["chao-bc"]
        if not no_doubletons.any() or not isinstance(stand_in, ClosedForm):
            return fitted
        corrected = estimate_closed_form(stand_in, self.cells)
        has_singletons = self.cells.frequency(1) > 0
        corrected.verdicts.remark(has_singletons, BIAS_CORRECTED)
        corrected.verdicts.rule(np.logical_not(has_singletons), Status.BOUNDARY, RATE_AT_INFINITY)
        return fitted.replaced(no_doubletons, corrected)
