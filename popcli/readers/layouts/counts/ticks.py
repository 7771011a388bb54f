"""Whether columns of 0 and 1 are a unit's occasions, its covariates, or a sample's species."""

import re

from popcli.readers import names
from popcli.readers.layouts.captures.columns import find_occasions, stem
from popcli.readers.layouts.counts.by_sample import as_samples
from popcli.readers.layouts.counts.doubts import has_names
from popcli.readers.layouts.counts.guess import COUNT, as_units
from popcli.readers.layouts.roles import FREQUENCY, Reading, Resolver, Unsettled
from popcli.readers.layouts.values import has_repeats, marks, numbers_in
from popcli.readers.tables.table import Column, Table

MOST_LISTS = 10
SPECIES = re.compile(r"(sp|spp|species|tax[oa]n?|z?otu|asv)[\W_]*#")
AS_HISTORIES = Reading("If a row is a unit's capture history", {"layout": "histories"})


def are_histories(columns: Resolver) -> bool:
    table = columns.table
    if not (occasions := find_occasions(columns.free)):
        return False
    rest = table.only(columns.free.header.keys() - set(occasions))
    columns.take(*occasions)
    named = [each for each in columns.usual(COUNT) if numbers_in(each).max() > 1]
    if any(names.plain(each.name) not in names.HOW_MANY for each in named):
        return False
    if _are_species(table, occasions):
        cause = "the rows may be samples, and the columns of 0 and 1 their species."
        raise Unsettled(
            table.source, cause, [*as_samples(table, ["samples-in-rows"]), AS_HISTORIES]
        )
    is_series = len({stem(table.header[at]) for at in occasions}) == 1
    if is_series or columns.holder(FREQUENCY) or columns.usual(FREQUENCY):
        return True
    rivals = named or [each for each in columns.candidates(COUNT) if numbers_in(each).min() == 1]
    if not rivals or not has_repeats(*map(table.at, occasions)):
        return True
    # Nobody lists the units that were never seen, but many a unit has none of the traits.
    rival, cells = rivals[0], table.block(occasions)
    has_zeros = ((marks(cells) == 0).all(axis=1) & (rival.loose_numbers() > 0)).any()
    are_answers = cells.where(lambda text: text.lower() in ("yes", "y", "no", "n")).any()
    if not has_zeros and (_is_tally(columns, rival, rest) or not (named or are_answers)):
        return True
    if named or (has_zeros and are_answers):
        return False
    cause = f"the count may be {rival.label}, or the sum of the columns of 0 and 1."
    raise Unsettled(table.source, cause, [as_units(columns, rival), AS_HISTORIES])


def _is_tally(columns: Resolver, column: Column, rest: Table) -> bool:
    is_named = names.plain(column.name) in names.HOW_MANY and not has_names(rest)
    return is_named and not has_repeats(*columns.table.without(column).columns)


def _are_species(table: Table, occasions: list[int]) -> bool:
    """Occasions are numbered, lists are few, and either are fewer than the units."""
    first, stems = table.names[0], {stem(table.header[at].lower()) for at in occasions}
    if len(occasions) < 2 or names.is_usual(first, names.TAXON | names.UNIT):
        return False
    is_place, is_wide = names.is_usual(first, names.PLACE), len(occasions) > len(table)
    if all("#" in each for each in stems) or not table.has_header:
        return all(map(SPECIES.fullmatch, stems)) or (is_place and is_wide)
    return is_place or (len(occasions) > MOST_LISTS and not names.is_usual(first, {"id"}))
