"""Rows that name their unit, which may be in several of them: a log, or a long table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from popcli.core.arrays import Integers
from popcli.readers.guess import names
from popcli.readers.guess.groups import by_group
from popcli.readers.guess.nameless import note_nameless
from popcli.readers.guess.roles import FREQUENCY, GROUP, IDENTIFIER, OCCASION, Reading, Resolver
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.plain.keys import cases
from popcli.readers.plain.missing import complete_rows
from popcli.readers.plain.plans import Plan, phrase
from popcli.readers.records.numbering import combinations, distinct
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import HistoryOptions

ROLES = (GROUP, IDENTIFIER, OCCASION, FREQUENCY)
DIGITS = re.compile(r"(\d{1,18})")
ISO_DATE = re.compile(r"\d{4}\D\d\d?\D\d")


@dataclass(frozen=True)
class Log:
    """Row i of `rows` has `detections[i]` of the unit `owners[i]`. `units` has their first rows."""

    rows: Table
    owners: Integers
    detections: Integers
    units: Table


@dataclass(frozen=True)
class Occasions:
    """Row i is of the occasion `names[codes[i]]`. They are `in_order` if the file tells theirs."""

    names: tuple[str, ...]
    codes: Integers
    in_order: bool


def plan_log(
    table: Table, options: HistoryOptions, covariates: Sequence[str], noun: str = "occasion"
) -> Plan[Log]:
    columns = Resolver(table, options, ROLES, covariates)
    flagged = {"unit": IDENTIFIER, noun: OCCASION, "detections": FREQUENCY}
    details = [f"{word} {each.label}" for word, role in flagged.items() if (each := columns[role])]
    # A log is read by its flagged columns alone, so the others are known only by name.
    unread = [name for at, name in enumerate(table.source.names) if at not in table.header]
    if unread and not options.weights:
        _doubt_amounts(columns, unread)
    parts = by_group(table, options.by, [], partial(read_log, options, covariates))
    if options.seen_in:
        return Plan("histories", phrase(table, "capture histories", *details), parts, columns.spare)
    return Plan("events", phrase(table, "an event log", *details), parts, columns.spare)


def _doubt_amounts(columns: Resolver, unread: list[str]) -> None:
    unit, occasion = columns[IDENTIFIER], columns[OCCASION]
    if name := next(filter(names.is_amount, unread), None):
        cause = f"each row is read as one detection, whatever {names.quoted(name)} says."
        columns.doubt(cause, Reading("If that is their number", weights=name))
    elif occasion and _is_grid(unit, occasion):
        cause = f"every unit has a row for every {occasion.label}, and each is read as a sighting."
        columns.doubt(f"{cause} If a column says whether it was seen, name it with --weights.")


def _is_grid(unit: Column | None, occasion: Column) -> bool:
    """Whether several units each have one row on each of several occasions."""
    rows, occasions = len(occasion.lines), cases(occasion)
    return 1 < occasions < cases(unit) * occasions == rows and cases(unit, occasion) == rows


def read_log(options: HistoryOptions, covariates: Sequence[str], table: Table) -> Log:
    named = [table.column(name) for name in (options.id, options.seen_in) if name]
    gaps = [(column, column.blank) for column in named]
    if amounts := options.weights and table.column(options.weights):
        gaps.append((amounts, amounts.missing))
    kept = complete_rows(gaps, table.repeats, options.drop_missing, "detection")
    if table.source.format == "secr":
        # This is how secr keeps a session in which nothing was caught.
        kept &= named[0].codes != named[0].lexicon.find("NONE")
    if not (table := table if kept.all() else table.take(kept)):
        raise table.refusal("no unit was seen.")
    unit, detections = table[named[0]], table.repeats.astype(float)
    if amounts and _are_yes_or_no(table[amounts], options):
        detections *= table[amounts].marks > 0
    elif amounts and options.seen_in:
        # On an occasion only presence counts, so a cover or a mass will do.
        sizes = table[amounts].real_numbers("the amount")
        table[amounts].refuse(sizes < 0, "the amount is {cell}, and cannot be negative.")
        detections *= sizes > 0
    elif amounts:
        detections *= table[amounts].whole_numbers("the number of detections", most=LARGEST_COUNT)
    used, codes = distinct(unit.codes)
    rows, firsts = np.arange(len(table)), np.full(len(used), len(table))
    np.minimum.at(firsts, codes, rows)
    first_of_row = firsts[codes]
    for name in covariates:
        _refuse_varying(table.column(name), first_of_row)
    is_first = first_of_row == rows
    owners = (np.cumsum(is_first) - 1)[first_of_row]
    cause = f"the unit {{cell}} has more detections than the limit of {LARGEST_COUNT:,}."
    unit.refuse((np.bincount(owners, detections) > LARGEST_COUNT)[owners], cause)
    note_nameless(unit)
    return Log(table, owners, detections.astype(np.int64), table.take(is_first))


def _are_yes_or_no(amounts: Column, options: HistoryOptions) -> bool:
    """Beside numbers, eBird's X is a number unknown, which only an occasion can do without."""
    has_numbers = not options.seen_in and amounts.numeric.any()
    return amounts.holds_text and not has_numbers and bool((amounts.marks >= 0).all())


def occasions_of(column: Column) -> Occasions:
    """In the order of their numbers or ISO dates, and otherwise as they first appear."""
    # secr marks an animal's death with a minus before the occasion.
    is_secr = column.source.format == "secr"
    values = np.abs(column.values) if is_secr else column.values
    is_numeric = not np.isnan(values).any()
    codes, firsts = combinations(values if is_numeric else column.codes)
    texts = [text.lstrip("-" * is_secr) for text in column.take(firsts).text()]
    pieces = [DIGITS.split(text) for text in texts]
    is_series = all(len(each) == 3 and each[::2] == pieces[0][::2] for each in pieces)
    if set(texts) <= set(column.levels):
        order = np.argsort(list(map(column.levels.index, texts)))
    elif is_numeric:
        order = np.argsort(values[firsts])
    elif is_series or all(map(ISO_DATE.match, texts)):
        order = np.array(sorted(range(len(texts)), key=lambda at: [*map(int, pieces[at][1::2])]))
    else:
        return Occasions(tuple(texts), codes, bool((np.diff(codes) >= 0).all()))
    return Occasions(tuple(texts[at] for at in order), np.argsort(order)[codes], True)


def _refuse_varying(column: Column, first_of_row: Integers) -> None:
    varies = column.codes != column.codes[first_of_row]
    if varies.any() and column.is_numeric:
        varies &= column.values != column.values[first_of_row]
    place = column.place(first_of_row[varies.argmax()])
    cause = f"{column.label} is {{cell}}, unlike on {place}, which is the same unit."
    column.refuse(varies, f"{cause} A covariate must have one value for each unit.")
