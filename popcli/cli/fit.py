"""`popcli fit`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import click

from popcli.cli.command import Command
from popcli.cli.count_options import count_input, method_option, method_section
from popcli.cli.options import Output, output_options
from popcli.cli.values import SETTING, Name
from popcli.core.counts.catalogue import METHODS, MODELS, takes_covariates
from popcli.core.settings import checked_settings
from popcli.errors import UsageError, did_you_mean
from popcli.readers.options import CountOptions
from popcli.wording import listed

PARAMETERS = dict.fromkeys(name for model in MODELS.values() for name in model.parameters)


@click.command(
    "fit",
    cls=Command,
    sections=[method_section()],
    examples=[
        ("Chao's lower bound", "popcli fit vancouver.csv"),
        ("A model's parameters, as JSON", "popcli fit vancouver.csv --method ztnegbin --json"),
        (
            "A regression, with an estimate for each sex",
            "popcli fit units.csv --method ztgeom --formula 'y ~ sex + age' --strata sex",
        ),
    ],
)
@method_option
@click.option(
    "--solver",
    type=Name("solver", ["newton", "em"]),
    default="newton",
    metavar="newton|em",
    help="Both reach the same answer. Default: newton.",
)
@click.option(
    "--fix",
    "settings",
    type=SETTING,
    multiple=True,
    metavar="NAME=VALUE",
    help=f"Hold a parameter ({', '.join(PARAMETERS)}) at a value; repeatable.",
)
@click.option(
    "--strata",
    multiple=True,
    metavar="COL",
    help="Split the one model's estimate by the levels of this column; repeatable.",
)
@click.option(
    "--select",
    type=Name("criterion", ["aic", "bic"]),
    metavar="aic|bic",
    help="Drop terms of the formula, one at a time, while the criterion improves.",
)
@click.option(
    "--influence", is_flag=True, help="List the ten units whose removal moves the estimate most."
)
@count_input
@output_options
def command(
    method: str,
    solver: str,
    settings: Sequence[tuple[str, float]],
    strata: Sequence[str],
    select: str | None,
    influence: bool,
    count_options: CountOptions,
    output: Output,
    **source: Any,
) -> int:
    """Estimate with one method, and show its parameters."""
    covariates = bool(count_options.formula or count_options.exposure)
    _check_solver(method, solver, covariates)
    fixed = checked_settings(settings, "--fix")
    _check_fixed(method, fixed, covariates)
    if strata and method not in MODELS:
        raise UsageError(f"--strata splits a model's estimate, and {method} is no model. Try --by.")
    if select and not (count_options.formula and takes_covariates(METHODS[method])):
        raise UsageError("--select needs a --formula, and a method that takes covariates.")

    from popcli.cli.count_input import analysed, load
    from popcli.cli.publish import publish
    from popcli.core.counts.cells import Cells
    from popcli.core.counts.data import CountData
    from popcli.core.counts.fit_details import FitRequest, fit_details
    from popcli.core.counts.models.fitting import FitOptions
    from popcli.report.counts.fit import fit_outcome
    from popcli.report.outcome import Outcome

    request = FitRequest(method, output.level, FitOptions(solver, fixed), select, influence)
    count_options = replace(count_options, strata=tuple(dict.fromkeys(strata)))

    def analyse(members: list[CountData], cells: Cells) -> list[Outcome]:
        return list(map(fit_outcome, fit_details(members, cells, request)))

    return publish(analysed(load(count_options=count_options, **source), analyse), output)


def _check_solver(method: str, solver: str, covariates: bool) -> None:
    suited = [name for name, m in MODELS.items() if m.window.lowest == 1 and not m.is_inflated]
    if solver == "em" and (covariates or method not in suited):
        raise UsageError(f"--solver em is for {listed(suited)}, without covariates.")


def _check_fixed(method: str, fixed: Mapping[str, float], covariates: bool) -> None:
    for name in fixed:
        if method not in MODELS:
            raise UsageError(f"--fix: {method} has no parameters to fix.")
        names = MODELS[method].parameters
        if name not in names:
            hint = did_you_mean(name, names)
            raise UsageError(f'--fix: {method} has no "{name}", only {listed(names)}.{hint}')
        if covariates and name == names[0]:
            raise UsageError(f"--fix: with covariates, {name} varies and cannot be fixed.")
    if method == "zcmp" and fixed.get("nu") == 0 and fixed.get("lambda", 0) >= 1:
        raise UsageError("--fix: with nu at 0, the CMP exists only for lambda below 1.")
