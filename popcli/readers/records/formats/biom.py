"""BIOM 1, the JSON of QIIME and its kin: species in rows, samples in columns."""

import json
import re

import numpy as np

from popcli.errors import InputError
from popcli.readers.records.record import Grid, Spans, check_cells
from popcli.readers.records.source import Source
from popcli.readers.records.typed import text_of

HDF5 = b"\x89HDF\r\n"
JSON = re.compile(rb'(?:\xef\xbb\xbf)?\s*\{\s*"[^"\n]*"\s*:')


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
        shape = len(species), len(samples)
        check_cells(source, shape[0] * shape[1])
        entries = np.array(table["data"], dtype=float)
        if table["matrix_type"] == "sparse":
            row, column, value = entries.reshape(-1, 3).T
            places = np.ravel_multi_index((row.astype(int), column.astype(int)), shape)
            entries = np.bincount(places, value, shape[0] * shape[1])
        values, codes = np.unique(entries, return_inverse=True)
        codes = np.column_stack([np.arange(shape[0]), shape[0] + codes.reshape(shape)])
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise source.refusal("this is JSON, but not a whole BIOM 1 table.") from None
    texts = [*species, *(text_of(source, value) for value in values.tolist())]
    spans = Spans.of_codes(texts, codes, range(1, shape[0] + 1))
    return Grid(["OTU ID", *samples], shape[1] + 1, lambda kept: [spans.only(kept)])
