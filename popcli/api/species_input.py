"""From the arguments of `shared_species` to the communities' samples."""

from collections.abc import Mapping
from typing import Any, cast

from popcli.api.inputs import file_options, tables
from popcli.api.loop import Found
from popcli.api.options import checked, declared
from popcli.api.species_options import SpeciesKeywords
from popcli.api.values import SWITCH, T, Value, several, whole_number
from popcli.core.results import DataSet
from popcli.core.surveys.shared_species.samples import Survey
from popcli.errors import UsageError
from popcli.readers.layouts.surveys.communities import read_survey
from popcli.readers.layouts.surveys.species import TableOptions


def pair(item: Value[T]) -> Value[tuple[T, T]]:
    """A value for each community."""
    return cast(Value[tuple[T, T]], several(item, 2))


UNITS = pair(whole_number(2))


def read_communities(arguments: Mapping[str, Any]) -> Found[DataSet[Survey]]:
    totals = UNITS.optional("--total-units", arguments["total_units"])
    options = TableOptions(
        UNITS.optional("--units", arguments["units"]),
        SWITCH.of("--abundance", arguments["abundance"]),
        checked(declared(SpeciesKeywords), arguments).get("layout"),
    )
    if options.abundance and (options.units or totals):
        flag = "--units" if options.units else "--total-units"
        raise UsageError(f"{flag} does not go with --abundance, which counts individuals.")
    if len(inputs := tables(arguments["data"])) > 2:
        raise UsageError(f"give one file or two, not {len(inputs)}: two communities are compared.")
    survey = read_survey(inputs, file_options(arguments), options, totals)
    return Found([DataSet(survey.origin, survey)])
