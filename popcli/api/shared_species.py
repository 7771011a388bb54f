"""`popcli.shared_species`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import cast

from popcli.api.function import public
from popcli.api.inputs import Tables, file_options, tables
from popcli.api.options import LEVEL
from popcli.api.results import Result, results
from popcli.api.values import SWITCH, Names, T, Value, name, several, whole_number
from popcli.core.surveys.shared_species.analysis import analyse
from popcli.core.surveys.shared_species.methods import METHODS
from popcli.errors import UsageError
from popcli.readers.layouts.surveys.communities import read_survey
from popcli.readers.layouts.surveys.species import TableOptions
from popcli.readers.options import IN_COLUMNS, IN_ROWS
from popcli.report.surveys.shared_species import shared_species_outcome


def pair(item: Value[T]) -> Value[tuple[T, T]]:
    """A value for each community."""
    return cast(Value[tuple[T, T]], several(item, 2))


UNITS = pair(whole_number(2))


@public
def shared_species(
    data: Tables | None = None,
    *,
    units: Iterable[int] | None = None,
    total_units: Iterable[int] | None = None,
    abundance: bool = False,
    method: Names = None,
    layout: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    level: float = 0.95,
) -> Result:
    """Estimate how many species two communities share.

    >>> result = popcli.shared_species("sample_data/communities/simulated_frequencies.csv")
    >>> round(result.estimate), round(result.lower), round(result.upper)
    (122, 78, 302)

    data: A path, an open file or a DataFrame, with a column for each community; or a list of
        two, each a table of species by unit.
    units: The units sampled in each community, as in (20, 24). Default: a first row named T, or
        the tables' own.
    total_units: The units that exist in each community, for sampling without replacement.
    abundance: The numbers count individuals, not units.
    method: The methods, which `popcli shared-species --help` lists. Default: all that apply.
    layout: "samples-in-columns" (the default), or "samples-in-rows" as vegan has them.
    """
    totals = UNITS.optional("--total-units", total_units)
    options = TableOptions(
        UNITS.optional("--units", units),
        SWITCH.of("--abundance", abundance),
        name("layout", [IN_COLUMNS, IN_ROWS]).optional("--layout", layout),
    )
    reading, level = file_options(locals()), LEVEL.of(level)
    methods = name("method", METHODS).each("--method", method)
    if options.abundance and (options.units or totals):
        flag = "--units" if options.units else "--total-units"
        raise UsageError(f"{flag} does not go with --abundance, which counts individuals.")
    for each in methods:
        if METHODS[each].needs_totals and not totals:
            raise UsageError(f"{each} needs presences in units, and --total-units.")
    if len(inputs := tables(data)) > 2:
        raise UsageError(f"give one file or two, not {len(inputs)}: two communities are compared.")
    analysis = analyse(read_survey(inputs, reading, options, totals), methods, level)
    return results("shared-species", [shared_species_outcome(analysis)])
