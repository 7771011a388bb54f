"""The ways to read a table in which a unit has several rows: a log, or a long table."""

from collections.abc import Iterator

import numpy as np

from popcli.readers.guess import names
from popcli.readers.guess.counts.amounts import AMOUNTS
from popcli.readers.guess.keys import categories, is_label, repeating, repeats
from popcli.readers.guess.roles import IDENTIFIER, LOG_ROLES, Reading, Resolver, reference
from popcli.readers.plain.keys import cases, has_repeats, varies
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Flag, Spec

# What Darwin Core and eBird call a sample.
EVENTS = frozenset(
    {"event", "submission", "checklist", "sampling event", "samplingeventidentifier"}
)
FLAGS = names.TRAITS | {"recap", "recapture", "new"}


def as_records(table: Table, spec: Spec) -> Iterator[Reading]:
    """With a row for each record: the unit and the occasion, where both have usual names."""
    columns = Resolver(table, spec, LOG_ROLES)
    yield from as_secr(table)
    given = columns[IDENTIFIER]
    for unit in [given] if given else repeating(columns.free, columns.by) or tags(columns.free):
        for each in as_logs(columns.free, unit, ""):
            if names.is_usual(str(each.flags.get("seen_in", "")), names.OCCASION | EVENTS):
                yield each


def tags(table: Table) -> list[Column]:
    """A column such as "left_tag" that repeats, however many rows lack it."""
    found = (each for each in table.mentioning(names.UNIT) if len(each.lexicon) ** 2 > len(table))
    return [each for each in found if each.holds_text and repeats(each)][:1]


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
    ticks = [
        c for c in ticks if _is_tick(c) and varies(c, None if names.is_amount(c.name) else unit)
    ]
    amount = next(iter([*certain, *usual, *absences, *ticks]), None)
    is_sure = certain or ticks or (is_grid and absences)
    with_zeros = [each for each in [*certain, *ticks, *absences] if (each.marks == 0).any()]
    if amount and not amount.mentions(AMOUNTS):
        yield Reading(f"If {amount.label} counts a row's detections", id=unit, weights=amount)
    # A row with a cover says that a species was there, and not how often it was seen.
    has_cover = _is_species(unit) and rest.mentioning(AMOUNTS)
    if not (is_sure or has_cover or (amount and names.is_amount(amount.name))):
        yield Reading("If a row is one detection", id=unit)
    for parts, remark in _occasions(rest, unit, hint):
        where = " and ".join(each.label for each in parts)
        subject = "a species" if _is_species(unit) else "a unit"
        condition = f"If {subject} counts once in each {where}{remark}"
        flags: dict[str, Flag | Column] = {"id": unit, "seen_in": ":".join(map(reference, parts))}
        if amount and not is_sure and amount in absences:
            yield Reading(f"{condition}, unless {amount.label} is 0", **flags, weights=amount)
            condition += f", even if {amount.label} is 0"
        if is_sure and with_zeros:
            flags["weights"] = with_zeros[0]
        yield Reading(condition, **flags)


def _occasions(table: Table, unit: Column, hint: str) -> list[tuple[list[Column], str]]:
    """Lists, a time and a place, each with a remark. For species, only the sample."""
    events = [each for each in table.called(EVENTS) if 1 < len(each.lexicon) < len(table)]
    # Such as "eventDate", but not the date of birth.
    longer = [each for each in table.mentioning(names.TIME | names.LIST) if varies(each, unit)]
    named = [c for c in table.columns if c.is_called(names.OCCASION) or c in longer]
    named = sorted((c for c in named if len(c.lexicon) > 1), key=lambda c: -len(c.lexicon))
    times = [each for each in named if each.mentions(names.TIME)]
    places = [c for c in named if c not in times and c.mentions(names.PLACE)]
    lists = [c for c in named if c not in times + places]
    at_times = [([each], "") for each in times[:1]]
    for wider in [each for each in times[1:] if varies(each, times[0])][:1]:
        at_times = [(times[:1], f", whatever its {wider.label}")]
    # Plot 1 of one site is not plot 1 of the next.
    crossed = [each for each in places[1:] if varies(each, places[0])][:1]
    in_places = [(sorted([places[0], *crossed], key=lambda c: c.position), "")] if places else []
    if _is_species(unit) and (events or places):
        return [(events[:1], "")] if events else in_places
    # Where the time is known, a trap or a site is no occasion for an animal.
    return [*(([each], hint) for each in lists[:1]), *(at_times or in_places)]


def _is_species(unit: Column) -> bool:
    return names.is_species(unit.name) or unit.mentions(names.TAXON)


def _is_tick(column: Column) -> bool:
    return bool(np.isin(column.marks, (0, 1)).all())
