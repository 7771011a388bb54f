"""`popcli.fit`."""

from __future__ import annotations

from typing import Unpack

from popcli.api.count_input import CountInput, Counts, by_batch
from popcli.api.function import public
from popcli.api.group_options import SumKeywords
from popcli.api.loop import analysed
from popcli.api.options import CRITERION, LEVEL, METHOD, SOLVER
from popcli.api.reading_options import CountKeywords
from popcli.api.results import OneOrMany
from popcli.api.spanning import Spanning
from popcli.api.values import SWITCH, Names, Settings, settings
from popcli.core.counts.catalogue import METHODS, MODELS, takes_covariates
from popcli.core.counts.cells import Cells
from popcli.core.counts.data import CountData
from popcli.core.counts.fit_details import FitRequest, fit_details
from popcli.core.counts.models.fitting import FitOptions
from popcli.core.counts.models.fixing import checked_fixed
from popcli.errors import UsageError
from popcli.report.counts.fit import fit_outcome
from popcli.report.outcome import Outcome
from popcli.wording import listed


class Keywords(CountKeywords, SumKeywords):
    pass


@public
def fit(
    data: Counts | None = None,
    *,
    method: str = "chao",
    solver: str = "newton",
    fix: Settings = None,
    strata: Names = None,
    select: str | None = None,
    influence: bool = False,
    least_chance: float | None = None,
    formula: str | None = None,
    exposure: str | None = None,
    inflation_formula: str | None = None,
    dispersion_formula: str | None = None,
    level: float = 0.95,
    **shared: Unpack[Keywords],
) -> OneOrMany:
    """Estimate with one method, and give its parameters.

    >>> result = popcli.fit({1: 541, 2: 169, 3: 95, 4: 37, 5: 21, 6: 23}, method="chao")
    >>> round(result.estimate), round(result.lower), round(result.upper)
    (1752, 1571, 1981)

    data: A path, an open file, a DataFrame or a list of them; a mapping from count to
        frequency; or each unit's count.
    method: The method. `popcli fit --help` lists them.
    solver: "newton" or "em". Both reach the same answer.
    fix: Parameters to hold at a value, as in {"alpha": 1}.
    strata: Split the one model's estimate by the levels of these columns. "a:b" crosses two.
    select: "aic" or "bic". Drop terms of the formula while that criterion improves.
    influence: List the ten units whose removal moves the estimate most.
    """
    source, spanning = CountInput.of(locals()), Spanning.of(locals())
    method, solver = METHOD.of("--method", method), SOLVER.of("--solver", solver)
    select = CRITERION.optional("--select", select)
    source.check_formulas([method])
    _check_solver(method, solver, source.has_covariates)
    fixed = checked_fixed(method, settings("--fix", fix), source.has_covariates)
    if fixed and source.varying:
        raise UsageError(f"--fix does not go with {listed(list(source.varying.values()))}.")
    options = FitOptions(solver, fixed, least_chance=source.least_chance(least_chance, [method]))
    is_regression = source.has_covariates and takes_covariates(METHODS[method])
    if source.options.strata and not (method in MODELS or is_regression):
        raise UsageError(
            f"--strata splits a model's estimate, and {method} is no model. {_instead(method)}"
        )
    if select and not (source.options.formula and is_regression and method in MODELS):
        raise UsageError("--select needs a --formula, and a single model that takes covariates.")
    influence = SWITCH.of("--influence", influence)
    request = FitRequest(method, LEVEL.of(level), options, select, influence)

    def analyse(members: list[CountData], cells: Cells) -> list[Outcome]:
        return list(map(fit_outcome, fit_details(members, cells, request)))

    return analysed("fit", source.read(), by_batch(analyse), spanning)


def _instead(method: str) -> str:
    return "Add a --formula, or try --by." if takes_covariates(METHODS[method]) else "Try --by."


def _check_solver(method: str, solver: str, covariates: bool) -> None:
    suited = [name for name, m in MODELS.items() if m.window.lowest == 1 and not m.is_inflated]
    if solver == "em" and (covariates or method not in suited):
        raise UsageError(f"--solver em is for {listed(suited)}, without covariates.")
