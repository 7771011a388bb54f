"""Which columns are the occasions of capture histories, and what speaks against that."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from popcli.readers import names
from popcli.readers.layouts.captures.log import repeating
from popcli.readers.layouts.roles import (
    FREQUENCY,
    GROUP,
    IDENTIFIER,
    Doubt,
    Reading,
    Resolver,
    Role,
)
from popcli.readers.layouts.values import (
    categories,
    has_repeats,
    holds_wholes,
    is_list,
    marks,
    numbers_in,
)
from popcli.readers.tables.table import Column, Table

STRING = re.compile(r"[01.]{2,}")


def find_occasions(table: Table) -> list[int]:
    """The position of a column of strings such as 0110, or those of the columns of 0 and 1."""
    return _string_column(table) or _binary_columns(table)


def find_frequency(columns: Resolver, occasions: Sequence[int]) -> Column | None:
    """Beside histories, "n" and "count" are frequencies too, unless they add up the row."""
    table = columns.table
    seen = np.nansum(marks(table.block(occasions)), axis=1)

    def fits(column: Column) -> bool:
        return holds_wholes(column) and bool((column.loose_numbers() != seen).any())

    if found := columns.find(FREQUENCY):
        return found
    role = Role(FREQUENCY.what, FREQUENCY.flag, names.HOW_MANY | {"total"}, fits)
    if table.has_header:
        named = [each for each in columns.usual(role) if names.plain(each.name) in role.names]
        named = list(filter(fits, named))
    else:
        named = [each for each in columns.candidates(role) if each.position > occasions[-1]]
    if len(named) > 1:
        raise columns.choice(role, named)
    return columns.assign(role, named[0]) if named else None


def stem(name: str) -> str:
    """The same for t1, t2 and t3."""
    return re.sub(r"\d+", "#", name)


def doubts(columns: Resolver, occasions: Sequence[int]) -> Iterator[Doubt]:
    """What the free columns say against reading each row as one unit, or as its frequency."""
    table, lists = columns.table, tuple(map(columns.reference, occasions))
    if columns.holder(FREQUENCY):
        return
    keys = list(filter(None, [columns.holder(GROUP)]))
    if not (
        columns.holder(IDENTIFIER)
        or has_repeats(*map(table.at, occasions), *keys, *categories(columns.free))
    ):
        seen = np.nansum(marks(table.block(occasions)), axis=1)
        for each in columns.candidates(FREQUENCY):
            values = numbers_in(each)
            is_other = is_list(each) or names.is_usual(each.name, names.TRAITS)
            if values.max() > 1 and not is_other and not np.array_equal(values, seen):
                cause = f"no history is there twice, and {each.label} may say how many had each."
                flags = {"weights": columns.reference(each.position)}
                yield Doubt("rival_column", cause, [Reading("If it does", flags)])
    for unit in [] if columns.holder(IDENTIFIER) else repeating(columns.free, keys)[:1]:
        cause = f"some rows have the same {unit.label}. If the file has groups, give --by."
        merged = Reading(
            "If they are one unit", {"id": columns.reference(unit.position), "lists": lists}
        )
        yield Doubt("repeated_id", cause, [merged])


def strays(columns: Resolver, occasions: Sequence[int]) -> Iterator[Doubt]:
    """Whether a column that was taken is no occasion, or one that was left over is."""
    table = columns.table

    def as_lists(condition: str, positions: Sequence[int]) -> list[Reading]:
        return [Reading(condition, {"lists": tuple(map(columns.reference, positions))})]

    # Occasions are named alike: t1 and t2, or a and b, or by initials such as K and IO.
    is_numbered = any("#" in stem(table.header[at]) for at in occasions)
    alike = r"\d|^.?$" if is_numbered else r"^.?$|^[A-Z]+$"
    odd = [at for at in occasions if not re.search(alike, table.header[at])]
    if not is_numbered and sum(len(table.header[at]) < 2 for at in occasions) < 2:
        odd = []
    if odd and len(series := [at for at in occasions if at not in odd]) > 1:
        cause = f"{table.label(odd[0])} may be an occasion or a covariate."
        yield Doubt("rival_column", cause, as_lists("If it is a covariate", series))
    if len({stem(table.header[at]) for at in occasions}) > 1:
        for each in columns.candidates(FREQUENCY):
            values = numbers_in(each)
            if (values == 0).any() and (values <= 1).mean() > 0.75 and (values > 1).any():
                cause = f"{each.label} is mostly 0 and 1. If it is an occasion, correct the rest."
                yield Doubt("rival_column", cause, [])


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
