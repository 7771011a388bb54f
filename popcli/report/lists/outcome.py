"""A table of lists' results, as every output format takes them."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations

from popcli.core.lists.analysis import ListFindings
from popcli.core.results import Note, Origin
from popcli.report.lists.view import lists_view
from popcli.report.outcome import Outcome


def lists_outcome(origin: Origin, findings: ListFindings, read: Sequence[Note]) -> Outcome:
    """`read` are the notes on how the data were read."""
    overlaps, notes = findings.overlaps, (*read, *findings.notes)
    names = overlaps.names
    tables: dict[str, Sequence[object]] = {
        "lists": [
            {"name": name, "size": int(size), "alone": int(alone)}
            for name, size, alone in zip(names, overlaps.sizes, overlaps.alone, strict=True)
        ],
        "overlaps": [
            {"lists": [names[one], names[other]], "units": int(overlaps.shared[one, other])}
            for one, other in combinations(range(len(names)), 2)
        ],
        "models": findings.models,
    }
    view = partial(lists_view, origin, findings, notes)
    preferred = [findings.recommended] if findings.recommended else []
    return Outcome(view, origin, findings.estimates, preferred, notes, tables=tables)
