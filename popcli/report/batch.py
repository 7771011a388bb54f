"""The terminal view of many data sets: one compact table."""

import re
from collections.abc import Sequence

from popcli.core.answer import least_chance
from popcli.core.results import Estimate, Note, Origin, Unreadable
from popcli.report.blocks import (
    Block,
    Bullets,
    Grid,
    Paragraph,
    data_name,
    estimate_cells,
    interval_header,
)
from popcli.report.outcome import Outcome
from popcli.wording import ABSENT, chance, counted, listed, whole

# A data set's notes of one code, with the name of each data set that has one.
NotesByCode = dict[str, dict[str, str]]
LIMITS_ASSUME = (
    "Where there is a least chance, the lower limit allows for any differences between units, and "
    "the upper limit holds if every unit had at least that chance of being seen."
)


def batch_view(outcomes: Sequence[Outcome | Unreadable]) -> list[Block]:
    origins = [outcome.origin for outcome in outcomes if outcome.origin]
    notes: NotesByCode = {}
    rows: list[list[str]] = []
    for name, origin, outcome in zip(short_names(origins), origins, outcomes, strict=True):
        if isinstance(outcome, Unreadable):
            rows.append([name, ABSENT, ABSENT, "unreadable", ABSENT, "", ""])
            continue
        for position, estimate in enumerate(_shown(outcome)):
            own = [*(() if position else outcome.notes), *estimate.notes]
            value, _, limits = estimate_cells(estimate, outcome.number)
            limits = outcome.batch_column[1][estimate.method] if outcome.batch_column else limits
            lead = ["", ""] if position else [name, whole(origin.observed)]
            label = estimate.method + (f", {estimate.interval}" if _by_kind(outcome) else "")
            floor = chance(least) if (least := least_chance(estimate)) else ""
            rows.append([*lead, label, value, limits, floor, marks(notes, name, own)])
    read = [outcome for outcome in outcomes if isinstance(outcome, Outcome)]
    header = interval_header(estimate for outcome in read for estimate in outcome.estimates or ())
    header = next((outcome.batch_column[0] for outcome in read if outcome.batch_column), header)
    headers = ["data set", "seen", "method", "estimate", header, "least chance", "notes"]
    table: list[Block] = [Grid(headers, rows, "lrlrrrl"), Paragraph(LIMITS_ASSUME)]
    if not any(row[-2] for row in rows):
        headers, *rows = ([*row[:-2], row[-1]] for row in (headers, *rows))
        table = [Grid(headers, rows, "lrlrrl")]
    seed = next((outcome.details["seed"] for outcome in read if "seed" in outcome.details), None)
    repeat = "" if seed is None else f" Repeat the run with --seed {seed}."
    return [
        batch_read(origins),
        *table,
        numbered_notes(notes),
        Paragraph(f"--format csv or --json gives every method's result and notes.{repeat}"),
    ]


def _shown(outcome: Outcome) -> Sequence[Estimate]:
    estimates = outcome.estimates or ()
    methods = outcome.batch_methods or (outcome.recommended or "",)
    return [estimate for estimate in estimates if estimate.method in methods] or estimates


def _by_kind(outcome: Outcome) -> bool:
    """Whether the rows differ only in their kind of interval."""
    shown = _shown(outcome)
    return len({e.method for e in shown}) == 1 < len({e.interval for e in shown})


def short_names(origins: Sequence[Origin]) -> list[str]:
    """The data sets' names, without a source or a folder that they all share."""
    shared = _shared(origins)
    return [
        (e.group or data_name(e)) if e.source == shared else data_name(e).removeprefix(shared)
        for e in origins
    ]


def _shared(origins: Sequence[Origin]) -> str:
    sources = {origin.source for origin in origins}
    if len(sources) > 1:
        sources = {re.sub(r"[^/\\]+$", "", source) for source in sources}
    return sources.pop() if len(sources) == 1 else ""


def batch_read(origins: Sequence[Origin]) -> Paragraph:
    readings = list(dict.fromkeys(origin.reading for origin in origins if origin.reading))
    source = f"{shared}: " if (shared := _shared(origins)) else ""
    how = f", read as {'; '.join(readings[:3])}" if readings else ""
    others = f"; and in {counted(len(readings) - 3, 'other way')}" if len(readings) > 3 else ""
    has_total = origins[-1].layout == "sum"
    data_sets = counted(len(origins) - has_total, "data set") + " and their total" * has_total
    return Paragraph(f"{source}{data_sets}{how}{others}.")


def marks(notes: NotesByCode, name: str, own: Sequence[Note]) -> str:
    """Add a row's notes to those under the table, and give their numbers."""
    for note in own:
        notes.setdefault(note.code, {}).setdefault(name, note.message)
    return ",".join(map(str, sorted({list(notes).index(note.code) + 1 for note in own})))


def numbered_notes(notes: NotesByCode) -> Bullets:
    items = []
    for number, messages in enumerate(notes.values(), start=1):
        name, message = next(iter(messages.items()))
        if len(set(messages.values())) > 1:
            message = f"{listed(list(messages), most=3)}. For {name}: {message}"
        items.append(f"({number}) {message}")
    return Bullets("Notes", items)
