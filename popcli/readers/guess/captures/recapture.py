"""Marking and recapture: whether a table has samples, multipliers or histories, and where."""

from dataclasses import replace
from functools import partial

import numpy as np

from popcli.core.arrays import Array
from popcli.errors import UsageError
from popcli.readers.capture_specs import RecaptureSpec
from popcli.readers.guess import names
from popcli.readers.guess.captures.columns import find_lists
from popcli.readers.guess.captures.histories import guess_described
from popcli.readers.guess.captures.leftovers import DEATHS, warn_of_fates
from popcli.readers.guess.captures.seasons import (
    divided_sample,
    samples_in,
    warn_of_restart,
    warn_of_runs,
    warn_of_seasons,
)
from popcli.readers.guess.groups import each_group, without_totals
from popcli.readers.guess.keys import own_names, repeating
from popcli.readers.guess.roles import (
    FREQUENCY,
    GROUP,
    OCCASION,
    Reading,
    Resolver,
    Role,
    Unsettled,
    reference,
    warn,
)
from popcli.readers.names import plain
from popcli.readers.plain.captures.multipliers import needed_roles
from popcli.readers.plain.captures.series import RELEASES, has_marks_at_large
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec, as_flag


def _are_new(column: Column) -> bool:
    """Whether it leaves the recaptures out, as "new" does and "new and recaptured" does not."""
    return column.mentions(NEW.names) and not column.mentions({*RECAPS, "total", "and"})


def _of_all(column: Column) -> bool:
    return column.holds_wholes and not column.mentions(NEW.names)


NEW = Role("the number newly caught", "new_column", {"new", "newly", "unmarked", "untagged"})
RECAPS = {"recaptured", "recaptures", "recapture", "recaps", "recap"}
RECAPTURED = Role("the number recaptured", "recaptured_column", RECAPS, _of_all)
RELEASED = Role("the number released", "released", {"released", "releases", "returned"}, _of_all)
NOT_RELEASED = Role("the number not released", "not_released")
CATCHES = {"caught", "catch", "captured", "captures"}
CAUGHT = Role("the number caught", "caught_column", CATCHES, _of_all)
MARKS = {"marked", "marks", "mark", "tagged", "at large"}
MARKED = Role("the number marked", "marked_column", MARKS)
# In the order in which they claim columns: "marked fish released" is the number released.
ROLES = (RECAPTURED, RELEASED, CAUGHT, MARKED)
# Any two of them give the third.
TWO_OF = (CAUGHT, NEW, RECAPTURED)
# Each way starts with the two that it needs. Seber's, fisheries' and the textbooks'.
LETTERS = (
    {"n2": CAUGHT, "m2": RECAPTURED, "n1": MARKED},
    {"n": CAUGHT, "m": RECAPTURED, "R": RELEASED, "M": MARKED},
    {"C": CAUGHT, "R": RECAPTURED, "M": MARKED},
    {"ct": CAUGHT, "rt": RECAPTURED, "mt": MARKED},
)
DESIGN_EFFECT = Role("the design effect", "design_effect_column", {"designeffect", "deff"})
SHARE = Role("the share", "share_column", {"share"})
SHARE_SE = Role("the share's SE", "share_se_column", {"sharese", "seshare"})
OF_MULTIPLIERS = (DESIGN_EFFECT, SHARE_SE, SHARE)
LOSSES = {"dead", "deaths", "died", "killed", "kept", "removed", "lost", "losses", "mortality"}
OTHERS = LOSSES | {"t", "time", "effort", "hours", "nets", "traps", "temp", "temperature", "depth"}
NEITHER = (
    "this is neither capture histories (0 or 1 for each occasion) nor a series of samples "
    "(columns named caught, recaptured and perhaps released, or n, m, R)."
)


def guess_recaptures(table: Table, spec: RecaptureSpec) -> RecaptureSpec:
    if spec.has_samples or not are_histories(table, spec):
        roles = [GROUP, OCCASION, FREQUENCY, NEW, NOT_RELEASED, *ROLES, *OF_MULTIPLIERS]
        columns = Resolver(table, spec, roles)
        if _are_multipliers(columns, spec):
            return _guess_multipliers(columns, spec)
        if spec.seen_in:
            return _guess_parts(columns, spec)
        if _find_samples(columns, spec):
            if spec.formula is not None:
                raise table.refusal("--formula needs histories, and this is a table of samples.")
            return _guess_samples(columns, spec)
        _refuse_captures(columns)
    return guess_described(table, spec, otherwise=NEITHER)


def are_histories(table: Table, spec: Spec) -> bool:
    """Whether the flags or the file's format say so."""
    return any([spec.weights, spec.id, spec.lists, spec.history, spec.groups, table.source.format])


def _find_samples(columns: Resolver, spec: RecaptureSpec) -> bool:
    _assign_letters(columns)
    _find_new(columns)
    has_catch = columns[CAUGHT] or columns[NEW] or columns.usual(CAUGHT)
    is_told = spec.has_samples or (spec.fate and not find_lists(columns.free))
    if not (is_told or (has_catch and (columns[RECAPTURED] or columns.usual(RECAPTURED)))):
        return False
    for role in ROLES:
        if role is not RELEASED or not spec.not_released:
            columns.find(role)
    catch = columns[NEW] or columns.need(CAUGHT)
    if not (columns[NEW] and columns[CAUGHT]):
        columns.need(RECAPTURED)
    if is_told:
        return True
    # Histories may be headed "captured, recaptured", and then have rows that read 0, 1.
    values = np.array([catch.values, columns.need(RECAPTURED).values])
    return not (np.isin(values, (0, 1)).all() and (values[1] > values[0]).any())


def _refuse_captures(columns: Resolver) -> None:
    """Rows that say whether each capture was marked, and neither name a unit nor hold a history."""
    free = columns.free
    if not columns.usual(RECAPTURED) or repeating(free, columns.by) or find_lists(free):
        return
    for again in columns.usual(RECAPTURED):
        for sample in samples_in(free) if np.isin(again.marks, (0, 1)).all() else []:
            flags = Reading("If so", seen_in=sample, recaptured_column=again)
            raise Unsettled(free, "a row may be one capture, marked or not.", flags)


def _find_new(columns: Resolver) -> None:
    if columns[NEW]:
        return
    if (caught := columns[CAUGHT]) and _are_new(caught):
        columns.reassign(CAUGHT, NEW)
    new = [each for each in columns.free.usual(NEW.names) if not each.mentions(MARKS)]
    has_all = caught or columns.usual(CAUGHT) or columns.free.usual({"total"})
    if len(new) == 1 and not has_all:
        columns.assign(NEW if _are_new(new[0]) else CAUGHT, new[0])


def _assign_letters(columns: Resolver) -> None:
    letters = {name: at for at, name in columns.table.header.items()}
    if not {"m", "M"} <= letters.keys():
        # Case tells nothing apart, so any will do.
        spelling = {"c": "C", "r": "R", "m": "M" if {"c", "C"} & letters.keys() else "m"}
        letters = {spelling.get(plain(name), plain(name)): at for name, at in letters.items()}
    for way in [way for way in LETTERS if all(each in letters for each in [*way][:2])][:1]:
        for letter, role in way.items():
            if role is RELEASED and columns[NOT_RELEASED]:
                continue
            if letters.get(letter) in columns.free.header and not columns[role]:
                columns.assign(role, columns.table.at(letters[letter]))


def _filled(columns: Resolver, spec: RecaptureSpec) -> RecaptureSpec:
    """A column that --caught-column names may have turned out to be the newly caught."""
    return columns.filled(spec if columns[CAUGHT] else replace(spec, caught_column=None))


def _guess_samples(columns: Resolver, spec: RecaptureSpec) -> RecaptureSpec:
    if not (spec.has_samples or spec.fate):
        role = NEW if columns[NEW] else CAUGHT
        columns.guess = Reading("If every unit went back", **{role.flag: columns[role]})
    _doubt_releases(columns)
    summed = [
        each.position for role in (RECAPTURED, RELEASED, CAUGHT, NEW) if (each := columns[role])
    ]
    spec = without_totals(columns.table, _filled(columns, spec), summed)
    each_group(narrowed(columns.table, spec), spec, partial(_doubt_series, columns))
    return spec


def _catches(columns: Resolver) -> tuple[Array, Array]:
    """Those caught and those recaptured, before any cell is checked."""
    caught, new, again = (
        each.values if each else None for each in map(columns.__getitem__, TWO_OF)
    )
    if again is None:
        assert caught is not None and new is not None
        again = caught - new
    if caught is None:
        assert new is not None
        caught = np.nan_to_num(again) + new
    return caught, again


def _doubt_releases(columns: Resolver) -> None:
    """Numbers that never exceed the catch, and are not explained by it."""
    caught, recaptured = (each[:-1] for each in _catches(columns))
    # Two samples need no releases, and the marks at large imply them.
    marked = columns[MARKED]
    if _has_fates(columns) or has_marks_at_large(marked) or (marked and recaptured[:1].any()):
        return
    for column in columns.candidates(RELEASED):
        values, new = column.values[:-1], caught - np.nan_to_num(recaptured)
        is_explained = any(np.array_equal(values, each) for each in (caught, new, 0 * caught))
        is_time = column.is_list and (np.diff(values) == 1).all()
        if not (is_explained or is_time or column.mentions(OTHERS) or any(values > caught)):
            role = NOT_RELEASED if column.mentions(DEATHS) else RELEASED
            ways = [Reading("If so", **{role.flag: column})]
            ways += map(_added_up, filter(None, [divided_sample(columns.free)]))
            if role is RELEASED and 2 * np.nansum(values) < np.nansum(caught):
                ways.append(_as_losses(column))
            columns.doubt(f"{column.label} may be {role.what}.", *ways)


def _has_fates(columns: Resolver) -> bool:
    return bool(columns[RELEASED] or columns[NOT_RELEASED])


def _as_losses(column: Column) -> Reading:
    return Reading("If it counts those that did not go back", not_released=column)


def _added_up(sample: Column) -> Reading:
    return Reading(f"If the rows of one {sample.label} make up one sample", seen_in=sample)


def _doubt_series(columns: Resolver, rows: Table) -> None:
    """Without a column of releases all are taken to go back, which no other column may deny."""
    marked, free = columns[MARKED], rows.only(columns.free.header)
    if not (_has_fates(columns) or has_marks_at_large(marked and rows[marked])):
        for column in free.take(slice(-1)).usual(LOSSES):
            cause = f"{column.label} is {{cell}}. {RELEASES}"
            column.refuse(column.values > 0, f"{cause} {_as_losses(column).advice()}")
    again = columns[RECAPTURED]
    if sample := divided_sample(free):
        cause = f"some rows have the same {sample.label}, and each is read as a sample."
        warn(free, cause, _added_up(sample))
    else:
        warn_of_restart(free, rows[again].values if again else np.ones(len(rows)), columns.by)


def _guess_parts(columns: Resolver, spec: RecaptureSpec) -> RecaptureSpec:
    """Several rows make up a sample: one for each trap, say, or for each capture."""
    table, sample = columns.table, columns.need(OCCASION)
    _assign_letters(columns)
    _find_new(columns)
    columns.find(RECAPTURED)
    if not spec.not_released:
        columns.find(RELEASED)
    if not spec.weights:
        columns.find(CAUGHT)
    if not (columns[RECAPTURED] or (columns[NEW] and columns[CAUGHT])):
        cause = "--seen-in needs --id, the column that says who was seen, or --recaptured-column."
        raise UsageError(cause)
    if columns[CAUGHT] or columns[NEW]:
        columns.find(MARKED)
    elif not spec.weights:
        for each in columns.free.named(names.is_amount)[:1]:
            cause = f"each row is read as one capture, whatever {each.label} says."
            columns.doubt(cause, Reading("If that is their number", weights=each))
    for unit in repeating(columns.free, columns.by):
        if unit.mentions(names.UNIT):
            reading = Reading("To use each unit's history", id=unit, seen_in=sample)
            columns.doubt(f"some rows have the same {unit.label}.", reading, code="repeated_id")
    summed = [own.position for role in TWO_OF if (own := columns[role])]
    spec = without_totals(table, _filled(columns, spec), summed if summed[1:] else [])
    free = narrowed(table, spec).only(columns.free.header)
    by = free[columns.by] if columns.by else None
    if not warn_of_seasons(free, free[sample], [by] if by else []):
        warn_of_runs(free, free[sample], by)
    for column in [] if _has_fates(columns) else free.usual(LOSSES | DEATHS):
        if (column.marks > 0).any():
            cause = f"every unit is taken to have gone back, whatever {column.label} says."
            columns.doubt(cause, _as_losses(column))
    if not (columns[CAUGHT] or columns[NEW]):
        warn_of_fates(free.without(*free.usual(LOSSES | DEATHS)), spec)
    return spec


def _are_multipliers(columns: Resolver, spec: RecaptureSpec) -> bool:
    """Only whole names count: a series may well have a column "share recaptured"."""
    if spec.seen_in or spec.new_column or spec.fate:
        return False
    found = {role: next(iter(columns.free.called(role.names)), None) for role in OF_MULTIPLIERS}
    has_marks = columns[MARKED] or columns.usual(MARKED) or columns.free.called({"m", "n1"})
    has_share = found[SHARE] and not (columns[RECAPTURED] or columns.usual(RECAPTURED))
    is_named = found[DESIGN_EFFECT] or found[SHARE_SE] or has_share or spec.design_effect
    if not (spec.has_multipliers or (has_marks and is_named)):
        return False
    if spec.design_effect:
        columns.take(*(each.position for each in found.values() if each))
        return True
    if not (found[SHARE_SE] or columns[SHARE_SE] or has_share):
        found[SHARE] = None
    for role, column in found.items():
        if column and not columns[role]:
            columns.assign(role, column)
    return True


def _guess_multipliers(columns: Resolver, spec: RecaptureSpec) -> RecaptureSpec:
    table = columns.table
    _assign_letters(columns)
    for role in (RECAPTURED, CAUGHT, MARKED):
        columns.find(role)
    spec = columns.filled(spec)
    for role in (role for role in (*ROLES, *OF_MULTIPLIERS) if role.flag in needed_roles(spec)):
        if not columns[role]:
            flag = as_flag(role.flag)
            raise Unsettled(table, f"a multiplier needs {role.what}. Name its column with {flag}.")
    # Two multipliers may well have the same list, so a total must also be named as one.
    if any(names.is_total(each.cell(-1)) for each in table.columns):
        spec = without_totals(table, spec, [columns.need(MARKED).position])
    free = narrowed(table, spec).only(columns.free.header)
    labels = [] if spec.by or len(free) == 1 else own_names(free)
    return replace(spec, by=reference(labels[0])) if labels else spec
