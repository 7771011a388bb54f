"""`popcli compare`."""

from collections.abc import Sequence
from typing import Any

import click

from popcli.cli.command import Command
from popcli.cli.count_options import METHOD, count_input, method_section, plot_format, plot_option
from popcli.cli.options import Output, output_options
from popcli.core.counts.catalogue import COMPARED, COMPARED_WITH_COVARIATES, METHODS
from popcli.errors import UsageError


@click.command(
    "compare",
    cls=Command,
    sections=[method_section()],
    examples=[
        ("A frequency table", "popcli compare vancouver.csv"),
        ("The same without a file", "popcli compare --frequencies 541,169,95,37,21,23"),
        ("A log of sightings, by region", "popcli compare log.csv --id person --by region"),
        ("With covariates", "popcli compare units.csv --formula 'count ~ sex + age'"),
    ],
)
@click.option(
    "--method",
    "methods",
    type=METHOD,
    multiple=True,
    metavar="NAME",
    help=f"A method to include; repeatable. Default: {', '.join(COMPARED)}. With covariates: "
    f"{', '.join(COMPARED_WITH_COVARIATES)}.",
)
@click.option("--all", "every_method", is_flag=True, help="Include every method.")
@plot_option("the estimates and their intervals")
@count_input
@output_options
def command(
    methods: Sequence[str], every_method: bool, plot: str | None, output: Output, **source: Any
) -> int:
    """Give the best answer, beside several methods.

    Start here. Without covariates the answer is that of the combined method, whose interval
    allows for not knowing how the counts are distributed.
    """
    from functools import partial

    from popcli.cli.count_input import analysed, load, only_one
    from popcli.cli.publish import publish
    from popcli.core.counts.advice import recommend
    from popcli.core.counts.analysis import Analysis
    from popcli.core.counts.cells import Cells
    from popcli.core.counts.data import CountData
    from popcli.report.counts.compare import compare_view
    from popcli.report.outcome import Outcome

    if methods and every_method:
        raise UsageError("give --method or --all, not both.")
    datasets = load(**source)
    if plot:
        only_one(datasets, "--plot")

    def analyse(members: list[CountData], cells: Cells) -> list[Outcome]:
        analysis, covariates = Analysis(cells, output.level), cells.covariates is not None
        usual = COMPARED_WITH_COVARIATES if covariates else COMPARED
        names = list(METHODS if every_method else dict.fromkeys(methods or usual))
        by_table = zip(*map(analysis.rows, names), strict=True)
        outcomes = []
        for data, rows, warnings in zip(members, by_table, analysis.warnings(), strict=True):
            best, notes = recommend(rows, covariates), [*data.notes, *warnings]
            view = partial(compare_view, data, rows, best, notes)
            shown = names if methods or every_method or not best else [best, "chao"]
            outcomes.append(Outcome(view, data.origin, rows, best, notes, batch_methods=shown))
        return outcomes

    outcomes = analysed(datasets, analyse)
    files = {}
    if plot and isinstance(outcomes[0], Outcome):
        from popcli.report.plots.estimates import estimates_plot

        files[plot] = estimates_plot(outcomes[0], plot_format(plot))
    return publish(outcomes, output, files=files)
