"""`popcli rr`: the share with a sensitive trait, from randomised responses."""

from typing import Any

import click

from popcli.api.options import LEVEL, flag_of
from popcli.api.survey_options import AnswerKeywords
from popcli.cli.command import Command
from popcli.cli.flags import flag, output, reading, shared
from popcli.cli.skin import run
from popcli.core.surveys.designs import CHANCES, DESIGNS

MEANINGS = [
    (name, design.meaning.format(**{each: flag_of(each) for each in CHANCES}))
    for name, design in DESIGNS.items()
]
EXAMPLES = [
    ("From totals", "popcli rr --design warner --p 0.7 --yes 120 --total 300"),
    ("From a file, for each region", "popcli rr poll.csv --design crosswise --p 1/4 --by region"),
    (
        "A die forces some answers",
        "popcli rr poll.csv --design forced --forced-yes 1/6 --forced-no 1/6",
    ),
    ("Odds ratios", "popcli rr poll.csv --design warner --p 0.8 --formula 'answer ~ sex + age'"),
    (
        "Two groups, with the innocuous share unknown",
        "popcli rr --design unrelated --p 0.7,0.3 --yes 120,150 --total 300,300",
    ),
]


@click.command("rr", cls=Command, examples=EXAMPLES, sections=[("Designs", MEANINGS)])
@flag("--design", "NAME", "How the answers were masked: see Designs, below.", names=DESIGNS)
@flag("--p", "P", "The design's probability, as 0.7 or 1/6. For unrelated in two groups: P1,P2.")
@flag("--innocuous", "P", "For unrelated: the chance of yes to the innocuous question.")
@flag("--forced-yes", "P", "For forced: the chance of being told to say yes. Default: 0.")
@flag("--forced-no", "P", "For forced: the chance of being told to say no. Default: 0.")
@flag("--yes", "N", "How many said yes; for two groups, N1,N2.")
@flag("--total", "N", "How many answered; for two groups, N1,N2.")
@flag("--answer", "COL", "The column of answers.")
@flag("--yes-value", "TEXT", "The answer that counts as yes, if they are in other words or codes.")
@flag("--formula", "FORMULA", "Let the odds depend on covariates, as in 'answer ~ sex + age'.")
@flag("--drop-missing", None, "Leave out those who lack a covariate, and say so.")
@flag(
    "--group",
    "COL",
    "With two values of --p: the column that tells the groups apart. P1 is for the one that sorts "
    "first.",
)
@reading(AnswerKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Estimate a sensitive share from randomised responses.

    Give --yes and --total, or files with a row for each person: 0/1, yes/no or true/false. Blank
    answers are counted and left out. Check what --p means in your design: its opposite can reverse
    the answer.
    """
    return run("rr", given)
