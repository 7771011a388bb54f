"""Any method on a batch of tables. Methods that build on the same fit share it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

from popcli.core.arrays import Array
from popcli.core.counts.catalogue import (
    COMBINED,
    METHODS,
    MODELS,
    ClosedForm,
    takes_covariates,
)
from popcli.core.counts.cells import Cells
from popcli.core.counts.closed_forms import estimate_closed_form
from popcli.core.counts.combinations.combined import estimate_combined, poor_fit_notes
from popcli.core.counts.combinations.floor import estimate_mixture
from popcli.core.counts.combinations.recipe import RobustEstimates
from popcli.core.counts.combinations.robust import estimate_robust
from popcli.core.counts.combinations.robust_regression import (
    estimate_robust_regression,
    estimate_stratum,
    weak_estimate_notes,
)
from popcli.core.counts.data import Factor
from popcli.core.counts.diagnostics.expected import misfits
from popcli.core.counts.diagnostics.singletons import few_singletons_notes, one_inflation_notes
from popcli.core.counts.fits import Fits
from popcli.core.counts.models.fitting import Fit, FitOptions
from popcli.core.counts.models.parameters import by_stratum, share_of
from popcli.core.counts.parts import Stratum
from popcli.core.estimates import Estimates
from popcli.core.results import POOR_FIT, Estimate, Note

NO_COVARIATES = Note(
    "no_covariates",
    "This method takes no covariates or exposure. Leave them out, or use a model that takes "
    "them, such as chao or ztpoisson.",
)
MISFIT = Note.warning(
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
        self.fits = Fits(cells, self.options)

    def applies(self, name: str) -> bool:
        return not self.cells.covariates or takes_covariates(METHODS[name])

    def fit(self, name: str) -> Fit:
        return self.fits[name]

    def fit_if_model(self, name: str) -> Fit | None:
        return self.fit(name) if name in MODELS and self.applies(name) else None

    @cached_property
    def robust(self) -> RobustEstimates:
        estimate = estimate_robust_regression if self.cells.covariates else estimate_robust
        return estimate(self.fits, self.level)

    def estimates(self, name: str) -> Estimates:
        method = METHODS[name]
        if not self.applies(name):
            return Estimates.undefined(name, self.cells.observed, NO_COVARIATES)
        if isinstance(method, ClosedForm):
            return estimate_closed_form(name, self.cells)
        match name:
            case "combined":
                return estimate_combined(self._combined_fits(), self.level)
            case "mixture":
                return estimate_mixture(self.cells, self.level, self.options.least_chance)
            case "robust":
                return self.robust
            case "chao":
                return self.fits.chao
        return self.fits[name].estimates

    def rows(self, name: str) -> list[Estimate]:
        """Each table's result, with the method's default interval and any warning on its fit."""
        estimates = self.estimates(name)
        rows = estimates.rows(estimates.limits(self.level))
        for table, note in self._poor_fit_notes(name).items():
            rows[table] = rows[table].noting(note)
        return rows

    def _poor_fit_notes(self, name: str) -> dict[int, Note]:
        if name == "combined" and self.applies(name):
            return poor_fit_notes(self._combined_fits())
        if name == "robust" and self.cells.covariates:
            return weak_estimate_notes(self.fits, self.robust)
        fit = self.fit_if_model(name)
        if fit is None or fit.likelihood.model.window.is_finite:
            return {}
        return dict.fromkeys(misfits(fit, fit.verdicts.has_estimate), MISFIT)

    def warnings(self) -> list[list[Note]]:
        """For each table, what is amiss with the data whichever method is used."""
        found = (one_inflation_notes(self.fits), few_singletons_notes(self.cells))
        return [[own[table] for own in found if table in own] for table in range(len(self.cells))]

    def strata(self, name: str, factors: Sequence[Factor]) -> list[Stratum]:
        """Each level's share of the estimate, for an analysis of one table."""
        if fit := self.fit_if_model(name):
            return by_stratum(fit.cells, factors, partial(share_of, fit, self.level))

        def robust(weights: Array) -> Estimate:
            own = estimate_stratum(self.fits, self.level, self.robust.unseen, weights)
            return own.rows(own.limits(self.level))[0]

        return by_stratum(self.cells, factors, robust) if name == "robust" else []

    def refitted(self, name: str, cells: Cells) -> Estimates:
        """The method on tables like this analysis's single one, starting from its fit."""
        fit = self.fit_if_model(name)
        is_regular = fit and not (fit.drift.loose.any() or fit.drift.shape.any())
        start = fit.theta[0] if fit and is_regular and fit.verdicts.has_estimate[0] else None
        options = replace(self.options, solver="newton", start=start)
        return Analysis(cells, self.level, options).estimates(name)

    def _combined_fits(self) -> dict[str, Fit]:
        return {name: self.fits[name] for name in COMBINED}
