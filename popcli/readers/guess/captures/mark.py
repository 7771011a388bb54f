"""What the numbers after a MARK history are: a frequency for each group, and then covariates."""

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.readers.guess.roles import MOST_LISTED, Reading, Unsettled
from popcli.readers.plain.keys import has_repeats
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec
from popcli.wording import counted

# Where so many should have been seen again, chance leaves none in under 1% of files.
MOST_EXPECTED = 5


def find_groups(history: Column, free: Table, spec: Spec) -> int:
    """`free` has the numbers that the user has not named as something else."""
    numbers = len(free.header)
    if 1 not in free.header:
        raise free.refusal("columns 1 and 2 are the history and its frequency.")
    if groups := spec.groups or free.source.groups_stated or _evident_groups(history, free, spec):
        return groups
    readings = [
        Reading(f"If there {'are' if n > 1 else 'is'} {counted(n, 'group')}", groups=n)
        for n in dict.fromkeys([*range(1, numbers)[:MOST_LISTED], numbers])
    ]
    cause = "the numbers after a history may be the frequencies of groups, or covariates."
    raise Unsettled(free, cause, *readings)


def refuse_live_dead(table: Table, seen: Mask, weights: Integers) -> None:
    """Models of survival have two places for each occasion, and the second is for a death."""
    if seen.shape[1] % 2 or seen.shape[1] < 4:
        return
    is_again = np.logical_or.accumulate(seen[:, :0:-1], axis=1)[:, ::-1]
    marks, again = weights @ seen[:, :-1], weights @ (seen[:, :-1] & is_again)
    # If the places were alike, each even one would lead on as often as the odd ones beside it.
    odd = again[::2] / marks[::2].clip(1)
    expected = marks[1::2] @ (odd[:-1] + odd[1:]) / 2
    if not again[1::2].any() and expected > MOST_EXPECTED:
        places = tuple(str(at + 1) for at in range(seen.shape[1]))
        cause = "no unit is seen after an even place, as in MARK's pairs of alive and dead."
        cause += " Those are for survival, and give no population size."
        raise Unsettled(table, cause, Reading("If each place is an occasion", lists=places))


def _evident_groups(history: Column, free: Table, spec: Spec) -> int | None:
    values = np.abs(free.block(free.header).values).clip(0, 1e18)
    # With a line for each animal, the groups are the first columns that hold a single 1.
    if (single := (values.cumsum(axis=1) == 1).all(axis=0)).any():
        return int(single.argmax()) + 1
    is_whole = (values % 1 == 0).all(axis=0)
    if not is_whole[1:].any():
        return 1
    # A tally has each history once. A covariate, unlike a group, is seldom small.
    is_tally = is_whole.all() and not has_repeats(history)
    is_alike = values.min(axis=0).max() <= values[:, 0].max() or spec.by
    return len(is_whole) if is_tally and is_alike else None
