"""Cells that come typed, from a DataFrame or plain columns. Each value gets one sure spelling."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np

from popcli.readers.guess.names import FREQUENCY
from popcli.readers.names import plain
from popcli.readers.records.lexicon import tidy
from popcli.readers.records.record import Grid, Spans, grid_of
from popcli.readers.records.source import Columns, Source

# As text, 1.234 might be a whole number.
TWOFOLD = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
# Arithmetic leaves 7.000000000000001, where a spreadsheet shows 15 digits, and so 7.
NEARLY_WHOLE = re.compile(r"\.(?:000|999)")
ZERO_FRACTION = re.compile(r"\.0+$")
NUMBERS = (float, np.floating, Decimal)
CELLS_AT_ONCE = 2**18


def text_of(source: Source, value: object) -> str:
    """A missing value is an empty cell."""
    if isinstance(value, NUMBERS):
        text = _in_digits(value)
        if NEARLY_WHOLE.search(text) and (rounded := f"{value:.15g}").isdecimal():
            text = rounded
        elif TWOFOLD.fullmatch(text):
            source.exact.add(text)
        return text.replace(".", source.decimal or ".")
    if isinstance(value, bytes):
        value = value.decode(errors="backslashreplace")
    text = "" if value is None else str(value).replace("\0", "")
    return text if isinstance(value, str) else text.removesuffix(" 00:00:00")


def _in_digits(value: Any) -> str:
    if isinstance(value, Decimal):
        # Any arithmetic would round it to 28 digits, and it may be an identifier.
        return "" if value.is_nan() else ZERO_FRACTION.sub("", f"{value or Decimal(0):f}")
    return "" if value != value else str(value + 0).removesuffix(".0")


def of_columns(source: Source, columns: Columns) -> Grid:
    source.place = "row {}".format
    texts = (map(partial(text_of, source), values) for values in columns.values.values())
    rows = list(enumerate(map(list, zip_longest(*texts, fillvalue="")), start=1))
    return grid_of(list(columns.values), rows)


def _is_tally(frame: Any) -> bool:
    """As `value_counts` leaves it: the values are in the index, though that has no name."""
    is_named = frame.shape[1] == 1 and plain(str(frame.columns[0])) in FREQUENCY | {"count"}
    return is_named and frame.index.tolist() != list(range(len(frame)))


def of_frame(source: Source, frame: Any) -> Grid:
    """An index is a column too, unless it only numbers the rows."""
    import pandas as pd

    index = frame.index
    levels = [index.get_level_values(at) for at in range(index.nlevels)]
    is_numbering = index.names == [None] and index.dtype.kind in "iu" and not _is_tally(frame)
    # A column that is in the index as well is there once.
    levels = [each for each in levels if not is_numbering and each.name not in list(frame.columns)]
    columns = [*levels, *(column for _, column in frame.items())]
    spell, source.place = partial(text_of, source), "row {}".format
    if frame is source.data and is_numbering:
        source.place = lambda row: f"row {row} (index {index[row - 1]})"
    for at, column in enumerate(columns):
        if isinstance(column.dtype, pd.CategoricalDtype):
            source.levels[at] = tuple(tidy(spell(each)) for each in column.dtype.categories)

    def rows(positions: list[int]) -> Iterator[Spans]:
        texts, codes = [""], []
        for at in positions:
            try:
                numbers, distinct = columns[at].factorize()
            except (TypeError, NotImplementedError):
                numbers, distinct = columns[at].map(str, na_action="ignore").factorize()
            codes.append(np.where(numbers < 0, 0, numbers + len(texts)))
            # A float32 has its short spelling only as numpy's own.
            is_float = distinct.dtype.kind == "f"
            texts += map(spell, np.asarray(distinct) if is_float else distinct.tolist())
        whole = Spans.of_codes(texts, np.column_stack(codes), range(1, len(frame) + 1))
        step = 1 + CELLS_AT_ONCE // len(positions)
        for start in range(0, len(frame), step):
            part = slice(start, start + step)
            yield Spans(whole.data, whole.starts[part], whole.ends[part], whole.lines[part])

    names = [each.name if isinstance(each.name, tuple) else [each.name] for each in columns]
    header = [" ".join(map(spell, parts)) for parts in names]
    has_header = levels or not isinstance(frame.columns, pd.RangeIndex)
    return Grid(header if has_header else None, len(columns), rows)
