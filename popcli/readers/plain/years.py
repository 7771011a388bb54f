"""The year of a column of dates, as a column of its own: year(date)."""

import re
from collections.abc import Iterable

import numpy as np

from popcli.readers.records.lexicon import Lexicon
from popcli.readers.records.numbering import Codes
from popcli.readers.records.source import Source
from popcli.readers.records.table import Column
from popcli.readers.records.table.table import position_of

YEAR_OF = re.compile(r"(?:^|(?<=[:,]))\s*(year\(([^()]+)\))\s*(?=$|[:,])", re.I)
# Whichever of day and month comes first, a year of four digits is in no doubt.
DATE = re.compile(r"(\d{4})[-/.]\d\d?\b|\d\d?[-/. ]\w{1,9}[-/. ](\d{4})\b")


def add_years(source: Source, names: Iterable[str]) -> dict[int, int]:
    """Name each such column after the file's own, and give its position with that of its dates."""
    header, found = dict(enumerate(source.names)), {}
    for name, dates in (each for text in names for each in YEAR_OF.findall(text)):
        if name.casefold() not in map(str.casefold, source.names):
            found[len(source.names)] = position_of(source, header, dates)
            source.names = [*source.names, name]
    return found


def years_of(dates: Column) -> tuple[Lexicon, Codes]:
    found = [DATE.match(text) for text in dates.texts]
    # Files that were joined have their header again.
    is_other = np.array([not each for each in found])[dates.codes] & ~dates.missing
    cause = f"{dates.label} is {{cell}}, not a date with a year of four digits."
    dates.refuse(is_other & (dates.codes != dates.lexicon.find(dates.name)), cause)
    years = ((each[1] or each[2]) if each else "" for each in found)
    return dates.lexicon.respelt(years, dates.codes)
