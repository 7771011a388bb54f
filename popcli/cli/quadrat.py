"""`popcli quadrat`: density and total from plots."""

from typing import Any

import click

from popcli.api.group_options import AcrossKeywords
from popcli.api.options import LEVEL
from popcli.api.survey_options import QuadratKeywords
from popcli.cli.command import Command
from popcli.cli.flags import flag, output, plot, reading, shared, spanning
from popcli.cli.skin import run

METHODS = [
    ("sample", "the mean count, with the counts' own variance; recommended"),
    ("poisson", "the mean count, with an exact interval if units lie at random"),
    ("stocked", "from the share of empty quadrats, if units lie at random"),
]
EXAMPLES = [
    (
        "The total, from a file of counts",
        "popcli quadrat plots.csv --quadrat-area 4 --total-area 400",
    ),
    ("The density alone", "popcli quadrat --counts 3,0,2,5,1,0,4,1 --quadrat-area 4"),
    ("From presence and absence", "popcli quadrat --quadrats 80 --empty 21 --quadrat-area 4"),
    ("Plots of unequal size", "popcli quadrat plots.csv --area m2 --total-area 400"),
    ("Strata", "popcli quadrat plots.csv --area m2 --strata zone --stratum-area zone_m2"),
    ("A row for each species found in a plot", "popcli quadrat long.csv --id plot --by species"),
]


@click.command("quadrat", cls=Command, examples=EXAMPLES, sections=[("Methods", METHODS)])
@flag("--counts", "A,B,...", "The count in each quadrat.")
@flag("--quadrats", "K", "The number of quadrats searched.")
@flag("--empty", "Q", "How many of them were empty.")
@flag("--quadrat-area", "AREA", "The area of one quadrat. Without it, the density is per quadrat.")
@flag(
    "--total-area",
    "AREA",
    "The region's area, in the same unit. Without it, there is only the density.",
)
@flag("--fpc", None, "Reduce the variances by the share of the region that was searched.")
@flag("--count", "COL", "The column of counts.")
@flag("--presence", "COL", "The column of presence: 0/1 or yes/no.")
@flag("--area", "COL", "The column of each quadrat's area or effort, where they differ.")
@flag(
    "--id",
    "COL",
    "The column that names the plot. Its rows are added up, and with --by, a plot with no row for "
    "a group is a 0.",
)
@flag("--strata", "COL", "The column of each quadrat's stratum.")
@flag("--stratum-area", "COL", "The column of that stratum's whole area, in the quadrats' unit.")
@plot("the estimate and interval of each data set")
@spanning(AcrossKeywords)
@reading(QuadratKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Estimate a density and a total from quadrats.

    A file has a row for each quadrat, the empty ones too, with its count or with presence (0/1,
    yes/no). Or give --counts, or --quadrats and --empty. Counts are also tested for clustering.
    """
    return run("quadrat", given)
