"""`popcli simulate shared`."""

from typing import Any

import click

from popcli.api.options import LEVEL
from popcli.cli.command import Command
from popcli.cli.flags import flag, output, resampling, shared
from popcli.cli.shared_species import TOTAL_UNITS
from popcli.cli.skin import run

MODELS = {
    "homogeneous": "0.1 for every species",
    "uniform": "uniform, with mean 0.12",
    "broken-stick": "exponential, with mean 0.15, capped at 1",
    "lognormal": "lognormal, with mean 0.15 and a CV of about 1.2, capped at 1",
}


@click.command(
    "shared",
    cls=Command,
    sections=[("Community models (a species' chance of being in a unit)", list(MODELS.items()))],
    examples=[
        (
            "Two uneven communities, sampled with replacement",
            "popcli simulate shared --communities uniform,lognormal --units 30,30",
        ),
        (
            "Unequal richness and effort, without replacement",
            "popcli simulate shared --species 400,600 --units 50,90 --total-units 100,200",
        ),
        ("The 32 scenarios of the published study", "popcli simulate shared --study --seed 1"),
    ],
)
@flag(
    "--communities",
    "A,B",
    "The model of each community, from those below. Default: uniform,uniform.",
    names=MODELS,
)
@flag("--species", "A,B", "Species in each community, the shared ones included. Default: 400,400.")
@flag("--shared", "N", "Species in both communities. Default: 300.")
@flag("--units", "A,B", "Units sampled in each community. Default: 30,30.")
@flag("--total-units", "A,B", TOTAL_UNITS)
@flag("--study", None, "Run the 32 scenarios of the published study.")
@resampling(1_000)
@shared(LEVEL)
@output
def command(**given: Any) -> int:
    """Try the shared-species methods on a known overlap.

    Draws many pairs of communities, samples each, and reports how near each method comes to the
    true number of shared species, and how often its interval holds that number.
    """
    return run("simulate_shared", given)
