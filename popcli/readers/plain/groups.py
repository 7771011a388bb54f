"""What is known of each group: its values in the columns of --by, and in those that describe it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popcli.readers.plain.missing import NO_UNIT, TOO_LOW, complete_rows
from popcli.readers.plain.spellings import note_spellings
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec, as_flag


def group_column(table: Table, spec: Spec) -> Column | None:
    """MARK's groups have no column of their own, but a column of frequencies each."""
    if not spec.by or (table.source.format == "mark" and spec.by.lower() == "group"):
        return None
    return table.column(spec.by)


def complete_groups(table: Table, spec: Spec) -> Table:
    """Checks the groups' names. A row without one is refused, unless it may be dropped."""
    if not (key := group_column(table, spec)):
        return table
    note_spellings(key)
    effect = TOO_LOW
    if spec.id and key.blank.any() and table.column(spec.id).blank[key.blank].all():
        effect = NO_UNIT
    kept = complete_rows([(key, key.blank)], table.repeats, spec.drop_missing, "row", effect)
    return table if kept.all() else table.take(kept)


@dataclass(frozen=True)
class Groups:
    """`parts` has each data set's rows, unless those are simply its group's."""

    table: Table
    spec: Spec
    parts: Sequence[Table] | None

    def keys(self, at: int, name: str | None) -> dict[str, str]:
        if not self._by:
            return {self.spec.by: name} if self.spec.by and name else {}
        source, position = self.table.source, self._by.position
        if not (rows := self._rows(at, name)):
            return {}
        columns = map(rows.take(slice(1)).written, source.parts.get(position, [position]))
        return {each.name or str(each.position + 1): each.cell(0) for each in columns}

    def traits(self, at: int, name: str | None) -> dict[str, str]:
        wanted = self.table.source.traits
        if not wanted or not (rows := self._rows(at, name)):
            return {}
        return {key: only_value(rows.written(position), name) for key, position in wanted.items()}

    @cached_property
    def _by(self) -> Column | None:
        return group_column(self.table, self.spec)

    @cached_property
    def _named(self) -> dict[str, Table]:
        """Without traits, a group's first row tells all."""
        assert self._by
        firsts = np.unique(self._by.codes, return_index=True)[1]
        rows = self.table if self.table.source.traits else self.table.take(firsts)
        return dict(rows.groups(self._by))

    def _rows(self, at: int, name: str | None) -> Table | None:
        if self.parts is not None:
            return self.parts[at]
        return self._named.get(name or "") if self._by else self.table


def only_value(column: Column, group: str | None = None) -> str:
    """The one value of these rows. A number is written with a decimal point."""
    numbers = column.lexicon.reals.values[column.codes]
    differs = (column.codes != column.codes[0]) & (numbers != numbers[0])
    if differs.any():
        row = int(differs.argmax())
        cause = (
            f'{column.label} is "{column.cell(row)}", but "{column.cell(0)}" on {column.place(0)}. '
            "It must have one value in each data set."
        )
        if group is None and column.position in column.source.traits.values():
            cause += f" To compare its values, give {as_flag('by', column.name)}."
        raise column.source.refusal(cause, column.place(row)).in_group(group)
    text, unsure = column.cell(0), column.lexicon.reals.unsure[column.codes[0]]
    if np.isnan(numbers[0]) or unsure or text.isdecimal():
        return text
    return repr(float(numbers[0])).removesuffix(".0")
