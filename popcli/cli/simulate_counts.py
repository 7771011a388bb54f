"""`popcli simulate counts`."""

from collections.abc import Sequence

import click

from popcli.cli.command import Command
from popcli.cli.count_options import METHOD, method_section
from popcli.cli.options import (
    Output,
    output_options,
    refuse_beside_study,
    replicates_option,
    seed_option,
)
from popcli.cli.values import SETTING, Name, whole_number
from popcli.core.settings import checked_settings
from popcli.errors import UsageError
from popcli.simulation.populations import (
    ALIASES,
    MOST_UNITS,
    POPULATIONS,
    STUDY,
    STUDY_METHODS,
    checked_scenario,
)


@click.command(
    "counts",
    cls=Command,
    sections=[
        ("Distributions", [(name, each.help) for name, each in POPULATIONS.items()]),
        method_section(),
    ],
    examples=[
        (
            "What to expect from 2,000 units, seen 0.8 times each on average",
            "popcli simulate counts --distribution geom --set mean=0.8 --size 2000",
        ),
        ("Where the methods fail", "popcli simulate counts --distribution mixture"),
        ("The 72 scenarios of Yamsuan's thesis", "popcli simulate counts --study --seed 1"),
    ],
)
@click.option(
    "--distribution",
    type=Name("distribution", POPULATIONS, ALIASES),
    metavar="NAME",
    help="How often the units are seen; see below.",
)
@click.option(
    "--set",
    "settings",
    type=SETTING,
    multiple=True,
    metavar="NAME=VALUE",
    help="A parameter of the distribution; repeatable.",
)
@click.option(
    "--size",
    type=whole_number(1, MOST_UNITS),
    default=1_000,
    metavar="N",
    help="The true size of the population. Default: 1,000.",
)
@click.option(
    "--method",
    "methods",
    type=METHOD,
    multiple=True,
    default=STUDY_METHODS,
    metavar="NAME",
    help=f"A method to try; repeatable. Default: {', '.join(STUDY_METHODS)}.",
)
@click.option("--study", is_flag=True, help="Run the 72 scenarios of Yamsuan's thesis.")
@replicates_option(2_000)
@seed_option
@output_options
def command(
    distribution: str | None,
    settings: Sequence[tuple[str, float]],
    size: int,
    methods: Sequence[str],
    study: bool,
    replicates: int,
    seed: int,
    output: Output,
) -> int:
    """Try the count methods on a population of known size.

    Draws many samples, and reports how near each method comes to the truth and how often its
    interval holds it. Use it to plan a study. The binomial, lognormal and mixture distributions
    lie outside what the combined method assumes.
    """
    if study:
        refuse_beside_study(["distribution", "settings", "size"])
        scenarios = STUDY
    elif distribution is None:
        raise UsageError("give a --distribution, or --study.")
    else:
        scenarios = [checked_scenario(distribution, checked_settings(settings, "--set"), size)]

    from popcli.cli.progress import progress
    from popcli.cli.publish import publish
    from popcli.report.counts.simulation import scenario_view, study_view
    from popcli.report.records import plain
    from popcli.report.simulated import scenario_outcomes
    from popcli.simulation.counts import simulate

    run = {"replicates": replicates, "seed": seed, "level": output.level}
    names = list(dict.fromkeys(methods))
    records = []
    with progress("Simulating", len(scenarios) * replicates) as advance:
        for scenario in scenarios:
            observed, results = simulate(scenario, names, replicates, seed, output.level, advance)
            samples = {"observed": observed}
            records.append(
                plain({"scenario": scenario, **run, "samples": samples, "results": results})
            )
    outcomes = scenario_outcomes(records, scenario_view)
    return publish(outcomes, output, view=study_view(records) if study else None)
