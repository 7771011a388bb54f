"""Frequencies that run along a row: under their counts, under f1, f2, ..., or in flat pairs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from popcli.core.arrays import Integers
from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers import names
from popcli.readers.layouts.counts.sightings import Sightings
from popcli.readers.layouts.plans import Noted, Part, Plan, by_group
from popcli.readers.layouts.values import (
    F_PREFIX,
    as_counts,
    is_list,
    read_count_column,
    read_frequency_column,
    repeated,
)
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.options import CountOptions
from popcli.readers.tables.column import Column, column_of
from popcli.readers.tables.table import Table
from popcli.readers.tables.totals import without_total
from popcli.wording import listed

FEWEST_UNLABELLED = 3


@dataclass(frozen=True)
class Heading:
    """`counts` has an entry for each of `positions`, which hold the frequencies in `body`."""

    counts: Column
    positions: list[int]
    body: Table
    total: int | None


def plan_pairs(table: Table, options: CountOptions) -> Plan[Sightings]:
    """The table is a run of numbers: its lines may break anywhere."""
    cells = table.block(table.header)
    lines = table.lines.repeat(len(table.header))
    run = replace(cells, codes=cells.codes.ravel(), lines=lines, block_labels=None)
    occasions = None
    if options.occasions == "first":
        first, run = run.take(slice(1)), run.take(slice(1, None))
        occasions = int(first.whole_numbers("the number of occasions", most=LARGEST_COUNT)[0])
    if len(run.lines) % 2 or not len(run.lines):
        cause = "the last count has no frequency after it."
        hint = (
            "" if occasions else " If the number of occasions comes first, give --occasions first."
        )
        raise InputError(table.source, cause + hint, table.place(lines[-1]))
    counts, pooled_from = _read_counts(run.take(slice(0, None, 2)))
    weights = read_frequency_column(run.take(slice(1, None, 2)), counts > 0)
    rows = Sightings(counts, weights, None, pooled_from, occasions)
    return Plan(
        "pairs", table.reading("pairs of a count and its frequency"), [(None, lambda: (rows, ()))]
    )


def plan_sideways(
    table: Table, options: CountOptions, covariates: Sequence[str]
) -> Plan[Sightings] | None:
    """None if the table is not of this kind."""
    if not (heading := _find_heading(table, options)):
        return None
    if covariates or options.formula:
        raise InputError(table.source, "a sideways table cannot have covariates or a formula.")
    body, notes = _without_derived_rows(heading)
    read = partial(_read_row, replace(heading, body=body))
    parts: list[Part[Sightings]]
    if options.by or len(body) == 1:
        parts = by_group(body, options.by, heading.positions, read)
    else:
        body, totals = without_total(body, [body.block(heading.positions)])
        notes += totals
        before = [at for at in body.header if at < heading.positions[0]]
        labels = body.at(before[-1]).text() if before else map(body.place, body.lines)
        parts = [
            (name, partial(read, body.take(slice(at, at + 1)))) for at, name in enumerate(labels)
        ]
    span = f'counts "{heading.counts.cell(0)}" to "{heading.counts.cell(-1)}"'
    return Plan("frequencies", table.reading("a sideways frequency table", span), parts, notes)


def _find_heading(table: Table, options: CountOptions) -> Heading | None:
    if table.has_header:
        cells, line, body = table.header, table.header_line, table
    elif len(table) > 1:
        row = int(len(table) == 2 and _is_upside_down(table))
        top = table.take(slice(row, row + 1)).block(table.header)
        cells = dict(zip(table.header, (top.texts[code] for code in top.codes[0]), strict=True))
        line, body = int(top.lines[0]), table.take(np.arange(len(table)) != row)
    else:
        return None
    everything = column_of(table.source, list(cells.values()), [line] * len(cells))
    values = as_counts(everything).loose_numbers()
    numeric = np.isfinite(values)
    positions = np.compress(numeric, list(cells)).tolist()
    if len(positions) < 2 or positions[-1] - positions[0] >= len(positions):
        return None
    if options.by and table.column(options.by).position in positions:
        return None
    later = [at for at in cells if at > positions[-1]]
    total = next((at for at in later if names.is_total(cells[at])), None)
    heading = Heading(everything.take(numeric), positions, body, total)
    if not _is_heading(heading, values[numeric].tolist(), cells.get(positions[0] - 1, ""), options):
        return None
    # A last count such as "5-9" or "more" must not be passed over.
    if later and not names.may_be_total(cells[later[0]]) and body.at(later[0]).numeric.any():
        name = cells[later[0]]
        if re.search(r"\d", name) or not F_PREFIX.match(heading.counts.cell(0)):
            raise InputError(
                table.source, f"the count is {names.quoted(name)}, not a whole number.", line
            )
    return heading


def _without_derived_rows(heading: Heading) -> tuple[Table, tuple[Note, ...]]:
    """Percentages or expected frequencies, under the frequencies, are no data set."""
    body, position = heading.body, heading.positions[0] - 1
    if position not in body.header:
        return body, ()
    derived = body.at(position).where(names.is_derived)
    if derived.all() or not derived.any():
        return body, ()
    labels = listed(list(map(names.quoted, body.at(position).take(derived).text())), most=3)
    message = f"Not read, as worked out from the frequencies: the numbers beside {labels}."
    return body.take(~derived), (Note("summary_rows", message),)


def _is_upside_down(table: Table) -> bool:
    labels = table.at(next(iter(table.header)))
    return names.is_usual(labels.cell(0), names.FREQUENCY) and not names.is_usual(
        labels.cell(1), names.FREQUENCY
    )


def _is_heading(heading: Heading, counts: list[float], label: str, options: CountOptions) -> bool:
    body = heading.body
    told = options.layout == "frequencies"
    if all(map(F_PREFIX.match, heading.counts.text())) and body.has_header:
        binary = np.isin(body.block(heading.positions).loose_numbers(), (0, 1)).all()
        return told or bool(options.by) or len(body) == 1 or not binary
    labelled = names.is_usual(label, names.COUNT) and not names.is_identifier(label)
    in_order = counts in (sorted(set(counts)), sorted(set(counts), reverse=True))
    if labelled and in_order:
        return len(body) == 1 or not is_list(body.at(heading.positions[0] - 1))
    rising = in_order and counts[0] <= 1 and len(counts) >= FEWEST_UNLABELLED
    if len(body) == 1:
        return rising or (told and in_order and len(body.header) > 2)
    return rising and (told or (bool(options.by) and body.has_header))


def _read_row(heading: Heading, row: Table) -> Noted[Sightings]:
    if len(row) > 1:
        raise InputError(
            row.source, "the group has a row of frequencies already.", row.place(row.lines[-1])
        )
    counts, pooled_from = _read_counts(heading.counts)
    cells = row.block(heading.positions)
    # A row may stop at its largest count, when another row goes further.
    ended = np.logical_and.accumulate(cells.missing[0, ::-1])[::-1] & (len(heading.body) > 1)
    cells.refuse(cells.blank & (counts > 0) & ~ended, "the frequency is empty.")
    cells.refuse(cells.missing & (counts > 0) & ~ended, "the frequency is {cell}, not a number.")
    weights = cells.whole_numbers("the frequency", missing=0)[0]
    if heading.total is not None:
        total, actual = row.at(heading.total), weights.sum(dtype=float)
        cause = f"the total is {{cell}}, but the frequencies add up to {actual:,.0f}."
        total.refuse(total.loose_numbers() != actual, cause)
    return Sightings(counts, weights, None, pooled_from), ()


def _read_counts(column: Column) -> tuple[Integers, int | None]:
    counts, pooled_from = read_count_column(column)
    column.refuse(repeated(counts), "the count {cell} is there twice.")
    return counts, pooled_from
