"""Some rows from all through a table that goes by once, with all their cells."""

import numpy as np

from popcli.core.arrays import Integers
from popcli.readers.records.record import Spans

# The first rows to come give so many cells, and each later block so many.
FIRST_CELLS, LATER_CELLS = 20_000, 500
FEWEST_ROWS = 5
GOLDEN = (5**0.5 - 1) / 2


class Sampler:
    def __init__(self) -> None:
        self._bytes: list[bytes] = []
        self._lengths: list[Integers] = []
        self._lines: list[Integers] = []
        self._cells = 0

    def add(self, spans: Spans) -> None:
        """A small table is kept whole. The cells are copied, so that no block is held."""
        rows, width = spans.starts.shape
        most = max(
            (FIRST_CELLS if self._cells < FIRST_CELLS else LATER_CELLS) // width, FEWEST_ROWS
        )
        self._cells += rows * width
        if rows > most:
            # An even step could keep in time with the rows' own pattern.
            chosen = np.zeros(rows, dtype=bool)
            chosen[(np.arange(most) * GOLDEN % 1 * rows).astype(np.int64)] = True
            spans = spans.take(np.flatnonzero(chosen))
        lengths = (spans.ends - spans.starts).ravel()
        places = np.repeat(spans.ends.ravel() - lengths.cumsum(), lengths) + np.arange(
            lengths.sum()
        )
        self._bytes.append(np.frombuffer(spans.data, dtype=np.uint8)[places].tobytes())
        self._lengths.append(lengths.reshape(-1, width))
        self._lines.append(spans.lines)

    def spans(self) -> Spans:
        lengths = np.concatenate(self._lengths)
        ends = lengths.cumsum().reshape(lengths.shape)
        return Spans(b"".join(self._bytes), ends - lengths, ends, np.concatenate(self._lines))
