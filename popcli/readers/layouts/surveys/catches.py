"""The columns of a removal survey, and passes that have a row for each unit or batch."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Integers
from popcli.core.results import Note
from popcli.core.surveys.removal import MOST_PASSES, Passes
from popcli.errors import InputError
from popcli.readers import names
from popcli.readers.layouts.captures.log import Log, identifiers, occasions_of, repeating
from popcli.readers.layouts.plans import Noted, Plan, by_group
from popcli.readers.layouts.roles import GROUP, Doubt, Reading, Resolver, Role, weigh
from popcli.readers.layouts.surveys.cells import amounts, holds_amounts, rival, varies
from popcli.readers.layouts.surveys.recapture import CATCHES
from popcli.readers.layouts.values import has_repeats, holds_wholes, numbers_in
from popcli.readers.options import HistoryOptions
from popcli.readers.records.numbering import combinations
from popcli.readers.tables.table import Column, Table


@dataclass(frozen=True)
class RemovalOptions(HistoryOptions):
    catch: str | None = None
    effort: str | None = None
    efforts: tuple[float, ...] = ()


def is_measured(column: Column) -> bool:
    is_rate = names.is_usual(column.name, {"per", "cpue", "cpe"})
    return holds_amounts(column, TIMES) and not (is_rate or names.is_derived(column.name))


def _may_be_catch(column: Column) -> bool:
    is_trait = names.is_usual(column.name, OF_A_UNIT)
    return is_measured(column) and holds_wholes(column) and not is_trait


OF_A_UNIT = {"length", "weight", "mass", "size", "fl", "tl", "mm", "cm", "g", "grams"}
EFFORTS = {"effort", "seconds", "minutes", "hours"}
TIMES = EFFORTS | {"time", "duration", "sec", "secs", "min", "mins"}
REMOVED = CATCHES | {"catches", "removed", "count", "n"}
CATCH = Role("the catch", "catch", REMOVED, _may_be_catch)
EFFORT = Role("the effort", "effort", EFFORTS, is_measured)
PASSES = frozenset({"pass", "run", "round", "sweep", "haul", "removal", "efpass"})
PASS = Role("the pass", "seen_in")
ENDS_EARLY = Note(
    "blank_passes",
    "The last passes have no row here, and are taken as never made. If they caught nothing, give "
    "all the catches with --catches.",
)
UNORDERED = "the order of the occasions is unclear. Write them as numbers, or as 2024-05-31."


def as_passes(catches: Integers, cells: Column | None, options: RemovalOptions) -> Passes:
    efforts = amounts(cells, EFFORT.what) if cells else np.ones(len(catches))
    return Passes(tuple(catches.tolist()), options.efforts or tuple(efforts.ravel().tolist()))


def plan_units(columns: Resolver, order: Column, options: RemovalOptions) -> Plan[Passes]:
    """A pass has a row for each unit, or for each batch with its number."""
    # Single units would be fewer in each pass.
    if not options.seen_in and np.ptp(np.unique(order.codes, return_counts=True)[1]) == 0:
        columns.find(CATCH, guess=True)
    table, (by, catch, effort) = columns.table, map(columns.holder, (GROUP, CATCH, EFFORT))
    first, last = min(1, int(numbers_in(order).min())), int(numbers_in(order).max())
    flags = {"seen_in": columns.reference(order.position)}
    rows_are = f"{catch.label} is to be added up in each pass" if catch else "each row is one unit"
    own = flags | ({"catch": columns.reference(catch.position)} if catch else {})
    guess = None if options.seen_in else Reading(f"If {rows_are}, all of one population", own)
    doubts = list(_against_units(columns, order, options))
    is_pass = names.is_just(order.name, PASSES)
    if guess and (catch or not is_pass) and not doubts:
        doubts.append(Doubt("rival_column", f"some rows have the same {order.label}.", []))
    notes = weigh(table, doubts, guess)

    def read(rows: Table) -> Noted[Passes]:
        (passes := rows.at(order.position)).refuse(passes.missing, "the pass is missing.")
        if is_pass and passes.is_mostly_numeric:
            codes, most = (
                passes.whole_numbers(PASS.what, most=MOST_PASSES) - first,
                last - first + 1,
            )
        else:
            every = np.arange(len(rows))
            found = occasions_of(Log(rows, every, np.ones_like(every), rows), flags["seen_in"])
            if not found.in_order:
                raise InputError(table.source, UNORDERED)
            codes, most = found.codes, 0
        # A pass that caught nothing has no row. All species were sought in every pass.
        made = min(most, MOST_PASSES) if by and names.is_usual(by.name, names.TAXON) else 0
        counts = rows.at(catch.position).whole_numbers(CATCH.what) if catch else None
        catches = np.bincount(codes, counts, made).astype(np.int64)
        firsts = np.unique(codes, return_index=True)[1]
        if effort and (len(firsts) < len(catches) or varies(rows.at(effort.position), passes)):
            cause = f"{effort.label} must have one value for each pass. Give them with --efforts."
            raise InputError(table.source, cause)
        cells = effort and rows.at(effort.position).take(firsts)
        return as_passes(catches, cells, options), [ENDS_EARLY] * (len(catches) < most)

    details = [f"{r.what[4:]} {c.label}" for r in (PASS, CATCH, EFFORT) if (c := columns.holder(r))]
    reading = table.reading("rows added up by pass" if catch else "a row for each unit", *details)
    parts = by_group(table, options.by, [catch.position] if catch else [], read)
    return Plan("passes", reading, parts, notes)


def _against_units(columns: Resolver, order: Column, options: RemovalOptions) -> Iterator[Doubt]:
    by, catch, free = columns.holder(GROUP), columns.holder(CATCH), columns.free
    again = f"some rows have the same {order.label}"
    kinds = names.PLACE | names.TAXON | names.TIME | {"reach", "stream", "section"}
    measures = [each for each in free.columns if names.is_usual(each.name, OF_A_UNIT)]
    free, passes = free.without(*measures), combinations(*(e.codes for e in (order, by) if e))[0]
    is_blank = np.all([each.missing for each in measures], axis=0) & bool(measures and not catch)
    if (is_blank & (np.bincount(passes)[passes] == 1)).any():
        cause = f"a pass's only row has no {measures[0].label}. If it stands for no catch, add a"
        yield Doubt("blank_passes", f"{cause} column catch, with 0 there and 1 elsewhere.", [])
    labels = [each for each in free.columns if names.is_usual(each.name, kinds)]
    # Whatever its name, a column may name the surveys if each has every pass once.
    rest = free.without(*labels, *identifiers(free))
    others = [
        each for each in rest.columns if has_repeats(each) and (catch or not CATCH.fits(each))
    ]
    labels += [e for e in others if not has_repeats(*filter(None, (e, order, by)))]
    if labels := [each for each in labels if varies(each, order, by)]:
        yield several_surveys(columns, f"{again}, and differ in {labels[0].label}.", labels)
    flags = {"seen_in": columns.reference(order.position)}
    for each in repeating(free.without(*labels), [by] if by else [])[:1]:
        reading = Reading("If they are one unit", {"id": columns.reference(each.position)} | flags)
        yield Doubt("repeated_id", f"some rows have the same {each.label}.", [reading])
    numbers = [e for e in columns.candidates(CATCH) if (np.diff(numbers_in(e)) != 1).any()]
    for each in [] if catch else numbers[:1]:
        reading = Reading("If so", {"catch": columns.reference(each.position)} | flags)
        yield Doubt("rival_column", f"{again}, and {each.label} may be a row's catch.", [reading])
    for each in [] if columns.holder(EFFORT) or options.efforts else columns.candidates(EFFORT):
        if each.position in free.header and varies(each, by) and not varies(each, order, by):
            yield rival(columns, EFFORT, each)


def several_surveys(columns: Resolver, cause: str, labels: list[Column]) -> Doubt:
    if by := columns.holder(GROUP):
        remedy = f"If those are surveys apart, join that and {by.label} in one column for --by."
        return Doubt("rival_column", f"{cause} {remedy}", [])
    flags = [(each.label, {"by": columns.reference(each.position)}) for each in labels[:4]]
    readings = [Reading(f"If {label} names the survey", by) for label, by in flags]
    remedy = "" if readings else " Add a column that names each survey, for --by."
    return Doubt("rival_column", cause + remedy, readings)
