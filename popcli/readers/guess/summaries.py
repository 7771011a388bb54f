"""Whether a row's numbers prove it the statistic that its name says it is."""

import numpy as np

from popcli.core.arrays import Array
from popcli.readers.names import is_usual

MOST_DECIMALS = 6


def is_summary(name: str, row: Array, above: Array) -> bool:
    """So is a row that holds no data of the table's kind: no number, or fractions among wholes."""
    known = ~np.isnan(row)
    row, above = row[known], above[:, known].clip(-1e100, 1e100)
    if not known.any() or ((row % 1).any() and not (np.nan_to_num(above) % 1).any()):
        return True
    # A statistic is printed rounded, to the last decimal that any of its numbers has.
    decimals = next((n for n in range(MOST_DECIMALS) if (row.round(n) == row).all()), MOST_DECIMALS)
    tolerance = 0.5 * 10.0**-decimals + 1e-9
    filled = np.nan_to_num(above)
    # Empty cells and zeros may have been counted, or not.
    for counted in (np.ones_like(filled, dtype=bool), ~np.isnan(above), filled != 0):
        cells = np.ma.masked_array(filled, ~counted)
        if any(
            (np.abs(each.filled(0) - row) <= tolerance).all() for each in _statistics(name, cells)
        ):
            return True
    return False


def _statistics(name: str, cells: np.ma.MaskedArray) -> list[np.ma.MaskedArray]:
    if is_usual(name, {"mean", "average"}):
        return [cells.mean(axis=0)]
    if is_usual(name, {"median"}):
        return [np.ma.median(cells, axis=0)]  # type: ignore[no-untyped-call]
    if is_usual(name, {"variance"}):
        return [cells.var(axis=0), cells.var(axis=0, ddof=1)]
    return [cells.sum(axis=0), np.ma.masked_array(cells.count(axis=0))]
