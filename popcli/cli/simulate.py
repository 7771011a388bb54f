"""`popcli simulate`."""

import click

from popcli.cli.command import LazyGroup


@click.group(
    "simulate",
    cls=LazyGroup,
    topics={"Commands:": ["counts", "histories", "shared"]},
    prefix="popcli.cli.simulate_",
    examples=[
        (
            "Try the methods on a population of 1,000",
            "popcli simulate counts --distribution poisson --set lambda=1 --size 1000",
        )
    ],
)
def command() -> None:
    """Try the methods on populations of known size."""
