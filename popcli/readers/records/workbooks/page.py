"""What every kind of workbook is read into. Its size follows the cells that are filled."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from popcli.readers.records.source import Source
from popcli.readers.records.typed import text_of

NO_VALUE = "#FORMULA!"
# The row and column of the top left cell, and of the bottom right one, all from 0.
Merged: TypeAlias = tuple[tuple[int, int], tuple[int, int]]
Speller: TypeAlias = Callable[[object], str]
# A rectangle of cells may be this large, or this many times the cells that are filled.
SMALL_AREA, MOST_PER_FILLED = 5 * 10**6, 20


@dataclass
class Page:
    """One sheet. `rows` has the text of each filled cell by its row and column, in order.

    `doubt` is a warning for the user, if this is the sheet that is read.
    """

    rows: dict[int, dict[int, str]] = field(default_factory=dict)
    merged: list[Merged] = field(default_factory=list)
    has_numbers: bool = False
    doubt: str = ""

    def add(self, row: int, cells: Iterable[tuple[int, object]], spell: Speller) -> None:
        values = [(at, value) for at, value in cells if value != ""]
        self.has_numbers = self.has_numbers or any(_is_number(value) for _, value in values)
        if texts := {at: text for at, value in values if (text := spell(value))}:
            self.rows[row] = texts


@dataclass(frozen=True)
class Book:
    """`is_shown` has every sheet's name. A sheet is read only when `page` is called."""

    is_shown: Mapping[str, bool]
    page: Callable[[str], Page]


def speller(source: Source) -> Speller:
    def spell(value: object) -> str:
        # Most cells are plain, and a sheet may have millions.
        if isinstance(value, str) and value.isprintable():
            return value.strip()
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        return " ".join(text_of(source, value).splitlines()).strip()

    return spell


def is_scattered(area: int, filled: int) -> bool:
    return area > max(SMALL_AREA, MOST_PER_FILLED * filled)


def check_spread(source: Source, farthest: Sequence[int], area: int, filled: int) -> None:
    if is_scattered(area, filled):
        cause = "the cells lie scattered as far as this. Clear those that are not of the table."
        raise source.refusal(cause, f"cell {address(*farthest)}")


def address(row: int, column: int) -> str:
    return f"{letters(column)}{row + 1}"


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column > 25 else "") + chr(ord("A") + column % 26)


def _is_number(value: object) -> bool:
    return not isinstance(value, str) or value.strip().isdigit() or value == NO_VALUE
