"""Frequencies that run along a row: under their counts, under f1, f2, ..., or in flat pairs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.layouts.counts.by_row import by_group, refuse_repeats
from popcli.readers.layouts.counts.likeness import is_list
from popcli.readers.layouts.counts.request import Request
from popcli.readers.layouts.counts.sightings import (
    F_PREFIX,
    DataSet,
    Plan,
    Sightings,
    as_counts,
    read_count_column,
    read_frequency_column,
)
from popcli.readers.names import (
    COUNT,
    FREQUENCY,
    is_derived,
    is_identifier,
    is_total,
    is_usual,
    may_be_total,
    quoted,
)
from popcli.readers.options import FileOptions
from popcli.readers.records.source import Source
from popcli.readers.tables.column import Column, column_of
from popcli.readers.tables.numbers import is_number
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


def plan_sideways(table: Table, request: Request) -> Plan | None:
    """None if the table is not of this kind."""
    heading = _find_heading(table, request)
    if heading is None:
        return None
    if request.covariates or request.formula:
        raise InputError(table.source, "a sideways table cannot have covariates or a formula.")
    body, skipped = _without_derived_rows(heading)
    read = partial(_read_row, replace(heading, body=body), skipped)
    data_sets: Sequence[DataSet]
    if request.options.by or len(body) == 1:
        data_sets = by_group(body, request, heading.positions, read)
    else:
        body, notes = without_total(body, [body.block(heading.positions)])
        labels = [at for at in body.header if at < heading.positions[0]]
        names = body.at(labels[-1]).text() if labels else [f"line {line}" for line in body.lines]
        data_sets = [
            (name, partial(lambda row: read(row).noted(*notes), body.take(slice(at, at + 1))))
            for at, name in enumerate(names)
        ]
    span = f'counts "{heading.counts.cell(0)}" to "{heading.counts.cell(-1)}"'
    return Plan("frequencies", table.reading("a sideways frequency table", span), data_sets)


def plan_pairs(path: str, options: FileOptions) -> Plan:
    """Read as a stream of numbers: the lines may break anywhere."""
    source = Source(path, options)
    gaps = '";' + (options.delimiter or "") + ("" if options.decimal == "," else ",")
    cell = re.compile(rf"[^\s{re.escape(gaps)}]+")
    texts: list[str] = []
    lines = []
    for number, line in enumerate(b"".join(source.blocks()).decode().split("\n"), start=1):
        cells = cell.findall(line.partition("#")[0])
        if texts or any(map(is_number, cells[:1])):
            texts += cells
            lines += [number] * len(cells)
    if not texts:
        raise InputError(source.name, "the file is empty: it holds no pairs of numbers.")
    if len(texts) % 2:
        raise InputError(source.name, "the last count has no frequency after it.", lines[-1])

    def read() -> Sightings:
        column = column_of(source.name, texts[::2], lines[::2], options.decimal)
        counts, pooled_from = read_count_column(column)
        refuse_repeats(column, counts, "the count {cell} is there twice.")
        frequencies = column_of(source.name, texts[1::2], lines[1::2], options.decimal)
        return Sightings(counts, read_frequency_column(frequencies, counts > 0), None, pooled_from)

    return Plan("pairs", source.reading("pairs of a count and its frequency"), [(None, read)])


def _find_heading(table: Table, request: Request) -> Heading | None:
    if table.has_header:
        cells, line, body = table.header, table.contents.frame.skipped, table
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
    if request.options.by and table.column(request.options.by).position in positions:
        return None
    later = [at for at in cells if at > positions[-1]]
    total = next((at for at in later if is_total(cells[at])), None)
    heading = Heading(everything.take(numeric), positions, body, total)
    if not _is_heading(heading, values[numeric].tolist(), cells.get(positions[0] - 1, ""), request):
        return None
    # A last count such as "5-9" or "more" must not be passed over.
    if later and not may_be_total(cells[later[0]]) and body.at(later[0]).numeric.any():
        name = cells[later[0]]
        if re.search(r"\d", name) or not F_PREFIX.match(heading.counts.cell(0)):
            raise InputError(
                table.source, f"the count is {quoted(name)}, not a whole number.", line
            )
    return heading


def _without_derived_rows(heading: Heading) -> tuple[Table, tuple[Note, ...]]:
    """Percentages or expected frequencies, under the frequencies, are no data set."""
    body, position = heading.body, heading.positions[0] - 1
    if position not in body.header:
        return body, ()
    derived = body.at(position).where(is_derived)
    if derived.all() or not derived.any():
        return body, ()
    names = listed(list(map(quoted, body.at(position).take(derived).text())), most=3)
    message = f"Not read, as worked out from the frequencies: the numbers beside {names}."
    return body.take(~derived), (Note("summary_rows", message),)


def _is_upside_down(table: Table) -> bool:
    labels = table.at(next(iter(table.header)))
    return is_usual(labels.cell(0), FREQUENCY) and not is_usual(labels.cell(1), FREQUENCY)


def _is_heading(heading: Heading, counts: list[float], label: str, request: Request) -> bool:
    body, options = heading.body, request.options
    told = options.layout == "frequencies"
    if all(map(F_PREFIX.match, heading.counts.text())) and body.has_header:
        binary = np.isin(body.block(heading.positions).loose_numbers(), (0, 1)).all()
        return told or bool(options.by) or len(body) == 1 or not binary
    labelled = is_usual(label, COUNT) and not is_identifier(label)
    in_order = counts in (sorted(set(counts)), sorted(set(counts), reverse=True))
    if labelled and in_order:
        return len(body) == 1 or not is_list(body.at(heading.positions[0] - 1))
    rising = in_order and counts[0] <= 1 and len(counts) >= FEWEST_UNLABELLED
    if len(body) == 1:
        return rising or (told and in_order and len(body.header) > 2)
    return rising and (told or (bool(options.by) and body.has_header))


def _read_row(heading: Heading, notes: tuple[Note, ...], row: Table) -> Sightings:
    line = int(row.lines[-1])
    if len(row) > 1:
        raise InputError(row.source, "the group has a row of frequencies already.", line)
    counts, pooled_from = read_count_column(heading.counts)
    refuse_repeats(heading.counts, counts, "the count {cell} is there twice.")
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
    return Sightings(counts, weights, None, pooled_from, notes)
