"""`extrapolate` in the terminal."""

from collections.abc import Sequence
from typing import Any

from popcli.core.counts.data import CountData
from popcli.core.counts.effort.curve import AtEffort
from popcli.core.results import Note, Unreadable, warnings_among
from popcli.report.batch import NotesByCode, batch_read, marks, numbered_notes, short_names
from popcli.report.blocks import (
    Block,
    Grid,
    Paragraph,
    estimate_cells,
    interval_header,
    notes_list,
    warning_paragraphs,
)
from popcli.report.counts.answer import data_read
from popcli.report.outcome import Outcome
from popcli.wording import ABSENT, percent, whole

ASSUMES = (
    "The new effort must be like the old, on the same closed population. The interval allows for "
    "any differences between units, and unlike that of compare it assumes no least chance."
)
NOT_A_TEST = (
    "Each interval is about its own sample, cut short or carried on, so two that do not overlap "
    "are no proof that the populations differ."
)
LARGEST_DENOMINATOR = 10**6


def extrapolation_view(
    data: CountData, rows: Sequence[AtEffort], coverage: float | None, notes: Sequence[Note]
) -> list[Block]:
    warnings = warnings_among(notes)
    headers = ["effort", "sightings", "units", "of them new", interval_header(rows)]
    lines = [_cells(row) for row in rows]
    if occasions := data.origin.occasions:
        headers.insert(1, "occasions")
        for line, row in zip(lines, rows, strict=True):
            line.insert(1, _rounded(row.effort and row.effort * occasions))
    own = dict.fromkeys(note for row in rows for note in row.notes)
    return [
        data_read(data),
        *([] if coverage is None else [Paragraph(_completeness(coverage), "bold")]),
        *warning_paragraphs(warnings),
        Grid(headers, lines, "r" * len(headers), "Units expected, by effort"),
        Paragraph(f"Effort is a multiple of the effort made. {ASSUMES} {NOT_A_TEST}"),
        notes_list(dict.fromkeys([*notes, *own]), said=warnings),
    ]


def _completeness(coverage: float) -> str:
    share, out_of = 1 - coverage, 100
    while share * out_of < 1.5 and out_of < LARGEST_DENOMINATOR:
        out_of *= 10
    some = f"about {whole(share * out_of)} in {out_of:,}" if share * out_of >= 0.5 else "hardly any"
    return f"How complete the sample is: {some} further sightings would be of a unit not yet seen."


def _cells(row: AtEffort) -> list[str]:
    units, _, limits = estimate_cells(row)
    new = whole(row.new) if (row.effort or 0) > 1 else ""
    return [
        _rounded(row.effort),
        whole(row.sightings),
        units,
        new,
        "as seen" if row.effort == 1 else limits,
    ]


def _rounded(value: float | None) -> str:
    if value is None:
        return ABSENT
    return whole(value) if value >= 100 else f"{value:.3g}"


def samples_view(outcomes: Sequence[Outcome | Unreadable]) -> list[Block]:
    origins = [outcome.origin for outcome in outcomes if outcome.origin]
    notes: NotesByCode = {}
    lines: list[list[str]] = []
    every: list[AtEffort] = []
    for name, outcome in zip(short_names(origins), outcomes, strict=True):
        if isinstance(outcome, Unreadable):
            lines.append([name, "", "", "", "unreadable", "", "", ""])
            continue
        rows: Any = outcome.estimates
        coverage: Any = outcome.details["coverage"]
        every += rows
        for position, row in enumerate(rows):
            lead = ["", ""] if position else [name, percent(coverage, 0)]
            own = [*(() if position else outcome.notes), *row.notes]
            lines.append([*lead, *_cells(row), marks(notes, name, own)])
    headers = ["data set", "complete", "effort", "sightings", "units", "new"]
    return [
        batch_read(origins),
        Grid([*headers, interval_header(every), "notes"], lines, "lrrrrrrl"),
        Paragraph(
            "Complete is the chance that the next sighting is of a unit already seen, and effort "
            f"a multiple of the effort made. {ASSUMES} {NOT_A_TEST}"
        ),
        numbered_notes(notes),
    ]
