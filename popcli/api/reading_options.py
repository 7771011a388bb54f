"""The options that say how to read a table, each declared once.

The keywords, the flags, their help and their checks all come from here. Free of numpy, so that
`--help` can import it.
"""

from collections.abc import Iterable
from typing import Annotated, Literal, TypedDict

from popcli.api.options import described
from popcli.api.values import SWITCH, TEXT, Names, Value, name, several, whole_number
from popcli.readers.options import LAYOUTS

Column = str | None

DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _parse_encoding(given: object) -> str:
    try:
        "".encode(encoding := TEXT.parse(given).strip())
    except LookupError:
        raise ValueError(f'there is no encoding "{given}". Try utf-8 or cp1252.') from None
    return encoding


def _parse_delimiter(given: object) -> str:
    text = TEXT.parse(given)
    character = DELIMITER_NAMES.get(text.lower(), text)
    if len(character) != 1 or character in '"\r\n':
        raise ValueError(f'"{text}" should be one character, "tab" or "space".')
    return character


def _parse_occasions(given: object) -> int | str:
    return "first" if str(given).strip().lower() == "first" else whole_number(1).parse(given)


class TableKeywords(TypedDict, total=False):
    """For every command that reads."""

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
            'What stands between columns: a character, "tab" or "space". Default: detected.',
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

    by: Annotated[Column, described("COL", "Give one result for each value of this column.")]
    weights: Annotated[Column, described("COL", "The column of how many units a row stands for.")]


class HistoryKeywords(RowKeywords, total=False):
    """For those that read capture histories and logs."""

    id: Annotated[
        Column,
        described("COL", "The column that names the unit, in a file with a row for each sighting."),
    ]
    seen_in: Annotated[
        Column,
        described(
            "COL",
            "With --id: the column of the occasion, plot or list. Repeats within one count once.",
        ),
    ]
    lists: Annotated[
        Names,
        described(
            "A,B,...", "The columns that are the lists or occasions of histories.", several(TEXT)
        ),
    ]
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
    occasions: Annotated[
        int | Literal["first"] | None,
        described(
            "T|first",
            'A unit could be seen at most T times. "first" takes T from the first number of '
            "each data set, as SpadeR and iNEXT write it.",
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
