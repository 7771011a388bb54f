"""Marking and recapture: a table with a row for each sample, or capture histories."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from popcli.core.arrays import Integers
from popcli.core.surveys.captures import Captures
from popcli.core.surveys.samples import ImpossibleSample, Series, TwoSamples, series_of
from popcli.readers.guess.groups import by_group
from popcli.readers.guess.roles import GROUP, Reading, Resolver, Role
from popcli.readers.layouts.captures.histories import Histories, plan_histories
from popcli.readers.names import plain
from popcli.readers.plain.plans import Plan, phrase
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import HistoryOptions

Recaptures = TwoSamples | Series | Captures


@dataclass(frozen=True)
class RecaptureOptions(HistoryOptions):
    caught_column: str | None = None
    recaptured_column: str | None = None
    marked_column: str | None = None
    released: str | None = None


def _are_new(column: Column) -> bool:
    """Whether it leaves the recaptures out, as "new" does and "new and recaptured" does not."""
    return column.mentions(NEW) and not column.mentions({*RECAPS, "total", "and"})


def _of_all(column: Column) -> bool:
    return column.holds_wholes and not column.mentions(NEW)


NEW = {"new", "newly", "unmarked", "untagged"}
RECAPS = {"recaptured", "recaptures", "recapture", "recaps", "recap"}
RECAPTURED = Role("the number recaptured", "recaptured_column", RECAPS, _of_all)
RELEASED = Role("the number released", "released", {"released", "releases", "returned"}, _of_all)
CATCHES = {"caught", "catch", "captured", "captures"}
CAUGHT = Role("the number caught", "caught_column", CATCHES, _of_all)
MARKS = {"marked", "marks", "mark", "tagged", "at large"}
MARKED = Role("the number marked", "marked_column", MARKS)
# In the order in which they claim columns: "marked fish released" is the number released.
ROLES = (RECAPTURED, RELEASED, CAUGHT, MARKED)
# Each way starts with the two that it needs. Seber's, fisheries' and the textbooks'.
LETTERS = (
    {"n2": CAUGHT, "m2": RECAPTURED, "n1": MARKED},
    {"n": CAUGHT, "m": RECAPTURED, "R": RELEASED, "M": MARKED},
    {"C": CAUGHT, "R": RECAPTURED, "M": MARKED},
    {"ct": CAUGHT, "rt": RECAPTURED, "mt": MARKED},
)
LOSSES = {"dead", "deaths", "died", "killed", "kept", "removed", "lost", "losses", "mortality"}
OTHERS = LOSSES | {"t", "time", "effort", "hours", "nets", "traps", "temp", "temperature", "depth"}
UNORDERED = (
    "The file does not tell in which order the occasions came, so they are taken as they first "
    "appear. Only schnabel, schnabel-chapman and schumacher depend on that."
)
NEITHER = (
    "this is neither capture histories (0 or 1 for each occasion) nor a series of samples "
    "(columns named caught, recaptured and perhaps released, or n, m, R). Name the columns "
    "with --caught-column and --recaptured-column, or those of a log with --id and --seen-in."
)


def plan_recaptures(table: Table, options: RecaptureOptions) -> Plan[Recaptures]:
    is_flagged = any(getattr(options, role.flag) for role in ROLES)
    if not are_histories(table, options):
        columns = Resolver(table, options, [GROUP, *ROLES])
        _assign_letters(columns)
        new = [each for each in columns.free.usual(NEW) if not each.mentions(MARKS)]
        has_all = columns[CAUGHT] or columns.usual(CAUGHT) or columns.free.usual({"total"})
        if len(new) == 1 and not has_all:
            columns.assign(CAUGHT, new[0])
        if is_flagged or all(columns[role] or columns.usual(role) for role in (CAUGHT, RECAPTURED)):
            for role in ROLES:
                columns.find(role)
            # Histories may be headed "captured, recaptured", and then have rows that read 0, 1.
            values = np.array([columns.need(role).values for role in (CAUGHT, RECAPTURED)])
            if is_flagged or not (np.isin(values, (0, 1)).all() and (values[1] > values[0]).any()):
                return _plan_samples(columns, options, is_flagged)
    return plan_histories(table, options, otherwise=NEITHER).then(_as_captures)


def are_histories(table: Table, options: HistoryOptions) -> bool:
    """Whether the flags or the file's format say so."""
    return any([options.weights, options.id, options.lists, options.groups, table.source.format])


def _as_captures(found: Histories) -> Recaptures:
    if not found.in_order and len(found.names) > 2:
        found.table.source.note("unordered_occasions", UNORDERED)
    return Captures(found.seen, found.weights, found.lost)


def _assign_letters(columns: Resolver) -> None:
    letters = {name: at for at, name in columns.table.header.items()}
    if not {"m", "M"} <= letters.keys():
        # Case tells nothing apart, so any will do.
        spelling = {"c": "C", "r": "R", "m": "M" if {"c", "C"} & letters.keys() else "m"}
        letters = {spelling.get(plain(name), plain(name)): at for name, at in letters.items()}
    for way in [way for way in LETTERS if all(each in letters for each in [*way][:2])][:1]:
        for letter, role in way.items():
            if letters.get(letter) in columns.free.header and not columns[role]:
                columns.assign(role, columns.table.at(letters[letter]))


def _plan_samples(columns: Resolver, options: RecaptureOptions, sure: bool) -> Plan[Recaptures]:
    table, found = columns.table, {r: c for r in ROLES if (c := columns[r])}
    if not sure:
        columns.guess = Reading("If every unit went back", caught_column=found[CAUGHT])
    _doubt_releases(columns, found)
    details = [
        word if column.plain_name == word else f"{word} {column.label}"
        for role, column in sorted(found.items(), key=lambda item: item[1].position)
        for word in ["newly " * (role is CAUGHT and _are_new(column)) + role.what.split()[-1]]
    ]
    summed = [column.position for role, column in found.items() if role is not MARKED]
    parts = by_group(table, options.by, summed, partial(_read_samples, found))
    return Plan("series", phrase(table, "a table of samples", *details), parts)


def _doubt_releases(columns: Resolver, found: dict[Role, Column]) -> None:
    """Numbers that never exceed the catch, and are not explained by it."""
    caught, recaptured = (found[role].values[:-1] for role in (CAUGHT, RECAPTURED))
    caught = caught + np.nan_to_num(recaptured) * _are_new(found[CAUGHT])
    # Two samples need no releases, and the marks at large imply them.
    marked = found[MARKED].values[0] if MARKED in found else None
    if RELEASED in found or (marked is not None and (not marked > 0 or recaptured[:1].any())):
        return
    for column in columns.candidates(RELEASED):
        values, new = column.values[:-1], caught - np.nan_to_num(recaptured)
        is_explained = any(np.array_equal(values, each) for each in (caught, new, 0 * caught))
        is_time = column.is_list and (np.diff(values) == 1).all()
        if not (is_explained or is_time or column.mentions(OTHERS) or any(values > caught)):
            columns.rival(RELEASED, column)


def _read_samples(found: dict[Role, Column], table: Table) -> Recaptures:
    cells = {role: table[column] for role, column in found.items()}

    def numbers(role: Role, needed: slice = slice(None)) -> Integers:
        """Outside the rows `needed`, the number is beside the point and may be left out."""
        cells[role].take(needed).whole_numbers(role.what)
        own = cells[role].whole_numbers(role.what, optional=True)
        is_part = role is CAUGHT and _are_new(cells[role])
        return own + numbers(RECAPTURED, slice(1, None)) if is_part else own

    if len(table) == 1 and MARKED in cells:
        return TwoSamples(*(int(numbers(role)[0]) for role in (MARKED, CAUGHT, RECAPTURED)))
    released = caught = numbers(CAUGHT)
    recaptured = numbers(RECAPTURED, slice(1, None))
    if recaptured[0] and MARKED in cells:
        advice = "If each row is a study, name them with --by."
        raise table.refusal(f"a series cannot begin with recaptures. {advice}", row=0)
    if RELEASED in cells:
        released = numbers(RELEASED, slice(-1))
    elif MARKED in cells and not cells[MARKED].values[0] > 0:
        # The marks at large before each sample, which start at none.
        released = np.append(np.diff(numbers(MARKED, slice(1, None))) + recaptured[:-1], 0)
        cause = "the marks at large cannot change so before the next sample."
        cells[MARKED].refuse((released < 0) | (released > caught), cause)
    else:
        _check_no_losses(table.take(slice(-1)), found, caught[:-1], (caught - recaptured)[:-1])
    try:
        return series_of(caught.tolist(), recaptured.tolist(), released.tolist())
    except ImpossibleSample as error:
        raise table.refusal(str(error), error.position) from None


def _check_no_losses(
    table: Table, found: dict[Role, Column], caught: Integers, new: Integers
) -> None:
    """Without a column of releases all are taken to go back, which no other column may deny."""
    remedy = "Add a column released, of all that went back marked."
    for column in table.usual(LOSSES):
        column.refuse(column.values > 0, f"{column.label} is {{cell}}. {remedy}")
    if MARKED in found:
        column = table[found[MARKED]]
        marked = column.whole_numbers(MARKED.what)
        if (marked != caught).any() and (marked != new.cumsum()).any():
            cause = "which is not the number caught, newly caught, or marked so far."
            column.refuse(marked != new, f"{column.label} is {{cell}}, {cause} {remedy}")
