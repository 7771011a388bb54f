"""Which columns the dot of a formula leaves out."""

from collections.abc import Iterable

import numpy as np

from popcli.readers.guess.names import UNIT, is_identifier
from popcli.readers.guess.roles import Flags, reference
from popcli.readers.plain.keys import has_repeats
from popcli.readers.records.table import Column, Table
from popcli.readers.records.table.table import sought


def without_labels(spec: Flags, spare: Table, named: Iterable[str] = ()) -> Flags:
    """`spare` has the columns without a role, of which those `named` as covariates stay."""
    kept = {at for name in named for at in sought(spare.source, spare.header, name)}
    rest = spare.only(spare.header.keys() - kept)
    return spec.without_columns(reference(each) for each in rest.columns if _is_label(each))


def _is_label(column: Column) -> bool:
    """Whether it names or numbers the rows, and says nothing about them."""
    if not column.name or (is_identifier(column.name) and column.mentions({"id"})):
        return True
    if has_repeats(column):
        return False
    numbers = column.values
    if not column.is_mostly_numeric or (numbers[0] in (0, 1) and (np.diff(numbers) == 1).all()):
        return True
    return (is_identifier(column.name) or column.mentions(UNIT)) and not (numbers % 1).any()
