"""`popcli.columns`."""

from __future__ import annotations

from typing import Unpack

from popcli.api.function import arguments_of, public
from popcli.api.inputs import Tables, file_options, is_batch, tables
from popcli.api.loop import Found, analysed, one_by_one, read_each
from popcli.api.reading_options import TableKeywords
from popcli.api.results import OneOrMany
from popcli.readers.columns import read_columns
from popcli.report.columns import columns_outcome, columns_views


@public
def columns(data: Tables | None = None, **shared: Unpack[TableKeywords]) -> OneOrMany:
    """Show what each column of a table holds, so that you can say which has which role.

    >>> import io
    >>> popcli.columns(io.StringIO("tag,kg\\na,2.5\\na,3\\n")).to_dict()["columns"][0]
    {'number': 1, 'name': 'tag', 'kind': 'text', 'different': 1, 'empty': 0}

    data: A path, an open file, a DataFrame or a list of them.
    """
    spec = file_options(arguments_of(locals()))
    found = Found(read_each(tables(data), lambda each: [read_columns(each, spec)]), is_batch(data))
    return analysed("columns", found, one_by_one(columns_outcome), overview=columns_views)
