"""`popcli fit`."""

from typing import Any

import click

from popcli.api.group_options import SumKeywords
from popcli.api.options import (
    COVARIATE_OPTIONS,
    CRITERION,
    LEAST_CHANCE,
    LEVEL,
    SHAPE_OPTIONS,
    SOLVER,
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
    shared,
    spanning,
)
from popcli.cli.skin import run
from popcli.core.counts.catalogue import MODELS

PARAMETERS = dict.fromkeys(name for model in MODELS.values() for name in model.parameters)


@click.command(
    "fit",
    cls=Command,
    sections=[method_section()],
    examples=[
        ("Chao's lower bound", "popcli fit vancouver.csv"),
        ("What the recommended answer is made of", "popcli fit vancouver.csv --method robust"),
        ("A model's parameters, as JSON", "popcli fit vancouver.csv --method ztnegbin --json"),
        (
            "A regression, with an estimate for each sex",
            "popcli fit units.csv --method ztgeom --formula 'y ~ sex + age' --strata sex",
        ),
    ],
)
@one_method
@flag("--solver", "newton|em", "Both reach the same answer. Default: newton.", names=SOLVER.names)
@flag(
    "--fix",
    "NAME=VALUE",
    f"Hold a parameter ({', '.join(PARAMETERS)}) at a value; repeatable.",
    multiple=True,
)
@flag(
    "--strata",
    "COL",
    "Split the estimate of a model, or of robust with a formula, by the levels of this column, "
    "or of A:B crossed; repeatable.",
    multiple=True,
)
@flag(
    "--select",
    "aic|bic",
    "Drop terms of the formula, one at a time, while the criterion improves.",
    names=CRITERION.names,
)
@flag("--influence", None, "List the ten units whose removal moves the estimate most.")
@plot("the estimate and interval of each data set")
@shared(LEAST_CHANCE)
@shared(*COVARIATE_OPTIONS, *SHAPE_OPTIONS)
@spanning(SumKeywords)
@reading(CountKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Estimate with one method, and show its parameters."""
    return run("fit", given)
