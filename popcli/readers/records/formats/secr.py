"""secr's and DENSITY's capture files: a session, an animal, an occasion and a detector a line."""

import re
from dataclasses import replace

from popcli.readers.records.record import Sheet
from popcli.readers.records.source import Source

HEADER = re.compile(r"#?\s*(session (?:animal ?)?id occasion (?:detector|trap|x y).*)", re.I)
# The animal of a row that keeps a last occasion, or a session, in which nothing was caught.
NO_ANIMAL = "NONE"


def as_captures(source: Source, sheet: Sheet) -> Sheet | None:
    """The header is a comment, which need not name the covariates or use the delimiter."""
    for record, below in zip(sheet.head, sheet.head[1:], strict=False):
        if not below.is_hashed and (found := HEADER.fullmatch(" ".join(record.text.split()))):
            if record.is_hashed:
                names = re.sub(r"(?i)(animal|trap) (id)", r"\1\2", found[1]).split()
                names = (names + [""] * below.places)[: below.places]
                record = record._replace(cells=names)
            source.format = "secr"
            return replace(sheet, header=record)
    return None
