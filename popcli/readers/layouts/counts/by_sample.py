"""A species-by-sample table as counts: each sample is a data set, and its species the units."""

from dataclasses import replace
from functools import partial

import numpy as np

from popcli.core.results import Note
from popcli.readers.layouts.counts.request import Request
from popcli.readers.layouts.counts.sightings import DataSet, Plan, Sightings
from popcli.readers.layouts.samples import UNITS_ROW, Matrix, is_mothur, read_matrix
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.tables.table import Column, Table
from popcli.wording import counted


def plan_samples(table: Table, request: Request, layout: str) -> Plan:
    by = table.column(request.options.by) if request.options.by else None
    matrix = read_matrix(table if by is None or is_mothur(table) else table.without(by))
    matrix = _without_units_row(matrix) if layout == "samples-in-columns" else matrix
    # The groups must be those of the rows that are left after a total row.
    rows = table.take(np.isin(table.lines, matrix.table.lines))
    groups = [] if by is None else rows.groups(rows.at(by.position))
    if layout == "samples-in-rows":
        data_sets = _rows(matrix, groups)
        words = "a table of samples by species"
        size = counted(len(matrix.positions), "column")
    else:
        data_sets = _columns(matrix, groups)
        words = "a table of species by samples"
        size = counted(len(matrix.table), "row")
    unread = matrix.left_out_of(table if by is None else table.without(by))
    return Plan(layout, table.reading(words, f"{size} of species", unread), data_sets)


def _without_units_row(matrix: Matrix) -> Matrix:
    """SpadeR's first row gives the number of units sampled, which no species can exceed."""
    if matrix.names is None or matrix.names.cell(0) != UNITS_ROW or len(matrix.table) < 2:
        return matrix
    values = matrix.cells.loose_numbers()
    if (values[1:] > values[0]).any():
        return matrix
    message = f"The row {UNITS_ROW} is taken for the numbers of units sampled, and is no species."
    table, names = matrix.table.take(slice(1, None)), matrix.names.take(slice(1, None))
    notes = (*matrix.notes, Note("summary_rows", message))
    return replace(matrix, table=table, names=names, notes=notes)


def _columns(matrix: Matrix, groups: list[tuple[str, Table]]) -> list[DataSet]:
    read = partial(_read_sample, matrix.empty_cell, matrix.notes)
    parts = [(f"{name}, ", group) for name, group in groups] or [("", matrix.table)]
    return [
        (prefix + name, partial(read, part, [position]))
        for prefix, part in parts
        for position, name in zip(matrix.positions, matrix.column_names, strict=True)
    ]


def _rows(matrix: Matrix, groups: list[tuple[str, Table]]) -> list[DataSet]:
    """The rows of one group are added up into one sample."""
    read = partial(_read_pooled, matrix.empty_cell, matrix.notes)
    if groups:
        return [(name, partial(read, group.block(matrix.positions))) for name, group in groups]
    table, cells = matrix.table, matrix.cells
    names = matrix.names.text() if matrix.names else [f"line {line}" for line in table.lines]
    if is_mothur(table) and len(set(labels := table.at(min(table.header)).text())) > 1:
        names = [f"{name}, {label}" for name, label in zip(names, labels, strict=True)]
    return [(name, partial(read, cells.take(slice(at, at + 1)))) for at, name in enumerate(names)]


def _read_sample(
    empty: int | None, notes: tuple[Note, ...], table: Table, positions: list[int]
) -> Sightings:
    cells = table.block(positions)
    counts = cells.whole_numbers("the count", most=LARGEST_COUNT, missing=empty)[:, 0]
    return Sightings(counts, (counts > 0).astype(np.int64), table, notes=notes)


def _read_pooled(empty: int | None, notes: tuple[Note, ...], cells: Column) -> Sightings:
    counts = cells.whole_numbers("the count", most=LARGEST_COUNT, missing=empty).sum(axis=0)
    return Sightings(counts, (counts > 0).astype(np.int64), notes=notes)
