"""One column of a table: what it is called, and what it looks like."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array
from popcli.readers import names
from popcli.readers.records.lexicon import Lexicon, spell
from popcli.readers.records.source import Source
from popcli.readers.records.table.cells import Cells
from popcli.readers.records.table.counts import as_counts, count_in

# A word, or a code such as 3DD.003B or 19/0026K; but no date, time or measure.
WORDY = re.compile(r"\W*[^\W\d]|(?![\d-]+[A-Za-z]{3}[\d-]+$|[\d.]+E)\d[\d./-]*[A-Z][\dA-Z./-]*$")
CELLS_JUDGED = 50
MANY_TEXTS = 100_000


@dataclass(frozen=True, eq=False)
class Column(Cells):
    """`name` is "" without a header. Columns of one position are equal, whatever their rows."""

    name: str
    position: int

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Column) and other.position == self.position

    def __hash__(self) -> int:
        return self.position

    @property
    def label(self) -> str:
        """The name in quotes, or else "column 3"."""
        return names.label(self.name, self.position)

    @property
    def plain_name(self) -> str:
        return names.plain(self.name)

    def mentions(self, usual: Collection[str]) -> bool:
        return names.is_usual(self.name, usual)

    def is_called(self, usual: Collection[str]) -> bool:
        return names.is_just(self.name, usual)

    @property
    def levels(self) -> tuple[str, ...]:
        """In order, if it came typed as a category."""
        return self.source.levels.get(self.position, ())

    @property
    def numbers(self) -> Array:
        """Its numbers in order, without its other cells. A column with none gives a single 0."""
        values = as_counts(self).values
        values = values[np.isfinite(values)]
        return values.clip(-1e18, 1e18) if values.size else np.zeros(1)

    @property
    def is_numeric(self) -> bool:
        """Whether there are numbers, and nothing else but missing cells."""
        return bool((numeric := self.numeric).any() and (numeric | self.missing).all())

    @property
    def holds_text(self) -> bool:
        """Judged by its first cells, since a column of names may have millions."""
        cells = map(self.cell, np.flatnonzero(~self.missing)[:CELLS_JUDGED].tolist())
        wordy = [bool(WORDY.match(cell)) and count_in(cell) is None for cell in cells]
        return 2 * sum(wordy) > len(wordy)

    @property
    def holds_numbers(self) -> bool:
        return not self.holds_text and as_counts(self).is_mostly_numeric

    @property
    def holds_wholes(self) -> bool:
        """A few cells may be something else: they are slips, and are refused by their place."""
        if len(self.lexicon) > MANY_TEXTS and not self._first_cells.holds_wholes:
            return False
        return self.holds_numbers and bool((self.numbers % 1 == 0).mean() > 0.8)

    @property
    def _first_cells(self) -> "Column":
        """With a lexicon of their own, which takes no time to parse."""
        first = self.take(np.flatnonzero(~self.missing)[: MANY_TEXTS // 100])
        texts = list(map(first.cell, range(len(first.codes))))
        return replace(first, codes=np.arange(len(texts), dtype=np.int32)).respelt(texts)

    @property
    def is_list(self) -> bool:
        """Whether it rises from 0 or 1, as the counts of a frequency table do."""
        numbers = self.numbers
        return bool(len(numbers) > 1 and numbers[0] <= 1 and (np.diff(numbers) > 0).all())

    @property
    def is_serial(self) -> bool:
        """Whether it runs 1, 2, 3 down the rows."""
        return np.array_equal(self.values, np.arange(len(self.lines)) + 1)


def column_of(source: Source, texts: Sequence[str], line: int) -> Column:
    """The cells of one line, such as the header, as a column."""
    lexicon, codes = Lexicon(spell(texts), None, " "), np.arange(len(texts), dtype=np.int32)
    return Column(source, lexicon, codes, np.full(len(texts), line), (), "", 0)
