"""The columns of a removal survey, and passes that have a row for each unit or batch."""

from dataclasses import replace

import numpy as np

from popcli.core.surveys.removal import MOST_PASSES
from popcli.readers.capture_specs import RemovalSpec
from popcli.readers.guess import names
from popcli.readers.guess.captures.log import OF_A_UNIT
from popcli.readers.guess.captures.recapture import CATCHES
from popcli.readers.guess.groups import each_group, without_totals
from popcli.readers.guess.keys import identifiers, repeating
from popcli.readers.guess.roles import MOST_LISTED, Reading, Resolver, Role, reference, reference_to
from popcli.readers.guess.surveys.cells import holds_amounts
from popcli.readers.plain.keys import has_repeats, varies
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column, Table


def is_measured(column: Column) -> bool:
    is_rate = column.mentions({"per", "cpue", "cpe"})
    return holds_amounts(column, TIMES) and not (is_rate or names.is_derived(column.name))


def is_pass(column: Column) -> bool:
    """Electrofishers call a pass an effort, as in "EffortNumber"."""
    return column.is_called(PASSES) or (
        column.is_called({"effort"}) and column.plain_name != "effort"
    )


def _may_be_catch(column: Column) -> bool:
    return is_measured(column) and column.holds_wholes and not column.mentions(OF_A_UNIT)


EFFORTS = {"effort", "seconds", "minutes", "hours"}
TIMES = EFFORTS | {"time", "duration", "sec", "secs", "min", "mins"}
CATCH = Role("the catch", "catch", CATCHES | {"catches", "removed", "count", "n"}, _may_be_catch)
EFFORT = Role("the effort", "effort", EFFORTS, lambda c: is_measured(c) and not is_pass(c))
PASSES = frozenset({"pass", "run", "round", "sweep", "haul", "removal", "efpass"})
PASS = Role("the pass", "order")
ENDS_EARLY = (
    "The last passes have no row here, and are taken as never made. If they caught nothing, give "
    "the number of passes with --occasions."
)


def with_columns(columns: Resolver, spec: RemovalSpec) -> RemovalSpec:
    catch, effort = reference_to(columns[CATCH]), reference_to(columns[EFFORT])
    spec = replace(spec, catch=spec.catch or catch, effort=spec.effort or effort)
    return without_totals(columns.table, spec, [each.position] if (each := columns[CATCH]) else [])


def set_aside_constants(columns: Resolver) -> None:
    """What has one value in each survey, as its area has, is no catch unless it is called so.

    The only numbers in a table with a row for each pass are catches that did not fall.
    """
    free, by = columns.free, columns.by
    numbers = [c for c in columns.candidates(CATCH) if not (c.is_serial or is_pass(c))]
    passes = filter(None, [columns[PASS], *filter(is_pass, free.columns)])
    if numbers[1:] or any(has_repeats(each, by) for each in passes):
        same = [c for c in numbers if not (varies(c, by) or c.is_called(CATCH.names))]
        columns.free = free.without(*same)


def guess_units(columns: Resolver, order: Column, spec: RemovalSpec) -> RemovalSpec:
    """A pass has a row for each unit, or for each batch with its number."""
    # Single units would be fewer in each pass.
    if not spec.order and np.ptp(np.unique(order.codes, return_counts=True)[1]) == 0:
        columns.find(CATCH, guess=True)
    by, catch = columns.by, columns[CATCH]
    if not spec.order:
        how = f"{catch.label} is to be added up in each pass" if catch else "each row is one unit"
        columns.guess = Reading(f"If {how}, all of one population", seen_in=order, catch=catch)
    _doubt_units(columns, order, spec)
    if columns.guess and (catch or not is_pass(order)):
        columns.doubt(f"some rows have the same {order.label}.")
    name, spec = spec.order or reference(order), with_columns(columns, spec)
    if not (spec.pass_column or (is_pass(order) and order.is_mostly_numeric)):
        return replace(spec, seen_in=name)
    spec = replace(spec, seen_in=None, pass_column=name)
    table = narrowed(columns.table, spec)
    first, last = min(1, int(table[order].numbers.min())), int(table[order].numbers.max())
    if spec.occasions:
        return spec
    if by and by.mentions(names.TAXON):
        # All species were sought in every pass.
        return replace(spec, occasions=min(last - first + 1, MOST_PASSES))

    def check(rows: Table) -> None:
        if rows[order].numbers.max() < last:
            rows.source.warn("blank_passes", ENDS_EARLY)

    each_group(table, spec, check)
    return spec


def _doubt_units(columns: Resolver, order: Column, spec: RemovalSpec) -> None:
    by, catch, again = columns.by, columns[CATCH], f"some rows have the same {order.label}"
    free = columns.free.without(*(measures := columns.free.mentioning(OF_A_UNIT)))
    passes = combinations(*(each.codes for each in (order, by) if each))[0]
    is_blank = np.all([each.missing for each in measures], axis=0) & bool(measures and not catch)
    if (is_blank & (np.bincount(passes)[passes] == 1)).any():
        cause = f"a pass's only row has no {measures[0].label}. If it stands for no catch, add a"
        columns.doubt(f"{cause} column catch, with 0 there and 1 elsewhere.", code="blank_passes")
    labels = free.mentioning(names.VISIT | names.TAXON | {"reach", "section"})
    # Whatever its name, a column may name the surveys if each has every pass once.
    others = [c for c in free.without(*labels, *identifiers(free)).columns if has_repeats(c)]
    labels += [c for c in others if (catch or not CATCH.fits(c)) and not has_repeats(c, order, by)]
    if labels := [each for each in labels if varies(each, order, by)]:
        readings = as_surveys(by, labels)
        columns.doubt(f"{again}, and differ in {labels[0].label}.", *readings)
    for each in repeating(free.without(*labels), by):
        merged = Reading("If they are one unit", id=each, seen_in=order)
        columns.doubt(f"some rows have the same {each.label}.", merged, code="repeated_id")
    numbers = [each for each in columns.candidates(CATCH) if (np.diff(each.numbers) != 1).any()]
    numbers = [each for each in numbers if varies(each, by)]
    for each in [] if catch else numbers[:1]:
        added = Reading("If so", catch=each, seen_in=order)
        columns.doubt(f"{again}, and {each.label} may be a row's catch.", added)
    for each in [] if columns[EFFORT] or spec.efforts else columns.candidates(EFFORT):
        if each not in measures and varies(each, by) and not varies(each, order, by):
            columns.rival(EFFORT, each)


def as_surveys(by: Column | None, labels: list[Column]) -> list[Reading]:
    """How these columns may tell several surveys apart."""
    start = f"{by.name or reference(by)}:" if by else ""
    return [
        Reading(f"If {each.label} names the survey", by=start + reference(each))
        for each in labels[:MOST_LISTED]
    ]
