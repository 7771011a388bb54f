"""Rows that name their unit, which may be in several of them: a log, or a long table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from popcli.core.arrays import Integers
from popcli.errors import InputError
from popcli.readers import names
from popcli.readers.layouts.missing import complete_rows, doubtful_names
from popcli.readers.layouts.plans import Noted, Plan, by_group
from popcli.readers.layouts.roles import (
    FREQUENCY,
    GROUP,
    IDENTIFIER,
    OCCASION,
    Doubt,
    Reading,
    Resolver,
)
from popcli.readers.layouts.values import categories, holds_text, repeats
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.options import HistoryOptions
from popcli.readers.records.numbering import combinations, distinct
from popcli.readers.tables.table import Column, Table

ROLES = (GROUP, IDENTIFIER, OCCASION, FREQUENCY)
# So few species are a covariate of the animals, and are not themselves the units.
MOST_SPECIES = 5
DIGITS = re.compile(r"(\d{1,18})")
ISO_DATE = re.compile(r"\d{4}\D\d\d?\D\d")
# The names of columns that say how many detections a row of a log stands for.
AMOUNT = names.HOW_MANY | {"individual count", "abundance", "individuals", "quantity", "reads"}
LISTS = frozenset({"list", "source", "register"})
OCCASIONS = names.VISIT | LISTS


@dataclass(frozen=True)
class Log:
    """Row i of `rows` has `detections[i]` of the unit `owners[i]`. `units` has their first rows."""

    rows: Table
    owners: Integers
    detections: Integers
    units: Table


@dataclass(frozen=True)
class Occasions:
    """Unit `units[i]` was seen on occasion `codes[i]`. No pair is there twice."""

    names: tuple[str, ...]
    in_order: bool
    units: Integers
    codes: Integers


def plan_log(
    table: Table, options: HistoryOptions, covariates: Sequence[str], noun: str = "occasion"
) -> Plan[Log]:
    spare = Resolver(table, options, ROLES, covariates).spare
    flagged = {"unit": options.id, noun: options.seen_in, "detections": options.weights}
    details = [f"{role} {table.column(name).label}" for role, name in flagged.items() if name]
    parts = by_group(table, options.by, [], partial(read_log, options, covariates))
    # A log is read by its flagged columns alone, so the others are known only by name.
    amounts = [name for name in table.unread if " ".join(names.words(name)) in AMOUNT]
    notes = []
    for name in [] if options.weights else amounts[:1]:
        cause = f"each row is read as one detection, whatever {names.quoted(name)} says."
        reading = Reading("If that is their number", {"weights": name})
        notes.append(Doubt("rival_column", cause, [reading]).warning())
    layout, words = (
        ("histories", "capture histories") if options.seen_in else ("events", "an event log")
    )
    return Plan(layout, table.reading(words, *details), parts, notes, spare)


def read_log(options: HistoryOptions, covariates: Sequence[str], table: Table) -> Noted[Log]:
    named = [table.column(name) for name in (options.id, options.seen_in) if name]
    gaps = [(column, column.blank) for column in named]
    if amounts := options.weights and table.column(options.weights):
        gaps.append((amounts, amounts.missing))
    kept, notes = complete_rows(gaps, table.repeats, options.drop_missing, "detection")
    if table.format == "secr":
        # This is how secr keeps a session in which nothing was caught.
        kept &= named[0].codes != named[0].lexicon.find("NONE")
    table = table if kept.all() else table.take(kept)
    if not table:
        raise InputError(table.source, "no unit was seen.")
    detections = table.repeats.astype(float)
    if amounts and options.seen_in:
        # On an occasion only presence counts, so a cover or a mass will do.
        sizes = (column := table.at(amounts.position)).real_numbers("the amount")
        column.refuse(sizes < 0, "the amount is {cell}, and cannot be negative.")
        detections *= sizes > 0
    elif amounts:
        column = table.at(amounts.position)
        detections *= column.whole_numbers("the number of detections", most=LARGEST_COUNT)
    unit = table.at(named[0].position)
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
    log = Log(table, owners, detections.astype(np.int64), table.take(is_first))
    return log, [*notes, *doubtful_names(unit, "one unit")]


def occasions_of(log: Log, name: str) -> Occasions:
    """In the order of their numbers or ISO dates, and otherwise as they first appear."""
    column = log.rows.column(name)
    # secr marks an animal's death with a minus before the occasion.
    is_secr = log.rows.format == "secr"
    values = np.abs(column.loose_numbers()) if is_secr else column.loose_numbers()
    is_numeric = not np.isnan(values).any()
    codes, firsts = combinations(values if is_numeric else column.codes)
    texts = [text.lstrip("-" * is_secr) for text in column.take(firsts).text()]
    pieces = [DIGITS.split(text) for text in texts]
    is_series = all(len(each) == 3 and each[::2] == pieces[0][::2] for each in pieces)
    order, in_order = np.arange(len(texts)), True
    if set(texts) <= set(column.categories):
        order = np.argsort(list(map(column.categories.index, texts)))
    elif is_numeric:
        order = np.argsort(values[firsts])
    elif is_series or all(map(ISO_DATE.match, texts)):
        order = np.array(sorted(order, key=lambda at: list(map(int, pieces[at][1::2]))))
    else:
        in_order = bool((np.diff(codes) >= 0).all())
    seen = log.detections > 0
    pairs = np.sort(log.owners[seen] * len(texts) + np.argsort(order)[codes[seen]])
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    return Occasions(tuple(texts[at] for at in order), in_order, *np.divmod(pairs, len(texts)))


def identifiers(table: Table) -> list[Column]:
    """The columns that are named like identifiers of units."""
    header = table.header.items()
    return [
        table.at(at)
        for at, name in header
        if name and (names.is_identifier(name) or names.is_just(name, names.UNIT))
        if not names.is_just(name, OCCASIONS)
    ]


def repeating(table: Table, keys: Sequence[Column], *, any_text: bool = False) -> list[Column]:
    """The identifiers that repeat, unless another says that the rows are units all the same.

    With `any_text`, a column of many different words is one too, whatever its name.
    """

    def is_specific(column: Column) -> bool:
        return names.is_usual(column.name, names.UNIT | names.TAXON)

    def has_many(column: Column) -> bool:
        return len(column.lexicon) ** 2 > max(len(table), 9) and column.blank.mean() <= 0.1

    def is_category(column: Column) -> bool:
        fewest = MOST_SPECIES if names.is_usual(column.name, names.TAXON) else 1
        return len(column.lexicon) <= fewest and not has_many(column)

    found = [each for each in identifiers(table) if not is_category(each)]
    if any_text and not found:
        texts = [each for each in table.columns if not names.is_usual(each.name, OCCASIONS)]
        found = [each for each in texts if has_many(each) and holds_text(each)]
    apart = [each for each in found if not repeats(each, keys)]
    # A record may have a number of its own, beside the tag or the species that it is about.
    again = [c for c in found if c not in apart and (not apart or (is_specific(c) and has_many(c)))]
    return [] if any(map(is_specific, apart)) else sorted(again, key=lambda c: -len(c.lexicon))


def as_records(table: Table, options: HistoryOptions) -> list[Reading]:
    """With a row for each record: the unit, and the columns that tell its records apart."""
    columns = Resolver(table, options, ROLES)
    given, keys = columns.holder(IDENTIFIER), list(filter(None, [columns.holder(GROUP)]))
    readings = []
    for unit in [given] if given else repeating(columns.free, keys, any_text=True)[:1]:
        rest = columns.free.without(unit)
        named = rest.usual(LISTS) or rest.usual(names.TIME)
        for each in named + categories(rest.without(*named)):
            if len(combinations(unit.codes, each.codes)[1]) == len(distinct(unit.codes)[0]):
                continue
            flags = {"id": unit.position, "seen_in": each.position}
            condition = f"If a row is one record, and a unit counts once in each {each.label}"
            readings.append(Reading(condition, {k: columns.reference(v) for k, v in flags.items()}))
    return readings


def _refuse_varying(column: Column, first_of_row: Integers) -> None:
    varies = column.codes != column.codes[first_of_row]
    if varies.any() and column.is_numeric:
        values = column.loose_numbers()
        varies &= values != values[first_of_row]
    if varies.any():
        place = column.place(column.lines[first_of_row[varies.argmax()]])
        cause = f"{column.label} is {{cell}}, unlike on {place}, which is the same unit."
        column.refuse(varies, f"{cause} A covariate must have one value for each unit.")
