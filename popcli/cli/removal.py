"""`popcli removal`: population size from catches that deplete it."""

from typing import Any

import click

from popcli.api.capture_options import RemovalKeywords
from popcli.api.group_options import SumKeywords
from popcli.api.options import LEVEL
from popcli.cli.command import Command
from popcli.cli.flags import flag, output, plot, reading, shared, spanning
from popcli.cli.skin import run

FILES = [
    ("a row a pass", "catch, and perhaps effort and pass"),
    ("a row a survey", "pass1, pass2 and so on, or --lists; several rows need --by"),
    ("a row a unit", "pass; or name it with --seen-in, and no --id"),
    ("histories", "as for petersen: each unit counts where it was first caught"),
]
METHODS = {
    "ml": "maximum likelihood; recommended with unequal efforts",
    "carle-strub": "less biased in small catches; recommended with equal efforts",
    "leslie": "a line through the catch per effort; three passes or more",
    "delury": "a line through its log; runs low, and is never recommended",
}
EXAMPLES = [
    ("Three passes", "popcli removal --catches 77,50,37"),
    ("Unequal effort", "popcli removal --catches 120,31,44,12 --efforts 2,1,2,1"),
    ("Each site, and their total", "popcli removal passes.csv --by site --sum"),
    ("The density, and a figure", "popcli removal --catches 77,50,37 --area 400 --plot fall.png"),
]


@click.command(
    "removal",
    cls=Command,
    examples=EXAMPLES,
    sections=[("Files", FILES), ("Methods", list(METHODS.items()))],
)
@flag("--catches", "A,B,...", "Each pass's catch, in order.")
@flag("--efforts", "A,B,...", "Each pass's effort, in any one unit. Default: equal.")
@flag("--method", "NAME", "See below; repeatable. Default: all.", names=METHODS, multiple=True)
@plot("the depletion line, or the data sets side by side,")
@spanning(SumKeywords)
@reading(RemovalKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Estimate a population's size by removal.

    Each pass of electrofishing, trapping or searching takes its catch out, and the fall in the
    catches shows how many there were. If they do not fall, there is a lower limit and no upper one.
    """
    return run("removal", given)
