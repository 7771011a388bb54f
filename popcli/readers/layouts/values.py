"""Columns of counts, frequencies and marks: how they are read, and what they look like."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from popcli.core.arrays import Array, Integers, Mask
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.names import COUNT, NO_COUNT, is_identifier, is_just, is_usual, words
from popcli.readers.records.lexicon import Lexicon, spell
from popcli.readers.records.numbering import combinations
from popcli.readers.tables.table import Column, Table

MORE = (
    r"(?:times )?(?:or|and|&|und|oder|ou|et|o|y|i|lub|of|e) "
    r"(?:more|over|above|higher|greater|up|mehr|plus|más|mais|più|więcej|meer)(?: times)?"
)
AT_LEAST = re.compile(rf"(?:[≥⩾≧]|>=|at least) ?(\d{{1,15}})|(\d{{1,15}}) ?(?:\+|{MORE})", re.I)
ABOVE = re.compile(r"(?:>|more than|over) ?(\d{1,15})", re.I)
F_PREFIX = re.compile(r"f[_ .]?\(?(?=[\d≥>])|\)$", re.I)
TIMES = re.compile(r"(?<=[\d+]) (?:times?|visits?|captures?)$", re.I)
IN_WORDS = {"once": "1", "twice": "2"}
WORDY = re.compile(r"\W*[^\W\d]")
TRUTH = dict.fromkeys(["true", "yes", "y", "x"], 1.0) | dict.fromkeys(["false", "no", "n"], 0.0)
LETTERS = frozenset({"x", "y", "k"})
CELLS_JUDGED = 50


def as_counts(column: Column) -> Column:
    """The column with "f3" as 3, and a pooled count as the least that it may be."""
    return replace(column, lexicon=_respelt(column.lexicon)[0])


def read_count_column(column: Column) -> tuple[Integers, int | None]:
    """The counts, and the one that stands for itself or more."""
    counts = as_counts(column).whole_numbers("the count", most=LARGEST_COUNT)
    if column.cell(-1).startswith("+") and not column.cell(0).startswith("+"):
        cause = "the count {cell} may be pooled. Write it as in 4+ or >4, or without the sign."
        column.refuse(column.codes == column.codes[-1], cause)
    pooled = _respelt(column.lexicon)[1][column.codes]
    if not pooled.any():
        return counts, None
    least = int(counts[pooled].min())
    column.refuse(pooled & (counts < 2), "the count {cell} pools all the units that were seen.")
    overlapping = np.where(pooled, counts > least, counts >= least)
    column.refuse(overlapping, f"the count {{cell}} overlaps the pooled count of {least} or more.")
    return counts, least


def read_frequency_column(column: Column, seen: Mask) -> Integers:
    """Nobody knows how many were never seen, so that frequency may be left open."""
    known = seen | ~column.missing
    weights = np.zeros(len(known), dtype=np.int64)
    weights[known] = column.take(known).whole_numbers("the frequency")
    return weights


def marks(cells: Column) -> NDArray[np.float32]:
    """The cells as numbers, with yes and no, and R's TRUE and FALSE, as 1 and 0."""
    pairs = zip(cells.texts, cells.lexicon.wholes.values.clip(-9, 9).tolist(), strict=True)
    values = [TRUTH.get(text.lower(), number) for text, number in pairs]
    return np.array(values, dtype=np.float32)[cells.codes]


def numbers_in(column: Column) -> Array:
    """Its numbers in order, without its other cells. A column with none gives a single 0."""
    values = as_counts(column).loose_numbers()
    values = values[np.isfinite(values)]
    return values.clip(-1e18, 1e18) if values.size else np.zeros(1)


def holds_text(column: Column) -> bool:
    """Judged by its first cells, since a column of names may have millions."""
    cells = map(column.cell, np.flatnonzero(~column.missing)[:CELLS_JUDGED].tolist())
    wordy = [bool(WORDY.match(cell)) and _count_in(cell) is None for cell in cells]
    return 2 * sum(wordy) > len(wordy)


def categories(table: Table) -> list[Column]:
    """The columns of a few words each, such as the sex."""
    few = (each for each in table.columns if len(each.lexicon) ** 2 <= len(table))
    return list(filter(holds_text, few))


def holds_numbers(column: Column) -> bool:
    return not holds_text(column) and as_counts(column).is_mostly_numeric


def holds_wholes(column: Column) -> bool:
    """A few cells may be something else: they are slips, and are refused by their place."""
    return holds_numbers(column) and bool((numbers_in(column) % 1 == 0).mean() > 0.8)


def is_label(column: Column) -> bool:
    """Whether its name, or codes such as 007, say that it names or describes the rows."""
    # In "age (y)" the letter is a unit of measurement.
    name = " ".join(word for word in words(column.name) if word not in LETTERS)
    is_code = column.lexicon.is_zero_padded and not is_usual(name, COUNT)
    return bool(column.name) and (is_code or is_identifier(column.name) or is_just(name, NO_COUNT))


def is_list(column: Column) -> bool:
    """Whether it rises from 0 or 1, as the counts of a frequency table do."""
    values = numbers_in(column)
    return bool(len(values) > 1 and values[0] <= 1 and (np.diff(values) > 0).all())


def has_repeats(*columns: Column) -> bool:
    """Whether two rows agree in all of these."""
    if len(columns) == 1:
        return bool(np.bincount(columns[0].codes).max(initial=0) > 1)
    return len(combinations(*(each.codes for each in columns))[1]) < len(columns[0].codes)


def repeats(column: Column, keys: Sequence[Column]) -> bool:
    """Whether a value is there twice among the rows that agree in `keys`, totals aside."""
    known = ~column.missing if holds_text(column) else ~np.isnan(as_counts(column).loose_numbers())
    return has_repeats(*(each.take(known) for each in (column, *keys)))


def repeated(values: NDArray[np.generic]) -> Mask:
    """The entries whose value came before."""
    again = np.ones(len(values), dtype=bool)
    again[np.unique(values, return_index=True)[1]] = False
    return again


def _count_in(text: str) -> tuple[str, bool] | None:
    """The digits of "f3", "3 times", "6+", ">5" or "6 or more", and whether they mean "or more"."""
    bare = TIMES.sub("", F_PREFIX.sub("", IN_WORDS.get(text.lower(), text)))
    if match := AT_LEAST.fullmatch(bare):
        return match[1] or match[2], True
    if match := ABOVE.fullmatch(bare):
        return str(int(match[1]) + 1), True
    return (bare, False) if bare.isdecimal() else None


@lru_cache(maxsize=8)
def _respelt(lexicon: Lexicon) -> tuple[Lexicon, Mask]:
    pooled = np.zeros(len(lexicon), dtype=bool)
    others = np.flatnonzero(np.isnan(lexicon.wholes.values)).tolist()
    if not others:
        return lexicon, pooled
    texts = list(lexicon.texts)
    for code in others:
        texts[code], pooled[code] = _count_in(texts[code]) or (texts[code], False)
    return lexicon if texts == lexicon.texts else replace(lexicon, spelt=spell(texts)), pooled
