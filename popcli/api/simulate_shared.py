"""`popcli.simulate_shared`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from popcli.api.caller import progress
from popcli.api.function import public
from popcli.api.options import LEVEL, REPLICATES, refuse_beside_study, seed_from
from popcli.api.results import OneOrMany, results
from popcli.api.species_input import UNITS, pair
from popcli.api.values import SWITCH, Names, name, whole_number
from popcli.report.records import plain
from popcli.report.simulated import scenario_outcomes, study_overview
from popcli.report.surveys.shared_simulation import scenario_methods, scenario_view, study_view
from popcli.simulation.communities import MODELS
from popcli.simulation.shared_species import STUDY, Scenario, simulate

SPECIES = whole_number(1, 1_000_000)
MODEL = name("community model", MODELS)


@public
def simulate_shared(
    *,
    communities: Names = None,
    species: Iterable[int] | None = None,
    shared: int | None = None,
    units: Iterable[int] | None = None,
    total_units: Iterable[int] | None = None,
    study: bool = False,
    replicates: int = 1_000,
    seed: int | None = None,
    level: float = 0.95,
) -> OneOrMany:
    """Try the shared-species methods on a known overlap.

    >>> trial = popcli.simulate_shared(units=(20, 20), replicates=100, seed=1)
    >>> bool(trial.to_frame().set_index("method").coverage["robust"] > 0.9)
    True

    communities: The model of each community, which `popcli simulate shared --help` lists.
        Default: ("uniform", "uniform").
    species: The species in each community, the shared ones included. Default: (400, 400).
    shared: The species in both communities. Default: 300.
    units: The units sampled in each community. Default: (30, 30).
    total_units: The units that exist in each community, for sampling without replacement.
    study: Run the 32 scenarios of the published study, and give a result for each.
    """
    level, replicates, seed = LEVEL.of(level), REPLICATES.of(replicates), seed_from(seed)
    if SWITCH.of("--study", study):
        refuse_beside_study(
            communities=communities,
            species=species,
            shared=shared,
            units=units,
            total_units=total_units,
        )
        scenarios = STUDY
    else:
        scenario = Scenario(
            pair(MODEL).optional("--communities", communities) or ("uniform", "uniform"),
            pair(SPECIES).optional("--species", species) or (400, 400),
            SPECIES.optional("--shared", shared) or 300,
            UNITS.optional("--units", units) or (30, 30),
            UNITS.optional("--total-units", total_units),
        )
        scenarios = (scenario,)

    run = {"replicates": replicates, "seed": seed, "level": level}
    records = []
    with progress("Simulating", len(scenarios) * replicates) as advance:
        for scenario in scenarios:
            samples, scores = simulate(scenario, replicates, seed, level, advance)
            records.append(
                plain({"scenario": scenario.label(), **run, "samples": samples, "results": scores})
            )
    outcomes = [
        replace(outcome, methods=partial(scenario_methods, record))
        for outcome, record in zip(scenario_outcomes(records, scenario_view), records, strict=True)
    ]
    return results("simulate shared", outcomes, overview=study_overview(study_view))
