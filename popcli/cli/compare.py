"""`popcli compare`."""

from typing import Any

import click

from popcli.api.group_options import SumKeywords
from popcli.api.options import COVARIATE_OPTIONS, LEAST_CHANCE, LEVEL
from popcli.api.reading_options import CountKeywords
from popcli.cli.command import Command
from popcli.cli.flags import (
    flag,
    method_section,
    output,
    plot,
    reading,
    shared,
    spanning,
)
from popcli.cli.skin import run
from popcli.core.counts.catalogue import COMPARED, COMPARED_WITH_COVARIATES, METHODS


@click.command(
    "compare",
    cls=Command,
    sections=[method_section()],
    examples=[
        ("A frequency table", "popcli compare vancouver.csv"),
        ("The same without a file", "popcli compare --frequencies 541,169,95,37,21,23"),
        ("A log of sightings, by region", "popcli compare log.csv --id person --by region"),
        ("With covariates", "popcli compare units.csv --formula 'count ~ sex + age'"),
    ],
)
@flag(
    "--method",
    "NAME",
    f"A method to include; repeatable. Default: {', '.join(COMPARED)}. With occasions, also chao2 "
    "and ichao2. With covariates: "
    f"{', '.join(COMPARED_WITH_COVARIATES)}.",
    names=METHODS,
    multiple=True,
)
@flag("--all", None, "Include every method.")
@plot("the estimates and their intervals, or those of each data set")
@shared(LEAST_CHANCE)
@shared(*COVARIATE_OPTIONS)
@spanning(SumKeywords)
@reading(CountKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Give the best answer, beside several methods.

    Start here. The answer is that of the robust method. Its lower limit allows for any
    differences between units, and it says what its upper limit assumes.
    """
    return run("compare", given)
