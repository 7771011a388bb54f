"""The options for results that span data sets. Free of numpy, so that `--help` can import it."""

import os
from typing import Annotated, Any, TypedDict

from popcli.api.options import described
from popcli.api.values import SWITCH, Value, number


def _table(given: object) -> object:
    if isinstance(given, str | os.PathLike):
        return os.fsdecode(given)
    if hasattr(given, "read") or hasattr(given, "columns"):
        return given
    raise ValueError(f"it takes a path, an open file or a DataFrame, not a {type(given).__name__}.")


class AcrossKeywords(TypedDict, total=False):
    """For the commands whose data sets can be compared."""

    across: Annotated[
        str | None,
        described(
            "FORMULA",
            "Compare the groups or files, as a last result: 'year' for a trend, 'region' or "
            "'C(year)' for contrasts, 'file' for files, 1 for whether they agree.",
        ),
    ]
    group_data: Annotated[
        Any,
        described(
            "FILE",
            "A table with a row for each group, and variables for --across. It is matched on the "
            "columns of --by, or else on its first.",
            Value(_table),
        ),
    ]
    between_sd: Annotated[
        float | None,
        described(
            "SD",
            "For --across: how far the groups' logs scatter beyond sampling error. Default: "
            "measured, or with too few groups 0.15 for robust and 0 for other methods.",
            number(lambda spread: 0 <= spread <= 10, "from 0 to 10"),
        ),
    ]


class SumKeywords(AcrossKeywords, total=False):
    """For those whose data sets can also be added up."""

    sum: Annotated[
        bool, described(None, "Add the total of the groups or files, as a further result.", SWITCH)
    ]
