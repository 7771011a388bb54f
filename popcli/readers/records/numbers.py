"""Numbers as people write them: 50.0, "50,0", "4,210", 1 200 and 5e1."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array, Mask

MISSING = frozenset(
    {"", "NA", "na", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NAN", "NULL", "null", "None"}
    | {".", "?", "-", "–", "—"}
)
# A frequency with its percentage, as in "50 (78.1)".
WITH_SHARE = re.compile(r"(\d[\d ,.'’]*?) ?\(<?(\d{1,3}(?:[.,]\d+)?) ?(%?)\)")


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    gap = f"[{thousands} '’]"
    grouped = rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+|[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?\d+)?")


# By decimal mark: what a number looks like, and how to turn it into Python's spelling.
GRAMMARS = {
    ".": (_grammar(".", ","), str.maketrans("", "", ", '’")),
    ",": (_grammar(",", "."), str.maketrans(",", ".", ". '’")),
}


def read_number(text: str, decimal: str) -> float:
    """The value of the text with this decimal mark, or NaN."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    grammar, spelling = GRAMMARS[decimal]
    return float(text.translate(spelling)) if grammar.fullmatch(text) else math.nan


def is_number(text: str) -> bool:
    if text.isdecimal() or WITH_SHARE.fullmatch(text):
        return True
    return any(not math.isnan(read_number(text, mark)) for mark in GRAMMARS)


@dataclass(frozen=True)
class Readings:
    """A value for each text, NaN for one that is no number. Where `unsure`, there are two.

    `twofold` says that some text, taken alone, could be read two ways.
    """

    values: Array
    unsure: Mask
    twofold: bool = False


def read_numbers(
    texts: Sequence[str], decimal: str | None, delimiter: str, *, whole: bool
) -> Readings:
    """Read one column's distinct texts, letting each help to decide the others' decimal mark."""
    sure = np.zeros(len(texts), dtype=bool)
    # Of a million names, none need be looked at closely.
    likely = [at for at, text in enumerate(texts) if not text[:1].isalpha()]
    by_mark = {mark: np.full(len(texts), np.nan) for mark in decimal or GRAMMARS}
    for each, values in by_mark.items():
        values[likely] = [read_number(texts[at], each) for at in likely]
    if decimal:
        return Readings(by_mark[decimal], sure)
    point, comma = by_mark.values()
    twofold = (point != comma) & ~np.isnan(point) & ~np.isnan(comma)
    mark = _decimal_mark(point, comma, twofold, delimiter, whole) if twofold.any() else "."
    preferred, other = (comma, point) if mark == "," else (point, comma)
    values = np.where(np.isnan(preferred), other, preferred)
    return Readings(values, sure if mark else twofold, bool(twofold.any()))


def _decimal_mark(
    point: Array, comma: Array, twofold: Mask, delimiter: str, whole: bool
) -> str | None:
    """Settle numbers such as 4.000 and 4,210, given every text's value with either mark."""
    only_point = (np.isnan(comma) & ~np.isnan(point)).any()
    only_comma = (np.isnan(point) & ~np.isnan(comma)).any()
    if only_point or only_comma:
        return None if only_point and only_comma else "." if only_point else ","
    with_commas = np.abs(point[twofold]) > np.abs(comma[twofold])
    if with_commas.any() != with_commas.all():
        return None
    if with_commas.all() and delimiter == ",":
        return "."
    written, other = (",", ".") if with_commas.all() else (".", ",")
    if not whole:
        return "." if written == "." and delimiter != ";" else None
    # Where whole numbers are due, 4.210 is no fraction, unless the file is of a kind that has them.
    fractional = (np.minimum(np.abs(point), np.abs(comma))[twofold] % 1 != 0).any()
    usual_mark = "," if delimiter == ";" else "."
    beside_whole_numbers = (point == comma).any() and delimiter != ","
    return other if fractional and (written != usual_mark or beside_whole_numbers) else None
