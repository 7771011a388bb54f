"""Occasions that are places: they have no order in time, and their numbers may start again."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from popcli.core.histories import Histories
from popcli.readers.guess import names
from popcli.readers.guess.roles import Reading, reference, warn
from popcli.readers.plain.keys import cases, varies
from popcli.readers.plain.plans import Data
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec

# From the smallest to the largest. Each lies within those of the later sets.
NESTED = (
    {"subplot", "quadrat", "trap", "detector", "point", "replicate", "rep", "sample", "core"},
    {"plot"},
    {"transect", "station", "grid", "block", "stand"},
    {"site", "location", "locality", "lake", "pond", "island", "stream", "reef"},
)
# A sample is as often a time as a place.
PLACES = frozenset().union(*NESTED) - {"sample", "replicate", "rep"}
YEAR_FIRST = re.compile(r"(?:18|19|20)\d\d(?!\d)")
TIMES = names.TIME | {"time", "t"}


def parts_in(table: Table, column: Column | None) -> list[Column]:
    """The column in these rows, or those that it joins."""
    if column is None:
        return []
    return list(map(table.at, table.source.parts.get(column.position, [column.position])))


def warn_of_places(beside: Table, occasion: Column, by: Column | None) -> None:
    """Plot 1 of one site is not plot 1 of the next. `beside` has the columns without a role."""
    own, groups = parts_in(beside, occasion), parts_in(beside, by)
    sizes = [at for at, usual in enumerate(NESTED) if any(each.mentions(usual) for each in own)]
    larger = frozenset().union(*NESTED[sizes[0] + 1 :]) if sizes else frozenset()
    if wider := [each for each in beside.called(larger) if varies(each, *own, *groups)]:
        place = max(wider, key=cases)
        cause = (
            f"the same {occasion.label} is there in more than one {place.label}, and they are "
            "read as one."
        )
        apart = Reading("If they differ", seen_in=":".join(map(reference, [place, *own])))
        warn(beside, cause, apart, code="merged_places")


def with_known_order(data: Data, table: Table, spec: Spec, unit: str) -> Data:
    """Histories, or counts with theirs, no longer `in_order` if their occasions have none."""
    holder: Any = data
    histories = data if isinstance(data, Histories) else getattr(data, "histories", None)
    # In a log or a string, --lists gives the order.
    if histories is None or (spec.lists and (spec.seen_in or spec.history)):
        return data
    occasion = table.column(spec.seen_in).name if spec.seen_in else None
    if not _are_timeless(histories, occasion, unit == "species"):
        return data
    unordered: Any = replace(histories, in_order=False)
    found: Data = unordered if histories is data else replace(holder, histories=unordered)
    return found


def _are_timeless(histories: Histories, occasion: str | None, of_species: bool) -> bool:
    """Places have no order in time, nor have the samples in a log of species, but for times.

    `occasion` is the name of a log's column.
    """
    labels: Sequence[str] = [occasion] if occasion else histories.names
    # As in "plot7", where the number is no word of its own.
    stems = {label.rstrip("0123456789") for label in labels}
    if all(names.is_usual(each, TIMES) for each in stems):
        return False
    if occasion and of_species and not all(map(YEAR_FIRST.match, histories.names)):
        return True
    return all(names.is_usual(each, PLACES) for each in stems)
