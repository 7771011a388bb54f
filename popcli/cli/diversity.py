"""`popcli diversity`."""

from typing import Any

import click

from popcli.api.group_options import AcrossKeywords
from popcli.api.options import LEVEL
from popcli.api.reading_options import CountKeywords
from popcli.cli.command import Command
from popcli.cli.flags import flag, output, plot, reading, shared, spanning
from popcli.cli.skin import run
from popcli.core.diversity.catalogue import REPLICATES, SEED

MEASURES = {
    "richness": "order 0: the number of species, however rare",
    "shannon": "order 1: the exponential of Shannon's entropy, or the number of common species",
    "simpson": "order 2: the inverse of Simpson's index, or the number of dominant species",
}


@click.command(
    "diversity",
    cls=Command,
    sections=[("Measures", list(MEASURES.items()))],
    examples=[
        ("Sites at equal coverage", "popcli diversity spiders.csv --by site --count count"),
        (
            "A table with a row for each plot, and its curves",
            "popcli diversity plots.csv --layout samples-in-rows --coverage 0.9 --plot curves.pdf",
        ),
        (
            "Presences in plots, at 100 plots a site",
            "popcli diversity ants.csv --by site --count found --occasions plots --samples 100",
        ),
        (
            "A test of Shannon's number along a gradient",
            "popcli diversity trees.csv --by site --order 1 --group-data sites.csv --across height",
        ),
    ],
)
@flag(
    "--coverage",
    "C",
    "Compare at this coverage, such as 0.9. Default: the lowest among the data sets.",
)
@flag("--sightings", "N", "Compare at this many sightings, for counts of individuals.")
@flag("--samples", "T", "Compare at this many samples, for presences in plots or on occasions.")
@flag(
    "--order",
    "0|1|2",
    "The measure that is recommended, and that --across tests. Default: 0.",
    names="012",
)
@flag("--replicates", "N", f"Number of bootstrap samples. Default: {REPLICATES}.")
@flag("--seed", "N", f"The same seed gives the same output. Default: {SEED}.")
@plot("each measure against effort and against coverage")
@spanning(AcrossKeywords)
@reading(CountKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Compare communities at equal coverage.

    More effort finds more species, so each data set is cut short, or carried on, until all are
    equally complete. Coverage is the chance that the next sighting is of a species already seen.
    For the total number of species, seen or not, use compare.
    """
    return run("diversity", given)
