"""The ways to read a table in which a unit has several rows: a log, or a long table."""

from collections.abc import Iterator

import numpy as np

from popcli.readers import names
from popcli.readers.layouts.captures.log import AMOUNT, OCCASIONS
from popcli.readers.layouts.roles import Reading, Resolver
from popcli.readers.layouts.values import categories, has_repeats, holds_numbers, is_label, marks
from popcli.readers.tables.table import Column, Table

FLAGS = names.TRAITS | {"recap", "recapture", "new"}


def as_logs(columns: Resolver, free: Table, unit: Column) -> Iterator[Reading]:
    """Where a column says how many a row stands for, no reading passes it over: it may be 0."""
    rest, flags = free.without(unit), {"id": columns.reference(unit.position)}
    visits = _occasions(rest, unit)
    numbers = [c for c in rest.columns if c.name and not is_label(c) and holds_numbers(c)]
    usual = [c for c in numbers if names.is_usual(c.name, AMOUNT | names.COUNT | names.FREQUENCY)]
    usual = [c for c in usual if names.plain(c.name) not in ("x", "y", "f")]
    # A table with a row for every unit on every occasion must have its absences somewhere.
    grids = (each for each in rest.columns if len(unit.lexicon) * len(each.lexicon) == len(free))
    is_grid = any(not has_repeats(each, unit) for each in grids)
    zeros = {c: (c.loose_numbers() == 0).mean() for c in numbers}
    # Elsewhere a column without a usual name may hold them only if it is mostly 0.
    absences = [c for c in numbers if zeros[c] > (0 if is_grid or c in usual else 0.5)]
    absences = [c for c in absences if _varies(c, unit) and not names.is_usual(c.name, FLAGS)]
    certain = [c for c in usual if c in absences or (is_amount(c) and c.is_numeric)]
    amounts = [*certain, *usual, *absences][:1]
    weights = {"weights": columns.reference(amounts[0].position)} if amounts else {}
    is_sure = certain or (is_grid and (absences or any(map(_is_tick, categories(rest)))))
    for each in amounts:
        yield Reading(f"If {each.label} counts a row's detections", flags | weights)
    if not is_sure:
        yield Reading("If a row is one detection", flags)
    for each, remark in visits if amounts or not is_sure else []:
        condition = f"If a unit counts once in each {each.label}{remark}"
        seen_in = flags | {"seen_in": columns.reference(each.position)}
        if not is_sure and amounts and amounts[0] in absences:
            yield Reading(f"{condition}, unless {amounts[0].label} is 0", seen_in | weights)
            condition += f", even if {amounts[0].label} is 0"
        yield Reading(condition, seen_in | weights if is_sure else seen_in)


def is_amount(column: Column) -> bool:
    return " ".join(names.words(column.name)) in AMOUNT


def _occasions(table: Table, unit: Column) -> list[tuple[Column, str]]:
    """A list, a time and a place, each with a remark. Lists may be any category that varies."""
    named = [c for c in table.columns if names.is_just(c.name, OCCASIONS) or _is_date(c, unit)]
    named = sorted((c for c in named if len(c.lexicon) > 1), key=lambda c: -len(c.lexicon))
    times = [each for each in named if names.is_usual(each.name, names.TIME)]
    places = [c for c in named if c not in times and names.is_usual(c.name, names.PLACE)]
    others = [c for c in categories(table.without(*named)) if _varies(c, unit) and not _is_tick(c)]
    lists = [c for c in named if c not in times + places]
    lists += [
        c
        for c in others
        if not (names.is_usual(c.name, names.TRAITS | names.TAXON) or c.blank.any())
    ]
    found = [(each, " (see also popcli lists)") for each in lists[:1]]
    for first, *rest in filter(None, [times, places]):
        # Plot 1 of one site may not be plot 1 of the next.
        wider = [f", whatever its {each.label}" for each in rest if _varies(each, first)]
        found.append((first, "".join(wider[:1])))
    return found


def _is_date(column: Column, unit: Column) -> bool:
    """Such as "eventDate", but not the date of birth."""
    return names.is_usual(column.name, {"date"}) and _varies(column, unit)


def _is_tick(column: Column) -> bool:
    return bool(np.isin(marks(column), (0, 1)).all())


def _varies(column: Column, unit: Column) -> bool:
    last = np.zeros(len(unit.lexicon), dtype=column.codes.dtype)
    last[unit.codes] = column.codes
    return bool((last[unit.codes] != column.codes).any())
