"""Whether columns of 0 and 1 are a unit's occasions, its covariates, or a sample's species."""

import re

from popcli.readers import names
from popcli.readers.layouts.captures.columns import find_occasions, stem
from popcli.readers.layouts.counts.by_sample import IN_ROWS, as_samples
from popcli.readers.layouts.counts.doubts import has_names
from popcli.readers.layouts.counts.guess import COUNT, as_reading
from popcli.readers.layouts.roles import FREQUENCY, Reading, Resolver, Unsettled
from popcli.readers.layouts.values import has_repeats, marks, numbers_in
from popcli.readers.tables.table import Table

MOST_LISTS = 10
SPECIES = re.compile(r"(sp|spp|species|tax[oa]n?|z?otu|asv)[\W_]*#")
AS_HISTORIES = Reading("If a row is a unit's capture history", {"layout": "histories"})


def are_histories(columns: Resolver) -> bool:
    table = columns.table
    if not (occasions := find_occasions(columns.free)):
        return False
    columns.take(*occasions)
    named = [each for each in columns.usual(COUNT) if numbers_in(each).max() > 1]
    if any(names.plain(each.name) not in names.HOW_MANY for each in named):
        return False
    if _are_species(table, occasions):
        cause = "the rows may be samples, and the columns of 0 and 1 their species."
        raise Unsettled(table.source, cause, [*as_samples(table, [IN_ROWS]), AS_HISTORIES])
    is_series = len({stem(table.header[at]) for at in occasions}) == 1
    if is_series or not has_repeats(*map(table.at, occasions)):
        return True
    if not (rivals := named or columns.candidates(COUNT)):
        return True
    # Nobody lists the units that were never seen, but many a unit has none of the traits.
    cells = table.block(occasions)
    if not ((marks(cells) == 0).all(axis=1) & (rivals[-1].loose_numbers() > 0)).any():
        is_tally = not (has_names(columns.free) or has_repeats(*table.without(*named).columns))
        return is_tally or not named or bool(columns.holder(FREQUENCY))
    if named or cells.where(lambda text: text.lower() in ("yes", "y", "no", "n")).any():
        return False
    cause = "the columns of 0 and 1 may be covariates, since some rows have only 0."
    counts = [as_reading(columns, each) for each in rivals if numbers_in(each).min() <= 1]
    raise Unsettled(table.source, cause, [*counts[:2], AS_HISTORIES])


def _are_species(table: Table, occasions: list[int]) -> bool:
    """Occasions are numbered, lists are few, and either are fewer than the units."""
    first, stems = table.names[0], {stem(table.header[at].lower()) for at in occasions}
    if len(occasions) < 2 or names.is_usual(first, names.TAXON | names.UNIT):
        return False
    label = first or stem(table.at(min(table.header)).cell(0))
    is_place, is_wide = names.is_usual(label, names.PLACE), len(occasions) > max(len(table), 4)
    if all("#" in each or len(each) < 2 for each in stems):
        return all(map(SPECIES.fullmatch, stems)) or (is_place and is_wide)
    return is_place or ((is_wide or len(occasions) > MOST_LISTS) and names.plain(first) != "id")
