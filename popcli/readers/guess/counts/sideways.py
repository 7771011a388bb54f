"""Whether frequencies run along the rows, under their counts or under f1, f2 and so on."""

import re
from dataclasses import replace

import numpy as np

from popcli.readers.choices import COUNTS_LAST, SIDEWAYS
from popcli.readers.guess import names
from popcli.readers.guess.groups import lines_gone, without_totals
from popcli.readers.guess.roles import reference, reference_to
from popcli.readers.plain.counts.sideways import counts_row, rows_of
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.table import Column, Table
from popcli.readers.records.table.counts import F_PREFIX, as_counts, count_in
from popcli.readers.spec import Spec
from popcli.wording import quoted

FEWEST_UNLABELLED = 3
# Among so many columns, the middle one has a count.
MANY = 1_000


def guess_sideways(table: Table, spec: Spec) -> Spec | None:
    """None if the table is not of this kind."""
    is_last = spec.layout == COUNTS_LAST or (spec.layout != SIDEWAYS and _ends_in_counts(table))
    top, body = counts_row(table, is_last=is_last)
    if len(top.codes) > MANY and count_in(top.cell(len(top.codes) // 2)) is None:
        return None
    is_count = np.isfinite(as_counts(top).values)
    positions = np.compress(is_count, list(table.header)).tolist()
    if len(positions) < 2 or is_count[is_count.argmax() :][: len(positions)].min() == 0 or not body:
        return None
    heads, counts = dict(zip(table.header, top.text(), strict=True)), top.take(is_count)
    before = [at for at in heads if at < positions[0]]
    label = body.column(spec.names) if spec.names else body.at(before[-1]) if before else None
    by = table.column(spec.by) if spec.by else None
    is_told = spec.layout in (SIDEWAYS, COUNTS_LAST)
    if by and by.position in positions:
        return None
    if not (is_told or _are_counts(counts, heads, body, positions, spec)):
        return None
    later = [at for at in heads if at > positions[-1]]
    # A last count such as "5-9" or "more" must not be passed over.
    for at in later[:1]:
        is_other = F_PREFIX.match(counts.cell(0)) and not re.search(r"\d", heads[at])
        if body.at(at).numeric.any() and not (is_other or names.may_be_total(heads[at])):
            top.refuse(np.equal(list(heads), at), "the count is {cell}, not a whole number.")
    rows = _without_derived(body, label, positions) if label else body
    spec = without_totals(rows, spec.without_lines(lines_gone(body, rows)), positions)
    rows, label = narrowed(rows, spec), None if by else label
    spec = replace(spec, layout=COUNTS_LAST if is_last else SIDEWAYS)
    spec = replace(spec, names=spec.names or reference_to(label))
    for at in [at for at in later if names.is_total(heads[at])][:1]:
        _check_totals(rows, spec, positions, at)
    others = table.without(label, by).header.keys() - set(positions)
    return spec.without_columns(reference(table.at(at)) for at in sorted(others))


def _ends_in_counts(table: Table) -> bool:
    if table.has_header or len(table) != 2:
        return False
    return [names.is_usual(table.first.cell(at), names.FREQUENCY) for at in (0, 1)] == [True, False]


def _without_derived(body: Table, label: Column, positions: list[int]) -> Table:
    """Rows that are named like percentages or expected frequencies, if their numbers agree."""
    if not (named := label.where(names.is_derived)).any() or named.all():
        return body
    cells = body.block(positions)
    values = np.nan_to_num(cells.values).clip(0, 1e18)
    sums, own = values.sum(axis=1), values[~named]
    derived = ((values % 1 != 0) | ~(cells.numeric | cells.missing)).any(axis=1)
    for row in np.flatnonzero(named).tolist():
        is_running = (own.cumsum(axis=1) == values[row]).all(axis=1).any() or values[row, -1] == 100
        has_sum = np.abs(np.append(own.sum(axis=1), 100) - sums[row]).min() <= len(positions) / 2
        derived[row] |= is_running or has_sum
    if (gone := named & derived).any():
        rows = names.all_quoted(label.take(gone).text(), 3)
        message = f"Not read, as worked out from the frequencies: the numbers beside {rows}."
        body.source.note("summary_rows", message)
    if (kept := named & ~derived).any():
        rows = names.all_quoted(label.take(kept).text(), 3)
        advice = "If they are worked out from the others, leave them out with --skip-lines."
        body.source.warn(
            "doubtful_count", f"Read as frequencies: the numbers beside {rows}. {advice}"
        )
    return body.take(~gone)


def _check_totals(body: Table, spec: Spec, positions: list[int], position: int) -> None:
    for name, rows in rows_of(body, spec):
        cells, total = rows.block(positions), rows.at(position)
        added = np.nansum(cells.values)
        if len(rows) == 1 and (cells.numeric | cells.missing).all() and total.values[0] != added:
            said = quoted(total.cell(0))
            cause = f"the total is {said}, but the frequencies add up to {added:,.15g}."
            body.source.group_errors[name] = rows.refusal(cause, 0)


def _are_counts(
    top: Column, heads: dict[int, str], body: Table, positions: list[int], spec: Spec
) -> bool:
    told, counts = spec.layout == "frequencies", top.numbers.tolist()
    if all(map(F_PREFIX.match, top.text())) and body.has_header:
        binary = np.isin(body.block(positions).values, (0, 1)).all()
        return told or bool(spec.by) or len(body) == 1 or not binary
    label = heads.get(positions[0] - 1, "")
    in_order = counts in (sorted(set(counts)), sorted(set(counts), reverse=True))
    if in_order and names.is_usual(label, names.COUNT) and not names.is_identifier(label):
        return len(body) == 1 or not body.at(positions[0] - 1).is_list
    rising = in_order and counts[0] <= 1 and len(counts) >= FEWEST_UNLABELLED
    if len(body) == 1:
        return rising or (told and in_order and len(body.header) > 2)
    return rising and (told or (bool(spec.by) and body.has_header))
