"""The ways to read a table in which a unit has several rows: a log, or a long table."""

from collections.abc import Iterator

import numpy as np

from popcli.readers.guess import names
from popcli.readers.guess.captures.log import ROLES
from popcli.readers.guess.keys import categories, is_label, repeating
from popcli.readers.guess.roles import IDENTIFIER, Reading, Resolver
from popcli.readers.plain.keys import cases, has_repeats, varies
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec

FLAGS = names.TRAITS | {"recap", "recapture", "new"}


def as_records(table: Table, spec: Spec) -> Iterator[Reading]:
    """With a row for each record: the unit and the occasion, where both have usual names."""
    columns = Resolver(table, spec, ROLES)
    yield from as_secr(table)
    given = columns[IDENTIFIER]
    for unit in [given] if given else repeating(columns.free, columns.by):
        for each in as_logs(columns.free, unit, ""):
            occasion = each.flags.get("seen_in")
            if occasion and table.column(str(occasion)).mentions(names.OCCASION):
                yield each


def as_secr(table: Table) -> Iterator[Reading]:
    """Without its header, nothing but its shape tells a capture file of secr's."""
    if not table.has_header and table.header.keys() >= {0, 1, 2, 3}:
        session, animal, occasion = map(table.at, range(3))
        is_nested = cases(session) < cases(animal) and varies(occasion, session, animal)
        if is_nested and occasion.holds_wholes and 0 not in occasion.values:
            condition = "If these are secr's session, animal, occasion and detector"
            by = session if varies(session) else None
            yield Reading(condition, id=animal, seen_in=occasion, by=by)


def as_logs(
    table: Table, unit: Column, hint: str = " (see also popcli lists)"
) -> Iterator[Reading]:
    """Where a column says how many a row stands for, no reading passes it over: it may be 0."""
    rest = table.without(unit)
    numbers = [c for c in rest.columns if c.name and not is_label(c) and c.holds_numbers]
    # A unit's total may stand on each of its rows.
    totals = np.bincount(unit.codes)[unit.codes]
    numbers = [c for c in numbers if totals.max() < 2 or (c.values != totals).any()]
    usual = [c for c in numbers if c.mentions(names.AMOUNT | names.COUNT | names.FREQUENCY)]
    usual = [c for c in usual if c.plain_name not in ("x", "y", "f")]
    # A table with a row for every unit on every occasion must have its absences somewhere.
    grids = (each for each in rest.columns if len(unit.lexicon) * len(each.lexicon) == len(table))
    is_grid = any(not has_repeats(each, unit) for each in grids)
    # Elsewhere a column without a usual name may hold them only if it is mostly 0.
    zeros = [c for c in numbers if (c.values == 0).mean() > (0 if is_grid or c in usual else 0.5)]
    absences = [c for c in zeros if varies(c, unit) and not c.mentions(FLAGS)]
    certain = [c for c in usual if c in absences or (names.is_amount(c.name) and c.is_numeric)]
    ticks = [c for c in categories(rest) if is_grid or names.is_amount(c.name)]
    ticks = [c for c in ticks if _is_tick(c) and varies(c, unit)]
    amount = next(iter([*certain, *usual, *absences, *ticks]), None)
    is_sure = certain or ticks or (is_grid and absences)
    if amount:
        yield Reading(f"If {amount.label} counts a row's detections", id=unit, weights=amount)
    if not is_sure:
        yield Reading("If a row is one detection", id=unit)
    for each, remark in _occasions(rest, unit, hint):
        condition, flags = f"If a unit counts once in each {each.label}{remark}", {"id": unit}
        flags["seen_in"] = each
        if amount and not is_sure and amount in absences:
            yield Reading(f"{condition}, unless {amount.label} is 0", **flags, weights=amount)
            condition += f", even if {amount.label} is 0"
        yield Reading(condition, **flags, **({"weights": amount} if is_sure else {}))


def _occasions(table: Table, unit: Column, hint: str) -> list[tuple[Column, str]]:
    """Lists, a time and a place, each with a remark. Lists may be any category that varies."""
    # Such as "eventDate", but not the date of birth.
    longer = [each for each in table.mentioning(names.TIME | names.LIST) if varies(each, unit)]
    named = [c for c in table.columns if c.is_called(names.OCCASION) or c in longer]
    named = sorted((c for c in named if len(c.lexicon) > 1), key=lambda c: -len(c.lexicon))
    times = [each for each in named if each.mentions(names.TIME)]
    places = [c for c in named if c not in times and c.mentions(names.PLACE)]
    others = categories(table.without(*named, *table.mentioning(names.TRAITS | names.TAXON)))
    lists = [c for c in named if c not in times + places]
    lists += [c for c in others if varies(c, unit) and not (_is_tick(c) or c.blank.mean() > 0.1)]
    found = [(each, hint) for each in lists[:2]]
    for first, *rest in filter(None, [times, places]):
        # Plot 1 of one site may not be plot 1 of the next.
        wider = [f", whatever its {each.label}" for each in rest if varies(each, first)]
        found.append((first, "".join(wider[:1])))
    return found


def _is_tick(column: Column) -> bool:
    return bool(np.isin(column.marks, (0, 1)).all())
