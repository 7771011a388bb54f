"""From the arguments of `shared_species` to each pair of communities."""

from collections.abc import Mapping
from typing import Any, cast

from popcli.api.inputs import spec_of, tables
from popcli.api.loop import Found
from popcli.api.species_options import SpeciesKeywords
from popcli.api.values import SWITCH, T, Value, several, whole_number
from popcli.core.results import DataSet
from popcli.core.surveys.shared_species.samples import Survey
from popcli.errors import UsageError
from popcli.readers.communities import read_pairs
from popcli.readers.plain.surveys.samples import MOST_COMMUNITIES, SpeciesSpec


def pair(item: Value[T]) -> Value[tuple[T, T]]:
    """A value for each of two communities."""
    return cast(Value[tuple[T, T]], several(item, 2))


UNITS = pair(whole_number(2))


def read_communities(arguments: Mapping[str, Any]) -> Found[DataSet[Survey]]:
    units, totals = (
        _for_each(flag, arguments[key])
        for flag, key in (("--units", "units"), ("--total-units", "total_units"))
    )
    abundance = SWITCH.of("--abundance", arguments["abundance"])
    if abundance and totals and not units:
        raise UsageError("--total-units does not go with --abundance, which counts individuals.")
    spec = spec_of(SpeciesSpec, SpeciesKeywords, arguments, units=units, abundance=abundance)
    spec.check()
    if (files := len(inputs := tables(arguments["data"]))) > MOST_COMMUNITIES:
        raise UsageError(f"give at most {MOST_COMMUNITIES} files, not {files:,}.")
    if spec.by and files > 1:
        raise UsageError("--by parts one file into communities. Of several files, each is one.")
    return Found([DataSet(each.origin, each) for each in read_pairs(inputs, spec, totals)])


def _for_each(flag: str, given: object) -> tuple[int, ...]:
    values = several(whole_number(2)).optional(flag, given)
    return tuple(UNITS.of(flag, values) if values is not None and len(values) < 2 else values or ())
