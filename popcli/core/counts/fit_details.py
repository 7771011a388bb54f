"""Everything that `fit` says about a data set."""

from dataclasses import dataclass

from popcli.core.counts.advice import warnings_on_histories
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.catalogue import METHODS, MODELS, Combination
from popcli.core.counts.cells import Cells
from popcli.core.counts.data import CountData
from popcli.core.counts.diagnostics.influence import Influence, influential_units
from popcli.core.counts.models.fitting import FitOptions
from popcli.core.counts.models.parameters import coefficients, parameters
from popcli.core.counts.models.selection import Step, select_terms
from popcli.core.counts.parts import Coefficient, Parameter, Stratum, shared_rate_notes
from popcli.core.envelope import Ingredient
from popcli.core.results import Estimate, Note


@dataclass(frozen=True)
class FitRequest:
    method: str
    level: float
    options: FitOptions
    select: str | None
    influence: bool


@dataclass(frozen=True)
class FitDetails:
    """`data` has the design that selection left."""

    data: CountData
    estimate: Estimate
    warnings: list[Note]
    parameters: list[Parameter]
    coefficients: dict[str, list[Coefficient]]
    strata: list[Stratum]
    selection: list[Step]
    influence: list[Influence]
    ingredients: list[Ingredient]


def fit_details(members: list[CountData], cells: Cells, request: FitRequest) -> list[FitDetails]:
    """For each data set of a batch. One with a design or strata is always a batch of its own."""
    method, first = request.method, members[0]
    steps: list[Step] = []
    if request.select and first.design:
        model = MODELS[method]
        first, steps = select_terms(model, first, first.design, request.select, request.options)
        members, cells = [first], Cells.of(first)
    analysis = Analysis(cells, request.level, request.options)
    rows, fit = analysis.rows(method), analysis.fit_if_model(method)
    warnings = (
        analysis.warnings() if isinstance(METHODS[method], Combination) else [[] for _ in members]
    )
    fitted = parameters(fit) if fit else [[] for _ in members]
    slopes = coefficients(fit, first.design) if fit and first.design else {}
    parts = analysis.strata(method, first.strata)
    shared = shared_rate_notes(first.design, first.strata) if parts else []

    def influence(data: CountData) -> list[Influence]:
        if not request.influence:
            return []
        alone = Analysis(Cells.of(data), request.level, request.options) if rows[1:] else analysis
        return influential_units(alone, method, data)

    return [
        FitDetails(
            data,
            rows[table],
            [*warnings[table], *warnings_on_histories(data, rows[table], request.level), *shared],
            fitted[table],
            slopes,
            parts,
            steps,
            influence(data),
            analysis.robust.ingredients(table) if method == "robust" else [],
        )
        for table, data in enumerate(members)
    ]
