"""Any input as a table. Every command reads through `read_table`."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.errors import UsageError
from popcli.readers.conditions import Condition
from popcli.readers.guess.body import find_grid, without_headers
from popcli.readers.guess.dialect import find_delimiter
from popcli.readers.plain.body import Frame, first_as_header, grid_in, outside
from popcli.readers.plain.tables import table_of
from popcli.readers.records.numbers import is_number
from popcli.readers.records.opening import open_records
from popcli.readers.records.record import Grid, Sheet, grid_of
from popcli.readers.records.source import Input, Source
from popcli.readers.records.table import Table
from popcli.readers.spec import Spec, as_flag

BY_EXTENSION = {".tsv": "\t", ".tab": "\t"}
EMPTY = "the file is empty: it holds no table."


def read_table(
    data: Input,
    spec: Spec,
    *,
    named: Sequence[str] = (),
    tally: bool = False,
    may_be_faulty: bool = False,
) -> Table:
    """Read a path ("-" is standard input), an open file or a DataFrame. There is at least one row.

    `named` are the columns that the user asked for, which help to find the header. With `tally`
    only they are kept, and equal rows are kept once: see `Table.repeats`. The source's `found` is
    the Spec with what was guessed on the way. With `may_be_faulty`, a workbook's errors are text.
    """
    source = Source(data, spec.without_lines([]))
    clues = [*named, *(Condition.of(each).column for each in spec.where)]
    found = open_records(source, partial(_delimiter, source, clues))
    if isinstance(found, Grid):
        _refuse_framing(source, found)
    else:
        found = _grid(source, found, clues, tally)
    table = table_of(source, found, named, tally=tally)
    # Once flags name the roles, a fault may wait until it is known whether its column has one.
    for fault in [] if may_be_faulty or {*named} - {spec.by} else source.faults:
        raise source.refusal(fault.cause, fault.address)
    if not tally:
        return _without_empty_columns(table)
    return table if spec.exact else without_headers(table)


def read_words(data: Input, spec: Spec) -> Table:
    """All the cells in one column, from the first record that starts with a number."""
    gaps = ";" + (spec.delimiter or "") + ("" if spec.decimal == "," else ",")
    word = re.compile(rf'[^\s"{re.escape(gaps)}]+')
    source = Source(data, replace(spec.without_lines([]), delimiter="\t"))
    if not isinstance(sheet := open_records(source, str), Sheet):
        raise source.refusal("pairs are read only from plain text or a workbook.")
    rows: list[tuple[int, list[str]]] = []
    for record in outside(list(sheet.records(1)), source.options.skip_lines):
        words = word.findall(record.text.partition("#")[0])
        if rows or spec.exact or any(map(is_number, words[:1])):
            rows += [(record.line, [each]) for each in words]
    if not rows:
        raise source.refusal("the file is empty: it holds no pairs of numbers.")
    source.delimiter = " "
    source.found = replace(source.found, delimiter=spec.delimiter, skip_rows=rows[0][0] - 1 or None)
    return table_of(source, grid_of(None, rows), (), tally=False)


def _delimiter(source: Source, named: Sequence[str], start: str) -> str:
    endings = re.findall(r"\.[^.]*", os.path.basename(source.file_name).lower().lstrip("."))[-2:]
    usual = next(filter(None, map(BY_EXTENSION.get, endings)), ",")
    if source.options.exact or (delimiter := find_delimiter(start, named)) == usual:
        return usual
    source.found = replace(source.found, delimiter=delimiter)
    return delimiter


def _grid(source: Source, sheet: Sheet, named: Sequence[str], is_log: bool) -> Grid:
    spec = source.options
    if not (sheet := replace(sheet, head=outside(sheet.head, spec.skip_lines))).head:
        is_cut = spec.lines_above or spec.range or spec.skip_lines
        raise source.refusal("nothing is left of the file to read." if is_cut else EMPTY)
    if spec.exact:
        return grid_in(source, sheet, first_as_header(sheet, spec, source.delimiter))
    frame, grid = find_grid(source, sheet, named, is_log=is_log)
    _record_frame(source, sheet, frame)
    return grid


def _record_frame(source: Source, sheet: Sheet, frame: Frame) -> None:
    if sheet.header:
        return
    top = frame.header.line if frame.header else frame.start
    found = replace(source.found, no_header=frame.header is None, row_names=frame.row_names)
    source.found = replace(found, skip_rows=top - 1) if sheet.head[0].line < top else found


def _refuse_framing(source: Source, grid: Grid) -> None:
    spec = source.options
    given = ["no_header"] if spec.no_header and grid.header else []
    if not source.is_text:
        given += [name for name in ("skip_rows", "range") if getattr(spec, name)]
    for name in [*given, *(each for each in ("range", "row_names") if getattr(spec, each))]:
        raise UsageError(
            f"{as_flag(name)} is for delimited text and workbooks, and {source.name} is neither. "
            "See --skip-lines, --skip-columns and --where."
        )


def _without_empty_columns(table: Table) -> Table:
    """Margins and trailing delimiters make columns with neither a name nor a value."""
    if not (unnamed := [at for at, name in table.header.items() if not name]):
        return table
    written = replace(table, as_written=frozenset(unnamed))
    empty = np.compress(written.block(unnamed).blank.all(axis=0), unnamed)
    return table.only(table.header.keys() - set(empty.tolist()) or table.header)
