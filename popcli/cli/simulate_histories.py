"""`popcli simulate histories`."""

from typing import Any

import click

from popcli.api.options import LEVEL
from popcli.cli.command import Command
from popcli.cli.flags import flag, output, resampling, shared
from popcli.cli.skin import run
from popcli.core.trapping.catalogue import COUNTS_ALONE, MODELS, OPEN, SIMULATED, USUALLY_SIMULATED

METHODS = [
    ("robust", "the answer of popcli petersen"),
    (", ".join(MODELS), "the closed models: see popcli petersen --help"),
    (COUNTS_ALONE, "the answer of popcli compare, which knows no trap response"),
    (OPEN, "the answer of popcli petersen --open"),
]
EXAMPLES = [
    ("How many nights are enough?", "popcli simulate histories --chance 0.15 --occasions 4,6,10"),
    ("Trap-shy animals that differ", "popcli simulate histories --response -1 --heterogeneity 0.5"),
    ("A fifth are replaced between occasions", "popcli simulate histories --turnover 0.2"),
]


@click.command("histories", cls=Command, sections=[("Methods", METHODS)], examples=EXAMPLES)
@flag("--size", "N", "The true size of the population. Default: 200.")
@flag("--occasions", "T,...", "The number of occasions; several give a result each. Default: 6.")
@flag("--chance", "P", "A middling unit's chance of capture on one occasion. Default: 0.25.")
@flag("--time", "SD", "How much the occasions differ, on the logit of that chance. Default: 0.")
@flag("--heterogeneity", "SD", "How much the units differ, on the same scale. Default: 0.")
@flag("--response", "B", "What an earlier capture adds to it: below 0 is trap-shy. Default: 0.")
@flag("--turnover", "SHARE", "The share that is replaced between two occasions. Default: 0.")
@flag(
    "--method",
    "NAME",
    f"A method to try; repeatable. Default: {', '.join(USUALLY_SIMULATED)}, or robust alone for "
    f"several --occasions. With turnover, also {OPEN}.",
    names=SIMULATED,
    multiple=True,
)
@flag("--study", None, "Run the 16 scenarios of the manual's page on accuracy.")
@resampling(200)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Try the methods for trapping studies on a known size.

    Draws many sets of capture histories, and reports how near each method comes to the truth, how
    wide its interval is, and how often it holds the truth. It also says how often the warnings of
    trap response and of an open population come. Use it to plan a study.
    """
    return run("simulate_histories", given)
