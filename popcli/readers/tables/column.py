"""A column: its distinct texts, a code for each row, and refusals that name the line."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.errors import InputError
from popcli.readers.limits import LARGEST_FREQUENCY
from popcli.readers.names import quoted
from popcli.readers.records.lexicon import Lexicon, spell
from popcli.readers.records.numbering import Codes
from popcli.readers.tables.numbers import Readings


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `texts[codes[i]]`. A block of columns is the same, with codes in two dimensions.

    `name` is "" without a header; `position` counts from 0 in the file; `lines` are the rows'.
    `what`, below, names a cell in a refusal, as in "the frequency".
    """

    source: str
    name: str
    position: int
    lexicon: Lexicon
    codes: Codes
    lines: Integers
    block_labels: Callable[[int], str] | None = None
    categories: tuple[str, ...] = ()
    place: Callable[[int], str] = "line {}".format

    @property
    def label(self) -> str:
        """The name in quotes, or else "column 3"."""
        return column_label(self.name, self.position)

    @property
    def texts(self) -> list[str]:
        """The distinct texts of the whole file's column, of which these rows may use only some."""
        return self.lexicon.texts

    def text(self) -> list[str]:
        """Each row's text, without the spaces around it."""
        return [self.texts[code] for code in self.codes.tolist()]

    def cell(self, row: int) -> str:
        return self.lexicon[self.codes[row]]

    def where(self, test: Callable[[str], object]) -> Mask:
        """The cells whose text passes the test."""
        return np.fromiter(map(bool, map(test, self.texts)), bool, len(self.texts))[self.codes]

    @property
    def blank(self) -> Mask:
        return self.lexicon.blank[self.codes]

    @property
    def missing(self) -> Mask:
        """Blank cells, and those that stand for a missing number: NA, NaN, ?, - and the like."""
        return self.lexicon.missing[self.codes]

    @property
    def numeric(self) -> Mask:
        return ~np.isnan(self.lexicon.reals.values)[self.codes]

    @property
    def is_numeric(self) -> bool:
        """Whether there are numbers, and nothing else but missing cells."""
        numeric = self.numeric
        return bool(numeric.any() and (numeric | self.missing).all())

    @property
    def is_mostly_numeric(self) -> bool:
        """Whether it is meant as numbers, so that a word in it is a mistake to be reported."""
        numeric = np.count_nonzero(self.numeric)
        return bool(numeric and 2 * numeric >= np.count_nonzero(~self.missing))

    def loose_numbers(self) -> Array:
        """The values, with NaN for anything else. It refuses nothing: use it to look, not read."""
        return self.lexicon.wholes.values[self.codes]

    def real_numbers(self, what: str, *, missing: float | None = None) -> Array:
        """Finite numbers. A missing cell is refused, unless `missing` gives its value."""
        readings = self.lexicon.reals
        faults = {"not a number": ~np.isfinite(readings.values)}
        return self._checked(what, readings, faults, missing)[self.codes]

    def whole_numbers(
        self, what: str, *, most: int = LARGEST_FREQUENCY, missing: int | None = None
    ) -> Integers:
        """Whole numbers from 0 to `most`. A missing cell is refused, unless `missing` is given."""
        readings = self.lexicon.wholes
        faults = {
            "not a whole number": readings.values != np.floor(readings.values),
            "and cannot be negative": readings.values < 0,
            f"above the limit of {most:,}": readings.values > most,
        }
        return self._checked(what, readings, faults, missing).astype(np.int64)[self.codes]

    def take(self, rows: Integers | Mask | slice) -> "Column":
        return replace(self, codes=self.codes[rows], lines=self.lines[rows])

    def refuse(self, wrong: Mask, cause: str) -> None:
        """Refuse the first cell that is `wrong`, if any. In `cause`, {cell} is its quoted text."""
        if wrong.any():
            at = np.unravel_index(wrong.argmax(), wrong.shape)
            place = self.place(self.lines[at[0]])
            if self.block_labels:
                place += f", {self.block_labels(int(at[-1]))}"
            cell = quoted(self.lexicon[self.codes[at]])
            raise InputError(self.source, cause.replace("{cell}", cell), place)

    def _checked(
        self, what: str, readings: Readings, faults: dict[str, Mask], missing: float | None
    ) -> Array:
        """A value for each text, after refusing the first cell that has a fault."""
        absent = self.lexicon.missing
        faulty = np.logical_or.reduce([readings.unsure, *faults.values()])
        wrong = (faulty if missing is None else faulty & ~absent)[self.codes]
        if wrong.any():
            code = self.codes.flat[wrong.argmax()]
            if readings.unsure[code]:
                fault = "which can be read two ways. Give the decimal mark: --decimal . or ,"
            else:
                fault = next(name for name, where in faults.items() if where[code]) + "."
            state = "empty." if self.lexicon.blank[code] else f"{{cell}}, {fault}"
            self.refuse(wrong, f"{what} is {state}")
        return np.where(faulty, missing or 0, readings.values)


def column_of(
    source: str, cells: Sequence[str], lines: Sequence[int], decimal: str | None = None
) -> Column:
    """A column of cells that do not stand in one, such as those of a header."""
    places: dict[str, int] = {}
    codes = np.array([places.setdefault(cell, len(places)) for cell in cells], dtype=np.int32)
    return Column(source, "", 0, Lexicon(spell(places), decimal, " "), codes, np.array(lines))


def column_label(name: str, position: int) -> str:
    return quoted(name) if name else f"column {position + 1}"
