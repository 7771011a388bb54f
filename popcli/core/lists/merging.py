"""Which sources count as one list."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.core.histories import Histories
from popcli.core.lists.catalogue import MOST_LISTS

MOST_SOURCES_NAMED = 3

Merges = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Merged:
    """Each list's `sources`, and `seen` as (rows, lists). `forced` are the lists that had to be
    made to keep to the limit, and `dropped` the empty ones that went for the same reason."""

    sources: dict[str, tuple[str, ...]]
    seen: Mask
    forced: tuple[str, ...]
    dropped: tuple[str, ...]


def merged_name(sources: Sequence[str]) -> str:
    if len(sources) > MOST_SOURCES_NAMED:
        return f"({sources[0]}+{len(sources) - 1} more)"
    return "+".join(sources)


def merge(histories: Histories, merges: Merges = ()) -> Merged:
    """Merge as asked. Then, while there are too many, merge the two smallest: among equals, the
    last. A merged list stands where the first of its sources did."""
    names = histories.names
    by_list = histories.rows[np.argsort(histories.columns, kind="stable")]
    ends = np.bincount(histories.columns, minlength=len(names)).cumsum()
    rows: dict[int, Integers] = dict(enumerate(np.split(by_list, ends[:-1])))
    sizes = {at: int(histories.weights[own].sum()) for at, own in rows.items()}
    members = {at: [at] for at in rows}

    def join(first: int, *others: int) -> None:
        for other in others:
            rows[first] = np.union1d(rows[first], rows.pop(other))
            members[first] = sorted(members[first] + members.pop(other))
            del sizes[other]
        sizes[first] = int(histories.weights[rows[first]].sum())

    def sources(at: int) -> tuple[str, ...]:
        return tuple(names[each] for each in members[at])

    for asked in merges:
        if present := [at for at, name in enumerate(names) if name in asked]:
            join(*present)
    as_asked = {at: len(own) for at, own in members.items()}
    empty = [at for at, size in sizes.items() if not size] if len(sizes) > MOST_LISTS else []
    for at in empty:
        del sizes[at]
    while len(sizes) > MOST_LISTS:
        smallest = sorted(sizes, key=lambda at: (sizes[at], -at))[:2]
        join(*sorted(smallest))

    seen = np.zeros((len(histories.weights), len(sizes)), dtype=bool)
    for column, at in enumerate(sizes):
        seen[rows[at], column] = True
    return Merged(
        _named([sources(at) for at in sizes]),
        seen,
        tuple(merged_name(sources(at)) for at in sizes if len(members[at]) > as_asked[at]),
        tuple(merged_name(sources(at)) for at in empty),
    )


def _named(lists: Sequence[tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """A merged list gives way to a source that has its very name."""
    single = {sources[0] for sources in lists if len(sources) == 1}
    named = {}
    for sources in lists:
        name = merged_name(sources)
        named[f"{name} (merged)" if len(sources) > 1 and name in single else name] = sources
    return named
