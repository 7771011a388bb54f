"""A series of samples: a row for each, or several rows that are added up."""

from functools import partial

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.core.surveys.samples import ImpossibleSample, Series, TwoSamples, series_of
from popcli.readers.capture_specs import RecaptureSpec
from popcli.readers.plain.captures.fates import not_released
from popcli.readers.plain.captures.marks import marks_of
from popcli.readers.plain.captures.occasions import UNORDERED, occasions_of
from popcli.readers.plain.captures.roles import spare_columns
from popcli.readers.plain.missing import complete_rows
from popcli.readers.plain.plans import Plan, by_group, phrase
from popcli.readers.records.table import Column, Table

# What each flag's column holds, and the word for it.
CAUGHT, NEW, RECAPTURED = "caught_column", "new_column", "recaptured_column"
MARKED, RELEASED, NOT_RELEASED = "marked_column", "released", "not_released"
WORDS = {
    CAUGHT: "caught",
    NEW: "newly caught",
    RECAPTURED: "recaptured",
    MARKED: "marked",
    RELEASED: "released",
    NOT_RELEASED: "not released",
}
RELEASES = "Add a column released, of all that went back marked."
Columns = dict[str, Column]


def plan_series(table: Table, spec: RecaptureSpec) -> Plan[TwoSamples | Series]:
    found = {role: table.column(name) for role in WORDS if (name := getattr(spec, role))}
    spare = spare_columns(
        table, [spec.by, spec.seen_in, spec.weights, spec.fate, *spec.own_columns]
    )
    if not {CAUGHT, NEW} <= found.keys():
        spec.need(RECAPTURED)
    if not (spec.seen_in or NEW in found):
        spec.need(CAUGHT)
    details = [
        WORDS[role] if column.name.lower() == WORDS[role] else f"{WORDS[role]} {column.label}"
        for role, column in sorted(found.items(), key=lambda item: item[1].position)
    ]
    if not spec.seen_in:
        parts = by_group(table, spec.by, partial(_read_samples, found))
        return Plan("series", phrase(table, "a table of samples", *details), parts, spare)
    kind = "rows added up by sample" if found.keys() & {CAUGHT, NEW} else "a row for each capture"
    reading = phrase(table, kind, f"sample {table.column(spec.seen_in).label}", *details)
    return Plan("series", reading, by_group(table, spec.by, partial(_add_up, found, spec)), spare)


def _read_samples(found: Columns, table: Table) -> TwoSamples | Series:
    cells = {role: table[column] for role, column in found.items()}
    if len(table) == 1 and MARKED in cells:
        caught, recaptured = _catches(cells, first_recaptures=0)
        return TwoSamples(int(_numbers(cells, MARKED)[0]), int(caught[0]), int(recaptured[0]))
    caught, recaptured = _catches(cells, first_recaptures=1)
    released = caught
    if recaptured[0] and MARKED in cells:
        advice = "If each row is a study, name them with --by."
        raise table.refusal(f"a series cannot begin with recaptures. {advice}", row=0)
    if RELEASED in cells:
        released = _numbers(cells, RELEASED, slice(-1))
    elif NOT_RELEASED in cells:
        released = _less_losses(caught, _numbers(cells, NOT_RELEASED, slice(-1)), cells)
    elif has_marks_at_large(cells.get(MARKED)):
        at_large = _numbers(cells, MARKED, slice(1, None))
        released = np.append(np.diff(at_large) + recaptured[:-1], 0)
        cause = "the marks at large cannot change so before the next sample."
        cells[MARKED].refuse((released < 0) | (released > caught), cause)
    elif MARKED in cells:
        column = cells[MARKED].take(slice(-1))
        wrong = _unexplained(column.whole_numbers("the number marked"), caught, recaptured)
        cause = "which is not the number caught, newly caught, or marked so far."
        column.refuse(wrong, f"{column.label} is {{cell}}, {cause} {RELEASES}")
    try:
        return series_of(caught.tolist(), recaptured.tolist(), released.tolist())
    except ImpossibleSample as error:
        raise table.refusal(str(error), error.position) from None


def _less_losses(caught: Integers, lost: Integers, cells: Columns) -> Integers:
    column = cells[NOT_RELEASED]
    column.refuse(lost > caught, f"{column.label} is {{cell}}, which is more than were caught.")
    return caught - lost


def has_marks_at_large(marked: Column | None) -> bool:
    """Those before each sample start at none."""
    return marked is not None and not marked.values[0] > 0


def _unexplained(marked: Integers, caught: Integers, recaptured: Integers) -> Mask:
    """Without a column of releases all are taken to go back, which the marks must not deny."""
    caught, new = caught[: len(marked)], (caught - recaptured)[: len(marked)]
    is_explained = (marked == caught).all() or (marked == new.cumsum()).all()
    return np.asarray((marked != new) & (not is_explained))


def _numbers(cells: Columns, role: str, needed: slice = slice(None)) -> Integers:
    """Outside the rows `needed`, the number is beside the point and may be left out."""
    what = f"the number {WORDS[role]}"
    cells[role].take(needed).whole_numbers(what)
    return cells[role].whole_numbers(what, optional=True)


def _catches(cells: Columns, first_recaptures: int) -> tuple[Integers, Integers]:
    """All that were caught and the recaptures, from any two of those and the newly caught."""
    later = slice(first_recaptures, None)
    if NEW not in cells:
        return _numbers(cells, CAUGHT), _numbers(cells, RECAPTURED, later)
    new, label = _numbers(cells, NEW), cells[NEW].label
    if CAUGHT not in cells:
        return new + (recaptured := _numbers(cells, RECAPTURED, later)), recaptured
    caught = _numbers(cells, CAUGHT)
    cells[NEW].refuse(new > caught, f"{label} is {{cell}}, which is more than were caught.")
    if RECAPTURED in cells:
        is_wrong = new + _numbers(cells, RECAPTURED, later) != caught
        cells[NEW].refuse(is_wrong, f"{label} is {{cell}}, not the catch less the recaptures.")
    return caught, caught - new


def _add_up(found: Columns, spec: RecaptureSpec, table: Table) -> TwoSamples | Series:
    sample, are_captures = table.column(spec.need("seen_in")), not found.keys() & {CAUGHT, NEW}
    gaps = [(sample, sample.blank)]
    if are_captures:
        gaps += [(table[c], table[c].missing) for role, c in found.items() if role != NOT_RELEASED]
    table = table.take(complete_rows(gaps, table.repeats, spec.drop_missing, "row"))
    cells, samples = (
        {role: table[each] for role, each in found.items()},
        occasions_of(table[sample]),
    )
    if are_captures:
        caught = np.ones(len(table), dtype=np.int64)
        if spec.weights:
            caught = table.column(spec.weights).whole_numbers("the frequency")
        rows = {
            role: caught * _yes_or_no(table, c) for role, c in cells.items() if role != NOT_RELEASED
        }
        if NOT_RELEASED in cells:
            rows[NOT_RELEASED] = caught * not_released(table, spec)
    else:
        rows = {role: _numbers(cells, role) for role in cells.keys() - {CAUGHT, NEW, RECAPTURED}}
        # The first sample has no recaptures, and may leave them blank.
        if RECAPTURED in cells:
            cells[RECAPTURED].take(samples.codes > 0).whole_numbers("the number recaptured")
        caught, rows[RECAPTURED] = _catches(cells, first_recaptures=len(table))
    if NOT_RELEASED in rows:
        rows[RELEASED] = _less_losses(caught, rows[NOT_RELEASED], cells)
    rows = {RELEASED: caught} | rows | {CAUGHT: caught}
    cause = "more were recaptured than caught in this row of the sample {cell}."
    table[sample].refuse(rows[RECAPTURED] > caught, cause)
    sums = {role: np.bincount(samples.codes, each).astype(np.int64) for role, each in rows.items()}
    order = np.arange(len(samples.names))
    if len(order) == 2 and not table[sample].is_numeric:
        # Whatever two samples are called, the one that found marks came second.
        order = np.argsort(sums[RECAPTURED] > 0, kind="stable")
    elif not samples.in_order:
        raise table.refusal(UNORDERED)
    sums = {role: each[order] for role, each in sums.items()}
    firsts = np.unique(samples.codes, return_index=True)[1][order]
    return _of_sums(sums, table[sample].take(firsts), cells)


def _of_sums(sums: dict[str, Integers], samples: Column, cells: Columns) -> TwoSamples | Series:
    caught, recaptured, released = sums[CAUGHT], sums[RECAPTURED], sums[RELEASED]
    if MARKED in cells and not cells.keys() & {RELEASED, NOT_RELEASED}:
        cause = f"in the sample {{cell}}, {cells[MARKED].label} does not add up to those caught or "
        wrong = _unexplained(sums[MARKED][:-1], caught, recaptured)
        samples.take(slice(-1)).refuse(wrong, f"{cause}newly caught. {RELEASES}")
    try:
        series = series_of(caught.tolist(), recaptured.tolist(), released.tolist())
    except ImpossibleSample as error:
        samples.refuse(np.arange(len(caught)) == error.position, f"in the sample {{cell}}, {error}")
        raise
    if len(caught) == 2 and not series.lost:
        return TwoSamples(int(caught[0]), int(caught[1]), int(recaptured[1]))
    return series


def _yes_or_no(table: Table, column: Column) -> Integers:
    marks = marks_of(table.block([column.position]))[:, 0]
    cause = f"{column.label} is {{cell}}, not yes or no, as it must be if a row is one capture."
    advice = "Name such a code with --one or --zero, or the row's catch with --caught-column."
    column.refuse((marks != 0) & (marks != 1), f"{cause} {advice}")
    return marks.astype(np.int64)
