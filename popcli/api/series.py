"""A pandas Series holds either each unit's count, or the frequency of each count."""

from typing import Any

import numpy as np
import pandas as pd

from popcli.errors import InputError

# In square roots, chance alone moves a frequency by about a half.
NOISE = 2


def counts_in(series: "pd.Series[Any]") -> list[object] | dict[object, object]:
    """Each unit's count, unless `value_counts` plainly made a frequency table."""
    if series.name == "proportion":
        raise InputError("Series", "these are shares, not counts. Leave out normalize=True.")
    if not _may_be_tallied(series):
        return series.tolist()
    if _falls_away(series):
        return series.to_dict()
    raise InputError(
        "Series",
        f"this may be the counts of {len(series):,} units, or the frequencies of "
        f"{series.sum():,}. Give .to_list() for the first, or .to_dict() for the second.",
    )


def _may_be_tallied(series: "pd.Series[Any]") -> bool:
    """`value_counts` names its result "count", and puts the values that it found in the index."""
    index = series.index
    if series.name != "count" or not pd.api.types.is_integer_dtype(series) or series.hasnans:
        return False
    numbers_rows = index.name is None and index.equals(pd.RangeIndex(len(index)))
    if numbers_rows and isinstance(index, pd.RangeIndex):
        return False
    return index.is_unique and all(isinstance(each, int | float) for each in index.tolist())


def _falls_away(series: "pd.Series[Any]") -> bool:
    """Whether it has a frequency table's shape: one clear peak, among the lower counts.

    Tallied identifiers, and a column named "count" of some rows of a table, have none.
    """
    roots = np.sqrt(series.sort_index().to_numpy(float))
    peak = roots.argmax()
    rising, falling = roots[: peak + 1], roots[peak:]
    return bool(
        peak < len(roots) / 2
        and (np.maximum.accumulate(rising) - rising).max() <= NOISE
        and (falling - np.minimum.accumulate(falling)).max() <= NOISE
        and roots[peak] - roots[-1] > NOISE
        and series.index.min() <= 1
    )
