"""The part of an input that --skip-rows and --range leave. Its lines keep their numbers."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, takewhile

from popcli.readers.choices import Area
from popcli.readers.records.record import HEAD_RECORDS, TAIL_RECORDS, Record, Sheet

RECORDS_AT_ONCE = 20_000


def blanked(blocks: Iterable[bytes], lines: int) -> Iterator[bytes]:
    """With the first lines empty, so that nothing in them can mislead."""
    for block in blocks:
        if lines:
            *gone, rest = block.split(b"\n", lines)
            block, lines = b"\n" * len(gone) + rest, lines - len(gone)
        yield block


def cropped(sheet: Sheet, lines_above: int, area: Area | None) -> Sheet:
    records = sheet.records(lines_above + 1)
    if area:
        records = _inside(records, area)
    head = list(islice(records, HEAD_RECORDS))

    def pieces(line: int, width: int) -> Iterator[list[Record]]:
        held: list[Record] = []
        for record in chain(head, records):
            if record.line >= line:
                held.append(record)
            if len(held) > RECORDS_AT_ONCE:
                yield held[:-TAIL_RECORDS]
                held = held[-TAIL_RECORDS:]
        yield held

    left = area.left - 1 if area else 0
    faults = [each._replace(position=each.position - left) for each in sheet.faults]
    return Sheet(head, pieces, faults=faults)


def _inside(records: Iterator[Record], area: Area) -> Iterator[Record]:
    for record in takewhile(lambda each: each.line <= area.bottom, records):
        cells = record.cells[area.left - 1 : area.right]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            places = min(record.places, area.right) - area.left + 1
            yield record._replace(cells=cells, places=places, raw="")
