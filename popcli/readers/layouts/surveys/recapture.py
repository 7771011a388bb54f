"""Marking and recapture: a table with a row for each sample, or capture histories."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from popcli.core.arrays import Integers
from popcli.core.results import Note
from popcli.core.surveys.samples import ImpossibleSample, Series, TwoSamples, series_of
from popcli.errors import InputError, UsageError
from popcli.readers.layouts.histories import (
    HistoryColumns,
    describe,
    find_histories,
    read_histories,
    refuse_strays,
)
from popcli.readers.layouts.surveys.survey import Layout, only_one
from popcli.readers.limits import LARGEST_FREQUENCY
from popcli.readers.names import is_usual, plain
from popcli.readers.tables.table import Column, Table
from popcli.wording import counted

Recaptures = TwoSamples | Series
# The position of the column that has each role.
Roles = dict[str, int]

# In the order in which they claim columns: "marked fish released" is the number released.
NAMES = {
    "recaptured": {"recaptured", "recaptures", "recapture", "recaps", "recap"},
    "released": {"released", "releases", "returned"},
    "caught": {"caught", "catch", "captured", "captures"},
    "marked": {"marked", "marks", "tagged", "at large"},
}
FISHERIES_LETTERS = {"n": "caught", "m": "recaptured", "R": "released", "M": "marked"}
TEXTBOOK_LETTERS = {"C": "caught", "R": "recaptured", "M": "marked"}
SEBER_LETTERS = {"n1": "marked", "n2": "caught", "m2": "recaptured"}
ONLY_THE_NEW = frozenset({"new", "newly", "unmarked", "untagged"})
LOSSES = frozenset({"dead", "deaths", "died", "killed", "removed", "lost", "losses", "mortality"})


def find_recaptures(
    table: Table, keys: Sequence[Column], *, weights: str | None
) -> Layout[Recaptures]:
    roles = {} if weights else _by_letters(table) or _by_names(table)
    if {"caught", "recaptured"} <= roles.keys() and not _are_occasions(table, roles):
        details = [
            role if plain(table.header[at]) == role else f"{role} {table.label(at)}"
            for role, at in sorted(roles.items(), key=lambda item: item[1])
        ]
        summed = [table.at(at) for role, at in roles.items() if role != "marked"]
        reading = table.reading("a table of samples", *details)
        return Layout("series", reading, partial(_read_samples, roles=roles), summed)
    if columns := find_histories(table, weights):
        refuse_strays(table, columns, "Name it like the other occasions, or remove it.")
        reading = table.reading("capture histories", *describe(table, columns))
        summed = [table.block(columns.frequencies or columns.occasions)]
        return Layout("histories", reading, partial(_read_histories, columns=columns), summed)
    cause = (
        "this is neither capture histories (0 or 1 for each occasion) nor a series of samples "
        "(columns named caught, recaptured and perhaps released, or n, m, R)."
    )
    raise InputError(table.source, cause)


def _by_letters(table: Table) -> Roles:
    """Fisheries write n, m, R and textbooks M, C, R, where R is something else."""
    numbered = {SEBER_LETTERS.get(plain(name), ""): at for at, name in table.header.items()}
    if set(SEBER_LETTERS.values()) <= numbered.keys():
        return {role: numbered[role] for role in SEBER_LETTERS.values()}
    letters = {name: at for at, name in table.header.items()}
    if "m" not in letters or "M" not in letters:
        # Case tells nothing apart, so any will do.
        spelling = {"n": "n", "c": "C", "r": "R", "m": "M" if {"c", "C"} & letters.keys() else "m"}
        letters = {spelling.get(name.lower(), name): at for name, at in letters.items()}
    for meanings, needed in ((FISHERIES_LETTERS, {"n", "m"}), (TEXTBOOK_LETTERS, {"C", "R"})):
        if needed <= letters.keys():
            return {role: letters[letter] for letter, role in meanings.items() if letter in letters}
    return {}


def _by_names(table: Table) -> Roles:
    found: dict[str, list[Column]] = {}
    for role, names in NAMES.items():
        columns = [
            column
            for column in table.usual(names)
            if (role == "marked" or not is_usual(column.name, ONLY_THE_NEW))
            and (column.is_mostly_numeric or plain(column.name) in names)
        ]
        if columns:
            found[role] = columns
            table = table.without(*columns)
    if "released" in found:
        found.pop("marked", None)
    if not {"caught", "recaptured"} <= found.keys():
        return {}
    return {
        role: only_one(table, columns, f"the number {role}", f"Name just one {role}.").position
        for role, columns in found.items()
    }


def _are_occasions(table: Table, roles: Roles) -> bool:
    """Histories may be headed "captured, recaptured", and then have rows that read 0, 1."""
    caught, recaptured = (
        table.at(roles[role]).loose_numbers() for role in ("caught", "recaptured")
    )
    return bool((recaptured > caught).any() and np.isin([caught, recaptured], (0, 1)).all())


def _read_samples(table: Table, roles: Roles) -> tuple[Recaptures, Sequence[Note]]:
    def numbers(role: str, blank_row: int | None = None) -> Integers:
        """`blank_row` is where the number is beside the point, and may be left out."""
        cells, what = table.at(roles[role]), f"the number {role}"
        needed = np.ones(len(table), dtype=bool)
        if blank_row is not None:
            needed[blank_row] = False
        cells.take(needed).whole_numbers(what)
        return cells.whole_numbers(what, missing=0)

    caught = numbers("caught")
    if len(table) == 1 and "marked" in roles:
        return TwoSamples(
            *(int(numbers(role)[0]) for role in ("marked", "caught", "recaptured"))
        ), ()
    recaptured = numbers("recaptured", blank_row=0)
    if recaptured[0] and "marked" in roles:
        cause = (
            "a series cannot begin with recaptures. If each row is a study, name them with --by."
        )
        raise InputError(table.source, cause, int(table.lines[0]))
    released = caught
    if "released" in roles:
        released = numbers("released", blank_row=-1)
    elif "marked" in roles and not table.at(roles["marked"]).loose_numbers()[0] > 0:
        # The marks at large before each sample, which start at none.
        released = np.append(np.diff(numbers("marked", blank_row=0)) + recaptured[:-1], 0)
        cause = "the marks at large cannot change so before the next sample."
        table.at(roles["marked"]).refuse((released < 0) | (released > caught), cause)
    else:
        _check_no_losses(table, roles, caught, recaptured)
    try:
        return series_of(caught.tolist(), recaptured.tolist(), released.tolist()), ()
    except ImpossibleSample as error:
        raise InputError(table.source, str(error), int(table.lines[error.position])) from None


def _check_no_losses(table: Table, roles: Roles, caught: Integers, recaptured: Integers) -> None:
    """Without a column of releases all are taken to go back, which no other column may deny."""
    earlier = table.take(slice(-1))
    remedy = "is {cell}, so not all went back marked. Add a column released, of all that did."
    for column in earlier.usual(LOSSES):
        column.refuse(column.loose_numbers() > 0, f"{column.label} {remedy}")
    if "marked" in roles:
        column = earlier.at(roles["marked"])
        marked = column.whole_numbers("the number marked")
        new = (caught - recaptured)[:-1]
        if (marked != caught[:-1]).any() and (marked != new.cumsum()).any():
            cause = (
                f"{column.label} is {{cell}}, which is not the number caught, newly caught, or "
                "marked so far. Add a column released, of all that went back marked."
            )
            column.refuse(marked != new, cause)


def _read_histories(table: Table, columns: HistoryColumns) -> tuple[Recaptures, Sequence[Note]]:
    histories = read_histories(table, columns)
    seen, notes = histories.seen, list(histories.notes)
    weights = np.where(seen.any(axis=1), histories.weights, 0)
    if weights.sum(dtype=float) > LARGEST_FREQUENCY:
        raise UsageError(f"there are more units than the limit of {LARGEST_FREQUENCY:,}.")
    if never := (histories.weights - weights).sum(dtype=float):
        message = f"Left out: {counted(never, 'unit')} with a history of only 0."
        notes.append(Note("zeros_set_aside", message))
    occasions = seen.shape[1]
    caught = np.einsum("i,ij->j", weights, seen)
    first, last = seen.argmax(axis=1), occasions - 1 - seen[:, ::-1].argmax(axis=1)
    recaptured = caught - np.bincount(first, weights, occasions).astype(np.int64)
    released = caught - np.bincount(last, weights * histories.removed, occasions).astype(np.int64)
    series = series_of(caught.tolist(), recaptured.tolist(), released.tolist())
    if occasions == 2 and not series.lost:
        return TwoSamples(int(caught[0]), int(caught[1]), series.recaptures), notes
    return series, notes
