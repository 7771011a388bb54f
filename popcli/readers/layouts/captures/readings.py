"""The ways to read a table in which a unit has several rows: a log, or a long table."""

from collections.abc import Iterator

import numpy as np

from popcli.readers import names
from popcli.readers.layouts.captures.log import ROLES
from popcli.readers.layouts.keys import categories, has_repeats, repeating, varies
from popcli.readers.layouts.roles import IDENTIFIER, Reading, Resolver
from popcli.readers.options import HistoryOptions
from popcli.readers.tables.table import Column, Table

FLAGS = names.TRAITS | {"recap", "recapture", "new"}


def as_records(table: Table, options: HistoryOptions) -> Iterator[Reading]:
    """With a row for each record: the unit, and the columns that tell its records apart."""
    columns = Resolver(table, options, ROLES)
    given = columns[IDENTIFIER]
    for unit in [given] if given else repeating(columns.free, columns.by, any_text=True):
        rest = columns.free.without(unit)
        named = rest.usual(names.LIST) or rest.usual(names.TIME)
        for each in named + categories(rest.without(*named)):
            if varies(each, unit):
                condition = f"If a row is one record, and a unit counts once in each {each.label}"
                yield Reading(condition, id=unit, seen_in=each)


def as_logs(table: Table, unit: Column) -> Iterator[Reading]:
    """Where a column says how many a row stands for, no reading passes it over: it may be 0."""
    rest = table.without(unit)
    numbers = [c for c in rest.columns if c.name and not c.is_label and c.holds_numbers]
    usual = [c for c in numbers if c.mentions(names.AMOUNT | names.COUNT | names.FREQUENCY)]
    usual = [c for c in usual if c.plain_name not in ("x", "y", "f")]
    # A table with a row for every unit on every occasion must have its absences somewhere.
    grids = (each for each in rest.columns if len(unit.lexicon) * len(each.lexicon) == len(table))
    is_grid = any(not has_repeats(each, unit) for each in grids)
    # Elsewhere a column without a usual name may hold them only if it is mostly 0.
    zeros = [c for c in numbers if (c.values == 0).mean() > (0 if is_grid or c in usual else 0.5)]
    absences = [c for c in zeros if varies(c, unit) and not c.mentions(FLAGS)]
    certain = [c for c in usual if c in absences or (names.is_amount(c.name) and c.is_numeric)]
    amount = next(iter([*certain, *usual, *absences]), None)
    is_sure = certain or (is_grid and (absences or any(map(_is_tick, categories(rest)))))
    if amount:
        yield Reading(f"If {amount.label} counts a row's detections", id=unit, weights=amount)
    if not is_sure:
        yield Reading("If a row is one detection", id=unit)
    for each, remark in _occasions(rest, unit) if amount or not is_sure else []:
        condition, flags = f"If a unit counts once in each {each.label}{remark}", {"id": unit}
        flags["seen_in"] = each
        if amount and not is_sure and amount in absences:
            yield Reading(f"{condition}, unless {amount.label} is 0", **flags, weights=amount)
            condition += f", even if {amount.label} is 0"
        yield Reading(condition, **flags, **({"weights": amount} if is_sure else {}))


def _occasions(table: Table, unit: Column) -> list[tuple[Column, str]]:
    """A list, a time and a place, each with a remark. Lists may be any category that varies."""
    # Such as "eventDate", but not the date of birth.
    dates = [each for each in table.mentioning({"date"}) if varies(each, unit)]
    named = [c for c in table.columns if c.is_called(names.OCCASION) or c in dates]
    named = sorted((c for c in named if len(c.lexicon) > 1), key=lambda c: -len(c.lexicon))
    times = [each for each in named if each.mentions(names.TIME)]
    places = [c for c in named if c not in times and c.mentions(names.PLACE)]
    others = categories(table.without(*named, *table.mentioning(names.TRAITS | names.TAXON)))
    lists = [c for c in named if c not in times + places]
    lists += [c for c in others if varies(c, unit) and not (_is_tick(c) or c.blank.any())]
    found = [(each, " (see also popcli lists)") for each in lists[:1]]
    for first, *rest in filter(None, [times, places]):
        # Plot 1 of one site may not be plot 1 of the next.
        wider = [f", whatever its {each.label}" for each in rest if varies(each, first)]
        found.append((first, "".join(wider[:1])))
    return found


def _is_tick(column: Column) -> bool:
    return bool(np.isin(column.marks, (0, 1)).all())
