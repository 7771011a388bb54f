"""`popcli.shared_species`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Unpack

from popcli.api.function import arguments_of, public
from popcli.api.inputs import Tables
from popcli.api.loop import analysed, one_by_one
from popcli.api.options import LEVEL
from popcli.api.results import OneOrMany
from popcli.api.species_input import read_communities
from popcli.api.species_options import SpeciesKeywords
from popcli.api.values import Names, name
from popcli.core.results import DataSet
from popcli.core.surveys.shared_species.analysis import analyse
from popcli.core.surveys.shared_species.methods import METHODS
from popcli.core.surveys.shared_species.samples import Survey
from popcli.errors import UsageError
from popcli.report.outcome import Outcome
from popcli.report.surveys.shared_pairs import pairs_view
from popcli.report.surveys.shared_species import shared_species_outcome


@public
def shared_species(
    data: Tables | None = None,
    *,
    units: Iterable[int] | None = None,
    total_units: Iterable[int] | None = None,
    abundance: bool = False,
    method: Names = None,
    level: float = 0.95,
    **shared: Unpack[SpeciesKeywords],
) -> OneOrMany:
    """Estimate how many species two communities share, or each pair of several.

    >>> result = popcli.shared_species("sample_data/communities/simulated_frequencies.csv")
    >>> round(result.estimate), round(result.lower), round(result.upper)
    (122, 78, 302)

    data: A path, an open file or a DataFrame, with a column for each community; or a list
        with a table of species by unit for each.
    units: The units sampled in each community, as in (20, 24). Default: a first row named T, or
        the tables' own.
    total_units: The units that exist in each community, for sampling without replacement.
    abundance: The numbers count individuals, not units.
    method: The methods, which `popcli shared-species --help` lists. Default: all that apply.
    """
    arguments, level = arguments_of(locals()), LEVEL.of(level)
    methods = name("method", METHODS).each("--method", method)
    for each in methods:
        if METHODS[each].needs_totals and total_units is None:
            raise UsageError(f"{each} needs presences in units, and --total-units.")

    def outcome(pair: DataSet[Survey]) -> Outcome:
        return shared_species_outcome(analyse(pair.data, methods, level))

    pairs = read_communities(arguments)
    return analysed("shared-species", pairs, one_by_one(outcome), overview=pairs_view)
