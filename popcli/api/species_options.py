"""The options that say how to read communities. Free of numpy, so that `--help` can import it."""

from typing import Annotated

from popcli.api.options import declared, described
from popcli.api.reading_options import JOINED, Column, CountKeywords, RowNames, TableKeywords
from popcli.api.values import SWITCH, Names, name
from popcli.readers.choices import IN_COLUMNS, IN_ROWS

(OCCASIONS,) = (each.value for each in declared(CountKeywords) if each.keyword == "occasions")


class SpeciesKeywords(TableKeywords, total=False):
    layout: Annotated[
        str | None,
        described(
            "NAME",
            "samples-in-columns (the default), or samples-in-rows as vegan has them.",
            name("layout", [IN_COLUMNS, IN_ROWS]),
        ),
    ]
    names: RowNames
    id: Annotated[Column, described("COL", "In a long table: the column of the species, or A:B.")]
    alias: Annotated[
        Column,
        described("COL", "With --id: a second name. Rows that share either are one species."),
    ]
    by: Annotated[
        Names,
        described(
            "COL",
            "The column of the community, or A:B; repeatable. For a long table, or for units in "
            "rows.",
            JOINED,
        ),
    ]
    seen_in: Annotated[
        Column,
        described("COL", "With --id: the column of the unit. A species counts once in each."),
    ]
    weights: Annotated[
        Column, described("COL", "With --id: the column of how many were found. Default: 1 a row.")
    ]
    occasions: Annotated[
        int | str | None,
        described(
            "T|first|COL",
            "The units sampled: one number for all communities, the first row of each, or a "
            "column of a long table.",
            OCCASIONS,
        ),
    ]
    drop_missing: Annotated[
        bool,
        described(
            None,
            "Leave out rows that lack a species, a community, a unit or a number, and say so.",
            SWITCH,
        ),
    ]
