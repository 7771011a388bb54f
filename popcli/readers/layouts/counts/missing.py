"""Cells without a value, and names that may mean the same."""

from collections.abc import Sequence

import numpy as np

from popcli.core.arrays import Mask
from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.layouts.counts.request import Request
from popcli.readers.layouts.counts.sightings import Sightings
from popcli.readers.names import quoted
from popcli.readers.tables.table import Column
from popcli.wording import counted, listed


def without_missing(
    rows: Sightings, gaps: Sequence[tuple[Column, Mask]], request: Request, noun: str = "unit"
) -> Sightings:
    """Refuse the rows with a gap in some column or, if the user said so, drop them."""
    gaps = [(column, where) for column, where in gaps if where.any()]
    if not gaps:
        return rows
    table = rows.as_table()
    incomplete = np.logical_or.reduce([where for _, where in gaps])
    lines = [str(line) for line in table.lines[incomplete].tolist()]
    place = f"line{'s' * (len(lines) > 1)} {listed(lines, most=5)}"
    labels = listed(list(dict.fromkeys(column.label for column, _ in gaps)), "or")
    units = counted(int(rows.weights[incomplete].sum()), noun)
    if incomplete.all():
        raise InputError(table.source, f"{labels} is missing in every row.")
    if not request.options.drop_missing:
        cause = f"{labels} is missing. Fill it in, or leave out {units} with --drop-missing."
        raise InputError(table.source, cause, place)
    message = (
        f"{units} left the estimate, because {labels} is missing ({place}). The population is "
        "estimated without them and those like them, so it is too low."
    )
    return rows.take(~incomplete).noted(Note("dropped_missing", message))


def doubtful_names(column: Column, meaning: str) -> tuple[Note, ...]:
    """NA is a name, such as Namibia's, but the user may have meant that there is none."""
    texts = (column.lexicon[code] for code in np.unique(column.codes[column.missing]).tolist())
    used = sorted(quoted(text) for text in texts if text != "None")
    message = (
        f"In {column.label}, {listed(used)} is read as the name of {meaning}. If it means that the "
        "value is missing, leave those cells empty."
    )
    return (Note("doubtful_name", message),) if used else ()
