"""What is guessed or doubted in each group of rows on its own."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from popcli.readers.guess.names import may_be_total
from popcli.readers.guess.totals import without_total
from popcli.readers.plain.plans import Data, Part
from popcli.readers.records.table import Table


def by_group(
    table: Table, by: str | None, summed: Sequence[int], read: Callable[[Table], Data]
) -> list[Part[Data]]:
    """A part for each value of `by`, or else one. A total row adds up the positions `summed`."""

    def read_rows(rows: Table) -> Data:
        return read(without_total(rows, summed))

    if by is None:
        return [(None, partial(read_rows, table))]
    key = table.column(by)
    if may_be_total(key.cell(-1)) and np.count_nonzero(key.codes == key.codes[-1]) == 1:
        table = without_total(table, summed)
    return [(name, partial(read_rows, rows)) for name, rows in table.groups(key)]
