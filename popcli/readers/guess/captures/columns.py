"""Which columns are the occasions of capture histories, and which their frequency."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from popcli.readers.guess import names
from popcli.readers.guess.roles import FREQUENCY, Reading, Resolver, warn
from popcli.readers.guess.totals import above_total
from popcli.readers.names import words
from popcli.readers.plain.captures.marks import is_labelled
from popcli.readers.plain.keys import has_repeats
from popcli.readers.records.table import Column, Table

# Of a column that divides a tally, such as an age group.
MOST_LEVELS = 30
STRING = re.compile(r"[01.]{2,}")
WITH_STATES = re.compile(r"(?=.*0)(?=.*[A-Za-z]|0)[0-9A-Za-z.]{2,}")


def find_occasions(table: Table) -> list[int]:
    """The position of a column of strings such as 0110, or those of the columns of 0 and 1."""
    return _string_column(table) or _binary_columns(table)


def find_lists(table: Table) -> list[int]:
    """The same where there must be histories: a series such as src1 and src2, or labelled codes."""
    if found := find_occasions(table):
        return found
    named = [at for at, name in table.header.items() if _may_be_occasion(name)]
    series: dict[str, list[int]] = {}
    for at in (at for at in named if "#" in stem(table.header[at])):
        series.setdefault(stem(table.header[at]), []).append(at)
    whole = [own for own in series.values() if _binary_columns(table.only(own)) == own]
    if len(whole) == 1 and np.isin(above_total(table).block(whole[0]).marks, (0, 1)).all():
        return whole[0]
    # Species are not counted in words, nor under a name such as "year".
    if found := _binary_columns(
        table.without(*table.called(names.NO_COUNT - names.VISIT | names.TIME))
    ):
        return found
    if (found := _binary_columns(table, among_counts=True)) and table.at(found[0]).holds_text:
        return found
    if not (labelled := [at for at in named if is_labelled(table.source, at)]):
        return []
    plain = [at for at in named if np.isin(table.at(at).marks, (0, 1)).all()]
    return found if len(found := sorted({*labelled, *plain})) > 1 else []


def find_frequency(columns: Resolver, occasions: Sequence[int], is_flagged: bool) -> Column | None:
    """Beside histories, so is "n" or "count", and without a header, any number after them.

    With `is_flagged`, the user named the occasions.
    """
    table = columns.table
    for each in [] if columns[FREQUENCY] else columns.usual(FREQUENCY):
        if _adds_up(each, table, occasions) and has_repeats(*map(table.at, occasions), columns.by):
            columns.take(each.position)
            message = f"The column {each.label} counts each row's captures, and is no frequency."
            table.source.note("total_column", message)
    usual = names.HOW_MANY | {"total", "of"}
    for each in [] if columns[FREQUENCY] else columns.usual(FREQUENCY):
        is_whole_name = {*words(each.name)} <= usual | names.FREQUENCY | {"y", "k", "x"}
        if not (is_whole_name or each.is_called(names.FREQUENCY)):
            _weigh_partial_name(columns, each, occasions, is_flagged)
    if found := columns.find(FREQUENCY):
        return found
    rivals = columns.free.named(lambda name: set() < {*names.words(name)} <= usual)
    if not table.has_header:
        rivals = [each for each in columns.candidates(FREQUENCY) if each.position > occasions[-1]]
    return columns.pick(FREQUENCY, [c for c in rivals if may_tally(c, table, occasions)])


def _weigh_partial_name(
    columns: Resolver, column: Column, occasions: Sequence[int], is_flagged: bool
) -> None:
    """In "age_f" or "drinking frequency", the word makes no frequency unless the rows bear it out.

    A tally has each history once for each set of its other columns, and names no unit.
    """
    table, rest = columns.table, columns.free.without(column)
    keys = [each for each in rest.columns if has_repeats(each) and not names.is_derived(each.name)]
    keys = [each for each in keys if len(each.lexicon) <= MOST_LEVELS and not _is_share(each)]
    is_tally = not has_repeats(*map(table.at, occasions), columns.by, *keys)
    is_spelt_out = column.mentions({name for name in names.FREQUENCY if len(name) > 3})
    if is_tally and (is_spelt_out or not is_flagged):
        return
    if is_spelt_out and not is_flagged:
        cause = f"{column.label} is read as the number of units in its row, by its name alone."
        warn(table, cause, Reading("If it is not", skip_columns=column))
        return
    columns.free = rest
    cause = f"{column.label} is not read as the frequency: each row is one unit."
    warn(table, cause, Reading("If it says how many units a row stands for", weights=column))


def _is_share(column: Column) -> bool:
    return column.holds_numbers and not column.holds_wholes


def may_tally(column: Column, table: Table, occasions: Sequence[int]) -> bool:
    """It is no text, and does not just add up its row."""
    return not (column.holds_text or _adds_up(column, table, occasions))


def _adds_up(column: Column, table: Table, occasions: Sequence[int]) -> bool:
    column = (table := above_total(table))[column]
    if occasions[1:]:
        return bool((column.values == np.nansum(table.block(occasions).marks, axis=1)).all())
    strings = table.at(occasions[0])
    seen = np.array([len(text) - text.count("0") - text.count(".") for text in strings.texts])
    return has_repeats(strings) and bool((column.values == seen[strings.codes]).all())


def stem(name: str) -> str:
    """The same for t1, t2 and t3."""
    return re.sub(r"\d+", "#", name)


def named_alike(table: Table, occasions: Sequence[int]) -> list[int]:
    """Those of a series: t1 and t2, or a and b."""
    stems = {at: re.sub(r"^.?$", "", stem(table.header[at])) for at in occasions}
    counts = Counter(stems.values())
    return [at for at, each in stems.items() if not each or ("#" in each and counts[each] > 1)]


def _string_column(table: Table) -> list[int]:
    """Named as a history, or else told from a count by its leading zeros or its even length."""
    for column in table.usual(names.HISTORY):
        if column.where(STRING.fullmatch).any() or _has_states(column):
            return [column.position]
    for column in map(table.at, list(table.header)[:3]):
        first = column.cell(0)
        is_other = names.is_identifier(column.name) or column.mentions(names.FREQUENCY)
        if STRING.fullmatch(first) and not (column.name and is_other):
            texts = [text for text in column.texts if not names.is_total(text)]
            is_even = all(STRING.fullmatch(text) and len(text) == len(first) for text in texts)
            is_number = any(re.fullmatch(r"1*\.0*|[01]\.[01]+", text) for text in texts[:9])
            if is_even and not is_number and (len(first) > 2 or min(texts)[0] == "0"):
                return [column.position]
    return []


def _has_states(column: Column) -> bool:
    """Such as F0M or 020. Only their even length tells them from other codes."""
    lengths = {len(text) for text in column.texts if not names.is_total(text)}
    return len(lengths) == 1 and bool(column.where(WITH_STATES.fullmatch).any())


def _may_be_occasion(name: str) -> bool:
    is_other = names.is_usual(name, names.TRAITS | {"freq", "frequency", "count"})
    is_other = is_other or names.is_identifier(name) or names.is_total(name)
    return bool(re.search(r"\d", name)) or not is_other


def _binary_columns(table: Table, among_counts: bool = False) -> list[int]:
    header = table.header
    positions = [at for at in header if not table.has_header or _may_be_occasion(header[at])]
    if len(positions) < 2:
        return []
    values = (cells := above_total(table).block(positions)).marks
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
    is_scattered = not among_counts and (values[:, between] > 1).any()
    return [] if is_scattered else np.take(positions, chosen).tolist()
