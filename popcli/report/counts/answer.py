"""The opening of every view of counts: what was read, the answer, and what it assumes."""

from collections.abc import Iterable

from popcli.core.counts.catalogue import METHODS
from popcli.core.counts.data import CountData
from popcli.core.results import Estimate, Note
from popcli.report.blocks import Block, Paragraph, what_was_read, with_interval
from popcli.wording import confidence, counted, whole

# These change what a user should report, so they stand beside the answer, not under the table.
WARNINGS = ("one_inflation", "poor_fit", "imprecise", "at_boundary", "nothing_added")


def data_read(data: CountData) -> Paragraph:
    seen = data.origin.observed or 0
    formula = f" Formula: {data.design.formula}" if data.design else ""
    verb = "was" if seen == 1 else "were"
    return what_was_read(data.origin, f"{counted(seen, 'unit')} {verb} seen.{formula}")


def headline(estimate: Estimate) -> Paragraph:
    doubtful = any(note.code == "poor_fit" for note in estimate.notes)
    subject = "Population size" + ", from a poor fit and not reliable" * doubtful
    if estimate.estimate is not None:
        text = f"{subject}: {with_interval(estimate)}, by {estimate.method}."
    elif estimate.lower is not None and estimate.level is not None:
        text = (
            f"{subject}: at least {whole(estimate.lower)} ({confidence(estimate.level)} "
            f"interval), by {estimate.method}. The data set no upper limit."
        )
    else:
        text = f"No estimate by {estimate.method} ({estimate.status.value})."
    return Paragraph(text, "bold")


def meaning(estimate: Estimate, data: CountData) -> str:
    """How many that leaves unseen, and what it assumes."""
    assumes = f"It assumes {METHODS[estimate.method].assumes}"
    if data.design and data.design.terms:
        assumes += ", given the covariates"
    if estimate.estimate is None:
        return f"{assumes}." if estimate.lower is not None else ""
    unseen = whole(estimate.estimate - (data.origin.observed or 0))
    return f"That includes about {unseen} never seen. {assumes}."


def warnings_among(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if note.code in WARNINGS]


def answer(estimate: Estimate, text: str, warnings: Iterable[Note]) -> list[Block]:
    return [
        headline(estimate),
        *([Paragraph(text)] if text else []),
        *(Paragraph(f"Warning: {note.message}", "yellow") for note in warnings),
    ]
