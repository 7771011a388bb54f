"""Removal: a row for each pass, a column for each, or the first captures in histories."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from popcli.core.arrays import Integers
from popcli.core.results import Note
from popcli.core.surveys.captures import Captures
from popcli.core.surveys.removal import Passes
from popcli.errors import InputError
from popcli.readers import names
from popcli.readers.layouts.captures.columns import find_occasions, stem
from popcli.readers.layouts.captures.histories import Histories, plan_histories
from popcli.readers.layouts.captures.log import ISO_DATE
from popcli.readers.layouts.plans import Noted, Plan, by_group
from popcli.readers.layouts.roles import GROUP, Reading, Resolver, Role, Unsettled, weigh
from popcli.readers.layouts.surveys.cells import amounts, cases, rival, varies
from popcli.readers.layouts.surveys.recapture import CATCHES, RECAPTURED, are_histories
from popcli.readers.layouts.values import has_repeats, holds_numbers, holds_wholes, is_label
from popcli.readers.options import HistoryOptions
from popcli.readers.tables.table import Column, Table
from popcli.wording import listed


@dataclass(frozen=True)
class RemovalOptions(HistoryOptions):
    catch: str | None = None
    effort: str | None = None
    efforts: tuple[float, ...] = ()


def _is_measured(column: Column) -> bool:
    is_rate = names.is_usual(column.name, {"per", "cpue", "cpe"})
    return holds_numbers(column) and not (is_rate or names.is_derived(column.name))


REMOVED = CATCHES | {"catches", "removed", "count", "n"}
CATCH = Role("the catch", "catch", REMOVED, lambda c: _is_measured(c) and holds_wholes(c))
EFFORT = Role("the effort", "effort", {"effort", "seconds", "minutes", "hours"}, _is_measured)
PASSES = frozenset({"pass", "run", "round", "sweep", "haul", "removal"})
PASS = Role("the pass", "pass")
BLANK_PASSES = Note("blank_passes", "The blank passes at the end are taken as never made.")
SKIPPED_PASSES = Note(
    "blank_passes",
    "The occasions skip a number. If a pass caught nothing, give all the catches with --catches.",
)


def plan_removal(table: Table, options: RemovalOptions) -> Plan[Passes]:
    if not are_histories(table, options):
        columns = Resolver(table, options, [GROUP, CATCH, EFFORT])
        catches = [] if options.catch else _numbered(columns, PASSES | REMOVED | {"p", "c"})
        if len(table) == 1 and not table.has_header:
            catches = list(columns.free.header)
        if catches and (len(table) == 1 or (table.block(catches).loose_numbers() > 1).any()):
            return _plan_columns(columns, catches, options)
        is_named = options.catch or options.effort or columns.usual(CATCH)
        if (is_named and not catches) or not find_occasions(columns.free):
            return _plan_rows(columns, options)
    if not (found := plan_histories(table, options)):
        raise InputError(
            table.source, "there are no histories. For a log, give --id and --seen-in."
        )
    found = replace(found, reading=f"the first captures in {found.reading}")
    return found.then(partial(_first_captures, options))


def _passes(catches: Integers, cells: Column | None, options: RemovalOptions) -> Passes:
    efforts = amounts(cells, EFFORT.what) if cells else np.ones(len(catches))
    return Passes(tuple(catches.tolist()), options.efforts or tuple(efforts.ravel().tolist()))


def _first_captures(options: RemovalOptions, found: Histories) -> Noted[Passes]:
    if not found.in_order:
        cause = "the order of the occasions is unclear. Write them as numbers, or as 2024-05-31."
        raise InputError(found.table.source, cause)
    catches = Captures(found.seen, found.weights, found.lost).first_captures()
    numbers = [int(name) for name in found.names if name.isdecimal() and len(name) < 4]
    has_gaps = bool(options.seen_in) and (np.diff(numbers) > 1).any()
    return _passes(catches, None, options), [SKIPPED_PASSES] * bool(has_gaps)


def _numbered(columns: Resolver, usual: frozenset[str]) -> list[int]:
    """Columns such as pass1 and pass2, in the order of their numbers."""
    named = {at: names.plain(name) for at, name in columns.free.header.items()}
    found = [at for at, name in named.items() if stem(name) in {f"{each}#" for each in usual}]
    if len({stem(named[at]) for at in found}) != 1 or len(found) < 2:
        return []
    return sorted(found, key=lambda at: (len(named[at]), named[at]))


def _plan_columns(columns: Resolver, catches: list[int], options: RemovalOptions) -> Plan[Passes]:
    table, efforts = columns.table, _numbered(columns, frozenset({*EFFORT.names, "e"}))
    columns.take(*catches, *efforts)

    def read(rows: Table) -> Noted[Passes]:
        if len(rows) > 1:
            raise _several_surveys(columns, "there are several rows, and each holds a survey.")
        made = int(np.flatnonzero(~rows.block(catches).missing[0]).max(initial=0)) + 1
        numbers = rows.block(catches[:made]).whole_numbers(CATCH.what)[0]
        own = rows.block(efforts[:made]) if efforts else None
        return _passes(numbers, own, options), [BLANK_PASSES] * (made < len(catches))

    details = [listed([table.label(at) for at in each], most=4) for each in (catches, efforts)]
    reading = table.reading("a column for each pass", *details)
    return Plan("passes-in-columns", reading, by_group(table, options.by, catches, read))


def _plan_rows(columns: Resolver, options: RemovalOptions) -> Plan[Passes]:
    table, is_flagged = columns.table, bool(options.catch)
    for column in [] if is_flagged else columns.usual(RECAPTURED):
        cause = f"with {column.label}, the units went back. Give the file to `popcli petersen`."
        raise InputError(table.source, cause)
    if len(table) == cases(by := columns.holder(GROUP)):
        cause = "give two passes or more: a row for each, or columns pass1, pass2 and so on."
        raise InputError(table.source, cause)
    effort = None if options.efforts else columns.find(EFFORT)
    columns.find(CATCH)
    order = _order(columns)
    catch = columns.need(CATCH)
    flags = {"catch": columns.reference(catch.position)}
    guess = None if is_flagged else Reading("If the rows are passes of equal effort", flags)
    for each in [] if order else columns.free.columns:
        if names.is_just(each.name, names.PLACE | names.TAXON) and varies(each, by):
            raise _several_surveys(columns, f"the rows differ in {each.label}.")
    others = [] if effort or options.efforts else columns.candidates(EFFORT)
    others = [each for each in others if varies(each, by) and 0 not in each.loose_numbers()]
    notes = weigh(table, [rival(columns, EFFORT, each) for each in others], guess)

    def read(rows: Table) -> Noted[Passes]:
        rows = _in_order(columns, rows, order) if order else rows
        catches = rows.at(catch.position).whole_numbers(CATCH.what)
        return _passes(catches, effort and rows.at(effort.position), options), ()

    details = [f"catch {catch.label}", f"effort {effort.label}" if effort else ""]
    parts = by_group(table, options.by, [catch.position], read)
    return Plan("passes", table.reading("a row for each pass", *details), parts, notes)


def _order(columns: Resolver) -> Column | None:
    """The column that tells the passes apart: by its name, or since it runs 1, 2, 3."""
    free, steps = columns.free.columns, np.arange(len(columns.table)) + 1
    times = [each for each in free if names.is_just(each.name, names.TIME) and varies(each)]
    found = [each for each in free if names.is_just(each.name, PASSES)]
    found += sorted(times, key=lambda each: -len(each.lexicon))
    if free[1:] or columns.holder(CATCH):
        unplaced = (each for each in free if not names.is_just(each.name, names.PLACE))
        found += [each for each in unplaced if (each.loose_numbers() == steps).all()]
    return columns.assign(PASS, found[0]) if found else None


def _in_order(columns: Resolver, rows: Table, order: Column) -> Table:
    """Numbered passes are sorted. Days are not, since a month may have turned."""
    if has_repeats(times := rows.at(order.position)):
        raise _several_surveys(columns, f"some rows have the same {order.label}.")
    if names.is_just(order.name, PASSES) and times.is_numeric:
        rows = rows.take(np.argsort(times.whole_numbers(PASS.what)))
        numbers = (times := rows.at(order.position)).loose_numbers()
        gaps = np.diff(numbers, prepend=min(numbers[0] - 1, 0)) != 1
        times.refuse(gaps, "the pass before {cell} is missing. Add it, with 0 for no catch.")
    when = np.array(times.text()) if times.where(ISO_DATE.match).all() else times.loose_numbers()
    cause = "{cell} comes before the row above. Sort the rows, or number them in a column pass."
    times.refuse(np.append(False, when[1:] < when[:-1]), cause)
    return rows


def _several_surveys(columns: Resolver, cause: str) -> Unsettled:
    labels = [each for each in columns.free.columns if not _is_measured(each) or is_label(each)]
    flags = [(each.label, {"by": columns.reference(each.position)}) for each in labels[:4]]
    readings = [Reading(f"If {label} names the survey", by) for label, by in flags]
    return Unsettled(columns.table.source, f"{cause} Each survey needs a name for --by.", readings)
