"""The options that say how to read marked or removed samples. Free of numpy, for `--help`."""

import re
from typing import Annotated, Any

from popcli.api.options import described
from popcli.api.reading_options import Column, HistoryKeywords
from popcli.api.values import TEXT, Names, Value, number, several, whole_number

# The range is wide enough for any unit, and too narrow to overflow.
AREA = number(lambda value: 1e-30 <= value <= 1e30, "above 0, from 1e-30 to 1e30")
NUMBER = re.compile(r"[\d\s.,+-]*(?:(?<=\d)[eE][+-]?\d+)?")


def _or_column(value: Value[Any]) -> Value[Any]:
    """A number is a value, and any other text names a column."""

    def parse(given: object) -> Any:
        is_column = isinstance(given, str) and not NUMBER.fullmatch(given)
        return TEXT.parse(given) if is_column else value.parse(given)

    return Value(parse)


def _parse_columns(given: object) -> str:
    """From Python, several may come as a list."""
    return TEXT.parse(given) if isinstance(given, str) else ",".join(several(TEXT).parse(given))


class RecaptureKeywords(HistoryKeywords, total=False):
    caught_column: Annotated[Column, described("COL", "The column of the number caught.")]
    new_column: Annotated[
        Column, described("COL", "The column of those caught for the first time.")
    ]
    recaptured_column: Annotated[
        Column,
        described(
            "COL",
            "The column of how many were marked already. With --seen-in and no --id, the rows of "
            "a sample are added up, and without a catch a row is one capture.",
        ),
    ]
    marked_column: Annotated[
        Column, described("COL", "The column of the marks at large before the catch.")
    ]
    released: Annotated[
        Column,
        described(
            "COL", "The column of how many went back, all marked; for a unit's row, yes or no."
        ),
    ]
    not_released: Annotated[
        Column, described("COL", "Or that of those that did not, such as deaths in the trap.")
    ]
    design_effect_column: Annotated[
        Column, described("COL", "With a row for each multiplier: the column of the design effect.")
    ]
    share_column: Annotated[Column, described("COL", "Or that of the survey's share on the list.")]
    share_se_column: Annotated[Column, described("COL", "And that of the share's SE.")]


class RemovalKeywords(HistoryKeywords, total=False):
    catch: Annotated[
        Names,
        described(
            "COL", "The column of catches, or A,B,... for one each pass.", Value(_parse_columns)
        ),
    ]
    effort: Annotated[
        Names,
        described(
            "COL", "The column of efforts, or A,B,... for one each pass.", Value(_parse_columns)
        ),
    ]
    pass_column: Annotated[
        Column,
        described(
            "COL",
            "The column that numbers the passes. A pass's rows are added up, and one without a "
            "row caught nothing.",
        ),
    ]
    occasions: Annotated[
        int | str | None,
        described(
            "N|COL",
            "With --pass-column: how many passes were made, where the last may have no row.",
            _or_column(whole_number(2)),
        ),
    ]
    area: Annotated[
        float | str | None,
        described(
            "A|COL",
            "The area that was searched, in any unit, or its column: adds densities.",
            _or_column(AREA),
        ),
    ]
