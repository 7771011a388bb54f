"""Cells without a value, units that were never seen, and names that may mean "missing"."""

from collections.abc import Sequence

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.limits import LARGEST_FREQUENCY
from popcli.readers.names import quoted
from popcli.readers.tables.table import Column
from popcli.wording import counted, listed


class Incomplete(InputError):
    """A refusal that --drop-missing settles."""


def complete_rows(
    gaps: Sequence[tuple[Column, Mask]], weights: Integers, drop: bool, noun: str = "unit"
) -> tuple[Mask, list[Note]]:
    """The rows without a gap in any column. Others are refused, unless the user said to drop."""
    gaps = [(column, where) for column, where in gaps if where.any()]
    if not gaps:
        return np.ones(len(weights), dtype=bool), []
    first = gaps[0][0]
    incomplete = np.logical_or.reduce([where for _, where in gaps])
    lines = first.lines[incomplete].tolist()
    kind = first.place(lines[0]).split()[0] + "s" * (len(lines) > 1)
    place = f"{kind} {listed(list(map(str, lines)), most=5)}"
    labels = listed(list(dict.fromkeys(column.label for column, _ in gaps)), "or")
    units = counted(int(weights[incomplete].sum()), noun)
    if incomplete.all():
        raise InputError(first.source, f"{labels} is missing in every row.")
    if not drop:
        cause = f"{labels} is missing. Fill it in, or leave out {units} with --drop-missing."
        raise Incomplete(first.source, cause, place)
    message = (
        f"{units} left the estimate, because {labels} is missing ({place}). The population is "
        "estimated without them and those like them, so it is too low."
    )
    return ~incomplete, [Note("dropped_missing", message)]


def seen_rows(source: str, seen: Mask, weights: Integers) -> tuple[Mask, list[Note]]:
    """The rows that stand for units that were seen."""
    if weights.sum(dtype=float) > LARGEST_FREQUENCY:
        raise InputError(source, f"there are more units than the limit of {LARGEST_FREQUENCY:,}.")
    if not (kept := seen & (weights > 0)).any():
        raise InputError(source, "no unit was seen: every count or frequency is 0.")
    unseen = int(weights[~seen].sum())
    message = (
        f"Set aside: {counted(unseen, 'unit')} with a count of 0. The estimate is made from "
        "the units that were seen, and already includes all that were not."
    )
    return kept, [Note("zeros_set_aside", message)] if unseen else []


def doubtful_names(column: Column, meaning: str) -> tuple[Note, ...]:
    """NA is a name, such as Namibia's, but the user may have meant that there is none."""
    texts = (column.lexicon[code] for code in np.unique(column.codes[column.missing]).tolist())
    used = sorted(quoted(text) for text in texts if text != "None")
    message = (
        f"In {column.label}, {listed(used)} is read as the name of {meaning}. If it means that the "
        "value is missing, leave those cells empty."
    )
    return (Note("doubtful_name", message),) if used else ()
