"""The options that say how to read quadrats and masked answers. Free of numpy, for `--help`."""

from typing import Annotated

from popcli.api.options import described
from popcli.api.reading_options import Column, RowKeywords
from popcli.api.values import SWITCH, TEXT, Names, name, several


class QuadratKeywords(RowKeywords, total=False):
    layout: Annotated[
        str | None,
        described(
            "NAME",
            "quadrats-in-rows, or quadrats-in-columns for a row of counts. Default: detected.",
            name("layout", ["quadrats-in-rows", "quadrats-in-columns"]),
        ),
    ]
    within: Annotated[
        Names,
        described(
            "A,B,...",
            "With --id: the columns within which plots are named afresh. A group of --by has only "
            "the plots that agree with it in these. Default: detected.",
            several(TEXT),
        ),
    ]
    alias: Annotated[
        Column,
        described("COL", "With --id: a second name of the plot. Rows that share either are one."),
    ]
    drop_missing: Annotated[
        bool, described(None, "Leave out rows that lack a group, and say so.", SWITCH)
    ]


class AnswerKeywords(RowKeywords, total=False):
    yes_column: Annotated[
        Column, described("COL", "In a table of totals: the column of how many said yes.")
    ]
    no_column: Annotated[Column, described("COL", "With it: the column of how many said no.")]
    total_column: Annotated[
        Column, described("COL", "Or else: the column of how many answered at all.")
    ]
