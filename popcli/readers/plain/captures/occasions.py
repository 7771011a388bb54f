"""A column that says on which list or occasion each row was seen, and their order."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from popcli.core.arrays import Integers
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column

DIGITS = re.compile(r"(\d{1,18})")
ISO_DATE = re.compile(r"\d{4}\D\d\d?\D\d")
OTHER_DATE = re.compile(r"\d\d?[ ./-]\w+[ ./-]\d+|\w+\.? \d\d?,? \d{4}")
DATE_FORMATS = [
    f"{start} {year}"
    for start in ("%d %m", "%m %d", "%d %b", "%b %d", "%d %B", "%B %d")
    for year in ("%Y", "%y")
]
UNORDERED = "the order of the occasions is unclear. Write them as numbers, or as 2024-05-31."


@dataclass(frozen=True)
class Occasions:
    """Row i is of the occasion `names[codes[i]]`. They are `in_order` if the file tells theirs."""

    names: tuple[str, ...]
    codes: Integers
    in_order: bool


def occasions_of(column: Column) -> Occasions:
    """In the order of their numbers or dates, and otherwise as they first appear."""
    # secr marks an animal's death with a minus before the occasion.
    is_secr = column.source.format == "secr"
    values = np.abs(column.values) if is_secr else column.values
    is_numeric = not np.isnan(values).any()
    codes, firsts = combinations(values if is_numeric else column.codes)
    texts = [text.lstrip("-") if is_secr else text for text in column.take(firsts).text()]
    pieces = [DIGITS.split(text) for text in texts]
    # As night2 and night10, or 2020:3 and 2021:1. Day, month and year would sort by the day.
    is_alike = all(each[::2] == pieces[0][::2] for each in pieces)
    numbers = pieces[0][1::2]
    is_series = is_alike and (len(numbers) == 1 or (len(numbers) > 1 and len(numbers[0]) == 4))
    if set(texts) <= set(column.levels):
        order = np.argsort(list(map(column.levels.index, texts)))
    elif is_numeric:
        order = np.argsort(values[firsts])
    elif is_series or all(map(ISO_DATE.match, texts)):
        order = np.array(sorted(range(len(texts)), key=lambda at: [*map(int, pieces[at][1::2])]))
    elif (by_date := _order_of_dates(texts)) is not None:
        order = np.array(by_date)
    else:
        return Occasions(tuple(texts), codes, bool((np.diff(codes) >= 0).all()))
    return Occasions(tuple(texts[at] for at in order), np.argsort(order)[codes], True)


def _order_of_dates(texts: list[str]) -> tuple[int, ...] | None:
    """Such as 31/05/2024 or May 31, 2024, if every way to read them gives the same order."""
    if not all(map(OTHER_DATE.fullmatch, texts)):
        return None
    spaced = [re.sub(r"[ .,/-]+", " ", text) for text in texts]
    orders = set()
    for form in DATE_FORMATS:
        with suppress(ValueError):
            dates = [datetime.strptime(text, form) for text in spaced]
            orders.add(tuple(sorted(range(len(dates)), key=dates.__getitem__)))
    return orders.pop() if len(orders) == 1 else None
