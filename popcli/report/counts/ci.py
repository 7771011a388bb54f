"""`ci` in the terminal and in JSON, and its replicates as CSV."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from popcli.core.answer import least_chance
from popcli.core.counts.data import CountData
from popcli.core.counts.intervals.kinds import Intervals
from popcli.core.results import Estimate, Note, Origin, finite
from popcli.report.blocks import Block, Grid, Hint, Paragraph, interval_header, limits, notes_list
from popcli.report.counts.answer import answer, data_read
from popcli.report.counts.outcome import explained
from popcli.report.counts.species import worded_notes, worded_row
from popcli.report.outcome import Outcome
from popcli.report.tables import csv_text
from popcli.wording import chance, confidence, whole

# Limits disagree when they differ by more than this share of the narrowest interval's width.
DISAGREEMENT = 0.25


def ci_outcome(
    data: CountData, found: Intervals, warnings: Sequence[Note], replicates: int, seed: int
) -> Outcome:
    notes = [*data.notes, *worded_notes(warnings, data.origin)]
    rows = [worded_row(each, data.origin) for each in found.rows]
    details = {"replicates": replicates, "seed": seed} if found.replicates else {}
    footer = f"Each bootstrap has {replicates:,} replicates. Repeat it with --seed {seed}."
    view = partial(_view, data, rows, notes, footer if details else "")
    tables = {"ingredients": found.ingredients}
    outcome = Outcome(view, data.origin, rows, notes=notes, details=details, tables=tables)
    return explained(outcome, data)


def replicates_csv(drawn: Sequence[tuple[Origin, Intervals]]) -> str:
    """A replicate without a finite estimate has an empty one."""
    rows = (
        (origin.source, origin.group, found.rows[0].method, kind, number, finite(value))
        for origin, found in drawn
        for kind, values in found.replicates.items()
        for number, value in enumerate(values.tolist(), start=1)
    )
    return csv_text(["source", "group", "method", "interval", "replicate", "estimate"], rows)


def _view(data: CountData, rows: list[Estimate], notes: list[Note], footer: str) -> list[Block]:
    first = rows[0]
    if least_chance(first) and rows[1:]:
        opening, said = answer(first, data, notes)
        said += [note for note in notes if note.code == "few_occasions"]
        return [data_read(data), *opening, *_by_chance(rows), notes_list(notes, [first], said)]
    lead = first if len(rows) == 1 else replace(first, lower=None, upper=None)
    opening, said = answer(lead, data, notes)
    cells = [
        [
            row.interval or "",
            "" if row.interval in ("profile", "envelope") else whole(row.se),
            whole(row.lower),
            "none" if row.upper is None and row.lower is not None else whole(row.upper),
        ]
        for row in rows
    ]
    title = f"{confidence(first.level or 0)} intervals"
    remarks = " ".join(filter(None, [_agreement(rows), footer]))
    return [
        data_read(data),
        *opening,
        Grid(["kind", "SE", "lower", "upper"], cells, "lrrr", title),
        *([Paragraph(remarks)] if remarks else []),
        notes_list(notes, rows, said),
    ]


def _by_chance(rows: Sequence[Estimate]) -> list[Block]:
    cells = [
        [
            chance(least_chance(row) or 0),
            whole(row.estimate),
            limits(row),
            "" if position else "the answer above",
        ]
        for position, row in enumerate(rows)
    ]
    headers = ["least chance", "estimate", interval_header(rows), ""]
    advice = (
        "Counts cannot show how hard to see the unseen are. If you know a least chance from how "
        "the data were collected, give it with --least-chance: it is then taken as it is, without "
        "widening, as in the other rows."
    )
    return [Grid(headers, cells, "rrrl"), Hint(advice)]


def _agreement(rows: Sequence[Estimate]) -> str:
    spans = [(row.lower, row.upper or float("inf")) for row in rows if row.lower is not None]
    if len(spans) < 2:
        return ""
    allowed = max(DISAGREEMENT * min(upper - lower for lower, upper in spans), 1)
    if all(
        max(side) == min(side) or max(side) - min(side) <= allowed
        for side in zip(*spans, strict=True)
    ):
        return "The intervals roughly agree. All of them rest on the same assumption."
    kinds = [row.interval for row in rows]
    trusted = next(
        (kind for kind in ("profile", "semiparametric", "parametric") if kind in kinds), "log"
    )
    return f"The intervals disagree, as they do when the data say little. Prefer the {trusted} one."
