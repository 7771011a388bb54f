"""`popcli.simulate_histories`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from popcli.api.caller import progress
from popcli.api.function import public
from popcli.api.options import LEVEL, REPLICATES, refuse_beside_study, seed_from
from popcli.api.results import OneOrMany, results
from popcli.api.values import PROBABILITY, SWITCH, Names, name, number, several, whole_number
from popcli.core.trapping.catalogue import (
    COUNTS_ALONE,
    FEWEST_OCCASIONS,
    MOST_OCCASIONS,
    OPEN,
    SIMULATED,
    USUALLY_SIMULATED,
)
from popcli.errors import UsageError
from popcli.report.records import plain
from popcli.report.simulated import scenario_outcomes, study_overview
from popcli.report.trapping.simulation import methods_of, scenario_view, study_view
from popcli.simulation.histories import STUDY, Scenario, simulate

# Each unit is drawn on each occasion.
MOST_DRAWS = 10**7
METHOD = name("method", SIMULATED)
OCCASIONS = several(whole_number(FEWEST_OCCASIONS, MOST_OCCASIONS))
CHANCE = number(lambda value: 0 < value < 1, "between 0 and 1")
SPREAD = number(lambda value: 0 <= value <= 5, "an SD from 0 to 5")
RESPONSE = number(lambda value: abs(value) <= 10, "from -10 to 10")


@public
def simulate_histories(
    *,
    size: int | None = None,
    occasions: int | Iterable[int] | None = None,
    chance: float | None = None,
    time: float | None = None,
    heterogeneity: float | None = None,
    response: float | None = None,
    turnover: float | None = None,
    method: Names = None,
    study: bool = False,
    replicates: int = 200,
    seed: int | None = None,
    level: float = 0.95,
) -> OneOrMany:
    """Try the methods for trapping studies on a population of known size.

    >>> trial = popcli.simulate_histories(response=-1.3, method="mt", replicates=5, seed=1)
    >>> bool(trial.to_frame().relative_bias[0] > 0.3)
    True

    size: The true size of the population. Default: 200.
    occasions: The number of occasions, or several numbers for a result each. Default: 6.
    chance: A middling unit's chance of capture on one occasion. Default: 0.25.
    time, heterogeneity: The SD of the logit of that chance between occasions, and between units.
    response: What an earlier capture adds to that logit: below 0 for trap-shy units.
    turnover: The share that leaves between two occasions, and is replaced by arrivals.
    method: The methods to try. `popcli simulate histories --help` lists them.
    study: Run the 16 scenarios of the manual's page on accuracy, and give a result for each.
    """
    level, replicates, seed = LEVEL.of(level), REPLICATES.of(replicates), seed_from(seed)
    asked = METHOD.each("--method", method)
    if SWITCH.of("--study", study):
        refuse_beside_study(
            size=size,
            occasions=occasions,
            chance=chance,
            time=time,
            heterogeneity=heterogeneity,
            response=response,
            turnover=turnover,
        )
        scenarios, usual = STUDY, ["robust", COUNTS_ALONE]
    else:
        scenarios = [
            Scenario(
                whole_number(1).optional("--size", size) or 200,
                each,
                CHANCE.optional("--chance", chance) or 0.25,
                SPREAD.optional("--time", time) or 0.0,
                SPREAD.optional("--heterogeneity", heterogeneity) or 0.0,
                RESPONSE.optional("--response", response) or 0.0,
                PROBABILITY.optional("--turnover", turnover) or 0.0,
            )
            for each in dict.fromkeys(OCCASIONS.optional("--occasions", occasions) or [6])
        ]
        usual = ["robust"] if scenarios[1:] else [*USUALLY_SIMULATED]
    if any(each.size * each.occasions > MOST_DRAWS for each in scenarios):
        raise UsageError(f"--size times --occasions is above the limit of {MOST_DRAWS:,}.")

    run = {"replicates": replicates, "seed": seed, "level": level}
    records = []
    with progress("Simulating", len(scenarios) * replicates) as advance:
        for scenario in scenarios:
            names = asked or ([*usual, OPEN] if scenario.turnover else usual)
            samples, scores = simulate(scenario, names, replicates, seed, level, advance)
            records.append(
                plain({"scenario": scenario, **run, "samples": samples, "results": scores})
            )
    outcomes = [
        replace(outcome, methods=partial(methods_of, record))
        for outcome, record in zip(scenario_outcomes(records, scenario_view), records, strict=True)
    ]
    return results("simulate histories", outcomes, overview=study_overview(study_view))
