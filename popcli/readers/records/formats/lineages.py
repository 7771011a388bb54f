"""Tables in MetaPhlAn's style, which Kraken also writes: a row for each clade at every rank."""

import re
from collections.abc import Iterator
from dataclasses import replace

from popcli.readers.records.record import Record, Sheet
from popcli.readers.records.source import Source

LINEAGE = re.compile(r"[a-z]__")
PROFILE = ["relative_abundance", "additional_species"]
SPECIES = re.compile(r"\|s__[^|]*$")


def as_species(source: Source, sheet: Sheet) -> Sheet | None:
    """Known by a clade that has a row beside an ancestor's. Every rank counts the same reads."""
    clades = {each.cells[0] for each in sheet.head if LINEAGE.match(each.cells[0])}
    ancestors = (each[: bar.start()] for each in clades for bar in re.finditer(r"\|", each))
    if clades.isdisjoint(ancestors):
        return None
    header = next((each for each in sheet.head if each.cells[0] == "#clade_name"), None)
    if header and header.cells[2:] in (PROFILE, PROFILE[:1]):
        cause = "this profile has percentages, and no counts. MetaPhlAn's -t rel_ab_w_read_stats "
        raise source.refusal(f"{cause}adds numbers of reads.", header.line)

    def pieces(line: int, width: int) -> Iterator[list[Record]]:
        rows = [each for each in sheet.records(line) if SPECIES.search(each.cells[0])]
        if not rows:
            raise source.refusal("the table has several ranks, and no species (s__). Keep one.")
        yield rows

    source.format = "lineages"
    source.remarks.append("species only")
    # A row that is not read must not pass for the header.
    higher = {each for each in clades if not SPECIES.search(each)}
    head = [each for each in sheet.head if higher == clades or each.cells[0] not in higher]
    return replace(sheet, head=head, pieces=pieces)
