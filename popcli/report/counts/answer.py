"""The opening of every view of counts: what was read, the answer, and what it assumes."""

from collections.abc import Sequence

from popcli.core.answer import least_chance
from popcli.core.counts.catalogue import METHODS, are_few, takes_occasions
from popcli.core.counts.data import CountData
from popcli.core.results import Estimate, Note, doubt_about, warnings_among
from popcli.report.blocks import Block, Paragraph, as_answer, warning_paragraphs, what_was_read
from popcli.wording import chance, counted, listed, whole

DOUBTS = {"poor_fit": ", from a poor fit and not reliable"}
# The sentences on what robust assumes say these.
WIDENING = ("upper_limit_widened", "upper_limit_assumed")


def data_read(data: CountData) -> Paragraph:
    seen, occasions = data.origin.observed or 0, data.origin.occasions
    rare = [
        f"{whole(data.weights[data.counts == count].sum())} {word}"
        for count, word in ((1, "once"), (2, "twice"))
        if count != data.pooled_from
    ]
    when = f" in {counted(occasions, 'occasion')}" if occasions else ""
    text = f"{counted(seen, 'unit')} {'was' if seen == 1 else 'were'} seen{when}: {listed(rare)}."
    if design := data.design:
        others = (f"; {name} {other.formula}" for name, other in design.others.items())
        text += f" Formula: {design.formula}{''.join(others)}"
    return what_was_read(data.origin, text)


def headline(estimate: Estimate) -> str:
    if estimate.estimate is None and estimate.lower is None:
        return f"No estimate by the {estimate.method} method ({estimate.status.value})."
    doubt = doubt_about(estimate)
    aside = DOUBTS.get(doubt, ", not reliable") if doubt else ""
    return f"Population size{aside}: {as_answer(estimate)}."


def meaning(estimate: Estimate, data: CountData) -> str:
    """How many that leaves unseen, and what it assumes."""
    if estimate.estimate is None and estimate.lower is None:
        return ""
    if estimate.method in ("robust", "mixture"):
        assumes = _limits_assume(estimate)
    else:
        given = ", given the covariates" if data.design and data.design.terms else ""
        assumes = f"It assumes {METHODS[estimate.method].assumes}{given}."
    if estimate.estimate is None:
        return assumes
    unseen = whole(estimate.estimate - (data.origin.observed or 0))
    return f"That includes about {unseen} never seen. {assumes}"


def _limits_assume(estimate: Estimate) -> str:
    least, codes = least_chance(estimate), {note.code for note in estimate.notes}
    floor = least and f"every unit had a chance of at least {chance(least)} of being seen"
    if estimate.method == "mixture":
        return f"It allows for any differences between units, provided that {floor}."
    lower = "The lower limit allows for any differences between units."
    if estimate.upper is None:
        return lower
    floor = floor or "the covariates leave no large group far harder to see than the rest"
    widened = ", and was widened further for a long tail" * ("upper_limit_widened" in codes)
    assumed = "; the models alone set none" * ("upper_limit_assumed" in codes)
    return f"{lower} The upper limit holds if {floor}{widened}{assumed}."


def ignores_occasions(method: str, data: CountData) -> bool:
    return are_few(data.origin.occasions) and not takes_occasions(METHODS[method])


def answer(
    estimate: Estimate, data: CountData, notes: Sequence[Note], more: str = ""
) -> tuple[list[Block], list[Note]]:
    """The headline, its meaning and its warnings; and the notes that those have said."""
    every = [*notes, *estimate.notes]
    also = ["few_occasions"] if ignores_occasions(estimate.method, data) else []
    warnings = warnings_among(every, *also)
    text = f"{meaning(estimate, data)} {more}".strip()
    blocks: list[Block] = [Paragraph(headline(estimate), "bold")]
    blocks += [Paragraph(text)] if text else []
    return [*blocks, *warning_paragraphs(warnings)], warnings_among(every, *also, *WIDENING)
