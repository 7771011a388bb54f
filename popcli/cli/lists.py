"""`popcli lists`."""

from typing import Any

import click

from popcli.api.group_options import SumKeywords
from popcli.api.options import LEVEL
from popcli.api.reading_options import HistoryKeywords
from popcli.cli.command import Command
from popcli.cli.flags import flag, output, plot, reading, shared, spanning
from popcli.cli.skin import run
from popcli.core.lists.catalogue import METHODS, MOST_LISTS


@click.command(
    "lists",
    cls=Command,
    help=f"""Estimate a population from several overlapping lists.

    The data are histories (a column of 0 and 1 or yes and no for each list, strings such as 0110,
    or a MARK file); a row for each record, with --id and --seen-in; or, with --id alone, a file for
    each list. Identifiers must match exactly.

    It takes two lists or more. Above {MOST_LISTS}, the smallest are merged. For the occasions of a
    trapping study, use popcli petersen.
    """,
    sections=[("Methods", list(METHODS.items()))],
    examples=[
        ("A column for each list", "popcli lists simulated_overdoses.csv"),
        ("A file for each list", "popcli lists police.csv clinic.csv shelter.csv --id person"),
        ("One model", "popcli lists simulated_overdoses.csv --model 'ambulance*hospital'"),
        (
            "Covariates, and an estimate for each sex",
            "popcli lists simulated_records.csv --id person --seen-in source "
            "--formula '~ sex + age' --strata sex",
        ),
    ],
)
@flag("--method", "NAME", "See below; repeatable. Default: all.", names=METHODS, multiple=True)
@flag("--model", "TERMS", "Fit this one model. In 'a*b + c', lists a and b depend on each other.")
@flag("--heterogeneity", None, "Add to --model a term for units that differ in how easily listed.")
@flag(
    "--formula",
    "'~ A + B'",
    "The covariates on which the chance of being on each list depends. Write "
    "C(A) for numbers that are codes.",
)
@flag(
    "--strata",
    "COL",
    "Split the estimate by the levels of this column, or of A:B crossed; repeatable.",
    multiple=True,
)
@flag("--merge", "A,B", "Make one list of these; repeatable.", multiple=True)
@plot("the overlaps, and each good model's estimate")
@spanning(SumKeywords)
@reading(HistoryKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    return run("lists", given)
