"""`--sum`: one more data set after the groups, with their total as its only estimate."""

from collections.abc import Iterator, Sequence
from functools import partial

from popcli.core.results import Estimate, Note, Origin, Unreadable
from popcli.core.sums import METHOD, Part, total
from popcli.report.blocks import Block, Paragraph, as_answer, data_name, notes_list
from popcli.report.outcome import Outcome
from popcli.wording import counted, listed

# A group's doubts that are the total's too.
DOUBTS = {"few_recaptures": "has few recaptures", "poor_fit": "fits poorly"}


def with_sum(outcomes: Sequence[Outcome | Unreadable], level: float) -> list[Outcome | Unreadable]:
    """The outcomes, and then the total of their recommended estimates."""
    origins = [outcome.origin for outcome in outcomes if outcome.origin]
    sources = {origin.source for origin in origins}
    if len(outcomes) == 1 and isinstance(outcomes[0], Unreadable):
        return list(outcomes)
    parts = [
        Part(
            origin.group if origin.group and len(sources) == 1 else data_name(origin),
            origin.observed or 0,
            _recommended(outcome),
        )
        for origin, outcome in zip(origins, outcomes, strict=True)
    ]
    estimate = total(parts, level).noting(*_doubts(parts, outcomes))
    source = origins[0].source if len(sources) == 1 else "all files"
    is_whole = all(isinstance(outcome, Outcome) for outcome in outcomes)
    seen = sum(part.observed for part in parts) if is_whole else None
    origin = Origin(source, "total", METHOD, seen)
    view = partial(_view, estimate, len(parts))
    return [*outcomes, Outcome(view, origin, [estimate], [METHOD])]


def _recommended(outcome: Outcome | Unreadable) -> Estimate | None:
    if isinstance(outcome, Unreadable):
        return None
    return next((e for e in outcome.estimates or () if e.method == outcome.recommended), None)


def _doubts(parts: Sequence[Part], outcomes: Sequence[Outcome | Unreadable]) -> Iterator[Note]:
    for code, fault in DOUBTS.items():
        names = [
            part.name
            for part, outcome in zip(parts, outcomes, strict=True)
            if isinstance(outcome, Outcome) and any(note.code == code for note in outcome.notes)
        ]
        if names:
            groups = f"{'each of ' * (len(names) > 1)}{listed(names, most=4)}"
            yield Note.warning(
                code, f"Since {groups} {fault}, the total and its limits may be too low."
            )


def _view(estimate: Estimate, groups: int) -> list[Block]:
    answer = "no estimate" if estimate.lower is None else as_answer(estimate)
    headline = f"Population size, in {counted(groups, 'group')} together: {answer}."
    return [Paragraph(headline, "bold"), notes_list((), [estimate])]
