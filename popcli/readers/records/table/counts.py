"""Counts as people write them: "f3", "3 times", "twice", and pooled as "6+" or ">5"."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.records.lexicon import Lexicon, spell
from popcli.readers.records.table.cells import Cells

MORE = (
    r"(?:times )?(?:or|and|&|und|oder|ou|et|o|y|i|lub|of|e) "
    r"(?:more|over|above|higher|greater|up|mehr|plus|más|mais|più|więcej|meer)(?: times)?"
)
AT_LEAST = re.compile(rf"(?:[≥⩾≧]|>=|at least) ?(\d{{1,15}})|(\d{{1,15}}) ?(?:\+|{MORE})", re.I)
ABOVE = re.compile(r"(?:>|more than|over) ?(\d{1,15})", re.I)
F_PREFIX = re.compile(r"f[_ .]?\(?(?=[\d≥>])|\)$", re.I)
TIMES = re.compile(r"(?<=[\d+]) (?:times?|visits?|captures?)$", re.I)
RANGE = re.compile(r"\d+ ?(?:[-–]|to) ?\d+")
IN_WORDS = {"once": "1", "twice": "2"}


def as_counts(cells: Cells) -> Cells:
    """In digits, with a pooled count as the least that it may be."""
    return replace(cells, lexicon=_in_digits(cells.lexicon)[0])


def read_counts(cells: Cells) -> tuple[Integers, int | None]:
    """The counts, and the one that stands for itself or more."""
    if not as_counts(cells).numeric.all():
        cause = "the count {cell} is a range. Pool it and all higher counts in one row, as in 5+."
        cells.refuse(cells.where(RANGE.fullmatch), cause)
    counts = as_counts(cells).whole_numbers("the count", most=LARGEST_COUNT)
    if cells.cell(-1).startswith("+") and not cells.cell(0).startswith("+"):
        cause = "the count {cell} may be pooled. Write it as in 4+ or >4, or without the sign."
        cells.refuse(cells.codes == cells.codes[-1], cause)
    pooled = _in_digits(cells.lexicon)[1][cells.codes]
    if not pooled.any():
        return counts, None
    least = int(counts[pooled].min())
    cells.refuse(pooled & (counts < 2), "the count {cell} pools all the units that were seen.")
    overlapping = np.where(pooled, counts > least, counts >= least)
    cells.refuse(overlapping, f"the count {{cell}} overlaps the pooled count of {least} or more.")
    return counts, least


def count_in(text: str) -> tuple[str, bool] | None:
    """Its digits, and whether they mean "or more"."""
    bare = TIMES.sub("", F_PREFIX.sub("", IN_WORDS.get(text.lower(), text)))
    if match := AT_LEAST.fullmatch(bare):
        return match[1] or match[2], True
    if match := ABOVE.fullmatch(bare):
        return str(int(match[1]) + 1), True
    return (bare, False) if bare.isdecimal() else None


@lru_cache(maxsize=8)
def _in_digits(lexicon: Lexicon) -> tuple[Lexicon, Mask]:
    pooled = np.zeros(len(lexicon), dtype=bool)
    if not (others := np.flatnonzero(np.isnan(lexicon.wholes.values)).tolist()):
        return lexicon, pooled
    texts = list(lexicon.texts)
    for code in others:
        texts[code], pooled[code] = count_in(texts[code]) or (texts[code], False)
    return lexicon if texts == lexicon.texts else replace(lexicon, spelt=spell(texts)), pooled
