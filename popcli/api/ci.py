"""`popcli.ci`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from popcli.api.caller import progress
from popcli.api.count_input import CountInput, Counts
from popcli.api.function import public
from popcli.api.inputs import Path, write_beside
from popcli.api.loop import analysed, one_by_one
from popcli.api.options import LEVEL, METHOD, REPLICATES, USUAL_INTERVALS, seed_from
from popcli.api.reading_options import CountKeywords
from popcli.api.results import OneOrMany
from popcli.api.values import Names, name
from popcli.core.counts.advice import warnings_on_histories
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.catalogue import BOOTSTRAPS, INTERVALS, METHODS, Combination, interval_kinds
from popcli.core.counts.cells import Cells
from popcli.core.counts.data import CountData
from popcli.core.counts.intervals.kinds import Intervals, curve_around, intervals
from popcli.core.counts.intervals.least_chances import chance_curve
from popcli.core.counts.models.fitting import FitOptions
from popcli.errors import UsageError
from popcli.report.counts.ci import ci_outcome, replicates_csv
from popcli.report.outcome import Outcome
from popcli.wording import listed


@public
def ci(
    data: Counts | None = None,
    *,
    method: str = "chao",
    interval: Names = None,
    replicates: int = 2_000,
    seed: int | None = None,
    save_replicates: Path | None = None,
    least_chance: float | None = None,
    formula: str | None = None,
    exposure: str | None = None,
    inflation_formula: str | None = None,
    dispersion_formula: str | None = None,
    level: float = 0.95,
    **shared: Unpack[CountKeywords],
) -> OneOrMany:
    """Set several kinds of interval side by side. `lower` and `upper` are the first kind's.

    >>> result = popcli.ci({1: 541, 2: 169, 3: 95}, interval=["log", "semiparametric"], seed=1)
    >>> result.to_frame().interval.tolist()
    ['log', 'semiparametric']

    data: A path, an open file, a DataFrame or a list of them; a mapping from count to
        frequency; or each unit's count.
    method: The method. `popcli ci --help` lists them.
    interval: Of "log", "wald", "profile", "nonparametric", "semiparametric" and "parametric".
    save_replicates: Write each replicate's estimate to this CSV file.
    """
    source = CountInput.of(locals())
    method, level = METHOD.of("--method", method), LEVEL.of(level)
    replicates, seed = REPLICATES.of(replicates), seed_from(seed)
    source.check_formulas([method])
    options = FitOptions(least_chance=source.least_chance(least_chance, [method]))
    asked = name("interval", INTERVALS).each("--interval", interval)
    kinds = _kinds(method, asked, source.has_covariates)
    bootstraps = sum(kind in BOOTSTRAPS for kind in kinds)
    if save_replicates == "-":
        raise UsageError("--save-replicates needs a file: standard output has the results.")
    if save_replicates and not bootstraps:
        raise UsageError(f"--save-replicates needs an --interval of {listed(BOOTSTRAPS, 'or')}.")
    save = write_beside(save_replicates, source.data) if save_replicates else None

    found, drawn = source.read(), []
    with progress("Resampling", bootstraps * replicates * len(found.readable)) as advance:

        def analyse(each: CountData) -> Outcome:
            analysis = Analysis(Cells.of(each), level, options)
            own = intervals(analysis, method, kinds, replicates, seed, advance)
            warnings = analysis.warnings()[0] if isinstance(METHODS[method], Combination) else []
            warnings += warnings_on_histories(each, own.rows[0], level)
            drawn.append((each.origin, own))
            outcome = ci_outcome(each, own, warnings, replicates, seed)
            return replace(outcome, plot=partial(_plot, each, level, options, own))

        result = analysed("ci", found, one_by_one(analyse))
    if save:
        save(replicates_csv(drawn).encode())
    return result


def _kinds(method: str, asked: Sequence[str], covariates: bool) -> list[str]:
    obstacles = interval_kinds(METHODS[method], covariates)
    suited = [kind for kind, obstacle in obstacles.items() if not obstacle]
    for kind in asked:
        if obstacles[kind]:
            raise UsageError(
                f"--interval {kind} does not apply to {method} here: {obstacles[kind]}. "
                f"Use {listed(suited, 'or')}."
            )
    return list(asked) or [kind for kind in USUAL_INTERVALS if kind in suited] or suited


def _plot(
    data: CountData, level: float, options: FitOptions, found: Intervals, outcome: Outcome
) -> Any:
    from popcli.report.plots.intervals import intervals_plot
    from popcli.report.plots.least_chances import least_chances_plot

    analysis = Analysis(Cells.of(data), level, options)
    if found.rows[0].method == "robust" and (curve := chance_curve(analysis, found.rows[0])):
        return least_chances_plot(data.origin, found.rows[0], curve)
    return intervals_plot(outcome, curve_around(analysis, found.rows), found.replicates)
