"""Whether columns tell the rows apart. A column that is None is left out."""

import numpy as np
from numpy.typing import NDArray

from popcli.core.arrays import Mask
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column


def cases(*columns: Column | None) -> int:
    """How many different rows these columns have."""
    keys = [each.codes for each in columns if each]
    if not keys or not keys[0].size:
        return 1
    return len(combinations(*keys)[1] if keys[1:] else np.flatnonzero(np.bincount(keys[0])))


def has_repeats(first: Column, *others: Column | None) -> bool:
    """Whether two rows agree in all of these."""
    return cases(first, *others) < len(first.codes)


def varies(column: Column, *within: Column | None) -> bool:
    """Whether it has two values in some rows that agree in the others."""
    own = column.codes[known := ~column.missing]
    keys = [each.codes[known] for each in within if each] or [0 * own]
    groups = combinations(*keys)[0] if keys[1:] else keys[0]
    last = np.zeros(groups.max(initial=0) + 1, dtype=own.dtype)
    last[groups] = own
    return bool((last[groups] != own).any())


def repeated(values: NDArray[np.generic]) -> Mask:
    """The entries whose value came before."""
    return ~np.isin(np.arange(len(values)), np.unique(values, return_index=True)[1])
