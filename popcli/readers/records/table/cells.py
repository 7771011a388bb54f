"""The cells of one column or several, read as numbers, with refusals that name the place."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from popcli.core.arrays import Array, Integers, Mask
from popcli.readers.limits import LARGEST_FREQUENCY
from popcli.readers.records.lexicon import Lexicon, spell
from popcli.readers.records.numbering import Codes
from popcli.readers.records.numbers import Readings
from popcli.readers.records.source import Source
from popcli.wording import quoted

TRUTH = dict.fromkeys(["true", "yes", "y", "x", "present"], 1.0)
TRUTH |= dict.fromkeys(["false", "no", "n", "absent"], 0.0)


@dataclass(frozen=True, eq=False)
class Cells:
    """A cell holds `texts[code]`. The codes have a row for each of `lines`.

    They may also have a column for each of `positions`, which count from 0 in the file.
    `what`, below, names a cell in a refusal, as in "the frequency".
    """

    source: Source
    lexicon: Lexicon
    codes: Codes
    lines: Integers
    positions: tuple[int, ...]

    @property
    def texts(self) -> list[str]:
        """The distinct texts in the whole file, of which these rows may use only some."""
        return self.lexicon.texts

    def text(self) -> list[str]:
        """Each cell's text, without the spaces around it."""
        return [self.texts[code] for code in self.codes.ravel().tolist()]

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
    def is_mostly_numeric(self) -> bool:
        """Whether they are meant as numbers, so that a word is a mistake to be reported."""
        numeric = np.count_nonzero(self.numeric)
        return bool(numeric and 2 * numeric >= np.count_nonzero(~self.missing))

    @property
    def values(self) -> Array:
        """The numbers, with NaN for anything else. It refuses nothing: use it to look, not read."""
        return self.lexicon.wholes.values[self.codes]

    @property
    def marks(self) -> NDArray[np.float32]:
        """The same, with yes and no, and R's TRUE and FALSE, as 1 and 0."""
        return _marks(self.lexicon)[self.codes]

    def real_numbers(self, what: str) -> Array:
        readings = self.lexicon.reals
        faults = {"not a number": ~np.isfinite(readings.values)}
        return self._checked(what, readings, faults, False)[self.codes]

    def whole_numbers(
        self, what: str, *, most: int = LARGEST_FREQUENCY, optional: Mask | bool = False
    ) -> Integers:
        """From 0 to `most`. A missing cell is 0 where it is `optional`, and elsewhere refused."""
        readings = self.lexicon.wholes
        faults = {
            "not a whole number": readings.values != np.floor(readings.values),
            "and cannot be negative": readings.values < 0,
            f"above the limit of {most:,}": readings.values > most,
        }
        return self._checked(what, readings, faults, optional).astype(np.int64)[self.codes]

    def take(self, rows: Integers | Mask | slice) -> Self:
        return replace(self, codes=self.codes[rows], lines=self.lines[rows])

    def respelt(self, texts: Iterable[str]) -> Self:
        """With a new text for each of the old."""
        return replace(self, lexicon=replace(self.lexicon, spelt=spell(texts)))

    def place(self, row: int) -> str:
        """As in "line 7", or "row 7" of a DataFrame."""
        return self.source.place(self.lines[row])

    def refuse(self, wrong: Mask, cause: str) -> None:
        """Refuse the first cell that is `wrong`, if any. In `cause`, {cell} is its quoted text."""
        if wrong.any():
            at = np.unravel_index(wrong.argmax(), wrong.shape)
            place, cell = self.place(int(at[0])), quoted(self.lexicon[self.codes[at]])
            for position in (self.positions[column] for column in at[1:]):
                name = self.source.names[position]
                place += f", column {quoted(name) if name else position + 1}"
            raise self.source.refusal(cause.replace("{cell}", cell), place)

    def _checked(
        self, what: str, readings: Readings, faults: dict[str, Mask], optional: Mask | bool
    ) -> Array:
        """A value for each text, after refusing the first cell that has a fault."""
        faulty = np.logical_or.reduce([readings.unsure, *faults.values()])
        wrong = faulty[self.codes]
        if wrong.any() and (wrong := wrong & ~(self.missing & optional)).any():
            code = self.codes.flat[wrong.argmax()]
            if readings.unsure[code]:
                fault = "which can be read two ways. Give the decimal mark: --decimal . or ,"
            else:
                fault = next(name for name, where in faults.items() if where[code]) + "."
            state = "empty." if self.lexicon.blank[code] else f"{{cell}}, {fault}"
            self.refuse(wrong, f"{what} is {state}")
        return np.where(faulty, 0, readings.values)


@lru_cache(maxsize=8)
def _marks(lexicon: Lexicon) -> NDArray[np.float32]:
    values = lexicon.wholes.values.clip(-9, 9).astype(np.float32)
    words = np.flatnonzero(np.isnan(values)).tolist()
    texts = lexicon.texts if words else []
    values[words] = [TRUTH.get(texts[code].lower(), np.nan) for code in words]
    return values
