"""`popcli tabulate`."""

from typing import Any

import click

from popcli.api.reading_options import CountKeywords
from popcli.cli.command import Command
from popcli.cli.flags import output, reading
from popcli.cli.skin import run


@click.command(
    "tabulate",
    cls=Command,
    examples=[
        ("Check how a log is read", "popcli tabulate log.csv --id person"),
        ("Keep its table, which names no one", "popcli tabulate log.csv --id person -o table.csv"),
    ],
)
@reading(CountKeywords)
@output
def command(**given: Any) -> int:
    """Show the frequency table as it was read.

    It says how many units were seen once, twice, and so on. It ends with the flags that repeat the
    reading. popcli reads its CSV back: add --by group if it has several data sets, and --occasions
    if the data had them.
    """
    return run("tabulate", given)
