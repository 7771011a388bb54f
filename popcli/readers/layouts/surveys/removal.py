"""Removal: a row or a column for each pass, a row for each unit, or histories' first captures."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.core.results import Note
from popcli.core.surveys.captures import Captures
from popcli.core.surveys.removal import Passes
from popcli.errors import InputError, UsageError
from popcli.readers import names
from popcli.readers.layouts.captures.columns import find_occasions
from popcli.readers.layouts.captures.histories import Histories, need_histories
from popcli.readers.layouts.captures.log import ISO_DATE
from popcli.readers.layouts.plans import Noted, Plan, by_group
from popcli.readers.layouts.roles import GROUP, Reading, Resolver, Unsettled, weigh
from popcli.readers.layouts.surveys.catches import (
    CATCH,
    EFFORT,
    PASS,
    PASSES,
    REMOVED,
    TIMES,
    UNORDERED,
    RemovalOptions,
    as_passes,
    is_measured,
    plan_units,
    several_surveys,
)
from popcli.readers.layouts.surveys.cells import cases, rival, varies
from popcli.readers.layouts.surveys.recapture import RECAPTURED, are_histories
from popcli.readers.layouts.values import (
    has_repeats,
    is_label,
    repeated,
)
from popcli.readers.tables.table import Column, Table
from popcli.wording import listed

# With more rows than this for each pass, the repeats are no slip.
MOST_ROWS = 1.3
ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"]
NUMBER = re.compile(r"(\d{1,9})(?:st|nd|rd|th)?")
BLANK_PASSES = Note("blank_passes", "The blank passes at the end are taken as never made.")
SKIPPED_PASSES = Note(
    "blank_passes",
    "The occasions skip a number. If a pass caught nothing, give all the catches with --catches.",
)


def plan_removal(table: Table, options: RemovalOptions) -> Plan[Passes]:
    if options.seen_in and not options.id:
        if options.lists or options.groups:
            raise UsageError(
                "--lists and --groups are for histories, and a log of them needs --id."
            )
        options = replace(options, catch=options.catch or options.weights)
        return _plan_rows(Resolver(table, options, [GROUP, CATCH, EFFORT, PASS]), options)
    if not are_histories(table, options):
        columns = Resolver(table, options, [GROUP, CATCH, EFFORT])
        catches, efforts = ([], []) if options.catch else _numbered(columns)
        if len(table) == 1 and not table.has_header:
            catches = list(columns.free.header)
        if catches and (len(table) == 1 or (table.block(catches).loose_numbers() > 1).any()):
            return _plan_columns(columns, catches, efforts, options)
        is_named = options.catch or options.effort or columns.usual(CATCH)
        if (is_named and not catches) or not find_occasions(columns.free):
            return _plan_rows(columns, options)
    found = need_histories(table, options)
    found = replace(found, reading=f"the first captures in {found.reading}")
    return found.then(partial(_first_captures, options))


def _first_captures(options: RemovalOptions, found: Histories) -> Noted[Passes]:
    if not found.in_order:
        raise InputError(found.table.source, UNORDERED)
    catches = Captures(found.seen, found.weights, found.lost).first_captures()
    numbers = [int(name) for name in found.names if name.isdecimal() and len(name) < 4]
    has_gaps = bool(options.seen_in) and (np.diff(numbers) > 1).any()
    return as_passes(catches, None, options), [SKIPPED_PASSES] * bool(has_gaps)


def _numbered(columns: Resolver) -> tuple[list[int], list[int]]:
    """The columns of the catches, as pass1 or "first", and of the efforts, in order of number."""
    series: dict[tuple[str, ...], list[tuple[int, int]]] = {}
    for at, name in columns.free.header.items():
        text = " ".join(
            f"run {ORDINALS.index(w) + 1}" if w in ORDINALS else w for w in names.words(name)
        )
        if len(parts := NUMBER.split(text)) == 3:
            series.setdefault(names.words(f"{parts[0]} {parts[2]}"), []).append((int(parts[1]), at))
    found = {words: [at for _, at in sorted(own)] for words, own in series.items() if own[1:]}
    efforts = [found.pop(words) for words in list(found) if {*words} & {*TIMES, "e"}]
    catches = [own for words, own in found.items() if {*words} & {*PASSES, *REMOVED, "p", "c"}]
    others = [own for own in found.values() if own not in catches and not efforts]
    if catches and (catches[1:] or efforts[1:] or others):
        firsts = listed([columns.table.label(own[0]) for own in catches + efforts + others], most=4)
        cause = f"{firsts} each start a series. Keep one of catches, and perhaps one named effort1"
        raise InputError(columns.table.source, f"{cause}, effort2 and so on.")
    return (catches or [[]])[0], (efforts or [[]])[0]


def _plan_columns(
    columns: Resolver, catches: list[int], efforts: list[int], options: RemovalOptions
) -> Plan[Passes]:
    table = columns.table
    columns.take(*catches, *efforts)

    def read(rows: Table) -> Noted[Passes]:
        if len(rows) > 1:
            labels = [e for e in columns.free.columns if not is_measured(e) or is_label(e)]
            labels = [each for each in labels if not has_repeats(each)]
            raise _refusal(columns, "there are several rows, and each holds a survey.", labels)
        made = int(np.flatnonzero(~rows.block(catches).missing[0]).max(initial=0)) + 1
        numbers = rows.block(catches[:made]).whole_numbers(CATCH.what)[0]
        own = rows.block(efforts[:made]) if efforts else None
        return as_passes(numbers, own, options), [BLANK_PASSES] * (made < len(catches))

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
    order = columns.holder(PASS) or _order(columns)
    if by and not order and names.is_just(by.name, PASSES):
        cause = f"{by.label} tells the passes apart, and --by is for surveys. Leave it out."
        raise InputError(table.source, cause)
    if order and (options.seen_in or len(table) > MOST_ROWS * cases(order, by)):
        return plan_units(columns, order, options)
    catch = columns.need(CATCH)
    flags = {"catch": columns.reference(catch.position)}
    guess = None if is_flagged else Reading("If the rows are passes of equal effort", flags)
    for each in [] if order else columns.free.columns:
        if names.is_just(each.name, names.PLACE | names.TAXON) and varies(each, by):
            raise _refusal(columns, f"the rows differ in {each.label}.", [each])
    others = [] if effort or options.efforts else columns.candidates(EFFORT)
    others = [each for each in others if varies(each, by) and 0 not in each.loose_numbers()]
    notes = weigh(table, [rival(columns, EFFORT, each) for each in others], guess)

    def read(rows: Table) -> Noted[Passes]:
        rows = _in_order(rows, order) if order else rows
        catches = rows.at(catch.position).whole_numbers(CATCH.what)
        return as_passes(catches, effort and rows.at(effort.position), options), ()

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


def _in_order(rows: Table, order: Column) -> Table:
    """Numbered passes are sorted. Days are not, since a month may have turned."""
    times = rows.at(order.position)
    times.refuse(repeated(times.codes), "the pass {cell} is there twice. Surveys need --by.")
    if names.is_just(order.name, PASSES) and times.is_numeric:
        rows = rows.take(np.argsort(times.whole_numbers(PASS.what)))
        numbers = (times := rows.at(order.position)).loose_numbers()
        gaps = np.diff(numbers, prepend=min(numbers[0] - 1, 0)) != 1
        times.refuse(gaps, "the pass before {cell} is missing. Add it, with 0 for no catch.")
    when = np.array(times.text()) if times.where(ISO_DATE.match).all() else times.loose_numbers()
    cause = "{cell} comes before the row above. Sort the rows, or number them in a column pass."
    times.refuse(np.append(False, when[1:] < when[:-1]), cause)
    return rows


def _refusal(columns: Resolver, cause: str, labels: list[Column]) -> Unsettled:
    doubt = several_surveys(columns, cause, labels)
    return Unsettled(columns.table.source, doubt.cause, doubt.readings)
