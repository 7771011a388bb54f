"""Removal: a row or a column for each pass, a row for each unit, or histories' first captures."""

from dataclasses import replace
from functools import partial

import numpy as np

from popcli.core.arrays import Integers
from popcli.core.surveys.removal import MOST_PASSES, Passes
from popcli.errors import UsageError
from popcli.readers.capture_specs import RemovalSpec
from popcli.readers.plain.captures.histories import plan_histories
from popcli.readers.plain.captures.occasions import UNORDERED, occasions_of
from popcli.readers.plain.captures.recorded import Recorded
from popcli.readers.plain.captures.roles import each_row, spare_columns
from popcli.readers.plain.groups import only_value
from popcli.readers.plain.keys import has_repeats, varies
from popcli.readers.plain.missing import complete_rows
from popcli.readers.plain.plans import Plan, by_group, phrase
from popcli.readers.plain.surveys.cells import amounts
from popcli.readers.records.table import Cells, Column, Table

CATCH, EFFORT = "the catch", "the effort"
# Of the columns that name a row.
MOST_LABELS = 4


def plan_removal(table: Table, spec: RemovalSpec) -> Plan[Passes]:
    if spec.order:
        return _plan_rows(table, replace(spec, catch=spec.catch or spec.weights, weights=None))
    if spec.catch:
        catches, efforts = (several(table, each) for each in (spec.catch, spec.effort))
        return (
            _plan_columns(table, spec, catches, efforts) if catches[1:] else _plan_rows(table, spec)
        )
    if not (spec.id or spec.lists or spec.history or table.source.format):
        spec.need("catch")
    areas = list(filter(None, [spec.area_column]))
    found = plan_histories(table, spec, areas).then(partial(_first_captures, spec))
    return replace(found, reading=f"the first captures in {found.reading}")


def several(table: Table, names: str | None) -> list[str]:
    """Those between the commas, unless a column has that very name."""
    if not names:
        return []
    is_whole = names.casefold() in map(str.casefold, table.source.names)
    return [names] if is_whole else [each.strip() for each in names.split(",")]


def _passes(catches: Integers, efforts: Cells | None, rows: Table, spec: RemovalSpec) -> Passes:
    spent = amounts(efforts, EFFORT) if efforts else np.ones(len(catches))
    area = _area(rows.column(spec.area)) if isinstance(spec.area, str) else spec.area
    return Passes(tuple(catches.tolist()), spec.efforts or tuple(spent.ravel().tolist()), area)


def _area(column: Column) -> float:
    """It may stand in one row of a data set, or in all."""
    if not column.missing.all():
        column = column.take(~column.missing)
    areas = amounts(column, "the area")
    cause = f"the area is {{cell}}, unlike on {column.place(0)}. One survey has one area"
    column.refuse(areas != areas[0], f"{cause}: tell the surveys apart with --by.")
    return float(areas[0])


def _first_captures(spec: RemovalSpec, found: Recorded) -> Passes:
    histories = found.histories
    if not histories.in_order:
        raise found.table.refusal(UNORDERED)
    numbers = [int(name) for name in histories.names if name.isdecimal() and len(name) < 4]
    if spec.seen_in and (np.diff(numbers) > 1).any():
        advice = "If a pass caught nothing, give all the catches with --catches."
        found.table.source.warn("blank_passes", f"The occasions skip a number. {advice}")
    return _passes(histories.first_caught, None, found.table, spec)


def _plan_columns(
    table: Table, spec: RemovalSpec, catches: list[str], spent: list[str]
) -> Plan[Passes]:
    if spent and len(spent) != len(catches):
        raise UsageError("--effort needs a column for each column of --catch, in the same order.")
    spare = spare_columns(table, [spec.by, spec.area_column, *catches, *spent])
    passes, efforts = ([table.column(name).position for name in own] for own in (catches, spent))

    def read(rows: Table) -> Passes:
        if len(rows) > 1:
            advice = "Give --by all the columns that name one, as in --by site:year."
            raise rows.refusal(f"there are several rows, and each holds a survey. {advice}")
        made = int(np.flatnonzero(~rows.block(passes).missing[0]).max(initial=0)) + 1
        if made < len(passes):
            rows.source.warn("blank_passes", "The blank passes at the end are taken as never made.")
        numbers = rows.block(passes[:made]).whole_numbers(CATCH)[0]
        return _passes(numbers, rows.block(efforts[:made]) if efforts else None, rows, spec)

    reading = phrase(table, "a column for each pass", table.labels(passes), table.labels(efforts))
    plan = Plan("passes-in-columns", reading, by_group(table, spec.by, read), spare)
    if spec.by or len(table) == 1:
        return plan
    return each_row(plan, table, read, list(map(table.at, list(spare.header)[:MOST_LABELS])))


def _plan_rows(table: Table, spec: RemovalSpec) -> Plan[Passes]:
    roles = {
        "pass": spec.order,
        "catch": spec.catch,
        "effort": spec.effort,
        "area": spec.area_column,
    }
    spare = spare_columns(table, [spec.by, spec.occasions_column, *roles.values()])
    found = {word: table.column(name) for word, name in roles.items() if name}
    by = table.column(spec.by) if spec.by else None
    kind, first = "a row for each pass", 1
    if "catch" not in found:
        kind = "a row for each unit"
    elif "pass" in found and has_repeats(found["pass"], by):
        kind = "rows added up by pass"
    if spec.pass_column and (found["pass"].values == 0).any():
        first = 0

    def read(rows: Table) -> Passes:
        if "pass" in found:
            return _added_up(rows, {word: rows[each] for word, each in found.items()}, first, spec)
        efforts = rows[found["effort"]] if "effort" in found else None
        return _passes(rows[found["catch"]].whole_numbers(CATCH), efforts, rows, spec)

    reading = phrase(table, kind, *(f"{word} {each.label}" for word, each in found.items()))
    return Plan("passes", reading, by_group(table, spec.by, read), spare)


def _passes_made(rows: Table, given: int | str | None) -> int:
    if not isinstance(given, str):
        return given or 0
    only_value(column := rows.column(given))
    return int(column.whole_numbers("the number of passes", most=MOST_PASSES)[0])


def _added_up(rows: Table, cells: dict[str, Column], first: int, spec: RemovalSpec) -> Passes:
    """A pass has a row for each unit, or for each batch with its number."""
    if spec.drop_missing:
        kept = complete_rows([(cells["pass"], cells["pass"].missing)], rows.repeats, True, "row")
        rows, cells = rows.take(kept), {word: each.take(kept) for word, each in cells.items()}
    (passes := cells["pass"]).refuse(passes.missing, "the pass is missing.")
    if spec.pass_column:
        codes = passes.whole_numbers("the pass", most=MOST_PASSES) - first
    elif (occasions := occasions_of(passes)).in_order:
        codes = occasions.codes
    else:
        raise rows.refusal(UNORDERED)
    # A pass that caught nothing has no row.
    made = _passes_made(rows, spec.occasions)
    if made and not spec.pass_column and codes.max() + 1 < made:
        cause = "a pass has no row, and nothing tells which. Number them, and give --pass-column."
        raise rows.refusal(cause)
    if made:
        passes.refuse(codes >= made, f"the pass is {{cell}}, but --occasions is {made:,}.")
    counts = cells["catch"].whole_numbers(CATCH) if "catch" in cells else None
    catches = np.bincount(codes, counts, min(made, MOST_PASSES + 1)).astype(np.int64)
    firsts, effort = np.unique(codes, return_index=True)[1], cells.get("effort")
    if effort and (len(firsts) < len(catches) or varies(effort, passes)):
        cause = f"{effort.label} must have one value for each pass. Give them with --efforts."
        raise rows.refusal(cause)
    return _passes(catches, effort and effort.take(firsts), rows, spec)
