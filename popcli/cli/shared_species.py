"""`popcli shared-species`."""

from typing import Any

import click

from popcli.api.options import LEVEL
from popcli.api.species_options import SpeciesKeywords
from popcli.cli.command import Command
from popcli.cli.flags import flag, output, reading, shared
from popcli.cli.skin import run

METHODS = {
    "pan": "Pan's lower bound, for sampling with replacement",
    "pan-bc": "its bias-corrected form, for sparse data",
    "bb": "beta-binomial: pan, corrected for uneven detection",
    "wbb1": "beta-binomial, without replacement; needs --total-units",
    "wbb2": "wbb1, with another term for the species that both samples missed",
    "wchao2": "a lower bound, without replacement; needs --total-units",
    "robust": "bb's estimate, with an interval that allows for bias",
}

TOTAL_UNITS = "Units that exist in each community, for sampling without replacement."


@click.command(
    "shared-species",
    cls=Command,
    sections=[("Methods", list(METHODS.items()))],
    examples=[
        ("Two tables of species by plot", "popcli shared-species ridge.csv valley.csv"),
        (
            "The same, when each site has 40 plots in all",
            "popcli shared-species ridge.csv valley.csv --total-units 40,40",
        ),
        (
            "One file: in how many of 20 and 24 plots each species was found",
            "popcli shared-species frequencies.csv --units 20,24",
        ),
        ("One file of counts of individuals", "popcli shared-species counts.csv --abundance"),
        (
            "A row for each species found in each plot",
            "popcli shared-species records.csv --id species --by site --seen-in plot",
        ),
        (
            "The similarities of every pair of sites",
            "popcli shared-species sites.csv --abundance --table similarity",
        ),
    ],
)
@flag(
    "--units",
    "A,B,...",
    "Units sampled in each community. Default: a first row named T, or the tables' own.",
)
@flag("--total-units", "A,B,...", TOTAL_UNITS)
@flag("--abundance", None, "The numbers count individuals, not units.")
@flag(
    "--method",
    "NAME",
    "A method from those below. Repeatable. Default: all that apply.",
    names=METHODS,
    multiple=True,
)
@reading(SpeciesKeywords)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Estimate how many species two communities share.

    Give one file, with a row for each species and a column for each community, which says in how
    many units (plots, traps, visits) it was found. Or give a table of species by unit for each:
    species are matched by name, and any positive entry is a presence. Three or more communities
    give a result for each pair. Five indices say how similar a pair is.
    """
    return run("shared_species", given)
