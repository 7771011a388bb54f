"""A table as it stands, with no role given to any column."""

from popcli.core.columns import Overview
from popcli.core.results import DataSet, Origin
from popcli.readers.guess.overview import summary
from popcli.readers.loading import read_table
from popcli.readers.plain.plans import phrase
from popcli.readers.records.source import Input
from popcli.readers.spec import Spec


def read_columns(data: Input, spec: Spec) -> DataSet[Overview]:
    table = read_table(data, spec, may_be_faulty=True)
    source = table.source
    columns = tuple(summary(table.at(at)) for at in table.header)
    header = "" if table.has_header else "no header"
    if table.has_header and table.header_line > 1:
        header = f"header on {source.place(table.header_line)}"
    origin = Origin(
        source.name, reading=phrase(table, "a table", header), flags=source.found.arguments()
    )
    return DataSet(origin, Overview(len(table), columns), tuple(source.notes))
