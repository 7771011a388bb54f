"""The opening of every view of counts: what was read, the answer, and what it assumes."""

from collections.abc import Iterable

from popcli.core.counts.catalogue import METHODS
from popcli.core.counts.data import CountData
from popcli.core.results import Estimate, Note
from popcli.report.blocks import Block, Paragraph, as_answer, warning_paragraphs, what_was_read
from popcli.wording import counted, whole

WARNINGS = (
    "one_inflation",
    "poor_fit",
    "few_occasions",
    "moved_to_limit",
    "imprecise",
    "barely_finite",
    "at_boundary",
    "nothing_added",
)
DOUBTS = {"poor_fit": ", from a poor fit and not reliable", "barely_finite": ", not reliable"}


def data_read(data: CountData) -> Paragraph:
    seen = data.origin.observed or 0
    formula = f" Formula: {data.design.formula}" if data.design else ""
    verb = "was" if seen == 1 else "were"
    return what_was_read(data.origin, f"{counted(seen, 'unit')} {verb} seen.{formula}")


def fits_poorly(estimate: Estimate) -> bool:
    return any(note.code == "poor_fit" for note in estimate.notes)


def headline(estimate: Estimate) -> str:
    if estimate.estimate is None and estimate.lower is None:
        return f"No estimate by the {estimate.method} method ({estimate.status.value})."
    doubt = next((DOUBTS[note.code] for note in estimate.notes if note.code in DOUBTS), "")
    return f"Population size{doubt}: {as_answer(estimate)}."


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


def answer(lead: str, text: str, warnings: Iterable[Note]) -> list[Block]:
    explanation = [Paragraph(text)] if text else []
    return [Paragraph(lead, "bold"), *explanation, *warning_paragraphs(warnings)]
