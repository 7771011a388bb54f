"""What `uniq -c` prints: a number set right in 7 places (4 on BSD), a space, and the line."""

import re

from popcli.readers.records.numbers import is_number
from popcli.readers.records.record import Grid, grid_of, matched_lines
from popcli.readers.records.source import Source

LINE = re.compile(r"( *\d+)(?: (.*)|$)")


def recognises(source: Source, start: str) -> bool:
    """Lines that end in numbers may be aligned columns, unless only some do."""
    if source.options.delimiter or not start.startswith(" "):
        return False
    lines = [LINE.match(line) for line in start.split("\n") if line]
    found = [line for line in lines if line]
    widths = {len(line[1]) for line in found if line[1].startswith(" ")}
    names = [(line[2] or "").split() for line in found]
    is_table = len(set(map(len, names))) == 1 and all(any(map(is_number, each)) for each in names)
    has_words = any(not is_number(word) for each in names for word in each)
    return len(found) == len(lines) and widths in ({4}, {7}) and has_words and not is_table


def read(source: Source, text: str) -> Grid:
    source.format, lines = "uniq-c", matched_lines(source, text, LINE, "uniq -c")
    return grid_of(None, [(line, [found[1], found[2] or ""]) for line, found in lines])
