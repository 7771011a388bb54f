"""`extrapolate` in the terminal."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from popcli.core.counts.data import CountData
from popcli.core.counts.effort.curve import AtEffort
from popcli.core.counts.occasions import unlimited_share
from popcli.core.results import Note, Origin, Unreadable, warnings_among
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
from popcli.report.counts.species import worded, worded_notes
from popcli.report.outcome import Outcome
from popcli.wording import ABSENT, confidence, percent, whole

ASSUMES = (
    "The new effort must be like the old, on the same closed population. The interval allows for "
    "any differences between units, and unlike that of compare it assumes no least chance."
)
NOT_A_TEST = (
    "Each interval is about its own sample, cut short or carried on, so two that do not overlap "
    "are no proof that the populations differ. To compare communities, use popcli diversity."
)
LARGEST_DENOMINATOR = 10**6


def extrapolation_outcome(
    data: CountData,
    rows: Sequence[AtEffort],
    coverage: float | None,
    notes: Sequence[Note],
    level: float,
) -> Outcome:
    origin = data.origin
    rows = [replace(row, notes=tuple(worded_notes(row.notes, origin))) for row in rows]
    notes = [note if note in data.notes else worded_notes([note], origin)[0] for note in notes]
    return Outcome(
        partial(_view, data, rows, coverage, notes),
        origin,
        rows,
        notes=notes,
        details={"coverage": coverage},
        quantity=f"{origin.units} seen",
        assumes=worded(ASSUMES, origin),
        methods=partial(_methods, origin, level),
    )


def _view(
    data: CountData, rows: Sequence[AtEffort], coverage: float | None, notes: Sequence[Note]
) -> list[Block]:
    warnings, origin = warnings_among(notes), data.origin
    headers = ["effort", "sightings", origin.units, "of them new", interval_header(rows)]
    lines = [_cells(row) for row in rows]
    if origin.occasions:
        headers.insert(1, "occasions")
        for line, row in zip(lines, rows, strict=True):
            line.insert(1, _rounded(row.samples))
    own = dict.fromkeys(note for row in rows for note in row.notes)
    return [
        data_read(data),
        *([] if coverage is None else [Paragraph(worded(_completeness(coverage), origin), "bold")]),
        *warning_paragraphs(warnings),
        Grid(headers, lines, "r" * len(headers), f"{origin.units.title()} expected, by effort"),
        Paragraph(
            worded(f"Effort is a multiple of the effort made. {ASSUMES} {NOT_A_TEST}", origin)
        ),
        notes_list(dict.fromkeys([*notes, *own]), said=warnings),
    ]


def _methods(origin: Origin, level: float) -> str:
    drawn = "occasions" if origin.occasions else "sightings"
    by_occasions = "the share of the unseen units that each further occasion would find"
    by_models = "models of how rates differ between units, weighted by their BIC"
    basis = {0.0: by_occasions, 1.0: by_models}.get(
        unlimited_share(origin.occasions), f"a blend of {by_occasions}, and {by_models}"
    )
    text = (
        f"The number of units expected with less effort was found by rarefaction of the {drawn}, "
        f"with a normal interval. The number expected with more effort was estimated from {basis}. "
        f"Its {confidence(level)} interval was a profile-likelihood interval over all mixtures of "
        "rates, which allows for any differences between units. The further effort was taken to "
        "be like that already made, on the same closed population."
    )
    return worded(text, origin)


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
    read = [each.origin for each in outcomes if isinstance(each, Outcome) and each.origin]
    typical = read[0] if read else origins[0]
    by_occasions = bool(read) and all(origin.occasions for origin in read)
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
            effort, sightings, *found = _cells(row)
            size = _rounded(row.samples) if by_occasions else sightings
            lines.append([*lead, effort, size, *found, marks(notes, name, own)])
    size = "occasions" if by_occasions else "sightings"
    headers = ["data set", "complete", "effort", size, typical.units, "new"]
    legend = (
        "Complete is the chance that the next sighting is of a unit already seen, and effort a "
        f"multiple of the effort made. {ASSUMES} {NOT_A_TEST}"
    )
    return [
        batch_read(origins),
        Grid([*headers, interval_header(every), "notes"], lines, "lrrrrrrl"),
        Paragraph(worded(legend, typical)),
        numbered_notes(notes),
    ]
