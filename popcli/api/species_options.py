"""The options that say how to read communities. Free of numpy, so that `--help` can import it."""

from typing import Annotated

from popcli.api.options import described
from popcli.api.reading_options import TableKeywords
from popcli.api.values import name
from popcli.readers.options import IN_COLUMNS, IN_ROWS


class SpeciesKeywords(TableKeywords, total=False):
    layout: Annotated[
        str | None,
        described(
            "NAME",
            "samples-in-columns (the default), or samples-in-rows as vegan has them.",
            name("layout", [IN_COLUMNS, IN_ROWS]),
        ),
    ]
