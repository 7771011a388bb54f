"""The options for results that span data sets. Free of numpy, so that `--help` can import it."""

from typing import Annotated, TypedDict

from popcli.api.options import described
from popcli.api.values import SWITCH


class AcrossKeywords(TypedDict, total=False):
    """For the commands whose data sets can be compared."""


class SumKeywords(AcrossKeywords, total=False):
    """For those whose data sets can also be added up."""

    sum: Annotated[
        bool, described(None, "Add the total of the groups or files, as a last result.", SWITCH)
    ]
