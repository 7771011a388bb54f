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
PLAIN_CHARACTERS = re.compile(r"[0-9.eE+\-\n]*")
ENDS_LIKE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}")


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
    return text.isdecimal() or any(not math.isnan(read_number(text, mark)) for mark in GRAMMARS)


@dataclass(frozen=True)
class Readings:
    """A value for each text, NaN for one that is no number. Where `unsure`, there are two."""

    values: Array
    unsure: Mask


def read_numbers(
    texts: Sequence[str], decimal: str | None, delimiter: str, *, whole: bool
) -> Readings:
    """Read one column's distinct texts, letting each help to decide the others' decimal mark."""
    sure = np.zeros(len(texts), dtype=bool)
    if decimal != "," and (values := _plain_numbers(texts)) is not None:
        return Readings(values, sure)
    by_mark = {
        mark: np.array([read_number(text, mark) for text in texts], dtype=float)
        for mark in decimal or GRAMMARS
    }
    if decimal:
        return Readings(by_mark[decimal], sure)
    point, comma = by_mark.values()
    twofold = (point != comma) & ~np.isnan(point) & ~np.isnan(comma)
    mark = _decimal_mark(point, comma, twofold, delimiter, whole) if twofold.any() else "."
    preferred, other = (comma, point) if mark == "," else (point, comma)
    return Readings(np.where(np.isnan(preferred), other, preferred), sure if mark else twofold)


def _plain_numbers(texts: Sequence[str]) -> Array | None:
    """The quick way, for a column that Python reads as it stands and that leaves no doubt."""
    filled = ["nan" if text in MISSING else text for text in texts]
    if not PLAIN_CHARACTERS.fullmatch("\n".join(filled).replace("nan", "")):
        return None
    with_point = [text for text in filled if "." in text]
    if with_point and all(map(ENDS_LIKE_THOUSANDS.fullmatch, with_point)):
        return None
    try:
        return np.fromiter(map(float, filled), float, len(filled))
    except ValueError:
        return None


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
