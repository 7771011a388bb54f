"""`popcli gof`."""

from collections.abc import Sequence
from typing import Any

import click

from popcli.cli.command import Command
from popcli.cli.count_options import METHOD, count_input, method_section, plot_format, plot_option
from popcli.cli.options import Output, output_options
from popcli.core.counts.catalogue import MODELS, ZERO_TRUNCATED
from popcli.errors import UsageError


@click.command(
    "gof",
    cls=Command,
    sections=[method_section(MODELS)],
    examples=[
        ("The four distributions side by side", "popcli gof vancouver.csv"),
        ("One model, with a figure", "popcli gof vancouver.csv --method ztgeom --plot fit.pdf"),
    ],
)
@click.option(
    "--method",
    "methods",
    type=METHOD,
    multiple=True,
    metavar="NAME",
    help=f"A model to test; repeatable. Default: {', '.join(ZERO_TRUNCATED)}.",
)
@plot_option("the rootograms and the ratio plot")
@count_input
@output_options
def command(methods: Sequence[str], plot: str | None, output: Output, **source: Any) -> int:
    """Test how well models fit the counts that were seen.

    A poor fit rules a model out. A good fit does not prove it right about the unseen, which no
    test can look at.
    """
    for method in methods:
        if method not in MODELS:
            raise UsageError(f"{method} has no single distribution to test. See popcli gof --help.")

    from popcli.cli.count_input import analysed, load, only_one
    from popcli.cli.publish import publish
    from popcli.core.counts.analysis import Analysis
    from popcli.core.counts.cells import Cells
    from popcli.core.counts.data import CountData
    from popcli.core.counts.diagnostics.assessment import assess, ratios
    from popcli.report.counts.gof import gof_outcome
    from popcli.report.outcome import Outcome

    datasets = load(**source)
    if plot:
        only_one(datasets, "--plot")
    files = {}

    def analyse(members: list[CountData], cells: Cells) -> list[Outcome]:
        analysis = Analysis(cells, output.level)
        names = dict.fromkeys(methods or filter(analysis.applies, ZERO_TRUNCATED))
        by_table = list(zip(*(assess(analysis, name) for name in names), strict=True))
        steps = ratios(cells)
        if plot:
            from popcli.report.plots.goodness import goodness_plot

            files[plot] = goodness_plot(members[0].origin, by_table[0], steps[0], plot_format(plot))
        return list(map(gof_outcome, members, by_table, steps))

    return publish(analysed(datasets, analyse), output, files=files)
