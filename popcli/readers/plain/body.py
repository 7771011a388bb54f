"""The header and the rows among a sheet's records, where the flags say that they are."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

from popcli.readers.choices import Lines
from popcli.readers.records.delimited import ALIGNED, SPACES
from popcli.readers.records.record import Grid, Record, Sheet, Spans
from popcli.readers.records.sampling import Sampler
from popcli.readers.records.source import Source
from popcli.readers.spec import TableSpec
from popcli.wording import counted

JOINED = (
    "From line {}, quotation marks make one row of lines that each look like a row. If they are "
    "ditto or inch marks, rows are lost: write them out."
)
# Gives the rows among some records, and is told whether those are the last.
Sift = Callable[[list[Record], bool], list[Record]]


@dataclass(frozen=True)
class Frame:
    """The rows begin on line `start`. With `row_names`, the header has no cell for the first."""

    header: Record | None
    names: list[str] | None
    width: int
    start: int
    row_names: bool = False


def frame_of(
    header: Record | None, rows: Sequence[Record], *, row_names: bool = False, width: int = 0
) -> Frame:
    """`rows` are the first few. Without a header, the table is as wide as they, or as `width`."""
    widest = max((len(row.cells) for row in rows), default=0)
    if header is None:
        return Frame(None, None, width or widest, rows[0].line)
    # A column may lack a name only where the header has a place for it.
    unnamed = [""] * (min(header.places, widest) - len(header.cells))
    names = ["", *header.cells] if row_names else header.cells + unnamed
    return Frame(header, names, len(names), header.last_line + 1, row_names)


def first_as_header(sheet: Sheet, spec: TableSpec, delimiter: str) -> Frame:
    if sheet.header:
        return frame_of(sheet.header, [])
    first, *rest = sheet.head
    if spec.no_header:
        return frame_of(None, sheet.head)
    header = unhashed(first, delimiter) if first.may_be_comment else first
    return frame_of(header, rest, row_names=spec.row_names)


def unhashed(record: Record, delimiter: str) -> Record:
    """Some programs write their header as a comment."""
    first, *rest = record.cells
    if delimiter == SPACES and rest and not first.strip("#"):
        return record._replace(cells=rest, places=len(rest))
    return record._replace(cells=[first.lstrip("# "), *rest])


def outside(records: list[Record], runs: Sequence[Lines]) -> list[Record]:
    """`runs` are in order, and apart."""
    if not runs:
        return records
    edges = [edge for run in runs for edge in (run.first, run.last + 1)]
    return [each for each in records if bisect_right(edges, each.line) % 2 == 0]


def grid_in(
    source: Source,
    sheet: Sheet,
    frame: Frame,
    sift: Sift = lambda records, is_last: records,
    may_lack: Collection[int] = (),
) -> Grid:
    """In the columns `may_lack`, a cell of a workbook need not have a value."""
    delimiter, skipped = source.delimiter, source.options.skip_lines
    joined: list[int] = []
    sampler = Sampler()

    def spans(piece: Spans | list[Record], *, is_last: bool) -> Spans:
        if isinstance(piece, Spans):
            return piece
        records = sift(outside(piece, skipped), is_last)
        for record in records:
            if len(record.cells) != frame.width or record.is_broken:
                _check_width(source, record, frame.width, delimiter)
            if record.last_line > record.line and not joined and _joins_rows(record, delimiter):
                joined.append(record.line)
                source.warn("joined_lines", JOINED.format(record.line))
        rows = [(each.line, each.cells) for each in records]
        if skipped:
            # They are left out later, once a total can be checked against them.
            read = {each.line for each in outside(piece, skipped)}
            rows += [(e.line, e.cells[: frame.width]) for e in piece if e.line not in read]
        return Spans.of_rows(sorted(rows) if skipped else rows, frame.width)

    def rows(positions: list[int]) -> Iterator[Spans]:
        pieces = sheet.pieces(frame.start, frame.width)
        for piece, following in pairwise(chain(pieces, [None])):
            assert piece is not None
            found = spans(piece, is_last=following is None)
            if len(positions) < frame.width or source.options.where:
                sampler.add(found)
            yield found.only(positions)

    faults = [each for each in sheet.faults if each.position not in may_lack]
    return Grid(frame.names, frame.width, rows, frame.start - 1, sampler.spans, faults)


def _joins_rows(record: Record, delimiter: str) -> bool:
    widths = {line.count(delimiter) + 1 for line in record.raw.split("\n")}
    return widths == {record.places} != {1}


def _check_width(source: Source, record: Record, width: int, delimiter: str) -> None:
    if record.is_broken:
        raise source.refusal("a quotation mark is never closed.", record.line)
    size = len(record.cells)
    # Among spaces an empty cell leaves no trace, and the cells after it would shift.
    if size > width or (delimiter in (SPACES, ALIGNED) and 1 < record.places < width):
        hint = " Put quotes around a cell that holds a comma." if delimiter == "," else ""
        cause = f"there are {size:,} cells, in a table of {counted(width, 'column')}."
        raise source.refusal(cause + hint, record.line)
