"""The numbers after a MARK history: a frequency for each group, and then covariates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.readers.records.record import grid_of
from popcli.readers.records.table import Cells, Table
from popcli.readers.records.table.contents import load
from popcli.readers.spec import Spec
from popcli.wording import counted

# What --by, --strata and a formula call the groups.
GROUP = "group"


def in_columns(table: Table, covariates: Sequence[str]) -> list[str]:
    """All but MARK's groups, which have a column of frequencies each, and none of their own."""
    return [name for name in covariates if table.source.format != "mark" or name.lower() != GROUP]


def group_names(table: Table, frequencies: Sequence[int]) -> list[str]:
    labels = dict(enumerate(table.source.group_labels, start=1))
    return [labels.get(at) or str(at) for at in frequencies]


def with_group_column(table: Table, frequencies: Sequence[int]) -> Table:
    """A row for each history and group, with the group in a last column, as a covariate needs."""
    source, width = table.source, max(table.header) + 1
    texts = [
        table.at(at).text() if at in table.header else [""] * len(table) for at in range(width)
    ]
    names = dict(zip(frequencies, group_names(table, frequencies), strict=True))
    rows = [
        (
            line,
            [*("0" if at in names and at != own else cell for at, cell in enumerate(cells)), name],
        )
        for line, *cells in zip(table.lines.tolist(), *texts, strict=True)
        for own, name in names.items()
    ]
    source.names = [*source.names[:width], GROUP]
    source.levels[width] = tuple(names.values())
    contents = load(source, grid_of(None, rows), list(range(width + 1)), tally=False)
    return replace(table, contents=contents, header=table.header | {width: GROUP}, rows=slice(None))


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
