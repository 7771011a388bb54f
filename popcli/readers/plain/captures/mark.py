"""The numbers after a MARK history: a frequency for each group, and then covariates."""

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.readers.records.table import Cells, Table
from popcli.readers.spec import Spec
from popcli.wording import counted


def frequency_columns(numbers: Table, spec: Spec) -> list[int]:
    """`numbers` has those that the user has not named as something else."""
    positions = list(numbers.header)
    if 1 not in positions:
        raise numbers.refusal("columns 1 and 2 are the history and its frequency.")
    groups: int = spec.groups or numbers.source.groups_stated or spec.need("groups")
    if groups > len(positions):
        cause = f"a history has {counted(len(positions), 'number')}, too few for {groups} groups."
        raise numbers.refusal(cause)
    return positions[:groups]


def signed_frequencies(cells: Cells, seen: Mask) -> tuple[Integers, Integers]:
    """Each row's units, and those of them that were not released, which have a minus."""
    cells.take(seen).real_numbers("the frequency")
    values = np.where(cells.missing, 0, cells.values)
    is_whole = (np.abs(values) <= 1e15) & (values == np.floor(values))
    cells.refuse(~is_whole, "the frequency is {cell}, not a whole number.")
    signed = values.astype(np.int64)
    return np.abs(signed).sum(axis=1), -signed.clip(max=0).sum(axis=1)
