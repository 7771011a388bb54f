"""A pandas Series holds either each unit's count, or the frequency of each count.

`value_counts` gives both: frequencies when it is applied to counts, and counts when it is applied
to identifiers. Where those are numbers too, only its name or its shape tells which it is.
"""

from typing import Any

import numpy as np
import pandas as pd

from popcli.core.arrays import Array
from popcli.errors import InputError
from popcli.readers.guess.names import COUNT, UNIT, is_identifier
from popcli.readers.names import is_just, is_usual

SOURCE = "the Series"
NUMBERED = UNIT | {"pid", "uid", "case", "serial", "code"}
# In square roots, chance alone moves a frequency by about a half.
NOISE = 2
# A frequency table's sparse tail has gaps. So many rare rows without one are numbered units.
RARE_ROWS, FEW_ROWS = 8, 3
# The commonest count has at least this share of the units.
LEAST_PEAK = 0.1


def counts_in(series: "pd.Series[Any]") -> list[object] | dict[object, object]:
    """Each unit's count, unless `value_counts` plainly made a frequency table."""
    if series.name == "proportion":
        raise InputError(SOURCE, "these are shares, not counts. Leave out normalize=True.")
    labels, entries = series.index.get_level_values(0).tolist(), series.tolist()
    if series.index.nlevels > 1:
        raise InputError(
            SOURCE,
            "its index has several levels. If an entry is one unit's count, give .to_list(). If it "
            "is a frequency, give .reset_index(), with count= and weights=.",
        )
    label = series.index.names[0]
    if label is None and series.index.dtype.kind == "i" and _names_units(series.name):
        raise InputError(SOURCE, "these may be identifiers. Give .value_counts(), or .to_list().")
    numbers_rows = isinstance(series.index, pd.RangeIndex) and labels[:1] == [0] and label is None
    if numbers_rows or _names_units(label) or not _may_be_table(labels, entries):
        return entries
    order = np.argsort(labels)
    counts, values = np.array(labels, float)[order], np.array(entries, float)[order]
    has_shape = _has_one_early_peak(counts, values)
    is_steep = has_shape and np.ptp(np.sqrt(values)) > NOISE
    if series.name == "count":
        # Units that are numbered 1, 2, 3 from the commonest end in a row of rare ones.
        is_ranked = np.ptp(counts) == len(counts) - 1 and (values <= 2).sum() >= FEW_ROWS
        is_plain = is_steep or (has_shape and series.is_monotonic_decreasing)
        if is_usual(str(label), COUNT) or (is_plain and not is_ranked):
            return dict(zip(labels, entries, strict=True))
        if values.max() < LEAST_PEAK * values.sum():
            return entries
    elif not is_steep:
        return entries
    raise InputError(
        SOURCE,
        f"this may be the counts of {len(values):,} units, or the frequencies of "
        f"{values.sum():,.0f}. Give .to_list() for the first, or a dict for the second.",
    )


def _names_units(name: object) -> bool:
    return isinstance(name, str) and name != "" and (is_identifier(name) or is_just(name, NUMBERED))


def _may_be_table(labels: list[Any], entries: list[Any]) -> bool:
    are_numbers = all(type(each) in (int, float) and each >= 0 for each in (*labels, *entries))
    return are_numbers and len(set(labels)) == len(labels) > 0


def _has_one_early_peak(counts: Array, values: Array) -> bool:
    roots = np.sqrt(values)
    peak = roots.argmax()
    rising, falling = roots[: peak + 1], roots[peak:]
    is_unbroken = counts[-1] - counts[0] == len(counts) - 1
    return bool(
        counts[0] <= 2
        and peak <= len(roots) / 2
        and values[peak] >= LEAST_PEAK * values.sum()
        and (np.maximum.accumulate(rising) - rising).max() <= NOISE
        and (falling - np.minimum.accumulate(falling)).max() <= NOISE
        and not (is_unbroken and (values <= 2).sum() >= RARE_ROWS)
    )
