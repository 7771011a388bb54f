"""What stands between the columns, and which lines hold no data."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from popcli.readers.limits import LONGEST_LINE
from popcli.readers.tables.numbers import is_number

# Any run of spaces and tabs; and runs of two or more, which leave "Parus major" in one piece.
SPACES = " "
ALIGNED = "  "
# In order of preference. A file of one column is split at a character that it cannot hold.
DELIMITERS = ("\t", ";", "|", ",", SPACES, ALIGNED)
NO_DELIMITER = "\0"

SPACED_CELL = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\d++ or more|(?:[>≥]=?|more than) \d+|\S+)')
WIDE_GAP = re.compile(r"\s{2,}|\t")
TRAILING_COMMENT = re.compile(r"(?<=[\d\"])\s+#\s.*")
RULE = re.compile(r"\s*(?:(?:```|~~~)\w*|(?=.*(?:[-=]{3}|-:?\s*\|\s*:?-))[-=+|:\s]+)\s*")
CAPTION = re.compile(r'"?Tab\w*\.? \d[\d.]*[.:] \w+ \w')
EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
# Names such as #17, and a spreadsheet's errors.
HASH_CELL = re.compile(r"#(?:\S*\d\S*|N/A|[A-Z]+[!?])")
CELLS_JUDGED = 50

csv.field_size_limit(LONGEST_LINE)


def split(line: str, delimiter: str) -> list[str]:
    """The line's cells, without their quotes and the spaces around them."""
    if delimiter == SPACES:
        cells = SPACED_CELL.findall(TRAILING_COMMENT.sub("", line))
        return [bare or inner.replace('""', '"') for inner, bare in cells]
    if delimiter == ALIGNED:
        return [cell.strip('"') for cell in WIDE_GAP.split(line.strip())]
    if '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def is_blank(line: str, delimiter: str) -> bool:
    """An empty line, a row of empty cells, or a rule or fence of Markdown."""
    return not line.replace(delimiter, "").replace('""', "").strip() or bool(RULE.fullmatch(line))


def is_comment(line: str, delimiter: str, width: int) -> bool:
    """A line that starts with #, unless it is a whole row that starts with a name such as #17."""
    text = line.lstrip()
    if not text.startswith("#"):
        return False
    if width == 1:
        return not HASH_CELL.fullmatch(text.rstrip(delimiter))
    cells = split(text, delimiter)
    is_row = len(trimmed(cells)) <= width <= len(cells) and any(cells[1:])
    is_name = HASH_CELL.fullmatch(cells[0]) or (delimiter != SPACES and " " not in cells[0])
    return not (is_row and is_name)


def find_delimiter(lines: Sequence[str]) -> str:
    """The delimiter that makes the most regular table of the file's first lines."""
    if lines and (hint := EXCEL_HINT.fullmatch(lines[0])) and hint[1] != '"':
        return hint[1]
    lines = [line for line in lines if not CAPTION.match(line)]
    has_title = len(lines) > 3 and lines[0][:1].isalpha() and not lines[1] and all(lines[2:4])
    lines = [line for line in lines if not is_blank(line.strip(",;|"), SPACES)]
    lines = [line for line in lines if not line.lstrip().startswith("#")] or lines
    scores = {delimiter: _regularity(lines[has_title:], delimiter) for delimiter in DELIMITERS}
    best = max(scores, key=lambda delimiter: scores[delimiter])
    if scores[best][0] and not _is_one_column(lines, best):
        return best
    trailing = (mark for mark in ",;|" if lines and lines[-1].rstrip().endswith(mark))
    return next(trailing, NO_DELIMITER)


def _regularity(lines: Sequence[str], delimiter: str) -> tuple[int, float]:
    """How many lines agree on a width of two or more, and what share of their cells are numbers."""
    holding = (line for line in lines if delimiter in line or delimiter == SPACES)
    rows = [split(line, delimiter) for line in holding]
    rows = [row for row in rows if len(row) - row.count("") > 1]
    if delimiter in (SPACES, ALIGNED):
        # Prose is no evidence, and nor are the spaces after another delimiter.
        rows = [row for row in rows if not any(cell[-1:] in (",", ";", "|") for cell in row[:-1])]
    if not rows:
        return 0, 0
    agreeing = max(
        *Counter(map(len, rows)).values(), *Counter(len(trimmed(row)) for row in rows).values()
    )
    cells = [cell for row in rows[-10:] for cell in row[:CELLS_JUDGED] if cell]
    numbers = sum(map(is_number, cells)) / max(len(cells), 1)
    return agreeing if numbers or delimiter != SPACES or agreeing == len(lines) else 0, numbers


def _is_one_column(lines: Sequence[str], delimiter: str) -> bool:
    """Whether only titles and notes are split, or only names such as "Bear 7" under one header."""
    rows = [split(line, delimiter) for line in lines]
    single = [row for row in rows if len(row) == 1]
    if any(len(row) > 1 and all(map(is_number, row[:CELLS_JUDGED])) for row in rows):
        return len(single) > 0.8 * len(rows)
    if delimiter == SPACES and len(rows[0]) == 1 and len(rows) > 1 and len(single) == 1:
        return not all(is_number(row[-1]) for row in rows[2:]) or not rows[1][-1].isalpha()
    return (len(single) > len(rows) / 2 and len(rows[-1]) == 1) or len(single) > 0.8 * len(rows)
