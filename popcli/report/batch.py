"""The terminal view of many data sets: one compact table."""

from collections.abc import Sequence

from popcli.core.results import Estimate, Origin, Unreadable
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
from popcli.wording import ABSENT, counted, listed, whole

# A data set's notes of one code, with the name of each data set that has one.
NotesByCode = dict[str, dict[str, str]]


def batch_view(outcomes: Sequence[Outcome | Unreadable]) -> list[Block]:
    origins = [outcome.origin for outcome in outcomes if outcome.origin]
    one_source = len({origin.source for origin in origins}) == 1
    notes: NotesByCode = {}
    rows: list[list[str]] = []
    for origin, outcome in zip(origins, outcomes, strict=True):
        name = origin.group if one_source and origin.group is not None else data_name(origin)
        if isinstance(outcome, Unreadable):
            rows.append([name, ABSENT, ABSENT, "unreadable", ABSENT, ""])
            continue
        for position, estimate in enumerate(_shown(outcome)):
            own = [*(() if position else outcome.notes), *estimate.notes]
            for note in own:
                notes.setdefault(note.code, {}).setdefault(name, note.message)
            marks = sorted({list(notes).index(note.code) + 1 for note in own})
            value, _, limits = estimate_cells(estimate, outcome.number)
            limits = outcome.batch_column[1][estimate.method] if outcome.batch_column else limits
            lead = ["", ""] if position else [name, whole(origin.observed)]
            label = estimate.method + (f", {estimate.interval}" if _one_method(outcome) else "")
            rows.append([*lead, label, value, limits, ",".join(map(str, marks))])
    read = [outcome for outcome in outcomes if isinstance(outcome, Outcome)]
    header = interval_header(estimate for outcome in read for estimate in outcome.estimates or ())
    header = next((outcome.batch_column[0] for outcome in read if outcome.batch_column), header)
    headers = ["data set", "seen", "method", "estimate", header, "notes"]
    seed = next((outcome.details["seed"] for outcome in read if "seed" in outcome.details), None)
    repeat = "" if seed is None else f" Repeat the run with --seed {seed}."
    return [
        Paragraph(_what_was_read(origins, one_source)),
        Grid(headers, rows, "lrlrrl"),
        _numbered(notes),
        Paragraph(f"--format csv or --json gives every method's result and notes.{repeat}"),
    ]


def _shown(outcome: Outcome) -> Sequence[Estimate]:
    estimates = outcome.estimates or ()
    methods = outcome.batch_methods or (outcome.recommended or "",)
    return [estimate for estimate in estimates if estimate.method in methods] or estimates


def _one_method(outcome: Outcome) -> bool:
    """Whether the rows differ only in their kind of interval."""
    shown = _shown(outcome)
    return len(shown) > 1 and len({estimate.method for estimate in shown}) == 1


def _what_was_read(origins: Sequence[Origin], one_source: bool) -> str:
    readings = list(dict.fromkeys(origin.reading for origin in origins if origin.reading))
    source = f"{origins[0].source}: " if one_source else ""
    how = f", read as {'; '.join(readings[:3])}" if readings else ""
    others = f"; and in {counted(len(readings) - 3, 'other way')}" if len(readings) > 3 else ""
    return f"{source}{counted(len(origins), 'data set')}{how}{others}."


def _numbered(notes: NotesByCode) -> Bullets:
    items = []
    for number, messages in enumerate(notes.values(), start=1):
        name, message = next(iter(messages.items()))
        if len(set(messages.values())) > 1:
            message = f"{listed(list(messages), most=3)}. For {name}: {message}"
        items.append(f"({number}) {message}")
    return Bullets("Notes", items)
