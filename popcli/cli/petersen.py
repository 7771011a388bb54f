"""`popcli petersen`: population size from marking and recapture."""

from typing import Any

import click

from popcli.api.capture_options import RecaptureKeywords
from popcli.api.group_options import SumKeywords
from popcli.api.options import LEVEL
from popcli.cli.command import Command
from popcli.cli.flags import flag, output, reading, shared, spanning
from popcli.cli.skin import run

FILES = [
    ("series", "a row a sample: caught, recaptured, perhaps released (or n, m, R)"),
    ("histories", "a row a unit: 0 or 1 for each sample, perhaps with a frequency"),
    ("a log", "a row a capture, with --id and --seen-in"),
]
METHODS = [
    ("petersen", "two samples: MC/R; recommended with --inverse"),
    ("chapman", "two samples: nearly unbiased; recommended"),
    ("bailey", "two samples: for a second sample drawn with replacement"),
    ("darroch", "a series: recommended, with the exact interval"),
    ("czen-dzan, chapman-ml", "a series that catches little of the population"),
    ("schnabel", "a series, by the marks at large before each sample"),
    ("schnabel-chapman", "the same, less biased; recommended if some were kept"),
    ("schumacher", "a series, by a line through the shares marked"),
]
EXAMPLES = [
    ("Two samples", "popcli petersen --marked 200 --caught 120 --recaptured 24"),
    ("A series of samples, or capture histories", "popcli petersen catches.csv"),
    ("A log of captures", "popcli petersen log.csv --id tag --seen-in night"),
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
@flag("--sizes", "A,B,...", "The size of each sample.")
@flag("--samples", "K", "The number of samples, if of one size.")
@flag("--distinct", "V", "Different units in all the samples.")
@spanning(SumKeywords)
@reading(RecaptureKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Estimate a population's size by marking and recapture.

    Give two samples as --marked, --caught and --recaptured; a series as --sizes and --distinct; or
    files of either. With no recaptures there is a lower limit and no upper one. Histories of three
    or more samples are tested. If they fail, use popcli lists, or for many like samples, compare.
    """
    return run("petersen", given)
