"""The options that say how to read a table, each declared once.

The keywords, the flags, their help and their checks all come from here. Free of numpy, so that
`--help` can import it.
"""

import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Annotated, TypedDict

from popcli.api.options import described
from popcli.api.values import SWITCH, TEXT, Names, Value, name, several, whole_number
from popcli.readers.choices import DELIMITERS, LAYOUTS, Area, Lines

Column = str | None

DELIMITER_NAMES = DELIMITERS | {"\\t": "\t", "comma": ",", "semicolon": ";"}
LINES = re.compile(r"([1-9][0-9]{0,14})(?:-([1-9][0-9]{0,14}))?")


def _parse_encoding(given: object) -> str:
    try:
        "".encode(encoding := TEXT.parse(given).strip())
    except LookupError:
        raise ValueError(f'there is no encoding "{given}". Try utf-8 or cp1252.') from None
    return encoding


def _parse_delimiter(given: object) -> str:
    text = TEXT.parse(given)
    if text.lower() in DELIMITER_NAMES:
        return DELIMITER_NAMES[text.lower()]
    if len(text) != 1 or text in '"\r\n':
        raise ValueError(f'"{text}" should be one character, "tab" or "space".')
    return text


def _parse_occasions(given: object) -> int | str:
    text = str(given).strip()
    if text.lower() == "first":
        return "first"
    is_column = isinstance(given, str) and re.search(r"[^\d\s.,+-]", text)
    return text if is_column else whole_number(1).parse(given)


def _parse_condition(given: object) -> str:
    from popcli.readers.conditions import Condition

    return Condition.of(TEXT.parse(given)).text


def _parse_lines(given: object) -> Lines:
    found = LINES.fullmatch(text := TEXT.parse(given).replace(" ", ""))
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise ValueError(f'"{text}" should be a line, from 1, or a run of lines such as 12-14.')
    return Lines(int(found[1]), int(found[2] or found[1]))


def _parse_range(given: object) -> str:
    Area.of(text := TEXT.parse(given).strip())
    return text


def _parse_code(given: object) -> str:
    """From Python, a code may be a number."""
    if isinstance(given, numbers.Real):
        return str(given).removesuffix(".0")
    return TEXT.parse(given).strip()


def _parse_joined(given: object) -> str:
    """From Python, several columns may come as a list."""
    return TEXT.parse(given) if isinstance(given, str) else ":".join(several(TEXT).parse(given))


CODE, JOINED = Value(_parse_code), Value(_parse_joined)
Codes = str | float | Iterable[str | float] | None
RowNames = Annotated[
    Column,
    described("COL", "The column that names each row: its unit, species, sample or data set."),
]


class TableKeywords(TypedDict, total=False):
    """For every command that reads."""

    where: Annotated[
        Names | Mapping[str, str | float],
        described(
            "COND",
            "Keep the rows with COL=a,b, COL!=a,b, COL~text, COL!~text, or <, <=, >, >= a number "
            "or an ISO date; repeatable.",
            Value(_parse_condition),
            repeatable=True,
        ),
    ]
    skip_columns: Annotated[Names, described("A,B,...", "Leave out these columns.", several(TEXT))]
    skip_rows: Annotated[
        int | None, described("N", "So many lines stand above the header.", whole_number(0, 10**7))
    ]
    skip_lines: Annotated[
        str | int | Iterable[str | int] | None,
        described("7,12-14", "Leave out these lines of the file.", several(Value(_parse_lines))),
    ]
    no_header: Annotated[bool, described(None, "The first row is data.", SWITCH)]
    row_names: Annotated[
        bool, described(None, "The header has no cell for the first column, as from R.", SWITCH)
    ]
    range: Annotated[str | None, described("B3:H40", "Read only these cells.", Value(_parse_range))]
    missing: Annotated[
        Codes, described("CODE", "Such a cell is empty; repeatable.", CODE, repeatable=True)
    ]
    zero: Annotated[
        Codes,
        described(
            "CODE",
            "Such a count, mark or answer is 0 or no; repeatable. '' is a blank.",
            CODE,
            repeatable=True,
        ),
    ]
    one: Annotated[
        Codes,
        described(
            "CODE", "Such a count, mark or answer is 1 or yes; repeatable.", CODE, repeatable=True
        ),
    ]
    exact: Annotated[
        bool,
        described(
            None,
            "Guess nothing: the first row is the header, every other is data, and only the "
            "options give a column its role.",
            SWITCH,
        ),
    ]
    encoding: Annotated[
        str | None,
        described(
            "NAME",
            "The file's encoding, such as cp1250. Default: detected.",
            Value(_parse_encoding),
        ),
    ]
    delimiter: Annotated[
        str | None,
        described(
            "CHAR",
            "What stands between columns: a character, tab, space, aligned or none. Default: "
            "detected.",
            Value(_parse_delimiter),
        ),
    ]
    decimal: Annotated[
        str | None,
        described(
            ".|,",
            "The decimal mark, where 4.000 could be four or four thousand. Default: detected.",
            name("decimal mark", [".", ","]),
        ),
    ]
    sheet: Annotated[
        str | int | None, described("NAME", "The sheet of a workbook, by name or number.")
    ]


class RowKeywords(TableKeywords, total=False):
    """For those that read rows of units, plots or answers."""

    by: Annotated[
        Names,
        described(
            "COL",
            "Give one result for each value of this column, of A:B crossed, or of year(COL); "
            "repeatable.",
            JOINED,
            repeatable=True,
        ),
    ]
    weights: Annotated[Column, described("COL", "The column of how many units a row stands for.")]


class HistoryKeywords(RowKeywords, total=False):
    """For those that read capture histories and logs."""

    id: Annotated[
        Column,
        described(
            "COL",
            "The column that names the unit, in a file with a row for each sighting; or A:B.",
        ),
    ]
    alias: Annotated[
        Column,
        described("COL", "With --id: a second identifier. Rows that share either are one unit."),
    ]
    seen_in: Annotated[
        Column,
        described(
            "COL",
            "The column of the occasion, plot or list, or A:B. With --id, a unit's repeats within "
            "one count once.",
        ),
    ]
    lists: Annotated[
        Names,
        described(
            "A,B,...", "The columns that are the lists or occasions of histories.", several(TEXT)
        ),
    ]
    history: Annotated[Column, described("COL", "The column of histories such as 0110.")]
    groups: Annotated[
        int | None,
        described(
            "N",
            "How many of a MARK file's columns are frequencies. The rest are covariates.",
            whole_number(1),
        ),
    ]
    drop_missing: Annotated[
        bool,
        described(
            None,
            "Leave out rows that lack a count, an identifier, a group or a covariate, and say so.",
            SWITCH,
        ),
    ]


class CountKeywords(HistoryKeywords, total=False):
    """For those that read how often each unit was seen."""

    frequencies: Annotated[
        Iterable[int] | None,
        described(
            "F1,F2,...",
            "In place of a file: how many units were seen once, twice, and so on.",
            several(whole_number()),
        ),
    ]
    layout: Annotated[
        str | None,
        described(
            "NAME",
            f"What a row of the file is: {', '.join(LAYOUTS)}. Default: detected.",
            name("layout", LAYOUTS),
        ),
    ]
    count: Annotated[Column, described("COL", "The column of how many times a unit was seen.")]
    names: RowNames
    occasions: Annotated[
        int | str | None,
        described(
            "T|COL|first",
            'A unit could be seen at most T times. A column gives each data set its T. "first" '
            "takes T from each one's first number, as SpadeR and iNEXT write it.",
            Value(_parse_occasions),
        ),
    ]
    incidence: Annotated[
        bool,
        described(
            None,
            "In a table of samples: the samples are the occasions, and a species counts once in "
            "each.",
            SWITCH,
        ),
    ]
    pool: Annotated[bool, described(None, "In a table of samples: add the samples up.", SWITCH)]
