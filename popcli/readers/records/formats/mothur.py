"""mothur's files. Each line has a label, says how many numbers follow, and gives them.

In .shared they are a sample's count of each OTU; in .rabund, the counts from the largest down; in
.sabund, the frequencies of the counts 1, 2, 3 and so on.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from popcli.readers.records.record import Grid, Record, Sheet, Spans, grid_of
from popcli.readers.records.source import Source

SHARED = re.compile(r"label group num\w+", re.IGNORECASE)
EXTENSION = re.compile(r"\.([rs]abund)(?:\.(?:gz|bz2|xz|txt))?$", re.IGNORECASE)
FIRST_LINE = re.compile(r"(?:unique|ASV|0\.\d+)\t\d+\t\d+\t\d")
HEADERS = {"sabund": ["label", "count", "frequency"], "rabund": ["label", "OTU", "count"]}


def recognises(source: Source, start: str) -> bool:
    if EXTENSION.search(source.file_name):
        return True
    is_likely = FIRST_LINE.match(start) and not source.options.delimiter
    return bool(is_likely) and all(_is_whole(cells[1:]) for _, cells in _lines(start))


def read(source: Source, text: str) -> Grid:
    lines = _lines(text)
    for line, cells in lines:
        if not _is_whole(cells[1:]):
            raise source.refusal("the second number must say how many counts follow it.", line)
    if extension := EXTENSION.search(source.file_name):
        kind = extension[1].lower()
    elif any("0" in cells[2:] for _, cells in lines):
        kind = "sabund"
    else:
        cause = "this may be mothur's .sabund or .rabund. End the file's name with the right one."
        raise source.refusal(cause)
    prefix = "Otu" if kind == "rabund" else ""
    rows = [
        (line, [cells[0], f"{prefix}{at}", cell])
        for line, cells in lines
        for at, cell in enumerate(cells[2:], start=1)
    ]
    source.format = f"mothur-{kind}"
    return grid_of(HEADERS[kind], rows)


def as_shared(source: Source, sheet: Sheet) -> Sheet | None:
    """Later labels have fewer OTUs, and may repeat the header."""
    header = next(filter(_is_header, sheet.head), None)
    if header is None:
        return None

    def filled(record: Record, width: int) -> Record:
        if len(record.cells) < width and _is_whole(record.cells[2:]):
            return record._replace(cells=record.cells + ["0"] * (width - len(record.cells)))
        return record

    def pieces(line: int, width: int) -> Iterator[Spans | list[Record]]:
        for piece in sheet.pieces(line, width):
            if isinstance(piece, list):
                piece = [filled(each, width) for each in piece if not _is_header(each)]
            yield piece

    source.format = "mothur-shared"
    return replace(sheet, pieces=pieces, header=header)


def _is_header(record: Record) -> bool:
    return len(record.cells) > 3 and bool(SHARED.fullmatch(" ".join(record.cells[:3])))


def _lines(text: str) -> list[tuple[int, list[str]]]:
    lines = enumerate(map(str.split, text.split("\n")), start=1)
    return [(line, cells) for line, cells in lines if cells and cells[0] != "label"]


def _is_whole(cells: list[str]) -> bool:
    return cells[:1] == [str(len(cells) - 1)]
