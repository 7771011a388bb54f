"""`tabulate` in the terminal, in JSON, and as a CSV that popcli reads back."""

import shlex
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from popcli.core.counts.data import CountData
from popcli.core.results import Origin, Unreadable, warnings_among
from popcli.report.batch import NotesByCode, batch_read, marks, numbered_notes, short_names
from popcli.report.blocks import Block, Grid, Hint, notes_list, warning_paragraphs
from popcli.report.counts.answer import data_read
from popcli.report.outcome import Outcome
from popcli.report.tables import Table
from popcli.wording import ABSENT, percent, whole

# Several data sets stand side by side up to this count.
SINGLE_COLUMNS = 4


def tabulate_outcome(data: CountData) -> Outcome:
    counts, cells = np.unique(data.counts, return_inverse=True)
    pairs = zip(counts.tolist(), np.bincount(cells, data.weights).tolist(), strict=True)
    rows = [{"count": int(count), "frequency": int(frequency)} for count, frequency in pairs]
    details = {"pooled_from": data.pooled_from}
    view, tables = partial(_view, data, rows), {"frequencies": rows}
    return Outcome(view, data.origin, notes=data.notes, details=details, tables=tables)


def _view(data: CountData, rows: Sequence[dict[str, int]]) -> list[Block]:
    seen = sum(row["frequency"] for row in rows)
    cells = [
        [
            whole(row["count"]) + ("+" if row["count"] == data.pooled_from else ""),
            whole(row["frequency"]),
            percent(row["frequency"] / seen),
        ]
        for row in rows
    ]
    grid = Grid(["times seen", data.origin.units, "share"], cells, "rrr")
    warnings = warnings_among(data.notes)
    return [
        data_read(data),
        *warning_paragraphs(warnings),
        grid,
        notes_list(data.notes, said=warnings),
        *_repeating([data.origin]),
    ]


def _repeating(origins: Sequence[Origin]) -> list[Block]:
    """The flags that repeat the reading, if all the data sets have the same."""
    flags = {origin.flags for origin in origins if origin.flags}
    if len(flags) > 1:
        return [Hint("--json gives the flags that repeat each reading.")]
    return [Hint(f"To repeat this reading: {shlex.join(['--exact', *each])}") for each in flags]


def _frequencies(outcome: Outcome) -> dict[int, int]:
    rows: Any = outcome.tables["frequencies"]
    return {row["count"]: row["frequency"] for row in rows}


def tables_view(outcomes: Sequence[Outcome | Unreadable]) -> list[Block]:
    origins = [outcome.origin for outcome in outcomes if outcome.origin]
    pooled: list[Any] = [e.details["pooled_from"] for e in outcomes if isinstance(e, Outcome)]
    tail = min([SINGLE_COLUMNS + 1, *filter(None, pooled)])
    notes: NotesByCode = {}
    rows = []
    for name, origin, outcome in zip(short_names(origins), origins, outcomes, strict=True):
        if isinstance(outcome, Unreadable):
            rows.append([name, "unreadable", *[ABSENT] * tail, ""])
            continue
        first = [_frequencies(outcome).get(count, 0) for count in range(1, tail)]
        numbers = [origin.observed, *first, (origin.observed or 0) - sum(first)]
        rows.append([name, *map(whole, numbers), marks(notes, name, outcome.notes)])
    are_species = all(each.unit == "species" for each in origins if each.observed)
    title = f"{'Species' if are_species else 'Units'}, by times seen"
    headers = ["data set", "seen", *map(str, range(1, tail)), f"{tail}+", "notes"]
    return [
        batch_read(origins),
        Grid(headers, rows, f"l{'r' * (tail + 1)}l", title),
        numbered_notes(notes),
        Hint("--format csv or --json gives every count."),
        *_repeating(origins),
    ]


def frequency_table(outcomes: Sequence[Outcome | Unreadable]) -> Table:
    """Only what a reader of frequencies expects. A pooled last count is written like "6+"."""
    origins = [outcome.origin for outcome in outcomes if outcome.origin]
    rows: list[list[object]] = [
        [name, f"{count}+" if count == outcome.details["pooled_from"] else count, frequency]
        for name, outcome in zip(_distinct(short_names(origins)), outcomes, strict=True)
        if isinstance(outcome, Outcome)
        for count, frequency in _frequencies(outcome).items()
    ]
    start = 0 if len(origins) > 1 or any(e.group is not None for e in origins) else 1
    return ["group", "count", "frequency"][start:], [row[start:] for row in rows]


def _distinct(names: Sequence[str]) -> list[str]:
    """Data sets of one name would be read back as one."""
    if len(set(names)) == len(names):
        return list(names)
    return [f"{name} ({position})" for position, name in enumerate(names, start=1)]
