"""The options of the commands that read counts: `fit`, `compare`, `ci` and `gof`."""

import os
from collections.abc import Mapping
from importlib.util import find_spec

import click

from popcli.cli.command import Definitions
from popcli.cli.options import Callback, Decorator, bundle, file_options
from popcli.cli.values import Name, several, whole_number
from popcli.core.counts.catalogue import ALIASES, METHODS, Method
from popcli.errors import UsageError
from popcli.readers.options import LAYOUTS, CountOptions

PLOT_FORMATS = ("png", "svg", "pdf")

METHOD = Name("method", METHODS, ALIASES)

method_option = click.option(
    "--method", type=METHOD, default="chao", metavar="NAME", help="See below. Default: chao."
)


def method_section(methods: Mapping[str, Method] = METHODS) -> tuple[str, Definitions]:
    aliases = {name: f", {alias}" for alias, name in ALIASES.items()}
    rows = [(name + aliases.get(name, ""), f"Assumes {m.assumes}.") for name, m in methods.items()]
    return "Methods", rows


def _column(flag: str, text: str) -> Decorator:
    return click.option(flag, metavar="COL", help=text)


_layout_options = bundle(
    "count_options",
    CountOptions,
    ["layout", "count", "weights", "id", "by", "formula", "exposure", "drop_missing"],
    click.option(
        "--frequencies",
        type=several(whole_number()),
        metavar="F1,F2,...",
        help="In place of a file: how many units were seen once, twice, and so on.",
    ),
    click.option(
        "--layout",
        type=Name("layout", LAYOUTS),
        metavar="NAME",
        help=f"What a row of the file is: {', '.join(LAYOUTS)}. Default: detected.",
    ),
    _column("--count", "The column of how many times a unit was seen."),
    _column("--weights", "The column of how many units a row stands for."),
    _column("--id", "The column that names the unit, in a file with a row for each sighting."),
    _column("--by", "Give one result for each value of this column."),
    click.option(
        "--formula",
        metavar="FORMULA",
        help="Let the rate depend on covariates, as in 'count ~ sex + log(age)'.",
    ),
    _column("--exposure", "The column of how long, or how hard, each unit was watched."),
    click.option(
        "--drop-missing", is_flag=True, help="Leave out units that lack a covariate, and say so."
    ),
)


def count_input(callback: Callback) -> Callback:
    return _layout_options(file_options(callback))


def plot_format(path: str) -> str:
    return os.path.splitext(path)[1].lower().removeprefix(".")


def _check_plot(ctx: click.Context, param: click.Parameter, path: str | None) -> str | None:
    if path is None or ctx.resilient_parsing:
        return None
    if plot_format(path) not in PLOT_FORMATS:
        raise UsageError(f"--plot {path}: the name must end in .png, .svg or .pdf.")
    if not find_spec("matplotlib"):
        raise UsageError(
            "--plot needs matplotlib. Install the extra with: pip install '.[plot]' in popcli's "
            "folder, or with: pip install matplotlib"
        )
    return path


def plot_option(subject: str) -> Decorator:
    return click.option(
        "--plot",
        type=click.Path(readable=False),
        callback=_check_plot,
        metavar="FILE",
        help=f"Draw {subject} to a .png, .svg or .pdf file.",
    )
