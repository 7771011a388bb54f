"""Removal: a row or a column for each pass, a row for each unit, or histories."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.readers.capture_specs import RemovalSpec
from popcli.readers.guess import names
from popcli.readers.guess.captures import catches
from popcli.readers.guess.captures.catches import CATCH, EFFORT, PASS, PASSES, is_pass
from popcli.readers.guess.captures.columns import find_occasions
from popcli.readers.guess.captures.histories import guess_histories
from popcli.readers.guess.captures.recapture import RECAPTURED, are_histories
from popcli.readers.guess.groups import each_group, without_totals
from popcli.readers.guess.keys import is_label
from popcli.readers.guess.roles import GROUP, Reading, Resolver, Role, Unsettled, reference
from popcli.readers.names import words
from popcli.readers.plain.captures.occasions import ISO_DATE
from popcli.readers.plain.captures.removal import several
from popcli.readers.plain.keys import cases, has_repeats, repeated, varies
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.table import Column, Table

# With more rows than this for each pass, the repeats are no slip.
MOST_ROWS = 1.3
# Up to this share of cells above 1 may be slips in histories.
MOST_SLIPS = 0.2
NTH = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"]
ORDINALS = {word: f"run {number}" for number, word in enumerate(NTH, start=1)}
NUMBER = re.compile(r"(\d{1,9})(?:st|nd|rd|th)?")
AREA = Role("the area", "area_column")
MADE = Role("the number of passes", "occasions_column")


def guess_removal(table: Table, spec: RemovalSpec) -> RemovalSpec:
    if spec.order:
        spec = replace(spec, catch=spec.catch or spec.weights, weights=None)
        return _guess_rows(Resolver(table, spec, [GROUP, AREA, MADE, CATCH, EFFORT, PASS]), spec)
    named = _named_passes(table, spec)
    if named or not are_histories(table, spec):
        columns = Resolver(table, spec, [GROUP, AREA])
        if not spec.catch or named:
            passes, efforts = _numbered(columns, named, spec)
            if len(table) == 1 and not (table.has_header or named):
                passes = list(columns.free.header)
            if passes and (named or len(table) == 1 or (table.block(passes).values > 1).any()):
                return _guess_columns(columns, passes, efforts, spec)
        columns = Resolver(table, spec, [GROUP, AREA, CATCH, EFFORT])
        is_named = spec.catch or ((spec.effort or columns.usual(CATCH)) and not passes)
        if is_named or not find_occasions(columns.free):
            return _guess_rows(columns, spec)
    return guess_histories(table, spec, list(filter(None, [spec.area_column])))


def _named_passes(table: Table, spec: RemovalSpec) -> list[int]:
    """The columns that --catch names; or --lists, if they hold catches and not a unit's 0 and 1."""
    if (given := several(table, spec.catch))[1:]:
        return list(map(table.position, given))
    if spec.id or spec.weights or spec.catch or spec.history or all(map(str.isdecimal, spec.lists)):
        return []
    named = list(map(table.position, spec.lists))
    return named if named[1:] and _are_catches(table, named) else []


def _are_catches(table: Table, positions: list[int]) -> bool:
    return bool((table.block(positions).values > 1).mean() > MOST_SLIPS)


def _numbered(
    columns: Resolver, named: list[int], spec: RemovalSpec
) -> tuple[list[int], list[int]]:
    """The columns of the catches, as pass1 or "first", and of the efforts, in order of number."""
    table, spent = columns.free, several(columns.free, spec.effort)
    series: dict[tuple[str, ...], list[tuple[int, int]]] = {}
    for at, name in table.header.items():
        text = " ".join(ORDINALS.get(word, word) for word in words(name))
        if len(parts := NUMBER.split(text)) == 3:
            series.setdefault(words(f"{parts[0]} {parts[2]}"), []).append((int(parts[1]), at))
    found = {name: [at for _, at in sorted(own)] for name, own in series.items() if own[1:]}
    efforts = [found.pop(name) for name in list(found) if {*name} & {*catches.TIMES, "e"}]
    efforts = [own for own in efforts if own != named]
    if spent[1:]:
        efforts = [list(map(table.position, spent))]
    passes = [own for name, own in found.items() if {*name} & {*PASSES, *CATCH.names, "p", "c"}]
    others = [own for own in found.values() if own not in passes and not efforts]
    passes, others = ([named], []) if named else (passes, others)
    if (
        named
        and efforts
        and not spent
        and (len(named) != len(efforts[0]) or named != sorted(named))
    ):
        cause = f"{table.labels(efforts[0])} do not match the passes that are named, one by one."
        raise table.refusal(f"{cause} Name every pass in the file's order, or give --effort A,B,C.")
    if passes and (passes[1:] or efforts[1:] or others):
        firsts = table.labels(own[0] for own in passes + efforts + others)
        cause = f"{firsts} each start a series. Name the passes with --catch A,B,C, and any"
        raise Unsettled(table, f"{cause} efforts with --effort A,B,C.")
    if not (passes or columns.usual(CATCH) or table.called(PASSES)):
        whole = (own for own in found.values() if all(CATCH.fits(table.at(at)) for at in own))
        ways = [
            Reading(f"If {table.labels(own)} are the passes", lists=_references(table, own))
            for own in whole
            if _are_catches(table, own)
        ]
        if ways:
            raise Unsettled(table, "no column is named as the catch, or as a pass.", *ways)
    return (passes or [[]])[0], (efforts or [[]])[0]


def _references(table: Table, positions: list[int]) -> tuple[str, ...]:
    return tuple(reference(table.at(at)) for at in positions)


def _guess_columns(
    columns: Resolver, passes: list[int], efforts: list[int], spec: RemovalSpec
) -> RemovalSpec:
    table = columns.table
    columns.take(*passes, *efforts)
    if efforts and len(efforts) != len(passes):
        cause = f"there are {len(passes)} columns of catches, and {len(efforts)} of efforts."
        raise table.refusal(f"{cause} Name one of each for every pass, with --catch and --effort.")
    catch, effort = (",".join(_references(table, own)) for own in (passes, efforts))
    spec = replace(spec, lists=(), catch=catch, effort=effort or spec.effort)
    spec = without_totals(table, spec, passes)
    labels = [c for c in columns.free.columns if is_label(c) or not catches.is_measured(c)]
    own = [each for each in labels if not has_repeats(each)]

    def check(rows: Table) -> None:
        if len(rows) > 1:
            ways = catches.as_surveys(columns.by, own)
            raise Unsettled(rows, "there are several rows, and each holds a survey.", *ways)

    if own:
        each_group(narrowed(table, spec), spec, check)
    if spec.by or len(table) == 1:
        return spec
    # No one column could be --by, so each row is named by its place and its labels.
    return spec.without_columns(map(reference, columns.free.without(*labels).columns))


def _guess_rows(columns: Resolver, spec: RemovalSpec) -> RemovalSpec:
    table, by = columns.table, columns.by
    for column in columns.usual(RECAPTURED):
        if not (column.missing | (column.marks == 0)).all():
            if spec.catch:
                continue
            cause = f"with {column.label}, the units went back. Give the file to `popcli petersen`."
            raise table.refusal(cause)
        columns.take(column.position)
    if len(table) == cases(by) and not spec.occasions:
        cause = "give two passes or more: a row for each, or columns pass1, pass2 and so on."
        raise table.refusal(cause)
    effort = None if spec.efforts else _find_effort(columns)
    catches.set_aside_constants(columns)
    columns.find(CATCH)
    order = columns[PASS] or _order(columns)
    if by and not order and is_pass(by):
        cause = f"{by.label} tells the passes apart, and --by is for surveys. Leave it out."
        raise table.refusal(cause)
    if order and (spec.order or len(table) > MOST_ROWS * cases(order, by)):
        return catches.guess_units(columns, order, spec)
    catch = columns.need(CATCH)
    if not spec.catch:
        columns.guess = Reading("If the rows are passes of equal effort", catch=catch)
    for each in [] if order else columns.free.called(names.PLACE | names.TAXON):
        if varies(each, by):
            ways = catches.as_surveys(by, [each])
            raise Unsettled(table, f"the rows differ in {each.label}.", *ways)
    for each in [] if effort or spec.efforts else columns.candidates(EFFORT):
        if varies(each, by) and 0 not in each.values:
            columns.rival(EFFORT, each)
    spec = catches.with_columns(columns, spec)
    if order is None:
        return spec
    table = narrowed(table, spec)
    is_numbered = is_pass(order) and table[order].is_numeric
    each_group(table, spec, partial(_check_order, order, is_numbered))
    return replace(spec, pass_column=reference(order)) if is_numbered else spec


def _find_effort(columns: Resolver) -> Column | None:
    found = [each for each in columns.usual(EFFORT) if not is_pass(each)]
    return columns[EFFORT] or columns.pick(EFFORT, found)


def _order(columns: Resolver) -> Column | None:
    """The column that tells the passes apart: by its name, or since it runs 1, 2, 3."""
    free = columns.free
    times = sorted(filter(varies, free.called(names.TIME)), key=lambda each: -len(each.lexicon))
    found = list(filter(is_pass, free.called({*PASSES, "effort"}))) + times
    if len(columns.spare.header) > 1 or columns[CATCH]:
        found += [c for c in free.columns if c.is_serial and not c.is_called(names.PLACE)]
    return columns.pick(PASS, found[:1])


def _check_order(order: Column, is_numbered: bool, rows: Table) -> None:
    """Numbered passes are sorted. Days are not, since a month may have turned."""
    times = rows[order]
    times.refuse(repeated(times.codes), "the pass {cell} is there twice. Surveys need --by.")
    if is_numbered:
        times = times.take(np.argsort(times.whole_numbers(PASS.what)))
        gaps = np.diff(times.values, prepend=min(times.values[0] - 1, 0)) != 1
        times.refuse(gaps, "the pass before {cell} is missing. Add it, with 0 for no catch.")
    when = np.array(times.text()) if times.where(ISO_DATE.match).all() else times.values
    cause = "{cell} comes before the row above. Sort the rows, or number them in a column pass."
    times.refuse(np.append(False, when[1:] < when[:-1]), cause)
