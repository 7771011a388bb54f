"""BIOM 1, the JSON of QIIME and its kin: species in rows, samples in columns."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.readers.records.numbering import Codes
from popcli.readers.records.record import Grid, Spans, check_cells
from popcli.readers.records.source import Source
from popcli.readers.records.typed import CELLS_AT_ONCE, text_of

HDF5 = b"\x89HDF\r\n"
JSON = re.compile(rb'(?:\xef\xbb\xbf)?\s*\{\s*"[^"\n]*"\s*:')


class Entries:
    """Only the cells that are not 0 are held. Column 0 has the species, and line 1 the first."""

    def __init__(self, source: Source, species: list[str], places: Integers, values: Array) -> None:
        """`places` count down each sample in turn. Entries at one place are added up."""
        self.source, self.species = source, species
        self.places, owners = np.unique(places, return_inverse=True)
        self.values = np.bincount(owners, values, len(self.places))

    def cells(self, positions: Sequence[int], lines: Integers) -> tuple[list[str], Codes]:
        """The distinct texts of some samples, and each cell's place among them."""
        size = len(self.species)
        check_cells(self.source, len(positions) * len(lines))
        rows = np.full(size, -1)
        rows[lines - 1] = np.arange(len(lines))
        edges = np.searchsorted(self.places, size * (np.array(positions, dtype=int) - [[1], [0]]))
        own = np.concatenate([np.arange(0), *map(np.arange, *edges)])
        columns = np.repeat(np.arange(len(positions)), edges[1] - edges[0])
        kept = (own_rows := rows[self.places[own] % size]) >= 0
        values, found = np.unique(np.append(self.values[own[kept]], 0), return_inverse=True)
        codes = np.full((len(lines), len(positions)), found[-1], dtype=np.int32)
        codes[own_rows[kept], columns[kept]] = found[:-1]
        return [text_of(self.source, each) for each in values.tolist()], codes

    def rows(self, positions: list[int]) -> Iterator[Spans]:
        samples, step = [at for at in positions if at], 1 + CELLS_AT_ONCE // len(positions)
        for start in range(0, len(self.species), step):
            names = self.species[start : start + step]
            lines = start + 1 + np.arange(len(names))
            texts, codes = self.cells(samples, lines)
            every = np.column_stack([len(texts) + np.arange(len(names)), codes])
            yield Spans.of_codes([*texts, *names], every[:, -len(positions) :], lines)


def recognises(start: bytes) -> bool:
    return start.startswith(HDF5) or bool(JSON.match(start))


def read(source: Source, content: bytes) -> Grid:
    if content.startswith(HDF5):
        raise source.refusal("this is HDF5. If it is BIOM 2, use biom convert --to-json first.")
    source.format, source.place = "biom", "row {}".format
    try:
        table = json.loads(content)
        species = [text_of(source, each["id"]) for each in table["rows"]]
        samples = [text_of(source, each["id"]) for each in table["columns"]]
        entries = Entries(source, species, *_filled(table, len(species), len(samples)))
    except (ValueError, KeyError, TypeError, RecursionError, OverflowError):
        raise source.refusal("this is JSON, but not a whole BIOM 1 table.") from None
    return Grid(["OTU ID", *samples], len(samples) + 1, entries.rows, on_demand=entries.cells)


def _filled(table: Any, species: int, samples: int) -> tuple[Integers, Array]:
    data = np.array(table["data"], dtype=float)
    if table["matrix_type"] != "sparse":
        values = data.reshape(species, samples).T.ravel()
        return (places := np.flatnonzero(values)), values[places]
    row, column, values = data.reshape(len(data), 3).T
    if (row % 1).any() or (column % 1).any():
        raise ValueError("a place is no whole number")
    places = np.ravel_multi_index((column.astype(int), row.astype(int)), (samples, species))
    return np.asarray(places), values
