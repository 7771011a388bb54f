"""`popcli shared-species`."""

from collections.abc import Sequence

import click

from popcli.cli.command import Command
from popcli.cli.options import Output, file_options, output_options, paths_or_stdin
from popcli.cli.values import Name, several, whole_number
from popcli.errors import UsageError
from popcli.readers.options import FileOptions

METHODS = {
    "pan": "Pan's lower bound, for sampling with replacement",
    "pan-bc": "its bias-corrected form, for sparse data",
    "bb": "beta-binomial: pan, corrected for uneven detection",
    "wbb1": "beta-binomial, without replacement; needs --total-units",
    "wbb2": "wbb1, with another term for the species that both samples missed",
    "wchao2": "a lower bound, without replacement; needs --total-units",
    "robust": "bb's estimate, with an interval that allows for bias",
}
UNITS = several(whole_number(2), 2)

total_units_option = click.option(
    "--total-units",
    type=UNITS,
    metavar="A,B",
    help="Units that exist in each community, for sampling without replacement.",
)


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
    ],
)
@click.option(
    "--units",
    type=UNITS,
    metavar="A,B",
    help="Units sampled in each community. Default: a first row named T, or the tables' own.",
)
@total_units_option
@click.option("--abundance", is_flag=True, help="The numbers count individuals, not units.")
@click.option(
    "--method",
    "methods",
    type=Name("method", METHODS),
    multiple=True,
    metavar="NAME",
    help="A method from those below. Repeatable. Default: all that apply.",
)
@click.option(
    "--layout",
    type=Name("layout", ["samples-in-columns", "samples-in-rows"]),
    metavar="NAME",
    help="samples-in-columns (the default), or samples-in-rows as vegan has them.",
)
@file_options
@output_options
def command(
    files: Sequence[str],
    units: tuple[int, int] | None,
    total_units: tuple[int, int] | None,
    abundance: bool,
    methods: Sequence[str],
    layout: str | None,
    file_options: FileOptions,
    output: Output,
) -> int:
    """Estimate how many species two communities share.

    Give one file, with a row for each species and two columns that say in how many units (plots,
    traps, visits) of each community it was found. Or give two tables of species by unit: species
    are matched by name, and any positive entry is a presence.
    """
    if len(files) > 2:
        raise UsageError(f"give one file or two, not {len(files)}: two communities are compared.")
    if abundance and (units or total_units):
        flag = "--units" if units else "--total-units"
        raise UsageError(f"{flag} does not go with --abundance, which counts individuals.")
    paths = paths_or_stdin(files)

    from popcli.cli.publish import publish
    from popcli.core.surveys.shared_species.analysis import analyse
    from popcli.core.surveys.shared_species.methods import METHODS as ESTIMATORS
    from popcli.readers.layouts.surveys.communities import SurveyOptions, read_survey
    from popcli.report.surveys.shared_species import shared_species_outcome

    for method in methods:
        if ESTIMATORS[method].needs_totals and not total_units:
            raise UsageError(f"{method} needs presences in units, and --total-units.")
    survey = read_survey(paths, file_options, SurveyOptions(units, total_units, abundance, layout))
    analysis = analyse(survey, list(dict.fromkeys(methods)), output.level)
    return publish([shared_species_outcome(analysis)], output)
