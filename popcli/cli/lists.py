"""`popcli lists`."""

from typing import Any

import click

from popcli.api.options import BY, GROUPS, ID, LEVEL, LISTS, SEEN_IN, WEIGHTS
from popcli.cli.command import Command
from popcli.cli.flags import files, flag, output, plot, shared
from popcli.cli.skin import run
from popcli.core.lists.catalogue import METHODS, MOST_LISTS


@click.command(
    "lists",
    cls=Command,
    help=f"""Estimate a population from several overlapping lists.

    The data are histories (a column of 0 and 1 or yes and no for each list, strings such as 0110,
    or a MARK file); a row for each record, with --id and --seen-in; or, with --id alone, a file for
    each list. Identifiers must match exactly.

    It takes 2 to {MOST_LISTS} lists, or occasions that differ or depend on each other. For many
    like occasions, use popcli compare.
    """,
    sections=[("Methods", list(METHODS.items()))],
    examples=[
        ("A column for each list", "popcli lists simulated_overdoses.csv"),
        ("A file for each list", "popcli lists police.csv clinic.csv shelter.csv --id person"),
        ("One model", "popcli lists simulated_overdoses.csv --model 'ambulance*hospital'"),
    ],
)
@flag("--method", "NAME", "See below; repeatable. Default: all.", names=METHODS, multiple=True)
@flag("--model", "TERMS", "Fit this one model. In 'a*b + c', lists a and b depend on each other.")
@flag("--heterogeneity", None, "Add to --model a term for units that differ in how easily listed.")
@plot("the overlaps, and each good model's estimate")
@shared(LISTS, WEIGHTS, ID, SEEN_IN, GROUPS, BY)
@flag("--sum", None, "Add the total of the groups, as a last data set.")
@flag("--drop-missing", None, "Leave out records that lack an identifier or a list, and say so.")
@files
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    return run("lists", given)
