"""The options that say how to read marked or removed samples. Free of numpy, for `--help`."""

from typing import Annotated

from popcli.api.options import described
from popcli.api.reading_options import Column, HistoryKeywords


class RecaptureKeywords(HistoryKeywords, total=False):
    caught_column: Annotated[Column, described("COL", "The column of the number caught.")]
    recaptured_column: Annotated[
        Column, described("COL", "The column of how many of those were marked.")
    ]
    marked_column: Annotated[
        Column, described("COL", "The column of the marks at large before the catch.")
    ]
    released: Annotated[Column, described("COL", "The column of how many went back, all marked.")]


class RemovalKeywords(HistoryKeywords, total=False):
    catch: Annotated[Column, described("COL", "The column of catches.")]
    effort: Annotated[Column, described("COL", "The column of efforts.")]
