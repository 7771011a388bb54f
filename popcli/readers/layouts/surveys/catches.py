"""The columns of a removal survey, and passes that have a row for each unit or batch."""

from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Integers
from popcli.core.surveys.removal import MOST_PASSES, Passes
from popcli.readers.guess import names
from popcli.readers.guess.groups import by_group
from popcli.readers.guess.keys import identifiers, repeating
from popcli.readers.guess.roles import MOST_LISTED, Reading, Resolver, Role
from popcli.readers.layouts.captures.log import occasions_of
from popcli.readers.layouts.surveys.cells import amounts, holds_amounts
from popcli.readers.layouts.surveys.recapture import CATCHES
from popcli.readers.plain.keys import has_repeats, varies
from popcli.readers.plain.plans import Plan, phrase
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Cells, Column, Table
from popcli.readers.spec import HistoryOptions


@dataclass(frozen=True)
class RemovalOptions(HistoryOptions):
    catch: str | None = None
    effort: str | None = None
    efforts: tuple[float, ...] = ()


def is_measured(column: Column) -> bool:
    is_rate = column.mentions({"per", "cpue", "cpe"})
    return holds_amounts(column, TIMES) and not (is_rate or names.is_derived(column.name))


def _may_be_catch(column: Column) -> bool:
    return is_measured(column) and column.holds_wholes and not column.mentions(OF_A_UNIT)


OF_A_UNIT = {"length", "weight", "mass", "size", "fl", "tl", "mm", "cm", "g", "grams"}
EFFORTS = {"effort", "seconds", "minutes", "hours"}
TIMES = EFFORTS | {"time", "duration", "sec", "secs", "min", "mins"}
CATCH = Role("the catch", "catch", CATCHES | {"catches", "removed", "count", "n"}, _may_be_catch)
EFFORT = Role("the effort", "effort", EFFORTS, is_measured)
PASSES = frozenset({"pass", "run", "round", "sweep", "haul", "removal", "efpass"})
PASS = Role("the pass", "seen_in")
ENDS_EARLY = (
    "The last passes have no row here, and are taken as never made. If they caught nothing, give "
    "all the catches with --catches."
)
UNORDERED = "the order of the occasions is unclear. Write them as numbers, or as 2024-05-31."


def as_passes(catches: Integers, cells: Cells | None, options: RemovalOptions) -> Passes:
    efforts = amounts(cells, EFFORT.what) if cells else np.ones(len(catches))
    return Passes(tuple(catches.tolist()), options.efforts or tuple(efforts.ravel().tolist()))


def plan_units(columns: Resolver, order: Column, options: RemovalOptions) -> Plan[Passes]:
    """A pass has a row for each unit, or for each batch with its number."""
    # Single units would be fewer in each pass.
    if not options.seen_in and np.ptp(np.unique(order.codes, return_counts=True)[1]) == 0:
        columns.find(CATCH, guess=True)
    table, by, catch, effort = columns.table, columns.by, columns[CATCH], columns[EFFORT]
    first, last = min(1, int(order.numbers.min())), int(order.numbers.max())
    if not options.seen_in:
        how = f"{catch.label} is to be added up in each pass" if catch else "each row is one unit"
        columns.guess = Reading(f"If {how}, all of one population", seen_in=order, catch=catch)
    _doubt_units(columns, order, options)
    is_pass = order.is_called(PASSES)
    if columns.guess and (catch or not is_pass):
        columns.doubt(f"some rows have the same {order.label}.")

    def read(rows: Table) -> Passes:
        (passes := rows[order]).refuse(passes.missing, "the pass is missing.")
        if is_pass and passes.is_mostly_numeric:
            codes, most = (
                passes.whole_numbers(PASS.what, most=MOST_PASSES) - first,
                last - first + 1,
            )
        elif (found := occasions_of(passes)).in_order:
            codes, most = found.codes, 0
        else:
            raise table.refusal(UNORDERED)
        # A pass that caught nothing has no row. All species were sought in every pass.
        made = min(most, MOST_PASSES) if by and by.mentions(names.TAXON) else 0
        counts = rows[catch].whole_numbers(CATCH.what) if catch else None
        catches = np.bincount(codes, counts, made).astype(np.int64)
        firsts = np.unique(codes, return_index=True)[1]
        if effort and (len(firsts) < len(catches) or varies(rows[effort], passes)):
            cause = f"{effort.label} must have one value for each pass. Give them with --efforts."
            raise table.refusal(cause)
        if len(catches) < most:
            table.source.warn("blank_passes", ENDS_EARLY)
        return as_passes(catches, effort and rows[effort].take(firsts), options)

    kind = "rows added up by pass" if catch else "a row for each unit"
    parts = by_group(table, options.by, [catch.position] if catch else [], read)
    return Plan("passes", phrase(table, kind, *columns.details(PASS, CATCH, EFFORT)), parts)


def _doubt_units(columns: Resolver, order: Column, options: RemovalOptions) -> None:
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
        remedy, readings = as_surveys(by, labels)
        columns.doubt(f"{again}, and differ in {labels[0].label}.{remedy}", *readings)
    for each in repeating(free.without(*labels), by):
        merged = Reading("If they are one unit", id=each, seen_in=order)
        columns.doubt(f"some rows have the same {each.label}.", merged, code="repeated_id")
    numbers = [each for each in columns.candidates(CATCH) if (np.diff(each.numbers) != 1).any()]
    for each in [] if catch else numbers[:1]:
        added = Reading("If so", catch=each, seen_in=order)
        columns.doubt(f"{again}, and {each.label} may be a row's catch.", added)
    for each in [] if columns[EFFORT] or options.efforts else columns.candidates(EFFORT):
        if each not in measures and varies(each, by) and not varies(each, order, by):
            columns.rival(EFFORT, each)


def as_surveys(by: Column | None, labels: list[Column]) -> tuple[str, list[Reading]]:
    """How these columns may tell several surveys apart: in words, or else by flags."""
    if by:
        return " If they are surveys apart, join all that names one in a column for --by.", []
    ways = [Reading(f"If {each.label} names the survey", by=each) for each in labels[:MOST_LISTED]]
    return "", ways
