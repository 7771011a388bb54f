"""Columns beside a unit's captures that would change them: its fate, and its second tag."""

import numpy as np

from popcli.readers.capture_specs import RecaptureSpec
from popcli.readers.guess import names
from popcli.readers.guess.captures.places import parts_in
from popcli.readers.guess.groups import each_group
from popcli.readers.guess.roles import Reading, reference, warn
from popcli.readers.plain.keys import cases, has_repeats, varies
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec, as_flag

DEATHS = frozenset(
    {"dead", "death", "deaths", "died", "killed", "mort", "morts", "mortality", "mortalities"}
    | {"euthanized", "euthanised", "removed", "not released"}
)
FATES = frozenset({"fate", "status", "outcome", "condition", "disposition"})
MOST_FATES = 6
TAGS = names.UNIT | {"tag2", "chip", "microchip", "pit", "alias"}
# Two identifiers of the same units make at most so many pairs for each value of either.
MOST_PAIRS = 1.5


def warn_of_fates(beside: Table, spec: Spec) -> None:
    if not isinstance(spec, RecaptureSpec) or spec.fate:
        return
    for column in beside.mentioning(DEATHS | FATES | {"released"}):
        if flags := _fate_flags(column):
            cause = f"every unit is taken to have gone back, whatever {column.label} says."
            advice = f"If some could not be caught again, give {flags}."
            warn(beside, f"{cause} {advice}", code="losses_ignored")
            return


def _fate_flags(column: Column) -> str | None:
    """Those that would read the column, if it tells of a unit that did not go back."""
    marks, losses = column.marks[~column.missing], as_flag("not_released", reference(column))
    if np.isin(marks, (0, 1)).all():
        if column.mentions(DEATHS):
            return losses if 1 in marks else None
        is_denied = column.mentions({"released"}) and 0 in marks
        return as_flag("released", reference(column)) if is_denied else None
    words = sorted({*column.text()} - {""})
    dead = [each for each in words if names.is_usual(each, DEATHS)]
    if not dead:
        return None
    if len(words) > MOST_FATES:
        return f"{losses}, and its words with --one and --zero"
    codes = [as_flag("one" if each in dead else "zero", each) for each in words]
    return " ".join([losses, *codes])


def doubt_second_tag(table: Table, beside: Table, spec: Spec, by: Column | None) -> None:
    """One that names units where the first is blank, or shows that two of them are one."""
    unit = table.column(spec.need("id"))
    if spec.alias or unit.position in table.source.parts:
        return
    first, groups = beside[unit], parts_in(beside, by)
    for second in (each for each in beside.mentioning(TAGS) if _are_paired(first, each)):
        advice = Reading("If it is a second identifier of the same units", alias=second)
        has_both = ~(first.missing | second.missing)
        if (first.blank & ~second.missing).any():
            cause = f"{second.label} names a unit in rows where {unit.label} is missing."
        elif varies(*(each.take(has_both) for each in (first, second, *groups))):
            cause = f"some rows that differ in {unit.label} have the same {second.label}."
        else:
            continue
        warn(table, cause, advice, code="second_identifier")
        if not spec.drop_missing and unit.blank.any():
            gap = f"{unit.label} is missing. {second.label} may stand in. {advice.advice()}"
            _refuse_blanks(table, spec, unit, f"{gap} Or leave such rows out with --drop-missing.")
        return


def _refuse_blanks(table: Table, spec: Spec, unit: Column, cause: str) -> None:
    each_group(table, spec, lambda rows: rows[unit].refuse(rows[unit].blank, cause))


def _are_paired(first: Column, second: Column) -> bool:
    """Whether they mostly go one to one. A record's own number never repeats."""
    has_both = ~(first.missing | second.missing)
    first, second = first.take(has_both), second.take(has_both)
    fewest = min(cases(first), cases(second))
    return fewest > 1 and has_repeats(second) and cases(first, second) <= MOST_PAIRS * fewest
