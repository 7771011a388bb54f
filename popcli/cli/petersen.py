"""`popcli petersen`: population size from marking and recapture."""

from typing import Any

import click

from popcli.api.capture_options import RecaptureKeywords
from popcli.api.group_options import SumKeywords
from popcli.api.options import LEVEL
from popcli.cli.command import Command
from popcli.cli.flags import flag, output, plot, reading, shared, spanning
from popcli.cli.skin import run

FILES = [
    ("series", "a row a sample: caught, recaptured, perhaps released (or n, m, R)"),
    ("histories", "a row a unit: 0 or 1 for each sample, perhaps with a frequency"),
    ("a log", "a row a capture, with --id and --seen-in"),
    ("multipliers", "marked, caught, recaptured, design_effect; or marked, share, share_se"),
]
METHODS = [
    ("petersen", "two samples: MC/R; recommended with --inverse"),
    ("chapman", "two samples: nearly unbiased; recommended"),
    ("bailey", "two samples: for a second sample drawn with replacement"),
    ("multiplier", "a list over a survey's share; with --design-effect or --share"),
    ("darroch", "a series: recommended, with the exact interval"),
    ("czen-dzan, chapman-ml", "a series that catches little of the population"),
    ("schnabel", "a series, by the marks at large before each sample"),
    ("schnabel-chapman", "the same, less biased; recommended if some were kept"),
    ("schumacher", "a series, by a line through the shares marked"),
    ("robust", "histories: recommended; allows for trap response if it shows"),
    ("m0, mt", "histories: one chance for all; or one for each occasion"),
    ("mb, mtb", "the same, with another chance after a first capture"),
    ("mbh", "mb, where the first occasion takes the easiest units"),
    ("mh, mth", "m0 and mt, where the units differ"),
    ("jolly-seber", "histories, with --open"),
]
EXAMPLES = [
    ("Two samples", "popcli petersen --marked 200 --caught 120 --recaptured 24"),
    ("A series of samples, or capture histories", "popcli petersen catches.csv"),
    ("A log of captures", "popcli petersen log.csv --id tag --seen-in night"),
    ("With covariates", "popcli petersen mice.csv --formula '~ sex + weight'"),
    ("Animals that come and go", "popcli petersen birds.csv --open --plot birds.png"),
    ("A service multiplier", "popcli petersen --marked 1200 --share 0.15 --share-se 0.03"),
    ("Each size class, and their total", "popcli petersen classes.csv --by size --sum"),
    ("2,000 single draws", "popcli petersen --sizes 1 --samples 2000 --distinct 1800"),
]


@click.command(
    "petersen", cls=Command, examples=EXAMPLES, sections=[("Files", FILES), ("Methods", METHODS)]
)
@flag("--marked", "M", "Marked in the first sample.")
@flag("--caught", "C", "Caught in the second sample.")
@flag("--recaptured", "R", "Of those caught, the marked.")
@flag("--inverse", None, "The second sample went on until R were recaptured.")
@flag("--design-effect", "D", "The second sample is a survey with this design effect.")
@flag("--share", "P", "In place of C and R: a survey's share that is among the M.")
@flag("--share-se", "SE", "The standard error of that share.")
@flag("--sizes", "A,B,...", "The size of each sample.")
@flag("--samples", "K", "The number of samples, if of one size.")
@flag("--distinct", "V", "Different units in all the samples.")
@flag("--formula", "FORMULA", "Histories: let the chance depend on covariates, as in '~ sex'.")
@flag("--open", None, "Histories: units come and go. Give each occasion's size and survival.")
@flag("--all", None, "Histories: also show what robust is made of, and the formulas for a series.")
@plot("the estimates, or with --open each occasion's,")
@spanning(SumKeywords)
@reading(RecaptureKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Estimate a population's size by marking and recapture.

    Give two samples as --marked, --caught and --recaptured; a series as --sizes and --distinct; or
    files of either. With no recaptures there is a lower limit and no upper one. Histories of three
    or more occasions get the closed models, and are tested for trap response and for closure.
    """
    return run("petersen", given)
