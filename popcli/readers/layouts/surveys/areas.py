"""The quadrats' areas. A column that may hold them, or the effort, is never passed over."""

import re
from functools import partial

import numpy as np

from popcli.readers import names
from popcli.readers.layouts.roles import GROUP, Doubt, Reading, Resolver, Role, Unsettled
from popcli.readers.layouts.samples import VARIABLES
from popcli.readers.layouts.surveys.cells import holds_amounts, varies, without_unit
from popcli.readers.layouts.values import has_repeats, holds_text, numbers_in
from popcli.readers.tables.table import Column
from popcli.wording import listed

STRATUM = Role("the stratum", "strata")
STRATUM_AREA = Role("the stratum's area", "stratum_area")
OWN_AREA = re.compile(r"(quadrat |quad |plot )?area\b")
SIDES = {"length", "width", "breadth", "radius", "side"}
SIZES = {"area", "effort", *SIDES, "size", "m2", "sqm", "ha", "hectares", "acres", "volume"}
SIZES |= {"hours", "minutes", "duration", "nights", "traps"}
AREA = Role("the area", "area", {"area", "effort"}, partial(holds_amounts, usual=SIZES))
NO_SIZES = (VARIABLES - SIZES - {"distance"}) | names.DERIVED | {"basal", "leaf", "crown", "per"}
# A column passes for the areas if it leaves less than this share of the counts' variance.
MOST_LEFT = 0.6


def find_area(columns: Resolver, counts: Column, stated: float | None, needed: bool) -> list[Doubt]:
    """`stated` is the area given for all quadrats. Without it, one named as theirs is taken."""
    free, by = columns.free.columns, None if stated else columns.holder(GROUP)
    sizes = [
        each for each in map(without_unit, columns.candidates(AREA)) if _may_be_size(each, counts)
    ]
    named = [each for each in sizes if OWN_AREA.match(" ".join(names.words(each.name)))]
    unequal = [each for each in sizes if varies(each, by)]
    labels = [e for e in free if holds_text(e) and has_repeats(e) and not columns.holder(STRATUM)]
    zones = [(zone, each) for each in unequal for zone in labels if not varies(each, zone)]
    is_used = len(named) == 1 and (needed or varies(named[0], by)) and not (stated or zones)
    if is_used and not columns.holder(AREA):
        columns.assign(AREA, named[0])
    # An area that is off by a power of ten is the same in another unit.
    firsts = [(e, numbers_in(e)[0]) for e in named]
    others = [e for e, x in firsts if stated and x > 0 and np.log10(x / stated).round(6) % 1]
    area = columns.holder(AREA)
    sides = [each for each in (area, *sizes) if each and names.is_usual(each.name, SIDES)]
    # A length alone is a transect's effort.
    sides = sides if any(not names.is_usual(e.name, {"length"}) for e in sides) else []
    product = "Add a column of each quadrat's area, and name it with --area."
    if area and area in sides:
        raise Unsettled(counts.source, f"{area.label} is a side, and no area. {product}", [])
    if area:
        return []
    if not (rivals := unequal or others):
        worded = [e for e in free if names.is_usual(e.name, {"size", "effort"}) and holds_text(e)]
        cause = f"may be an area or an effort, and is not the same in every row. {product}"
        return [Doubt("rival_column", f"{e.label} {cause}", []) for e in worded if varies(e, by)]
    instead = ", in place of --quadrat-area" if stated else ""
    own = [
        (each.label, {"area": columns.reference(each.position)})
        for each in rivals
        if each not in sides
    ]
    readings = [Reading(f"If {name} is each quadrat's own{instead}", flags) for name, flags in own]
    for zone, each in zones[:1]:
        both = {"strata": zone.position, "stratum_area": each.position}
        flags = {flag: columns.reference(at) for flag, at in both.items()}
        readings.append(Reading(f"If {each.label} is that of a whole {zone.label}", flags))
    cause = f"{listed([each.label for each in rivals], 'or', 3)} may be an area or an effort, and "
    cause += "is not the same in every row." if unequal else "differs from --quadrat-area."
    cause += f" {product}" * (bool(sides) or not all(each.is_numeric for each in rivals))
    if any(e in named or names.is_usual(e.name, {"effort"}) for e in unequal):
        raise Unsettled(counts.source, f"{cause} If it is neither, rename it.", readings)
    return [Doubt("rival_column", cause, readings)]


def _may_be_size(column: Column, counts: Column) -> bool:
    """By its name, or since the counts are nearly in proportion to it."""
    if names.is_usual(column.name, NO_SIZES):
        return False
    x, y = np.array([column.loose_numbers(), counts.loose_numbers()])
    x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
    # Few quadrats must follow it more closely, to rule out chance.
    most = min(MOST_LEFT, 0.05 ** (1 / max(len(x) - 2, 1)))
    in_step = len(x) > 2 and x.min() > 0 and np.var(y - x * y.sum() / x.sum()) < most * y.var()
    return bool(in_step) or names.is_usual(column.name, SIZES)
