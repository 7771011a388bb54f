"""Cells without a value, and units that were never seen."""

from collections.abc import Sequence

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.errors import InputError
from popcli.readers.limits import LARGEST_FREQUENCY
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import as_flag
from popcli.wording import counted, listed

TOO_LOW = (
    "{units} left the estimate, because {labels} is missing ({place}). The population is "
    "estimated without them and those like them, so it is too low."
)
NO_UNIT = (
    "Left out: {units} in which {labels} is missing ({place}). If they stand for empty traps or "
    "visits, nothing is lost. If they are units that were seen, the estimate may be too low."
)


class NothingSeen(InputError):
    """A data set that is sound, and empty. In a total it counts as 0."""


def complete_rows(
    gaps: Sequence[tuple[Column, Mask]],
    weights: Integers,
    drop: bool,
    noun: str = "unit",
    effect: str = TOO_LOW,
) -> Mask:
    """The rows without a gap in any column. Others are refused, unless the user said to drop."""
    if not (gaps := [(column, where) for column, where in gaps if where.any()]):
        return np.ones(len(weights), dtype=bool)
    first, incomplete = gaps[0][0], np.any([where for _, where in gaps], axis=0)
    place = first.source.places(first.lines[incomplete].tolist())
    labels = listed(list(dict.fromkeys(column.label for column, _ in gaps)), "or")
    units = counted(int(weights[incomplete].sum()), noun)
    if incomplete.all():
        raise first.source.refusal(f"{labels} is missing in every row.")
    if not drop:
        cause = f"{labels} is missing. Fill it in, or leave out {units} with --drop-missing."
        if noun == "unit" and (codes := first.source.options.missing):
            cause += (
                f" Without {as_flag('missing', codes[0])}, that code can be a level of its own."
            )
        raise first.source.refusal(cause, place)
    first.source.warn("dropped_missing", effect.format(units=units, labels=labels, place=place))
    return ~incomplete


def seen_rows(table: Table, seen: Mask, weights: Integers) -> Mask:
    """The rows that stand for units that were seen."""
    if weights.sum(dtype=float) > LARGEST_FREQUENCY:
        raise table.refusal(f"there are more units than the limit of {LARGEST_FREQUENCY:,}.")
    if not (kept := seen & (weights > 0)).any():
        raise NothingSeen(table.source.name, "no unit was seen: every count or frequency is 0.")
    if unseen := int(weights[~seen].sum()):
        message = (
            f"Set aside: {table.source.counted(unseen)} with a count of 0. The estimate is made "
            "from those that were seen, and already includes all that were not."
        )
        table.source.note("zeros_set_aside", message)
    return kept
