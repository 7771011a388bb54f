"""`popcli simulate shared`."""

from typing import Any

import click

from popcli.cli.command import Command
from popcli.cli.options import (
    Output,
    output_options,
    refuse_beside_study,
    replicates_option,
    seed_option,
)
from popcli.cli.shared_species import UNITS, total_units_option
from popcli.cli.values import Name, several, whole_number

MOST_SPECIES = 1_000_000
MODELS = {
    "homogeneous": "0.1 for every species",
    "uniform": "uniform, with mean 0.12",
    "broken-stick": "exponential, with mean 0.15, capped at 1",
    "lognormal": "lognormal, with mean 0.15 and a CV of about 1.2, capped at 1",
}


@click.command(
    "shared",
    cls=Command,
    sections=[("Community models (a species' chance of being in a unit)", list(MODELS.items()))],
    examples=[
        (
            "Two uneven communities, sampled with replacement",
            "popcli simulate shared --communities uniform,lognormal --units 30,30",
        ),
        (
            "Unequal richness and effort, without replacement",
            "popcli simulate shared --species 400,600 --units 50,90 --total-units 100,200",
        ),
        ("The 32 scenarios of the published study", "popcli simulate shared --study --seed 1"),
    ],
)
@click.option(
    "--communities",
    type=several(Name("community model", MODELS), 2),
    default="uniform,uniform",
    metavar="A,B",
    help="The model of each community, from those below. Default: uniform,uniform.",
)
@click.option(
    "--species",
    type=several(whole_number(1, MOST_SPECIES), 2),
    default="400,400",
    metavar="A,B",
    help="Species in each community, the shared ones included. Default: 400,400.",
)
@click.option(
    "--shared",
    type=whole_number(1, MOST_SPECIES),
    default=300,
    metavar="N",
    help="Species in both communities. Default: 300.",
)
@click.option(
    "--units",
    type=UNITS,
    default="30,30",
    metavar="A,B",
    help="Units sampled in each community. Default: 30,30.",
)
@total_units_option
@click.option("--study", is_flag=True, help="Run the 32 scenarios of the published study.")
@replicates_option(1000)
@seed_option
@output_options
def command(study: bool, replicates: int, seed: int, output: Output, **settings: Any) -> int:
    """Try the shared-species methods on a known overlap.

    Draws many pairs of communities, samples each, and reports how near each method comes to the
    true number of shared species, and how often its interval holds that number.
    """
    if study:
        refuse_beside_study(settings)
    from popcli.cli.progress import progress
    from popcli.cli.publish import publish
    from popcli.report.records import plain
    from popcli.report.simulated import scenario_outcomes
    from popcli.report.surveys.shared_simulation import scenario_view, study_view
    from popcli.simulation.shared_species import STUDY, Scenario, simulate

    scenarios = STUDY if study else [Scenario(**settings)]
    run = {"replicates": replicates, "seed": seed, "level": output.level}
    records = []
    with progress("Simulating", len(scenarios) * replicates) as advance:
        for scenario in scenarios:
            samples, results = simulate(scenario, replicates, seed, output.level, advance)
            records.append(
                plain({"scenario": scenario.label(), **run, "samples": samples, "results": results})
            )
    outcomes = scenario_outcomes(records, scenario_view)
    return publish(outcomes, output, view=study_view(records) if study else None)
