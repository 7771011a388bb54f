"""`popcli simulate counts`."""

from typing import Any

import click

from popcli.api.options import LEVEL
from popcli.cli.command import Command
from popcli.cli.flags import flag, method_section, output, resampling, shared
from popcli.cli.skin import run
from popcli.core.counts.catalogue import METHODS
from popcli.simulation.populations import POPULATIONS, STUDY_METHODS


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
@flag("--distribution", "NAME", "How often the units are seen; see below.", names=POPULATIONS)
@flag("--set", "NAME=VALUE", "A parameter of the distribution; repeatable.", multiple=True)
@flag("--size", "N", "The true size of the population. Default: 1,000.")
@flag(
    "--method",
    "NAME",
    f"A method to try; repeatable. Default: {', '.join(STUDY_METHODS)}.",
    names=METHODS,
    multiple=True,
)
@flag("--study", None, "Run the 72 scenarios of Yamsuan's thesis.")
@resampling(2_000)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Try the count methods on a population of known size.

    Draws many samples, and reports how near each method comes to the truth and how often its
    interval holds it. Use it to plan a study. The binomial, lognormal and mixture distributions
    lie outside what the combined method assumes. With the binomial, the methods that take
    occasions are told their number.
    """
    return run("simulate_counts", given)
