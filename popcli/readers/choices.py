"""What the reading flags may be set to. `--help` imports this, and none of the readers."""

import re
from typing import NamedTuple, Self

IN_COLUMNS, IN_ROWS = "samples-in-columns", "samples-in-rows"
SIDEWAYS, COUNTS_LAST = "sideways", "sideways-counts-last"
LAYOUTS: tuple[str, ...] = ("frequencies", "units", "events", "histories", IN_COLUMNS, IN_ROWS)
LAYOUTS += ("pairs", SIDEWAYS, COUNTS_LAST)
# "aligned" is two spaces or more. "none" is a character that no text holds.
DELIMITERS = {"tab": "\t", "space": " ", "aligned": "  ", "none": "\0"}
CELLS = re.compile(r"([A-Z]{1,3})([1-9]\d{0,8}):([A-Z]{1,3})([1-9]\d{0,8})")


class Lines(NamedTuple):
    """A run of lines, with both its ends."""

    first: int
    last: int

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"


class Area(NamedTuple):
    """A rectangle of cells, with its edges, which count from 1."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, text: str) -> Self:
        if not (found := CELLS.fullmatch(text.upper().replace("$", ""))):
            raise ValueError(f'"{text}" should be two corners, as in B3:H40.')
        top, bottom = sorted([int(found[2]), int(found[4])])
        left, right = sorted([_column_number(found[1]), _column_number(found[3])])
        return cls(top, left, bottom, right)


def _column_number(letters: str) -> int:
    return sum(26**place * (ord(each) - ord("@")) for place, each in enumerate(letters[::-1]))
