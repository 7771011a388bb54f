"""A species-by-sample table as counts: the species are the units."""

from dataclasses import replace
from functools import partial

import numpy as np

from popcli.readers.choices import IN_ROWS
from popcli.readers.plain.counts.sightings import Sightings
from popcli.readers.plain.plans import Part, Plan, phrase
from popcli.readers.plain.samples import NO_COUNTS, Matrix, read_matrix
from popcli.readers.records.signatures import mothur_columns
from popcli.readers.records.table import Column, Table
from popcli.readers.records.table.column import column_of
from popcli.readers.spec import Spec
from popcli.wording import counted

# A sparse table may be far larger than memory, and is spread out so many cells at a time.
CELLS_AT_ONCE = 5_000_000


def are_apart(spec: Spec, in_rows: bool) -> bool:
    """Whether each sample is a data set of its own."""
    return not (spec.pool or spec.incidence or (in_rows and spec.by))


def plan_samples(table: Table, spec: Spec) -> Plan[Sightings]:
    in_rows = spec.layout == IN_ROWS
    matrix = read_matrix(table, spec, in_rows)
    positions, found = matrix.positions, []
    for prefix, rows in _divisions(table, table.column(spec.by) if spec.by else None):
        if not are_apart(spec, in_rows):
            found.append((prefix, rows, positions))
        elif in_rows:
            for at, name in enumerate(matrix.row_names(rows)):
                found.append(([name, *prefix], rows.take(slice(at, at + 1)), positions))
        else:
            found += [([*prefix, table.header[at] or str(at + 1)], rows, [at]) for at in positions]
    parts: list[Part[Sightings]] = [
        (", ".join(names) if names else None, partial(_read, spec, matrix, rows, own))
        for names, rows, own in found
    ]
    words = "a table of samples by species" if in_rows else "a table of species by samples"
    size = counted(len(positions), "column") if in_rows else counted(len(table), "row")
    how = "each sample an occasion" if spec.incidence else "samples added up" if spec.pool else ""
    reading = phrase(table, words, f"{size} of species", how, matrix.left_out())
    rows_of_parts = [rows for _, rows, _ in found]
    return Plan(spec.need("layout"), reading, parts, rows=rows_of_parts, unit="species")


def _divisions(table: Table, by: Column | None) -> list[tuple[list[str], Table]]:
    """By the user's groups; and by mothur's labels, each of which has all the samples again."""
    labels = [table.written(at) for at in mothur_columns(table.source)[:1] if at in table.header]
    parts: list[tuple[list[str], Table]] = [([], table)]
    for key in dict.fromkeys(filter(None, [by, *(c for c in labels if len(c.lexicon) > 1)])):
        parts = [
            ([*prefix, name], replace(group, header=table.header))
            for prefix, part in parts
            for name, group in part.groups(key)
        ]
    return parts


def _read(spec: Spec, matrix: Matrix, table: Table, positions: list[int]) -> Sightings:
    read = matrix.presences if spec.incidence else partial(matrix.counts, advice=NO_COUNTS)
    is_sliced = table.source.format == "biom" and not matrix.in_rows
    step = 1 + CELLS_AT_ONCE // len(table) if is_sliced else len(positions)
    counts = np.zeros(len(positions) if matrix.in_rows else len(table), dtype=np.int64)
    totals = []
    for start in range(0, len(positions), step):
        values = read(table.block(positions[start : start + step]))
        counts += values.sum(axis=1)
        totals += [values.sum(axis=0)] if spec.incidence else []
    found = Sightings(counts, (counts > 0).astype(np.int64), None if matrix.in_rows else table)
    if spec.keep_identifiers:
        is_seen = counts > 0
        is_seen[0] &= spec.occasions != "first"
        if matrix.in_rows and table.has_header:
            names = [table.header[at] for at in np.compress(is_seen, positions).tolist()]
            table.source.saw(column_of(table.source, names, table.header_line))
        elif matrix.names and not matrix.in_rows:
            table.source.saw(table[matrix.names].take(is_seen))
    if not spec.incidence:
        return found
    return replace(found, occasions=sum(map(len, totals)), totals=np.concatenate(totals))
