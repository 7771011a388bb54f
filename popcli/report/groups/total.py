"""`--sum`: one more data set after the groups, with their total."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from popcli.core.groups import sums, total
from popcli.core.groups.parts import Part
from popcli.core.results import Estimate, Note, Origin, doubt_about
from popcli.report.blocks import Block, Paragraph, as_answer, data_name
from popcli.report.groups.summary import Summary
from popcli.report.outcome import Outcome
from popcli.wording import counted

ASSUMES = {
    total.METHOD: "The total assumes that no {unit} is in two groups. Its lower limit allows for "
    "any differences between {units}. Its upper limit holds if each group's does.",
    sums.METHOD: "The total assumes that no {unit} is in two groups, and whatever each group's "
    "estimate assumes.",
}
METHODS = {
    total.METHOD: "The total is the sum of the groups' robust estimates. Its limits are the sums "
    "of theirs, taken at the lower confidence level that allows for independent sampling errors; "
    "the lower limit is at most that of the sum of their Chao bounds.",
    "log": "The total is the sum of the groups' estimates, and its variance the sum of theirs. Its "
    "interval takes the number unseen as lognormal.",
    "added": "The total and its limits are the sums of the groups' estimates and limits.",
}


class Total(Outcome):
    """Its rows repeat their groups' warnings, such as a poor fit. It is recommended as they are."""

    @property
    def recommended(self) -> str | None:
        return next(iter(self.preferred), None)


def total_outcome(
    origin: Origin,
    parts: Sequence[Part[Any]],
    quantity: str,
    rows: Sequence[Estimate],
    notes: Sequence[Note],
) -> Outcome:
    """The last row is the answer."""
    answer, assumes, methods = rows[-1], "", ""
    figures, preferred = "no estimate", [answer.method]
    if answer.lower is None:
        preferred = []
    else:
        figures = as_answer(answer)
        assumes = ASSUMES[answer.method].format(unit=origin.unit, units=origin.units)
        methods = METHODS.get(answer.method) or METHODS[answer.interval or ""]
    if preferred and any(part.answer and doubt_about(part.answer) for part in parts):
        figures, preferred = f"{figures}, and not reliable", []
    scope = f"in {counted(len(parts), 'group')} together"
    if any(note.code == "counted_twice" for note in notes):
        scope += " and with some counted twice or more"
    headline = f"{quantity.capitalize()}, {scope}: {figures}."
    summary = Summary(headline, assumes)
    return Total(
        partial(summary.view, list(dict.fromkeys([*notes, *answer.notes]))),
        origin,
        rows,
        preferred,
        notes,
        quantity=quantity,
        assumes=assumes,
        methods=partial(str, methods),
        answer_row=len(rows) - 1,
        batch_methods=[answer.method],
        data=summary,
    )


def empty_view(origin: Origin, note: Note) -> list[Block]:
    return [Paragraph(f"{data_name(origin)}. {note.message}")]
