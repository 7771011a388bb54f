"""`popcli ci`."""

from collections.abc import Sequence
from typing import Any

import click

from popcli.cli.command import Command
from popcli.cli.count_options import (
    count_input,
    method_option,
    method_section,
    plot_format,
    plot_option,
)
from popcli.cli.options import Output, output_options, replicates_option, seed_option
from popcli.cli.values import Name
from popcli.core.counts.catalogue import BOOTSTRAPS, INTERVALS, METHODS, interval_kinds
from popcli.errors import UsageError
from popcli.readers.options import CountOptions
from popcli.wording import listed

USUAL_KINDS = ("log", "wald", "profile", "semiparametric")


@click.command(
    "ci",
    cls=Command,
    sections=[("Intervals", list(INTERVALS.items())), method_section()],
    examples=[
        ("The usual intervals for one model", "popcli ci vancouver.csv --method ztnegbin"),
        (
            "A bootstrap that can be repeated",
            "popcli ci vancouver.csv --interval semiparametric --seed 1",
        ),
    ],
)
@method_option
@click.option(
    "--interval",
    "asked",
    type=Name("interval", INTERVALS),
    multiple=True,
    metavar="KIND",
    help=f"A kind of interval; repeatable. Default: {listed(USUAL_KINDS)}, where they apply.",
)
@replicates_option(2_000)
@seed_option
@click.option(
    "--save-replicates",
    type=click.Path(readable=False),
    metavar="FILE",
    help="Write each replicate's estimate to a CSV file.",
)
@plot_option("the profile curve and the replicates")
@count_input
@output_options
def command(
    method: str,
    asked: Sequence[str],
    replicates: int,
    seed: int,
    save_replicates: str | None,
    plot: str | None,
    count_options: CountOptions,
    output: Output,
    **source: Any,
) -> int:
    """Set several kinds of interval side by side.

    Where they disagree, the data are too sparse for the simple ones.
    """
    kinds = _kinds(method, asked, bool(count_options.formula or count_options.exposure))
    bootstraps = sum(kind in BOOTSTRAPS for kind in kinds)
    if save_replicates == "-":
        raise UsageError("--save-replicates needs a file: standard output has the results.")
    if save_replicates and not bootstraps:
        raise UsageError(f"--save-replicates needs an --interval of {listed(BOOTSTRAPS, 'or')}.")

    import numpy as np

    from popcli.cli.count_input import load, only_one
    from popcli.cli.progress import progress
    from popcli.cli.publish import publish
    from popcli.core.counts.analysis import Analysis
    from popcli.core.counts.cells import Cells
    from popcli.core.counts.intervals.kinds import curve_around, intervals
    from popcli.core.results import Unreadable
    from popcli.report.counts.ci import ci_outcome, replicates_csv
    from popcli.report.outcome import Outcome

    datasets = load(count_options=count_options, **source)
    if plot:
        only_one(datasets, "--plot")
    outcomes: list[Outcome | Unreadable] = []
    drawn, files = [], {}
    work = bootstraps * replicates * len(datasets)
    with np.errstate(all="ignore"), progress("Resampling", work) as advance:
        for data in datasets:
            if isinstance(data, Unreadable):
                outcomes.append(data)
                continue
            analysis = Analysis(Cells.of(data), output.level)
            found = intervals(analysis, method, kinds, replicates, seed, advance)
            warnings = analysis.warnings()[0] if method == "combined" else []
            outcome = ci_outcome(data, found, warnings, replicates, seed)
            outcomes.append(outcome)
            if save_replicates:
                drawn.append((data.origin, found))
            if plot:
                from popcli.report.plots.intervals import intervals_plot

                curve = curve_around(analysis, found.rows)
                files[plot] = intervals_plot(outcome, curve, found.replicates, plot_format(plot))
    if save_replicates:
        files[save_replicates] = replicates_csv(drawn).encode()
    return publish(outcomes, output, files=files)


def _kinds(method: str, asked: Sequence[str], covariates: bool) -> list[str]:
    obstacles = interval_kinds(METHODS[method], covariates)
    suited = [kind for kind, obstacle in obstacles.items() if not obstacle]
    for kind in asked:
        if obstacles[kind]:
            raise UsageError(
                f"--interval {kind} does not apply to {method} here: {obstacles[kind]}. "
                f"Use {listed(suited, 'or')}."
            )
    return list(dict.fromkeys(asked)) or [kind for kind in USUAL_KINDS if kind in suited]
