"""Overlapping lists: in one table, or in tables that may be a list each."""

from collections.abc import Sequence

import numpy as np

from popcli.errors import InputError
from popcli.readers.guess.captures.columns import find_occasions
from popcli.readers.guess.captures.histories import guess_described
from popcli.readers.guess.groups import each_group
from popcli.readers.guess.keys import identifiers
from popcli.readers.guess.names import LIST
from popcli.readers.guess.roles import Flags
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec, as_flag
from popcli.wording import counted, listed

# Fewer identifiers may run 1, 2, 3 by chance.
FEWEST_NUMBERED = 10


def guess_lists(table: Table, spec: Flags) -> Flags:
    spec = guess_described(table, spec, noun="list")
    if spec.id and spec.seen_in and (units := table.column(spec.id)).is_numeric:
        lists = table.column(spec.seen_in)
        each_group(table, spec, lambda rows: _refuse_row_numbers(rows[units], rows[lists]))
    return spec


def _refuse_row_numbers(units: Column, lists: Column) -> None:
    order = np.argsort(lists.codes, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(lists.codes[order])) + 1)
    if sum(_are_row_numbers(units.take(own)) for own in members) > 1:
        cause = "the identifiers run 1, 2, 3 in several lists, as row numbers do."
        raise units.source.refusal(f"{cause} --id needs what is the same for a unit on every list.")


def refuse_list_files(tables: Sequence[Table], spec: Spec) -> None:
    """Tables that could not be read one by one may be a list each, which is said once."""
    if len(tables) < 2 or spec.seen_in or spec.lists:
        return
    units = [_units(table, spec.id) for table in tables]
    if not all(units) or any(find_occasions(each) or each.usual(LIST) for each in tables):
        return
    shared = [c.name for c in units[0] if all(c.name in [e.name for e in own] for own in units)]
    ways = []
    for names in [[name] * len(tables) for name in shared] or [[own[0].name for own in units]]:
        found = {text for t, n in zip(tables, names, strict=True) for text in t.column(n).text()}
        flag = as_flag("id", names[0] if shared else tuple(names))
        ways.append(f"{flag} ({counted(len(found - {''}), 'unit')})")
    cause = "none has histories. If each file is one list, give them to `popcli lists` with"
    source = listed([table.source.name for table in tables], most=4)
    raise InputError(source, f"{cause} {listed(ways, 'or', most=3)}.")


def _units(table: Table, given: str | None) -> list[Column]:
    """The columns that may say who is on a list."""
    named = table.usual({given.casefold()}) if given else []
    texts = [each for each in table.columns[:1] if each.holds_text]
    found = named or identifiers(table) or texts
    return [each for each in found if each.name and not _are_row_numbers(each)]


def _are_row_numbers(column: Column) -> bool:
    numbers = np.unique(column.values)
    return len(numbers) >= FEWEST_NUMBERED and numbers[0] <= 1 and all(np.diff(numbers) == 1)
