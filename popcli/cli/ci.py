"""`popcli ci`."""

from typing import Any

import click

from popcli.api.options import (
    COVARIATE_OPTIONS,
    LEAST_CHANCE,
    LEVEL,
    SHAPE_OPTIONS,
    USUAL_INTERVALS,
)
from popcli.api.reading_options import CountKeywords
from popcli.cli.command import Command
from popcli.cli.flags import (
    flag,
    method_section,
    one_method,
    output,
    plot,
    reading,
    resampling,
    shared,
    target,
)
from popcli.cli.skin import run
from popcli.core.counts.catalogue import INTERVALS
from popcli.wording import listed


@click.command(
    "ci",
    cls=Command,
    sections=[("Intervals", list(INTERVALS.items())), method_section()],
    examples=[
        ("The usual intervals for one model", "popcli ci vancouver.csv --method ztnegbin"),
        (
            "How the upper limit turns on the least chance of being seen",
            "popcli ci vancouver.csv --method robust --plot limits.pdf",
        ),
        (
            "A bootstrap that can be repeated",
            "popcli ci vancouver.csv --interval semiparametric --seed 1",
        ),
    ],
)
@one_method
@flag(
    "--interval",
    "KIND",
    f"A kind of interval; repeatable. Default: {listed(USUAL_INTERVALS)}, where they apply.",
    names=INTERVALS,
    multiple=True,
)
@resampling(2_000)
@target("--save-replicates", text="Write each replicate's estimate to a CSV file.")
@plot("the profile curve and the replicates, or the limits of robust,")
@shared(LEAST_CHANCE)
@shared(*COVARIATE_OPTIONS, *SHAPE_OPTIONS)
@reading(CountKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Set several kinds of interval side by side.

    Where they disagree, the data are too sparse for the simple ones. For robust, it shows the
    upper limit at several least chances of being seen.
    """
    return run("ci", given)
