"""Rows that name their unit, which may be in several of them: a log, or a long table."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.histories import Histories, sorted_captures
from popcli.errors import UsageError
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.plain.captures.fates import fate_column, not_released
from popcli.readers.plain.captures.occasions import UNORDERED, Occasions, occasions_of
from popcli.readers.plain.captures.recorded import gaps_in
from popcli.readers.plain.captures.roles import spare_columns
from popcli.readers.plain.missing import NO_UNIT, TOO_LOW, NothingSeen, complete_rows
from popcli.readers.plain.plans import Plan, by_group, phrase
from popcli.readers.records.formats.secr import NO_ANIMAL
from popcli.readers.records.numbering import distinct
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec

MOST_OCCASIONS = 100_000


@dataclass(frozen=True)
class Log:
    """Row i of `rows` has `detections[i]` of the unit `owners[i]`. `units` has a row of each.

    `is_lost` has the rows whose unit did not go back. `occasions` is their number, where a row of
    secr's states it.
    """

    rows: Table
    owners: Integers
    detections: Integers
    units: Table
    is_lost: Mask
    occasions: int | None = None

    def histories(self, seen_in: str) -> Histories:
        """With a row for each of `units`, even one without a detection."""
        column = self.rows.column(seen_in)
        found = _numbered(column, self.occasions) if self.occasions else occasions_of(column)
        seen = self.detections > 0
        captures = sorted_captures(self.owners[seen], found.codes[seen], len(found.names))
        ones = np.ones(len(self.units), dtype=np.int64)
        lost = np.zeros_like(ones)
        if column.source.format == "secr":
            lost[self.owners[column.values < 0]] = 1
        if (is_lost := self.is_lost & seen).any():
            self._refuse_returns(found, is_lost)
            lost[self.owners[is_lost]] = 1
        return Histories(found.names, *captures, ones, lost, found.in_order)

    def _refuse_returns(self, occasions: Occasions, is_lost: Mask) -> None:
        if not occasions.in_order:
            raise self.rows.refusal(UNORDERED)
        ends = np.full(len(self.units), len(occasions.names))
        np.minimum.at(ends, self.owners[is_lost], occasions.codes[is_lost])
        is_later = (occasions.codes > ends[self.owners]) & (self.detections > 0)
        for row in np.flatnonzero(is_later)[:1].tolist():
            end = self.rows.place(int((is_lost & (self.owners == self.owners[row])).argmax()))
            cause = f"this unit is caught again, though it was not released on {end}."
            raise self.rows.refusal(f"{cause} Correct its identifier or its fate.", row)


def plan_log(
    table: Table, spec: Spec, covariates: Sequence[str], noun: str = "occasion"
) -> Plan[Log]:
    roles = {"unit": spec.need("id"), noun: spec.seen_in, "detections": spec.weights}
    roles["fate"] = fate_column(spec)
    details = [f"{word} {table.column(name).label}" for word, name in roles.items() if name]
    spare = spare_columns(table, [spec.by, *roles.values()])
    for name in covariates:
        if spec.seen_in and table.position(name) == table.position(spec.seen_in):
            label = table.column(name).label
            raise UsageError(f"{label} is given two roles: a covariate describes the unit itself.")
    parts = by_group(table, spec.by, partial(read_log, spec, covariates))
    if spec.seen_in:
        return Plan("histories", phrase(table, "capture histories", *details), parts, spare)
    return Plan("events", phrase(table, "an event log", *details), parts, spare)


def read_log(spec: Spec, covariates: Sequence[str], table: Table) -> Log:
    named = [table.column(name) for name in (spec.id, spec.seen_in) if name]
    gaps = [(column, column.blank) for column in named]
    if amounts := spec.weights and table.column(spec.weights):
        gaps.append((amounts, amounts.missing))
    names_none = not any((where & ~named[0].blank).any() for _, where in gaps)
    effect, occasions = NO_UNIT if names_none else TOO_LOW, None
    kept = complete_rows(gaps, table.repeats, spec.drop_missing, "detection", effect)
    if table.source.format == "secr":
        is_empty = named[0].codes == named[0].lexicon.find(NO_ANIMAL)
        kept &= ~is_empty
        occasions = _last_occasion(named[1], is_empty) if named[1:] and is_empty.any() else None
    if not (table := table if kept.all() else table.take(kept)):
        raise NothingSeen(table.source.name, "no unit was seen.")
    unit, detections = table[named[0]], table.repeats.astype(float)
    if amounts:
        detections *= _detections(table[amounts], is_presence=bool(spec.seen_in))
    used, codes = distinct(unit.codes)
    rows, firsts = np.arange(len(table)), np.full(len(used), len(table))
    np.minimum.at(firsts, codes, rows)
    first_of_row = firsts[codes]
    is_first = first_of_row == rows
    owners, units = (np.cumsum(is_first) - 1)[first_of_row], np.flatnonzero(is_first)
    if covariates:
        units = _describing_rows(table, owners, covariates, spec.drop_missing)
    cause = f"the unit {{cell}} has more detections than the limit of {LARGEST_COUNT:,}."
    unit.refuse((np.bincount(owners, detections) > LARGEST_COUNT)[owners], cause)
    is_lost = np.zeros(len(table), dtype=bool)
    if fate_column(spec):
        is_lost[detections > 0] = not_released(table.take(detections > 0), spec)
    return Log(table, owners, detections.astype(np.int64), table.take(units), is_lost, occasions)


def _detections(amounts: Column, is_presence: bool) -> Array | Integers | Mask:
    # Beside numbers, eBird's X is a number unknown, which only an occasion can do without.
    has_numbers = not is_presence and amounts.numeric.any()
    is_worded = amounts.holds_text or (is_presence and not amounts.numeric.all())
    if is_worded and not has_numbers and (amounts.marks >= 0).all():
        return amounts.marks > 0
    if not is_presence:
        cause = "the number of detections is {cell}, not a whole number. For presence alone, give"
        amounts.refuse(amounts.values > np.floor(amounts.values), f"{cause} --seen-in.")
        amounts.refuse(
            amounts.codes == amounts.lexicon.find("X"), f"{cause} --seen-in and --one X."
        )
        return amounts.whole_numbers("the number of detections", most=LARGEST_COUNT)
    # On an occasion only presence counts, so a cover or a mass will do.
    sizes = amounts.real_numbers("the amount")
    amounts.refuse(sizes < 0, "the amount is {cell}, and cannot be negative.")
    return sizes > 0


def _last_occasion(occasion: Column, is_empty: Mask) -> int:
    stated = occasion.take(is_empty).whole_numbers("the occasion", most=MOST_OCCASIONS)
    used = np.nan_to_num(np.abs(occasion.values)).clip(0, MOST_OCCASIONS)
    return int(max(stated.max(), used.max()))


def _numbered(column: Column, occasions: int) -> Occasions:
    """Every occasion from 1, even one on which nothing was caught."""
    numbers = np.abs(column.values)
    cause = f"the occasion is {{cell}}, not a number from 1 to {occasions:,}."
    column.refuse(~np.isin(numbers, np.arange(occasions) + 1), cause)
    names = tuple(str(at + 1) for at in range(occasions))
    return Occasions(names, numbers.astype(np.int64) - 1, True)


def _describing_rows(
    table: Table, owners: Integers, covariates: Sequence[str], drop_missing: bool
) -> Integers:
    """For each unit, the row with its covariates, which no other of its rows may contradict.

    With `drop_missing`, a gap contradicts nothing, and the first row with the fewest is taken.
    """
    columns = list(map(table.column, covariates))
    gaps = [gaps_in(each) & drop_missing for each in columns]
    for column, gap in zip(columns, gaps, strict=True):
        _refuse_varying(column, _first_rows(owners, gap.astype(np.int64))[owners], gap)
    return _first_rows(owners, np.sum(gaps, axis=0))


def _first_rows(owners: Integers, ranks: Integers) -> Integers:
    """Each unit's first row among those of its lowest rank."""
    best = np.full(owners.max() + 1, np.iinfo(np.int64).max)
    np.minimum.at(best, owners, ranks * len(owners) + np.arange(len(owners)))
    return best % len(owners)


def _refuse_varying(column: Column, first_of_row: Integers, excused: Mask) -> None:
    varies = (column.codes != column.codes[first_of_row]) & ~excused
    if varies.any() and column.is_numeric:
        varies &= column.values != column.values[first_of_row]
    if not varies.any():
        return
    row, first = int(varies.argmax()), int(first_of_row[varies.argmax()])
    state = "empty" if column.blank[row] else "{cell}"
    cause = f"{column.label} is {state}, unlike on {column.place(first)}, which is the same unit."
    cause += " A covariate must have one value for each unit."
    if gaps_in(column)[[row, first]].any():
        cause += " With --drop-missing, a unit's other rows stand in where it is missing."
    else:
        cause += " Add a column with each unit's first or mean value, and name that instead."
    column.refuse(varies, cause)
