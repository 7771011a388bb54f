"""Removal: a row or a column for each pass, a row for each unit, or histories' first captures."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.core.surveys.captures import Captures
from popcli.core.surveys.removal import Passes
from popcli.errors import UsageError
from popcli.readers.guess import names
from popcli.readers.guess.groups import by_group
from popcli.readers.guess.keys import is_label
from popcli.readers.guess.roles import GROUP, MOST_LISTED, Reading, Resolver, Unsettled
from popcli.readers.guess.totals import without_total
from popcli.readers.layouts.captures.columns import find_occasions
from popcli.readers.layouts.captures.doubts import as_lists
from popcli.readers.layouts.captures.histories import Histories, plan_histories
from popcli.readers.layouts.captures.log import ISO_DATE
from popcli.readers.layouts.surveys import catches
from popcli.readers.layouts.surveys.catches import CATCH, EFFORT, PASS, PASSES, RemovalOptions
from popcli.readers.layouts.surveys.recapture import RECAPTURED, are_histories
from popcli.readers.plain.keys import cases, has_repeats, repeated, varies
from popcli.readers.plain.plans import Plan, phrase
from popcli.readers.records.table import Column, Table

# With more rows than this for each pass, the repeats are no slip.
MOST_ROWS = 1.3
# Up to this share of cells above 1 may be slips in histories.
MOST_SLIPS = 0.2
NTH = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"]
ORDINALS = {word: f"run {number}" for number, word in enumerate(NTH, start=1)}
NUMBER = re.compile(r"(\d{1,9})(?:st|nd|rd|th)?")


def plan_removal(table: Table, options: RemovalOptions) -> Plan[Passes]:
    if options.seen_in and not options.id:
        if options.lists or options.groups:
            raise UsageError(
                "--lists and --groups are for histories, and a log of them needs --id."
            )
        options = replace(options, catch=options.catch or options.weights)
        return _plan_rows(Resolver(table, options, [GROUP, CATCH, EFFORT, PASS]), options)
    named = _named_passes(table, options)
    if named or not are_histories(table, options):
        columns = Resolver(table, options, [GROUP, CATCH, EFFORT])
        passes, efforts = ([], []) if options.catch else _numbered(columns, named)
        if len(table) == 1 and not table.has_header:
            passes = list(columns.free.header)
        if passes and (len(table) == 1 or (table.block(passes).values > 1).any()):
            return _plan_columns(columns, passes, efforts, options)
        is_named = options.catch or options.effort or columns.usual(CATCH)
        if (is_named and not passes) or not find_occasions(columns.free):
            return _plan_rows(columns, options)
    found = plan_histories(table, options).then(partial(_first_captures, options))
    return replace(found, reading=f"the first captures in {found.reading}")


def _first_captures(options: RemovalOptions, found: Histories) -> Passes:
    if not found.in_order:
        raise found.table.refusal(catches.UNORDERED)
    numbers = [int(name) for name in found.names if name.isdecimal() and len(name) < 4]
    if options.seen_in and (np.diff(numbers) > 1).any():
        advice = "If a pass caught nothing, give all the catches with --catches."
        found.table.source.warn("blank_passes", f"The occasions skip a number. {advice}")
    firsts = Captures(found.seen, found.weights, found.lost).first_captures()
    return catches.as_passes(firsts, None, options)


def _named_passes(table: Table, options: RemovalOptions) -> list[int]:
    """The columns that --lists names, if they hold catches and not a unit's 0 and 1."""
    if options.id or options.weights or options.catch or all(map(str.isdecimal, options.lists)):
        return []
    named = [table.column(name).position for name in options.lists]
    return named if named[1:] and _are_catches(table, named) else []


def _are_catches(table: Table, positions: list[int]) -> bool:
    return bool((table.block(positions).values > 1).mean() > MOST_SLIPS)


def _numbered(columns: Resolver, named: list[int]) -> tuple[list[int], list[int]]:
    """The columns of the catches, as pass1 or "first", and of the efforts, in order of number."""
    table = columns.free
    series: dict[tuple[str, ...], list[tuple[int, int]]] = {}
    for at, name in table.header.items():
        text = " ".join(ORDINALS.get(word, word) for word in names.words(name))
        if len(parts := NUMBER.split(text)) == 3:
            series.setdefault(names.words(f"{parts[0]} {parts[2]}"), []).append((int(parts[1]), at))
    found = {words: [at for _, at in sorted(own)] for words, own in series.items() if own[1:]}
    efforts = [found.pop(words) for words in list(found) if {*words} & {*catches.TIMES, "e"}]
    passes = [own for words, own in found.items() if {*words} & {*PASSES, *CATCH.names, "p", "c"}]
    others = [own for own in found.values() if own not in passes and not efforts]
    passes, others = ([named], []) if named else (passes, others)
    if named and efforts and (len(named) != len(efforts[0]) or named != sorted(named)):
        cause = f"{table.labels(efforts[0])} do not match the passes in --lists, one by one."
        raise table.refusal(f"{cause} Name every pass, in the file's order.")
    if passes and (passes[1:] or efforts[1:] or others):
        firsts = table.labels(own[0] for own in passes + efforts + others)
        cause = f"{firsts} each start a series. Keep one of catches, and perhaps one named effort1"
        raise table.refusal(f"{cause}, effort2 and so on.")
    if not (passes or columns.usual(CATCH) or table.called(PASSES)):
        whole = (own for own in found.values() if all(CATCH.fits(table.at(at)) for at in own))
        likely = [own for own in whole if _are_catches(table, own)]
        ways = [as_lists(f"If {table.labels(own)} are the passes", table, own) for own in likely]
        if ways:
            raise Unsettled(table, "no column is named as the catch, or as a pass.", *ways)
    return (passes or [[]])[0], (efforts or [[]])[0]


def _plan_columns(
    columns: Resolver, passes: list[int], efforts: list[int], options: RemovalOptions
) -> Plan[Passes]:
    columns.take(*passes, *efforts)
    labels = [c for c in columns.free.columns if is_label(c) or not catches.is_measured(c)]
    own = [each for each in labels if not has_repeats(each)]

    def read(rows: Table) -> Passes:
        if len(rows) > 1:
            raise _refusal(columns, "there are several rows, and each holds a survey.", own)
        made = int(np.flatnonzero(~rows.block(passes).missing[0]).max(initial=0)) + 1
        if made < len(passes):
            rows.source.warn("blank_passes", "The blank passes at the end are taken as never made.")
        numbers = rows.block(passes[:made]).whole_numbers(CATCH.what)[0]
        return catches.as_passes(numbers, rows.block(efforts[:made]) if efforts else None, options)

    table = columns.table
    reading = phrase(table, "a column for each pass", table.labels(passes), table.labels(efforts))
    if options.by or own or len(table) == 1:
        return Plan("passes-in-columns", reading, by_group(table, options.by, passes, read))
    # No one column could be --by, so each row is named by its place and its first labels.
    rows = without_total(table, passes)
    each_row = [rows.take(slice(at, at + 1)) for at in range(len(rows))]
    parts = [(_name(row, labels), partial(read, row)) for row in each_row]
    return Plan("passes-in-columns", reading, parts)


def _name(row: Table, labels: list[Column]) -> str:
    return ", ".join([row.place(0), *(row[each].cell(0) for each in labels[:MOST_LISTED])])


def _plan_rows(columns: Resolver, options: RemovalOptions) -> Plan[Passes]:
    table, by = columns.table, columns.by
    for column in [] if options.catch else columns.usual(RECAPTURED):
        cause = f"with {column.label}, the units went back. Give the file to `popcli petersen`."
        raise table.refusal(cause)
    if len(table) == cases(by):
        cause = "give two passes or more: a row for each, or columns pass1, pass2 and so on."
        raise table.refusal(cause)
    effort = None if options.efforts else columns.find(EFFORT)
    columns.find(CATCH)
    order = columns[PASS] or _order(columns)
    if by and not order and by.is_called(PASSES):
        cause = f"{by.label} tells the passes apart, and --by is for surveys. Leave it out."
        raise table.refusal(cause)
    if order and (options.seen_in or len(table) > MOST_ROWS * cases(order, by)):
        return catches.plan_units(columns, order, options)
    catch = columns.need(CATCH)
    if not options.catch:
        columns.guess = Reading("If the rows are passes of equal effort", catch=catch)
    for each in [] if order else columns.free.called(names.PLACE | names.TAXON):
        if varies(each, by):
            raise _refusal(columns, f"the rows differ in {each.label}.", [each])
    for each in [] if effort or options.efforts else columns.candidates(EFFORT):
        if varies(each, by) and 0 not in each.values:
            columns.rival(EFFORT, each)

    def read(rows: Table) -> Passes:
        rows = _in_order(rows, rows[order]) if order else rows
        numbers = rows[catch].whole_numbers(CATCH.what)
        return catches.as_passes(numbers, effort and rows[effort], options)

    reading = phrase(table, "a row for each pass", *columns.details(CATCH, EFFORT))
    return Plan("passes", reading, by_group(table, options.by, [catch.position], read))


def _order(columns: Resolver) -> Column | None:
    """The column that tells the passes apart: by its name, or since it runs 1, 2, 3."""
    free = columns.free
    times = sorted(filter(varies, free.called(names.TIME)), key=lambda each: -len(each.lexicon))
    found = free.called(PASSES) + times
    if len(free.header) > 1 or columns[CATCH]:
        found += [c for c in free.columns if c.is_serial and not c.is_called(names.PLACE)]
    return columns.pick(PASS, found[:1])


def _in_order(rows: Table, times: Column) -> Table:
    """Numbered passes are sorted. Days are not, since a month may have turned."""
    times.refuse(repeated(times.codes), "the pass {cell} is there twice. Surveys need --by.")
    if times.is_called(PASSES) and times.is_numeric:
        rows = rows.take(np.argsort(times.whole_numbers(PASS.what)))
        times = rows[times]
        gaps = np.diff(times.values, prepend=min(times.values[0] - 1, 0)) != 1
        times.refuse(gaps, "the pass before {cell} is missing. Add it, with 0 for no catch.")
    when = np.array(times.text()) if times.where(ISO_DATE.match).all() else times.values
    cause = "{cell} comes before the row above. Sort the rows, or number them in a column pass."
    times.refuse(np.append(False, when[1:] < when[:-1]), cause)
    return rows


def _refusal(columns: Resolver, cause: str, labels: list[Column]) -> Unsettled:
    remedy, readings = catches.as_surveys(columns.by, labels)
    return Unsettled(columns.table, cause + remedy, *readings)
