"""Whether columns of 0 and 1 are a unit's occasions, its covariates, or a sample's species."""

import re

from popcli.core.arrays import Mask
from popcli.readers.choices import IN_ROWS
from popcli.readers.guess import names
from popcli.readers.guess.captures.columns import find_occasions, stem
from popcli.readers.guess.captures.doubts import are_samples
from popcli.readers.guess.counts.by_sample import as_samples
from popcli.readers.guess.counts.columns import COUNT, WIDEST
from popcli.readers.guess.counts.readings import as_reading
from popcli.readers.guess.keys import has_names
from popcli.readers.guess.roles import FREQUENCY, Reading, Resolver, Unsettled
from popcli.readers.plain.keys import has_repeats
from popcli.readers.records.table import Column, Table

MOST_LISTS, MOST_SLIPS, LONG = 10, 2, 100_000
SPECIES = re.compile(r"(sp|spp|species|tax[oa]n?|z?otu|asv)[\W_]*#")
# Numbers alone, or as R names its columns.
BARE = re.compile(r"[vx]?#?")
AS_HISTORIES = Reading("If a row is a unit's capture history", layout="histories")


def are_histories(columns: Resolver) -> bool:
    table, free = columns.table, columns.free
    if len(table) > LONG:
        # It takes long to find that none of a million names is a 0 or a 1.
        varied = (each for each in free.columns if len(each.lexicon) > LONG)
        free = free.without(*(each for each in varied if each.cell(0).strip("01.")))
    if len(free.header) > WIDEST:
        # What the first columns rule out, the rest cannot bring back.
        first = find_occasions(free.only(list(free.header)[:WIDEST]))
        if not first or (first[1:] and (table.block(first).marks[:-1] > 1).sum() > len(first)):
            return False
    if not (occasions := find_occasions(free)):
        return False
    columns.take(*occasions)
    named = [each for each in columns.usual(COUNT) if each.numbers.max() > 1]
    if any(each.plain_name not in names.HOW_MANY for each in named):
        return False
    is_tally = columns.usual(FREQUENCY)
    if _are_species(table, occasions) or (not is_tally and are_samples(table, occasions)):
        cause = "the rows may be samples, and the columns their species."
        raise Unsettled(table, cause, *as_samples(table, [IN_ROWS]), AS_HISTORIES)
    if not _are_occasions(columns, occasions, named):
        return False
    # One or two such cells are slips, and are refused by their place. The last row may be a total.
    if len(occasions) > 1 and (table.block(occasions).marks[:-1] > 1).sum() > MOST_SLIPS:
        cause = "the columns hold counts, and not the 0 and 1 of capture histories."
        raise Unsettled(table, cause, *as_samples(table))
    return True


def _are_occasions(columns: Resolver, occasions: list[int], named: list[Column]) -> bool:
    table = columns.table
    is_series = len({stem(table.header[at]) for at in occasions}) == 1
    if is_series or not has_repeats(*map(table.at, occasions)):
        return True
    if not (rivals := named or columns.candidates(COUNT)):
        return True
    # Nobody lists the units that were never seen, but many a unit has none of the traits.
    cells = table.block(occasions)
    if not ((cells.marks == 0).all(axis=1) & (rivals[-1].values > 0)).any():
        is_tally = not (has_names(columns.free) or has_repeats(*table.without(*named).columns))
        return is_tally or not named or bool(columns[FREQUENCY])
    if named or cells.where(lambda text: text.lower() in ("yes", "y", "no", "n")).any():
        return False
    cause = "the columns of 0 and 1 may be covariates, since some rows have only 0."
    counts = [as_reading(each) for each in rivals if each.numbers.min() <= 1]
    raise Unsettled(table, cause, *counts[:2], AS_HISTORIES)


def _are_species(table: Table, occasions: list[int]) -> bool:
    """Occasions are numbered, lists are few, and either are fewer than the units."""
    first, stems = table.names[0], {stem(table.header[at].lower()) for at in occasions}
    if len(occasions) < 2 or names.is_usual(first, names.TAXON | names.UNIT):
        return False
    label = first or stem(table.first.cell(0))
    is_place, is_wide = names.is_usual(label, names.PLACE), len(occasions) > max(len(table), 4)
    if all("#" in each or len(each) < 2 for each in stems):
        is_unnamed = not first or min(table.header) in occasions
        is_bare = is_unnamed and len(occasions) > MOST_LISTS and all(map(BARE.fullmatch, stems))
        is_varied = is_bare and (is_wide or _differ_widely(table.block(occasions).marks == 1))
        return all(map(SPECIES.fullmatch, stems)) or (is_place and is_wide) or is_varied
    return is_place or ((is_wide or len(occasions) > MOST_LISTS) and names.plain(first) != "id")


def _differ_widely(seen: Mask) -> bool:
    """Species run from rare to common, far more than occasions do, or chance would have it."""
    shares, mean = seen.mean(axis=0), seen.mean()
    return bool(shares.var() > max(0.2, 4 / len(seen)) * mean * (1 - mean))
