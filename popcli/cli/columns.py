"""`popcli columns`."""

from typing import Any

import click

from popcli.api.reading_options import TableKeywords
from popcli.cli.command import Command
from popcli.cli.flags import output, reading
from popcli.cli.skin import run


@click.command(
    "columns",
    cls=Command,
    examples=[
        ("See what a file holds", "popcli columns log.csv"),
        ("See what a condition leaves of it", "popcli columns log.csv --where year=2021"),
    ],
)
@reading(TableKeywords)
@output
def command(**given: Any) -> int:
    """Show what each column of a file holds.

    It gives each column's number, name and kind, how many different values it has, and a few
    examples, so that you can tell the other commands which has which role. JSON and CSV leave the
    examples out.
    """
    return run("columns", given)
