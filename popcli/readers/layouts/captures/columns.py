"""Which columns are the occasions of capture histories, and what speaks against that."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.readers import names
from popcli.readers.layouts import values
from popcli.readers.layouts.captures.log import repeating
from popcli.readers.layouts.roles import FREQUENCY, GROUP, IDENTIFIER, Doubt, Reading, Resolver
from popcli.readers.layouts.values import marks, numbers_in
from popcli.readers.tables.table import Column, Table
from popcli.wording import listed

STRING = re.compile(r"[01.]{2,}")
# A list that should have so many units of its own lacks them all in under 2% of samples.
MOST_EXPECTED = 4
MANY_LISTS = 6
# Of yes and no in one column.
MOST_SPELLINGS = 10


def find_occasions(table: Table) -> list[int]:
    """The position of a column of strings such as 0110, or those of the columns of 0 and 1."""
    return _string_column(table) or _binary_columns(table)


def find_frequency(columns: Resolver, occasions: Sequence[int]) -> Column | None:
    """Beside histories, so is "n" or "count", and without a header, any number after them."""
    if found := columns.find(FREQUENCY):
        return found
    free, usual = columns.free, names.HOW_MANY | {"total", "of"}
    named = [
        free.at(at) for at, name in free.header.items() if set() < {*names.words(name)} <= usual
    ]
    after = [] if free.has_header else columns.candidates(FREQUENCY)
    rivals = [*named, *(each for each in after if each.position > occasions[-1])]
    rivals = [each for each in rivals if _may_tally(each, columns.table, occasions)]
    if len(rivals) > 1:
        raise columns.choice(FREQUENCY, rivals)
    return columns.assign(FREQUENCY, rivals[0]) if rivals else None


def stem(name: str) -> str:
    """The same for t1, t2 and t3."""
    return re.sub(r"\d+", "#", name)


def doubts(columns: Resolver, occasions: Sequence[int]) -> Iterator[Doubt]:
    """What the free columns say against reading each row as one unit."""
    if columns.holder(FREQUENCY) or columns.holder(IDENTIFIER):
        return
    table, keys = columns.table, list(filter(None, [columns.holder(GROUP)]))
    patterns = [*map(table.at, occasions), *keys, *values.categories(columns.free)]
    for each in [] if values.has_repeats(*patterns) else columns.candidates(FREQUENCY):
        is_other = values.is_list(each) or names.is_usual(each.name, names.TRAITS)
        if numbers_in(each).max() > 1 and not is_other and _may_tally(each, table, occasions):
            cause = f"no history is there twice, and {each.label} may say how many had each."
            reading = Reading("If it does", {"weights": columns.reference(each.position)})
            yield Doubt("rival_column", cause, [reading])
    for unit in repeating(columns.free, keys)[:1]:
        cause = f"some rows have the same {unit.label}. If the file has groups, give --by."
        flags = {"id": columns.reference(unit.position), **as_lists(columns, occasions)}
        yield Doubt("repeated_id", cause, [Reading("If they are one unit", flags)])


def are_samples(table: Table, occasions: Sequence[int]) -> bool:
    """Whether named rows are places, and named columns their species.

    Units on many lists mostly share their history with another, and places seldom do.
    """
    first = table.at(min(table.header))
    if first.position in occasions or _series(table, occasions) or not values.holds_text(first):
        return False
    if names.is_usual(first.name, names.UNIT | names.IDENTIFIER) and not names.is_just(
        first.name, names.PLACE
    ):
        return False
    if names.is_just(first.name, names.PLACE):
        return not values.has_repeats(first)
    distinct = len(np.unique(marks(table.block(occasions)) == 1, axis=0))
    return (
        len(occasions) >= MANY_LISTS
        and 2 * distinct > len(table)
        and len(first.lexicon) == len(table)
    )


def strays(columns: Resolver, occasions: Sequence[int]) -> Iterator[Doubt]:
    """Whether a column that was taken is no occasion, or one that was left over is."""
    table, stems = columns.table, {at: stem(columns.table.header[at]) for at in occasions}
    # Occasions are named alike: t1 and t2, or a and b. Initials such as IO go with letters.
    series = [at for at in occasions if "#" in stems[at] or len(stems[at]) < 2]
    is_numbered = "#" in "".join(stems.values())
    odd = [at for at in occasions if at not in series and (is_numbered or not stems[at].isupper())]
    if odd and len(series) > 1:
        reading = Reading("If it is a covariate", as_lists(columns, series))
        cause = f"{table.label(odd[0])} may be an occasion or a covariate."
        yield Doubt("rival_column", cause, [reading])
    if not columns.holder(FREQUENCY) and are_samples(table, occasions):
        cause = "the rows may be samples, and the columns their species: see popcli compare."
        yield Doubt("rival_column", cause, [])
    for each in columns.candidates(FREQUENCY) if len(set(stems.values())) > 1 else []:
        numbers = numbers_in(each)
        if 0 in numbers and numbers.max() > 1 and np.isin(numbers, (0, 1)).mean() > 0.75:
            cause = f"{each.label} is mostly 0 and 1. If it is an occasion, correct the rest."
            yield Doubt("rival_column", cause, [])


def traits_taken(columns: Resolver, occasions: list[int]) -> Iterator[Doubt]:
    """A list finds some units that the others miss. A trait is known only of those found."""
    seen, weights = _rows(columns, occasions)
    times = seen.sum(axis=1)
    has_own = weights[times == 1] @ seen[times == 1] > 0
    times = seen[:, has_own].sum(axis=1)
    alone = weights[times == 1] @ seen[times == 1][:, has_own]
    # Chao's bound on those that the sure lists missed, times each column's share of the rest.
    missed = (alone.sum() ** 2 - alone @ alone) / 2 / (weights[times == 2].sum() + 1)
    expected = missed * (weights @ seen) / max(weights.sum(), 1)
    suspects = np.compress(~has_own & (expected > MOST_EXPECTED), occasions).tolist()
    if traits := [at for at in suspects if at not in _series(columns.table, occasions)]:
        labels = listed(list(map(columns.table.label, traits)), "or", most=4)
        cause = f"no unit is marked in {labels} alone, as some would be on a list or an occasion."
        rest = as_lists(columns, [at for at in occasions if at not in traits])
        yield Doubt("rival_column", cause, [Reading("If that is a trait of the units", rest)])


def lists_left(columns: Resolver, occasions: list[int]) -> tuple[list[Doubt], list[Doubt]]:
    """Columns that passed for traits by name: those that the data speak for, and the others."""
    left = [
        each
        for each in columns.free.columns
        if len(each.lexicon) <= MOST_SPELLINGS and each.name and not names.is_total(each.name)
        if set(np.unique(marks(each)[~each.blank]).tolist()) | {0} == {0, 1}
    ]
    seen, weights = _rows(columns, occasions)
    unseen = ~seen.any(axis=1) & (weights > 0)
    ones = {each.position: marks(each) == 1 for each in left}
    # "sex worker clinic" may well be a list. "Dead" is one only if chance cannot explain it.
    found = [
        at
        for at, own in ones.items()
        if not names.is_just(columns.table.header[at], names.TRAITS)
        or (own[unseen].all() and own.mean() ** weights[unseen].sum() < 0.01)
    ]
    if not found:
        return [], []
    labels = listed(list(map(columns.table.label, found)), "or", most=4)
    readings = [Reading("If that is a list", as_lists(columns, sorted([*occasions, *found])))]
    if unseen.any() and np.any([ones[at][unseen] for at in found], axis=0).all():
        cause = f"some units are marked only in {labels}, which is named like a trait."
        return [Doubt("list_left_out", cause, readings)], []
    return [], [Doubt("list_left_out", f"not read as a list or an occasion: {labels}.", readings)]


def as_lists(columns: Resolver, occasions: Sequence[int]) -> dict[str, str | tuple[str, ...]]:
    return {"lists": tuple(map(columns.reference, occasions))}


def _series(table: Table, occasions: Sequence[int]) -> list[int]:
    """Those that are named alike: t1 and t2, or a and b."""
    stems = {at: re.sub(r"^.?$", "", stem(table.header[at])) for at in occasions}
    counts = Counter(stems.values())
    return [at for at, each in stems.items() if not each or ("#" in each and counts[each] > 1)]


def _rows(columns: Resolver, occasions: Sequence[int]) -> tuple[Mask, Array]:
    """The marks, and each row's number of units, before any cell is checked."""
    seen, frequency = marks(columns.table.block(occasions)) == 1, columns.holder(FREQUENCY)
    weights = np.nan_to_num(frequency.loose_numbers()) if frequency else np.ones(len(seen))
    return seen, weights.clip(0, 1e18)


def _may_tally(column: Column, table: Table, occasions: Sequence[int]) -> bool:
    """It is no text, and does not just add up its row."""
    seen = np.nansum(marks(table.block(occasions)), axis=1)
    return not values.holds_text(column) and bool((column.loose_numbers() != seen).any())


def _string_column(table: Table) -> list[int]:
    """Named as a history, or else told from a count by its leading zeros or its even length."""
    for column in table.usual(names.HISTORY):
        if column.where(STRING.fullmatch).any():
            return [column.position]
    for column in map(table.at, list(table.header)[:3]):
        first = column.cell(0)
        is_other = names.is_identifier(column.name) or names.is_usual(column.name, names.FREQUENCY)
        if STRING.fullmatch(first) and not (column.name and is_other):
            texts = [text for text in column.texts if not names.is_total(text)]
            is_even = all(STRING.fullmatch(text) and len(text) == len(first) for text in texts)
            is_number = any(re.fullmatch(r"1*\.0*|[01]\.[01]+", text) for text in texts[:9])
            if is_even and not is_number and (len(first) > 2 or min(texts)[0] == "0"):
                return [column.position]
    return []


def _may_be_occasion(name: str) -> bool:
    is_trait = names.is_identifier(name) or names.is_usual(name, names.TRAITS)
    is_sum = names.is_total(name) or names.is_usual(name, {"freq", "frequency", "count"})
    return bool(re.search(r"\d", name)) or not (is_trait or is_sum)


def _binary_columns(table: Table) -> list[int]:
    header = table.header
    positions = [at for at in header if not table.has_header or _may_be_occasion(header[at])]
    if len(positions) < 2:
        return []
    has_total = names.is_total(table.at(min(header)).cell(-1)) and len(table) > 1
    cells = table.take(slice(-1 if has_total else None)).block(positions)
    values = marks(cells)
    binary, has_ones = (values == 0) | (values == 1), (values == 1).any(axis=0)
    is_complete = (binary | cells.missing).all(axis=0) & binary.any(axis=0)
    # A few words are slips, but N beside S is a region.
    has_slips = (binary | np.isnan(values)).all(axis=0) & (binary.mean(axis=0) >= 0.5) & has_ones
    if np.count_nonzero(clean := is_complete | has_slips) < 2:
        return []
    # A slip in an occasion's column must be reported, not leave the occasion out.
    stems = [stem(header[at]) for at in positions]
    series = [each for each in np.compress(clean, stems) if "#" in each]
    nearly = (binary.mean(axis=0) >= 0.9) & (values == 0).any(axis=0)
    chosen = np.flatnonzero(clean | nearly | np.isin(stems, series))
    # Rare species make such columns too, but scattered among columns of larger counts.
    between = np.setdiff1d(np.arange(chosen[0], chosen[-1]), chosen)
    return [] if (values[:, between] > 1).any() else np.take(positions, chosen).tolist()
