"""Capture histories: a column of 0 and 1 for each occasion, or strings such as 0110."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.layouts.values import read_frequency_column
from popcli.readers.names import (
    FREQUENCY,
    HISTORY,
    HOW_MANY,
    NO_COUNT,
    TRAITS,
    is_identifier,
    is_total,
    is_usual,
    plain,
)
from popcli.readers.tables.table import Column, Table
from popcli.readers.tables.totals import without_total
from popcli.wording import counted, listed

STRING = re.compile(r"[01.]{2,}")
TRUTH = dict.fromkeys(["true", "yes", "y"], 1.0) | dict.fromkeys(["false", "no", "n"], 0.0)


@dataclass(frozen=True)
class Histories:
    """`seen` has a row for each row of `table`, and a column for each occasion.

    `weights` say how many units a row stands for, and `removed` marks those that MARK's negative
    frequencies say were not released again. `details` are for `Table.reading`.
    """

    table: Table
    seen: Mask
    weights: Integers
    removed: Mask
    details: tuple[str, ...]
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class HistoryColumns:
    """Positions in the file: one column of strings or several of occasions, and the frequencies.

    Only a MARK file has several frequencies, one for each of its groups.
    """

    occasions: list[int]
    frequencies: list[int]


def find_histories(
    table: Table, weights: str | None = None, others: Collection[int] = ()
) -> HistoryColumns | None:
    """None if the table has no histories. `others` are positions known to be something else."""
    if table.contents.is_mark:
        history, first, *later = table.header
        if history in others or (first in others and not weights):
            raise InputError(table.source, "columns 1 and 2 are the history and its frequency.")
        numbers = [first, *(at for at in later if at not in others)]
        chosen = [table.column(weights).position] if weights else _mark_groups(table, numbers)
        return HistoryColumns([history], chosen)
    named = [table.column(weights)] if weights else _named_frequencies(table, others)
    taken = {*others, *(column.position for column in named)}
    free = table.only(table.header.keys() - taken)
    occasions = _string_column(free) or _occasion_columns(free)
    if not occasions:
        return None
    rest = free.only(free.header.keys() - set(occasions))
    frequencies = [column.position for column in named] or _unnamed_frequency(
        table, rest, occasions
    )
    if len(frequencies) > 1:
        labels = listed([table.label(at) for at in frequencies], "or")
        raise InputError(table.source, f"the frequency may be {labels}. Choose with --weights.")
    return HistoryColumns(occasions, frequencies)


def read_histories(table: Table, columns: HistoryColumns) -> Histories:
    """Read the rows of a table, or of one of its groups, from the columns that were found."""
    summed = columns.frequencies or columns.occasions
    table, notes = without_total(table, [table.block(summed)])
    if len(columns.occasions) == 1:
        seen = _read_strings(table.at(columns.occasions[0]))
    else:
        cells = table.block(columns.occasions)
        values = _marks(cells)
        cells.refuse((values != 0) & (values != 1), "an occasion is {cell}, not 0 or 1.")
        seen = values == 1
    weights, removed = np.ones(len(table), dtype=np.int64), np.zeros(len(table), dtype=bool)
    # RMark keeps MARK's strings, and its negative frequencies.
    is_signed = len(columns.occasions) == 1 and (table.block(summed).loose_numbers() < 0).any()
    if table.contents.is_mark or is_signed:
        weights, removed = _mark_frequencies(table.block(columns.frequencies))
    elif columns.frequencies:
        weights = read_frequency_column(table.at(columns.frequencies[0]), seen.max(axis=1))
    return Histories(table, seen, weights, removed, describe(table, columns), notes)


def refuse_strays(table: Table, columns: HistoryColumns, remedy: str) -> None:
    """Beside t1 and t2, or a and b, another column of 0 and 1 may be a trait."""
    strays = [at for at in columns.occasions if not re.search(r"\d|^.?$", table.header[at])]
    if strays and len(columns.occasions) - len(strays) > 1:
        cause = f"{table.label(strays[0])} may be an occasion or a covariate. {remedy}"
        raise InputError(table.source, cause)


def describe(table: Table, columns: HistoryColumns) -> tuple[str, ...]:
    first, *later = labels = [table.label(at) for at in columns.occasions]
    span = f"{first} to {later[-1]}" if len(later) > 3 else listed(labels)
    what = f"{len(labels)} occasions: {span}" if later else f"history {first}"
    frequencies = listed([table.label(at) for at in columns.frequencies], most=4)
    if len(columns.frequencies) > 1:
        return what, f"a frequency for each group in {frequencies}"
    return (what, f"frequency {frequencies}") if frequencies else (what,)


def _named_frequencies(table: Table, others: Collection[int]) -> list[Column]:
    """Occasions may be called a to f, or f_1 to f_6."""
    return [
        column
        for column in table.only(table.header.keys() - set(others)).usual(FREQUENCY)
        if plain(column.name).startswith("freq") or (column.loose_numbers() > 1).any()
    ]


def _string_column(table: Table) -> list[int]:
    """Named as a history, or else told from a count by its leading zeros or its even length."""
    for column in table.usual(HISTORY):
        if column.where(STRING.fullmatch).any():
            return [column.position]
    for position in list(table.header)[:3]:
        column = table.at(position)
        if not STRING.fullmatch(column.cell(0)) or (column.name and is_identifier(column.name)):
            continue
        texts = [text for text in column.texts if not is_total(text)]
        if all(re.fullmatch(f"[01]{{{len(column.cell(0))}}}", text) for text in texts) and (
            len(texts[0]) > 2 or any(text.startswith("0") for text in texts)
        ):
            return [position]
    return []


def _occasion_columns(table: Table) -> list[int]:
    names = table.header
    positions = [
        at
        for at, name in names.items()
        if not (table.has_header and is_identifier(name) and not re.search(r"\d", name))
        and (re.search(r"\d", name) or not is_usual(name, TRAITS))
        and not is_total(name)
    ]
    if len(positions) < 2:
        return []
    has_total = is_total(table.at(next(iter(names))).cell(-1)) and len(table) > 1
    cells = table.take(slice(-1 if has_total else None)).block(positions)
    values = _marks(cells)
    binary = (values == 0) | (values == 1)
    clean = (binary | np.isnan(values)).all(axis=0) & (binary.mean(axis=0) >= 0.5)
    # N beside S is a region.
    clean &= (values == 1).any(axis=0) | (binary | cells.missing).all(axis=0)
    if np.count_nonzero(clean) < 2:
        return []
    # A slip in an occasion's column must be reported, not leave the occasion out.
    stems = [re.sub(r"\d+", "#", names[at]) for at in positions]
    series = {stem for stem, is_clean in zip(stems, clean, strict=True) if is_clean and "#" in stem}
    nearly = (binary.mean(axis=0) >= 0.9) & (values == 0).any(axis=0)
    chosen = np.flatnonzero(clean | nearly | np.isin(stems, list(series)))
    # Rare species make such columns too, but scattered among columns of larger counts.
    between = np.setdiff1d(np.arange(chosen[0], chosen[-1]), chosen)
    return [] if (values[:, between] > 1).any() else np.take(positions, chosen).tolist()


def _marks(cells: Column) -> np.ndarray[tuple[int, ...], np.dtype[np.float32]]:
    """The cells as numbers, with yes and no, and R's TRUE and FALSE."""
    numbers = cells.lexicon.wholes.values.clip(-9, 9).tolist()
    values = [
        TRUTH.get(text.lower(), each) for text, each in zip(cells.texts, numbers, strict=True)
    ]
    return np.array(values, dtype=np.float32)[cells.codes]


def _unnamed_frequency(table: Table, rest: Table, occasions: list[int]) -> list[int]:
    """A column of numbers beside histories that are all different may say how many had each."""
    candidates = [
        column
        for column in rest.columns
        if column.is_mostly_numeric and not (table.has_header and is_identifier(column.name))
    ]
    if len(occasions) > 1:
        times_seen = np.nansum(_marks(table.block(occasions)), axis=1)
        candidates = [each for each in candidates if (each.loose_numbers() != times_seen).any()]
    named = [each for each in candidates if plain(each.name) in HOW_MANY or is_total(each.name)]
    if named:
        return [column.position for column in named]
    if not table.has_header and candidates and candidates[-1].position > occasions[-1]:
        return [column.position for column in candidates if column.position > occasions[-1]]
    patterns = table.block(occasions).codes
    wholes = [each for each in candidates if (each.loose_numbers().clip(-1, 1e18) % 1 == 0).all()]
    wholes = [each for each in wholes if not is_usual(each.name, TRAITS | NO_COUNT)]
    if wholes and len(np.unique(patterns, axis=0)) == len(patterns):
        cause = (
            f"{wholes[0].label} may say how many units had each history. If so, name it with "
            "--weights; if not, remove it."
        )
        raise InputError(table.source, cause)
    return []


def _read_strings(column: Column) -> Mask:
    """MARK writes a dot for an occasion on which nobody looked."""
    length = len(column.cell(0))
    strange = column.where(lambda text: not text or text.strip("01."))
    column.refuse(strange, "the history is {cell}, not a string of 0 and 1.")
    cause = (
        f"the history {{cell}} does not have {counted(length, 'occasion')}, as the first has. "
        "If a spreadsheet dropped leading zeros, save the column as text."
    )
    column.refuse(column.where(lambda text: len(text) != length), cause)
    texts = [text if len(text) == length else "0" * length for text in column.texts]
    letters = np.frombuffer("".join(texts).encode("ascii", "replace"), dtype=np.uint8)
    return (letters.reshape(-1, length) == ord("1"))[column.codes]


def _mark_groups(table: Table, positions: list[int]) -> list[int]:
    """The file does not say where the groups' frequencies end and the covariates begin."""
    if len(positions) == 1:
        return positions
    values = np.abs(table.block(positions).loose_numbers()).clip(0, 1e18)
    # With a line for each animal, the groups are the first columns that hold a single 1.
    single = (values.cumsum(axis=1) == 1).all(axis=0)
    if single.any():
        return positions[: single.argmax() + 1]
    if (values[:, 1:] % 1 > 0).any(axis=0).all():
        return positions[:1]
    if not (values % 1 > 0).any() and len(set(table.at(0).text())) == len(table):
        return positions
    cause = "it is unclear which columns are frequencies. Give one's number with --weights."
    raise InputError(table.source, cause)


def _mark_frequencies(cells: Column) -> tuple[Integers, Mask]:
    values = cells.real_numbers("the frequency")
    sizes = np.abs(values)
    cells.refuse((sizes % 1 != 0) | (sizes > 1e15), "the frequency is {cell}, not a whole number.")
    return sizes.sum(axis=1).astype(np.int64), values.min(axis=1) < 0
