"""How far apart a study's occasions are, where their names are dates or numbers."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

DATE_FORMS = ("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y")


class Gaps(NamedTuple):
    lengths: Sequence[int]
    are_days: bool


def gaps_between(names: Sequence[str]) -> Gaps | None:
    """None unless the names rise, and can be read in only one way that does."""
    readings = set()
    for form in DATE_FORMS:
        with suppress(ValueError):
            readings.add(tuple(datetime.strptime(name, form).toordinal() for name in names))
    are_days = bool(readings)
    # Longer numbers are more often dates without marks, as 20210610 is.
    if all(name.isdecimal() and len(name) <= 4 for name in names):
        readings.add(tuple(map(int, names)))
    steps = {tuple(later - earlier for earlier, later in pairwise(each)) for each in readings}
    rising = [each for each in steps if each and min(each) > 0]
    return Gaps(rising[0], are_days) if len(rising) == 1 else None
