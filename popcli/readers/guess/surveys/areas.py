"""The quadrats' areas. A column that may hold them, or the effort, is never passed over."""

import re
from functools import partial

import numpy as np

from popcli.readers.guess import names
from popcli.readers.guess.roles import Reading, Resolver, Role, Unsettled
from popcli.readers.guess.strays import VARIABLES
from popcli.readers.guess.surveys.cells import holds_amounts
from popcli.readers.plain.keys import has_repeats, varies
from popcli.readers.plain.surveys.cells import without_unit
from popcli.readers.records.table import Column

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
PRODUCT = "Add a column of each quadrat's area, and name it with --area."
UNEQUAL = "may be an area or an effort, and is not the same in every row."


def find_area(columns: Resolver, counts: Column, stated: float | None, needed: bool) -> None:
    """`stated` is the area given for all quadrats. Without it, one named as theirs is taken."""
    table, free, by = columns.table, columns.free, None if stated else columns.by
    sizes = [c for c in map(without_unit, columns.candidates(AREA)) if _may_be_size(c, counts)]
    named = [each for each in sizes if OWN_AREA.match(" ".join(names.words(each.name)))]
    unequal = [each for each in sizes if varies(each, by)]
    labels = [c for c in free.columns if c.holds_text and has_repeats(c) and not columns[STRATUM]]
    zones = [(zone, each) for each in unequal for zone in labels if not varies(each, zone)]
    if (
        len(named) == 1
        and (needed or named[0] in unequal)
        and not (stated or zones or columns[AREA])
    ):
        columns.assign(AREA, named[0])
    sides = [each for each in (columns[AREA], *sizes) if each and each.mentions(SIDES)]
    # A length alone is a transect's effort.
    sides = [] if all(each.mentions({"length"}) for each in sides) else sides
    if area := columns[AREA]:
        if area in sides:
            raise table.refusal(f"{area.label} is a side, and no area. {PRODUCT}")
        return
    # An area that is off by a power of ten is the same in another unit.
    firsts = [(each, each.numbers[0]) for each in named]
    others = [c for c, x in firsts if stated and x > 0 and np.log10(x / stated).round(6) % 1]
    if not (rivals := unequal or others):
        for each in free.mentioning({"size", "effort"}):
            if each.holds_text and varies(each, by):
                columns.doubt(f"{each.label} {UNEQUAL} {PRODUCT}")
        return
    own = "is each quadrat's own" + (", in place of --quadrat-area" if stated else "")
    ways = [Reading(f"If {each.label} {own}", area=each) for each in rivals if each not in sides]
    for zone, each in zones[:1]:
        condition = f"If {each.label} is that of a whole {zone.label}"
        ways.append(Reading(condition, strata=zone, stratum_area=each))
    fault = UNEQUAL if unequal else "may be an area or an effort, and differs from --quadrat-area."
    cause = f"{table.labels((each.position for each in rivals), 'or', 3)} {fault}"
    if sides or not all(each.is_numeric for each in rivals):
        cause += f" {PRODUCT}"
    if any(each in named or each.mentions({"effort"}) for each in unequal):
        raise Unsettled(
            table, f"{cause} If it is neither, leave it out with --skip-columns.", *ways
        )
    columns.doubt(cause, *ways)


def _may_be_size(column: Column, counts: Column) -> bool:
    """By its name, or since the counts are nearly in proportion to it."""
    if column.mentions(NO_SIZES):
        return False
    x, y = np.array([column.values, counts.values])
    x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
    # Few quadrats must follow it more closely, to rule out chance.
    most = min(MOST_LEFT, 0.05 ** (1 / max(len(x) - 2, 1)))
    in_step = len(x) > 2 and x.min() > 0 and np.var(y - x * y.sum() / x.sum()) < most * y.var()
    return bool(in_step) or column.mentions(SIZES)
