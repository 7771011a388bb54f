"""Frequencies that run along a row: under their counts, under f1, f2, ..., or in flat pairs."""

from dataclasses import replace
from functools import partial

import numpy as np

from popcli.core.arrays import Integers
from popcli.readers.choices import COUNTS_LAST
from popcli.readers.plain.counts.sightings import Sightings
from popcli.readers.plain.keys import repeated
from popcli.readers.plain.plans import Part, Plan, phrase
from popcli.readers.records.table import Cells, Column, Table
from popcli.readers.records.table.column import column_of
from popcli.readers.records.table.counts import read_counts
from popcli.readers.spec import Spec


def plan_pairs(table: Table, spec: Spec) -> Plan[Sightings]:
    """The table is a run of numbers: its lines may break anywhere."""
    cells, start = table.block(table.header), int(spec.occasions == "first")
    run = replace(cells, codes=cells.codes.ravel(), lines=table.lines.repeat(len(table.header)))
    occasions = run.take(slice(start)).whole_numbers("the number of occasions").tolist()
    if len(run.lines) % 2 != start or len(run.lines) < 2:
        hint = "" if start else " If the number of occasions comes first, give --occasions first."
        raise table.refusal(f"the last count has no frequency after it.{hint}", row=-1)
    counts, pooled_from = _read_counts(run.take(slice(start, None, 2)))
    sizes = run.take(slice(start + 1, None, 2)).whole_numbers("the frequency", optional=counts == 0)
    rows = Sightings(counts, sizes, None, pooled_from, *occasions)
    reading = phrase(table, "pairs of a count and its frequency")
    return Plan("pairs", reading, [(None, lambda: rows)])


def plan_sideways(table: Table, spec: Spec) -> Plan[Sightings]:
    numbers = table.without(*(table.column(name) for name in (spec.by, spec.names) if name))
    if not numbers.header:
        raise table.refusal("there is no column of frequencies.")
    counts, body = counts_row(numbers, is_last=spec.layout == COUNTS_LAST)
    if not body:
        raise table.refusal("there are counts, and no row of frequencies.")
    found = rows_of(replace(body, header=table.header), spec)
    read = partial(_read_row, counts, list(numbers.header), len(body) > 1)
    parts: list[Part[Sightings]] = [(name, partial(read, rows)) for name, rows in found]
    span = f'counts "{counts.cell(0)}" to "{counts.cell(-1)}"'
    reading = phrase(table, "a sideways frequency table", span)
    return Plan("frequencies", reading, parts, rows=[rows for _, rows in found])


def counts_row(table: Table, *, is_last: bool) -> tuple[Column, Table]:
    """The row that has the counts, as a column; and the other rows."""
    if table.has_header and not is_last:
        return column_of(table.source, table.names, table.header_line), table
    is_counts = np.arange(len(table)) == (len(table) - 1 if is_last else 0)
    row = replace(table.take(is_counts), as_written=frozenset(table.header))
    counts = column_of(table.source, row.block(table.header).text(), row.lines[0])
    return counts, table.take(~is_counts)


def rows_of(body: Table, spec: Spec) -> list[tuple[str | None, Table]]:
    """Each data set's name and its row."""
    if spec.by:
        return list(body.groups(body.column(spec.by)))
    if len(body) == 1:
        return [(None, body)]
    names = body.column(spec.names).text() if spec.names else map(body.place, range(len(body)))
    return [(name, body.take(slice(at, at + 1))) for at, name in enumerate(names)]


def _read_row(top: Column, positions: list[int], may_stop: bool, row: Table) -> Sightings:
    """With `may_stop`, a row may end at its largest count, since another goes further."""
    if len(row) > 1:
        raise row.refusal("the group has a row of frequencies already.", row=-1)
    counts, pooled_from = _read_counts(top)
    cells = row.block(positions)
    is_due = (counts > 0) & ~(np.logical_and.accumulate(cells.missing[0, ::-1])[::-1] & may_stop)
    weights = cells.whole_numbers("the frequency", optional=~is_due)[0]
    return Sightings(counts, weights, None, pooled_from)


def _read_counts(column: Cells) -> tuple[Integers, int | None]:
    counts, pooled_from = read_counts(column)
    column.refuse(repeated(counts), "the count {cell} is there twice.")
    return counts, pooled_from
