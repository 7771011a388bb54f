"""`popcli gof`."""

from typing import Any

import click

from popcli.api.options import COVARIATE_OPTIONS, LEVEL, SHAPE_OPTIONS
from popcli.api.reading_options import CountKeywords
from popcli.cli.command import Command
from popcli.cli.flags import (
    flag,
    method_section,
    output,
    plot,
    reading,
    shared,
)
from popcli.cli.skin import run
from popcli.core.counts.catalogue import MODELS, TESTED


@click.command(
    "gof",
    cls=Command,
    sections=[method_section(MODELS)],
    examples=[
        ("The four distributions side by side", "popcli gof vancouver.csv"),
        ("One model, with a figure", "popcli gof vancouver.csv --method ztgeom --plot fit.pdf"),
    ],
)
@flag(
    "--method",
    "NAME",
    f"A model to test; repeatable. Default: {', '.join(TESTED)}.",
    names=MODELS,
    multiple=True,
)
@plot("the rootograms and the ratio plot")
@shared(*COVARIATE_OPTIONS, *SHAPE_OPTIONS)
@reading(CountKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Test how well models fit the counts that were seen.

    A poor fit rules a model out. A good fit does not prove it right about the unseen, which no
    test can look at.
    """
    return run("gof", given)
