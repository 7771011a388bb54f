"""The result of `petersen --open`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from popcli.core.histories import Histories
from popcli.core.results import Note, Origin, Unreadable, warnings_among
from popcli.core.trapping.catalogue import OPEN
from popcli.core.trapping.jolly_seber import OccasionEstimate, OpenFindings
from popcli.report.batch import NotesByCode, batch_read, marks, named_in_order, numbered_notes
from popcli.report.blocks import (
    Block,
    Grid,
    Hint,
    Paragraph,
    as_answer,
    interval_header,
    limits,
    notes_list,
    warning_paragraphs,
    what_was_read,
)
from popcli.report.counts.species import quantity, worded, worded_notes
from popcli.report.outcome import Outcome, Outcomes
from popcli.report.terminal import fits
from popcli.report.trapping.occasions import gaps_between
from popcli.wording import ABSENT, confidence, counted, decimals, listed, whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ASSUMPTIONS = (
    "This assumes that on each occasion all units, marked or not, were as likely to be caught and "
    "to survive, that those who left stayed away, and that no mark was lost or missed. If some are "
    "easier to catch, the sizes run low. Survival means staying alive and in the area."
)
LEGEND = (
    "Survival and arrivals are up to the next occasion. The first and last occasions can have no "
    "size."
)
# Survivals over gaps that differ by this factor are not of one thing.
UNEVEN = 2
SEASONS = (
    "For nights within seasons, --seen-in year gives survival between seasons, and --by year "
    "without --open each season's size."
)


def open_outcome(
    origin: Origin,
    histories: Histories,
    findings: OpenFindings,
    notes: Sequence[Note],
    level: float,
) -> Outcome:
    origin = replace(origin, observed=histories.observed)
    findings, notes = _worded(findings, origin), worded_notes(notes, origin)
    answer, caught = findings.answer, int(histories.caught.sum())
    totals = {"samples": histories.occasions, "marked": None, "caught": caught}
    return Outcome(
        partial(_view, origin, findings, notes),
        origin,
        findings.sizes,
        [OPEN],
        notes,
        {"survey": totals | {"recaptured": caught - histories.observed, "inverse": False}},
        {
            "survival": findings.survival,
            "arrivals": findings.arrivals,
            "occasions": findings.occasions,
            "tests": [],
        },
        quantity=quantity(origin),
        assumes=worded(ASSUMPTIONS, origin),
        methods=partial(worded, _methods(histories.occasions, histories.observed, level), origin),
        withheld=answer is None,
        answer_row=None if answer is None else findings.sizes.index(answer),
        plot=_plot,
    )


def _worded(findings: OpenFindings, origin: Origin) -> OpenFindings:
    tables = (findings.sizes, findings.survival, findings.arrivals)
    rows = ([replace(e, notes=tuple(worded_notes(e.notes, origin))) for e in t] for t in tables)
    return OpenFindings(findings.occasions, *rows)


def _methods(occasions: int, observed: int, level: float) -> str:
    return (
        f"{counted(observed, 'unit')} were caught on {occasions:,} occasions. The size, survival "
        "and arrivals on each occasion were estimated by the Jolly-Seber model with Seber's "
        f"corrections for bias, allowing for units that were not released. The {confidence(level)} "
        "intervals took the number not caught as lognormal, and survival as normal. "
        f"{ASSUMPTIONS}"
    )


def findings_of(outcome: Outcome) -> OpenFindings:
    sizes: Any = outcome.estimates
    occasions, survival, arrivals = (
        list(outcome.tables[name]) for name in ("occasions", "survival", "arrivals")
    )
    return OpenFindings(occasions, sizes, survival, arrivals)


def _plot(outcome: Outcome) -> "Figure":
    return plot_together([outcome])


def plot_together(outcomes: Outcomes) -> "Figure":
    from popcli.report.plots.open_population import open_plot

    read = (each for each in outcomes if isinstance(each, Outcome))
    return open_plot([(each.origin, findings_of(each)) for each in read if each.origin])


def _view(origin: Origin, findings: OpenFindings, notes: Sequence[Note]) -> list[Block]:
    occasions = findings.occasions
    caught, lost = sum(e.caught for e in occasions), sum(e.caught - e.released for e in occasions)
    units = counted(origin.observed or 0, origin.unit, origin.units)
    seen = f"{units}, in {counted(caught, 'capture')}"
    if lost:
        seen += f"; {whole(lost)} did not go back"
    warnings = warnings_among([*notes, *(findings.answer.notes if findings.answer else ())])
    numbered: NotesByCode = {}
    tables = _grids(findings, numbered)
    remarks = [*notes_list(notes, said=warnings).items, *numbered_notes(numbered).items]
    return [
        what_was_read(origin, f"{seen}."),
        Paragraph(_headline(findings, origin), "bold"),
        Paragraph(worded(ASSUMPTIONS, origin)),
        *warning_paragraphs([*warnings, *_on_survival(findings)]),
        *tables,
        *_legend([findings]),
        replace(numbered_notes(numbered), items=remarks),
    ]


def open_overview(outcomes: Outcomes) -> list[Block]:
    origins = [each.origin for each in outcomes if each.origin]
    blocks: list[Block] = [batch_read(origins), Paragraph(worded(ASSUMPTIONS, origins[0]))]
    numbered: NotesByCode = {}
    studies = []
    for name, outcome in named_in_order(outcomes):
        if isinstance(outcome, Unreadable):
            blocks.append(Paragraph(f"{name}: unreadable."))
            continue
        findings, own = findings_of(outcome), marks(numbered, name, outcome.notes)
        studies.append(findings)
        see = f" Notes: {own}." if own else ""
        blocks += [
            Paragraph(f"{name}. {_headline(findings, outcome.origin)}{see}", "bold"),
            *warning_paragraphs(_on_survival(findings)),
            *_grids(findings, numbered),
        ]
    return [*blocks, *_legend(studies), numbered_notes(numbered)]


def _on_survival(findings: OpenFindings) -> list[Note]:
    """Its warnings stand above the table, each once."""
    occasions: dict[Note, list[str]] = {}
    for row in findings.survival:
        for note in warnings_among(row.notes):
            occasions.setdefault(note, []).append(row.occasion or "")
    return [
        replace(note, message=f"For survival from {listed(names, most=3)}: {note.message}")
        for note, names in occasions.items()
    ]


def _legend(studies: Sequence[OpenFindings]) -> list[Block]:
    for each in studies:
        gaps = gaps_between([at.occasion for at in each.occasions])
        if gaps and max(gaps.lengths) >= UNEVEN * min(gaps.lengths):
            apart = f"{min(gaps.lengths):,} to {max(gaps.lengths):,}"
            uneven = (
                f"The occasions are {apart}{' days' if gaps.are_days else ''} apart, so the "
                "survivals are over different times, and do not compare."
            )
            return [Paragraph(f"{LEGEND} {uneven}"), *([Hint(SEASONS)] if gaps.are_days else [])]
    return [Paragraph(LEGEND)]


def _headline(findings: OpenFindings, origin: Origin | None) -> str:
    subject = quantity(origin).capitalize()
    if answer := findings.answer:
        return f"{subject} on occasion {answer.occasion}: {as_answer(answer)}."
    return f"{subject}: no occasion has an estimate with an interval."


def _grids(findings: OpenFindings, numbered: NotesByCode) -> list[Grid]:
    """One table, or where that would be too wide, the sizes apart from survival and arrivals."""
    sizes: list[OccasionEstimate | None] = [None, *findings.sizes, None]
    survival: list[OccasionEstimate | None] = [*findings.survival, None, None]
    arrivals: list[OccasionEstimate | None] = [None, *findings.arrivals, None, None]
    share = partial(decimals, places=2)
    rows = []
    for at, size, stayed, came in zip(findings.occasions, sizes, survival, arrivals, strict=True):
        notes = [note for row in (size, came) if row for note in row.notes]
        notes += [note for note in (stayed.notes if stayed else ()) if not note.is_warning]
        see = marks(numbered, at.occasion, notes)
        rows.append(
            [
                f"{at.occasion} ({see})" if see else at.occasion,
                whole(at.caught),
                *((whole(size.estimate), limits(size)) if size else (ABSENT, ABSENT)),
                *((share(stayed.estimate), limits(stayed, share)) if stayed else (ABSENT, ABSENT)),
                whole(came.estimate if came else None),
            ]
        )
    interval = interval_header([*findings.sizes, *findings.survival])
    headers = ["occasion", "caught", "size", interval, "survival", interval, "arrivals"]
    if fits(grid := Grid(headers, rows, "lrrrrrr")):
        return [grid]
    onward = [[row[0], *row[4:]] for row in (headers, *rows[: len(findings.survival)])]
    return [
        Grid(headers[:4], [row[:4] for row in rows], "lrrr"),
        Grid(onward[0], onward[1:], "lrrr"),
    ]
