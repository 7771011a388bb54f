"""`popcli extrapolate`."""

from typing import Any

import click

from popcli.api.options import LEVEL
from popcli.api.reading_options import CountKeywords
from popcli.cli.command import Command
from popcli.cli.flags import flag, output, plot, reading, shared
from popcli.cli.skin import run
from popcli.core.counts.catalogue import MOST_EFFORT, USUAL_EFFORTS


@click.command(
    "extrapolate",
    cls=Command,
    examples=[
        ("Twice and ten times the effort", "popcli extrapolate vancouver.csv --effort 2,10"),
        (
            "Samples of different sizes, on one footing",
            "popcli extrapolate plots.csv --layout samples-in-rows --sightings 400 --plot all.pdf",
        ),
        ("The species in 100 plots", "popcli extrapolate plots.csv --incidence --samples 100"),
    ],
)
@flag(
    "--effort",
    "M,...",
    f"Multiples of the effort made, up to {MOST_EFFORT:,}. Default: "
    f"{','.join(map(str, USUAL_EFFORTS))}.",
)
@flag("--sightings", "N,...", "Totals of sightings, in place of multiples.")
@flag(
    "--samples", "T,...", "Numbers of samples or occasions, for presences, in place of multiples."
)
@plot("the curve of each data set")
@reading(CountKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Say how many units more effort would find, or less.

    The new effort must be like the old, on the same closed population. Below the effort made, it
    gives what a random part of the sample would hold (rarefaction).
    """
    return run("extrapolate", given)
