"""Histories as overlapping lists."""

from collections import Counter

import numpy as np

from popcli.core.histories import Histories
from popcli.readers.plain.captures.histories import plan_described
from popcli.readers.plain.captures.recorded import Recorded
from popcli.readers.plain.groups import group_column
from popcli.readers.plain.plans import Plan
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec
from popcli.wording import counted, quoted

SPLIT = (
    "In more than one group: {}. Records match only within a group, so a unit whose group differs "
    "between lists inflates each, and a total."
)
LOST = (
    "{} could not be seen again, for not being released. The models take every unit to be there "
    "throughout, so the estimate may be too high."
)


def plan_lists(table: Table, spec: Spec) -> Plan[Histories]:
    plan = plan_described(table, spec, noun="list").then(_as_lists)
    if spec.id and (by := group_column(table, spec)):
        _note_split_units(table.column(spec.id), by)
    return plan


def _note_split_units(units: Column, groups: Column) -> None:
    known = ~(units.blank | groups.blank)
    pairs = combinations(units.codes[known], groups.codes[known])[1]
    if split := int((np.bincount(units.codes[known][pairs]) > 1).sum()):
        units.source.note("in_several_groups", SPLIT.format(counted(split, "identifier")))


def _as_lists(found: Recorded) -> Histories:
    histories, source = found.histories, found.table.source
    for name in (name for name, times in Counter(histories.names).items() if times > 1):
        raise source.refusal(f"two lists are named {quoted(name)}. Rename one.")
    if lost := histories.lost.sum():
        source.note("not_all_released", LOST.format(counted(lost, "unit")))
    return histories
