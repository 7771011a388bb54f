"""`popcli.simulate_counts`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from popcli.api.caller import progress
from popcli.api.function import public
from popcli.api.options import LEVEL, METHOD, REPLICATES, refuse_beside_study, seed_from
from popcli.api.results import OneOrMany, results
from popcli.api.values import SWITCH, Names, Settings, name, settings, whole_number
from popcli.errors import UsageError
from popcli.report.counts.simulation import scenario_methods, scenario_view, study_view
from popcli.report.records import plain
from popcli.report.simulated import scenario_outcomes, study_overview
from popcli.simulation.counts import simulate
from popcli.simulation.populations import (
    ALIASES,
    MOST_UNITS,
    POPULATIONS,
    STUDY,
    STUDY_METHODS,
    checked_scenario,
)

USUAL_SIZE = 1_000


@public
def simulate_counts(
    *,
    distribution: str | None = None,
    set: Settings = None,
    size: int | None = None,
    method: Names = None,
    study: bool = False,
    replicates: int = 2_000,
    seed: int | None = None,
    level: float = 0.95,
) -> OneOrMany:
    """Try the count methods on a population of known size.

    >>> trial = popcli.simulate_counts(
    ...     distribution="poisson", set={"lambda": 1}, method="chao", replicates=200, seed=1
    ... )
    >>> bool(trial.to_frame().coverage[0] > 0.9)
    True

    distribution: How often the units are seen. `popcli simulate counts --help` lists them.
    set: The distribution's parameters, as in {"mean": 0.8}.
    size: The true size of the population. Default: 1,000.
    method: The methods to try.
    study: Run the 72 scenarios of Yamsuan's thesis, and give a result for each.
    """
    level, replicates, seed = LEVEL.of(level), REPLICATES.of(replicates), seed_from(seed)
    names = METHOD.each("--method", method) or STUDY_METHODS
    if SWITCH.of("--study", study):
        refuse_beside_study(distribution=distribution, set=set, size=size)
        scenarios = STUDY
    elif distribution is None:
        raise UsageError("give a --distribution, or --study.")
    else:
        distribution = name("distribution", POPULATIONS, ALIASES).of("--distribution", distribution)
        size = whole_number(1, MOST_UNITS).optional("--size", size) or USUAL_SIZE
        scenarios = [checked_scenario(distribution, settings("--set", set), size)]

    run = {"replicates": replicates, "seed": seed, "level": level}
    records = []
    with progress("Simulating", len(scenarios) * replicates) as advance:
        for scenario in scenarios:
            observed, scores = simulate(scenario, names, replicates, seed, level, advance)
            samples = {"observed": observed}
            records.append(
                plain({"scenario": scenario, **run, "samples": samples, "results": scores})
            )
    outcomes = [
        replace(outcome, methods=partial(scenario_methods, record))
        for outcome, record in zip(scenario_outcomes(records, scenario_view), records, strict=True)
    ]
    return results("simulate counts", outcomes, overview=study_overview(study_view))
