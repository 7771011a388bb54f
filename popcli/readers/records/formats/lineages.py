"""Tables in MetaPhlAn's style, which Kraken also writes: a row for each clade at every rank."""

import re
from collections.abc import Iterator
from dataclasses import replace

from popcli.readers.records.record import Record, Sheet
from popcli.readers.records.source import Source

LINEAGE = re.compile(r"[a-z]__")
SPECIES = re.compile(r"\|s__[^|]*$")


def as_species(source: Source, sheet: Sheet) -> Sheet | None:
    """Known by a clade that has a row beside its parent's. Every rank counts the same reads."""
    clades = {each.cells[0] for each in sheet.head if LINEAGE.match(each.cells[0])}
    if not any(each.rpartition("|")[0] in clades for each in clades):
        return None

    def pieces(line: int, width: int) -> Iterator[list[Record]]:
        rows = [each for each in sheet.records(line) if SPECIES.search(each.cells[0])]
        if not rows:
            raise source.refusal("the table has several ranks, and no species (s__). Keep one.")
        yield rows

    source.format = "lineages"
    source.remarks.append("species only")
    return replace(sheet, pieces=pieces)
