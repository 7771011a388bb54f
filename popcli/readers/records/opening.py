"""Which format an input is in. Each is known by its signature, and read by a module of its own."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

from popcli.readers.limits import LONGEST_LINE, MOST_COLUMNS
from popcli.readers.records import data_files, typed
from popcli.readers.records.cropping import blanked, cropped
from popcli.readers.records.delimited import FEWEST_RECORDS, HEAD_SIZE, SPACES, head_records, scan
from popcli.readers.records.formats import biom, kraken, lineages, mark, mothur, secr, stata, uniq
from popcli.readers.records.record import Grid, Sheet, commonest, without_comments
from popcli.readers.records.source import Columns, Source, is_frame
from popcli.readers.records.text import text_blocks
from popcli.readers.records.unpacking import ZIP, chunks_of, whole

WORKBOOKS = (ZIP, b"\xd0\xcf\x11\xe0")
# Each has `recognises(source, start)` and `read(source, text)`.
TEXT_FORMATS = (mark, stata, kraken, mothur, uniq)
# These are delimited text or a workbook. Each gives None unless the sheet is of its format.
SHEET_FORMATS = (mothur.as_shared, secr.as_captures, lineages.as_species)


def open_records(source: Source, find_delimiter: Callable[[str], str]) -> Sheet | Grid:
    """`find_delimiter` is given the start of a text, unless a flag names the delimiter."""
    if isinstance(source.data, Columns):
        return typed.of_columns(source, source.data)
    if is_frame(source.data):
        return typed.of_frame(source, source.data)
    chunks = chunks_of(source)
    first = next(chunks, b"")
    for module in (data_files, biom):
        if module.recognises(first):
            return module.read(source, whole(source, chain([first], chunks)))
    records: Sheet | Grid
    above, area = source.options.lines_above, source.options.rectangle
    if first.startswith(WORKBOOKS):
        from popcli.readers.records.workbook import read_sheet

        records = read_sheet(source, whole(source, chain([first], chunks)))
    else:
        source.is_text = True
        records = _text(source, blanked(text_blocks(source, first, chunks), above), find_delimiter)
    if isinstance(records, Grid):
        return records
    if area or (above and not source.is_text):
        records = cropped(records, above, area)
    return next(filter(None, (each(source, records) for each in SHEET_FORMATS)), records)


def _text(
    source: Source, blocks: Iterator[bytes], find_delimiter: Callable[[str], str]
) -> Sheet | Grid:
    first_blocks, start = [], ""
    for block in blocks:
        first_blocks.append(block)
        start += block.decode()
        size, lines = (
            each - source.options.lines_above for each in (len(start), start.count("\n"))
        )
        if size > (HEAD_SIZE if lines > FEWEST_RECORDS else LONGEST_LINE):
            break
    blocks = chain(first_blocks, blocks)
    for module in TEXT_FORMATS:
        if module.recognises(source, start[: start.find("\n", HEAD_SIZE // 4) + 1 or None]):
            return module.read(source, whole(source, blocks).decode())
    for line, text in enumerate(start.split("\n", FEWEST_RECORDS)[:-1], start=1):
        if len(text) > MOST_COLUMNS and max(map(text.count, ",;\t| ")) >= MOST_COLUMNS:
            cause = f"there are more columns than the limit of {MOST_COLUMNS:,}."
            raise source.refusal(cause, line)
    source.delimiter = delimiter = source.options.delimiter or find_delimiter(start)
    head = head_records(start, delimiter)
    if delimiter == SPACES and (rows := without_comments(head)):
        width = commonest(each.places for each in rows[len(rows) // 2 :])
        head = head_records(start, delimiter, width)
    return Sheet(head, partial(scan, blocks, delimiter))
