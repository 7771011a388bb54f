"""Any input as a table. Every command reads through `read_table`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.readers.guess.body import find_grid
from popcli.readers.guess.dialect import find_delimiter
from popcli.readers.records.lexicon import tidy
from popcli.readers.records.numbers import is_number
from popcli.readers.records.opening import open_records
from popcli.readers.records.record import Grid, Sheet, grid_of
from popcli.readers.records.source import Input, Source
from popcli.readers.records.table.contents import load
from popcli.readers.records.table.table import Table, position_of
from popcli.readers.spec import FileOptions


def read_table(
    data: Input, options: FileOptions, *, named: Sequence[str] = (), tally: bool = False
) -> Table:
    """Read a path ("-" is standard input), an open file or a DataFrame. There is at least one row.

    `named` are the columns that the user asked for, which help to find the header. With `tally`
    only they are kept, and equal rows are kept once: see `Table.repeats`.
    """
    found = open_records(source := Source(data, options), partial(find_delimiter, named=named))
    grid = find_grid(source, found, named, is_log=tally) if isinstance(found, Sheet) else found
    table = _loaded(source, grid, named if tally else None)
    return _without_headers(table) if tally else _without_empty_columns(table)


def read_words(data: Input, options: FileOptions) -> Table:
    """All the cells in one column, from the first record that starts with a number."""
    gaps = ";" + (options.delimiter or "") + ("" if options.decimal == "," else ",")
    word = re.compile(rf'[^\s"{re.escape(gaps)}]+')
    sheet = open_records(source := Source(data, replace(options, delimiter="\t")), str)
    if not isinstance(sheet, Sheet):
        raise source.refusal("pairs are read only from plain text or a workbook.")
    rows: list[tuple[int, list[str]]] = []
    for record in sheet.records(1):
        words = word.findall(record.text.partition("#")[0])
        if rows or any(map(is_number, words[:1])):
            rows += [(record.line, [each]) for each in words]
    if not rows:
        raise source.refusal("the file is empty: it holds no pairs of numbers.")
    source.delimiter = " "
    return _loaded(source, grid_of(None, rows), None)


def _loaded(source: Source, grid: Grid, tallied: Sequence[str] | None) -> Table:
    source.names = list(map(tidy, grid.header or [""] * grid.width))
    header = dict(enumerate(source.names))
    if tallied is not None:
        header = {at: header[at] for at in sorted(position_of(source, header, n) for n in tallied)}
    contents = load(source, grid, list(header), tally=tallied is not None)
    return Table(source, contents, grid.header is not None, grid.header_line, header, slice(None))


def _without_headers(table: Table) -> Table:
    """Joined files repeat their header, which in a log has no numbers to give it away."""
    if not all(table.names):
        return table
    repeated = np.all(
        [each.codes == each.lexicon.find(each.name) for each in table.columns], axis=0
    )
    if not repeated.any() or repeated.all():
        return table
    place = table.place(int(repeated.argmax()))
    table.source.note("repeated_header", f"The header is there again on {place}, and is not data.")
    return table.take(~repeated)


def _without_empty_columns(table: Table) -> Table:
    """Margins and trailing delimiters make columns with neither a name nor a value."""
    if not (unnamed := [at for at, name in table.header.items() if not name]):
        return table
    empty = np.compress(table.block(unnamed).blank.all(axis=0), unnamed)
    return table.only(table.header.keys() - set(empty.tolist()) or table.header)
