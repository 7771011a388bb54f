"""The opening of every view of counts: what was read, the answer, and what it assumes."""

from collections.abc import Sequence

from popcli.core.answer import least_chance
from popcli.core.counts.catalogue import LOWER_BOUNDS, METHODS, are_few, takes_occasions
from popcli.core.counts.data import CountData
from popcli.core.envelope import AuditedEstimate
from popcli.core.results import Estimate, Note, doubt_about, warnings_among
from popcli.report.blocks import Block, Paragraph, as_answer, warning_paragraphs, what_was_read
from popcli.report.counts.species import quantity, worded
from popcli.report.ingredients import reach_if, reach_of, upper_limit_sentence
from popcli.wording import chance, counted, listed, whole

DOUBTS = {"poor_fit": ", from a poor fit and not reliable"}
# The sentences on what robust assumes say these.
WIDENING = ("upper_limit_widened", "upper_limit_assumed")
ONLY_A_BOUND = (
    "The interval is the bound's own: the true number may lie far above it. For an upper limit, "
    "use --method robust."
)


def data_read(data: CountData) -> Paragraph:
    seen, occasions = data.origin.observed or 0, data.origin.occasions
    rare = [
        f"{whole(data.weights[data.counts == count].sum())} {word}"
        for count, word in ((1, "once"), (2, "twice"))
        if count != data.pooled_from
    ]
    when = f" in {counted(occasions, 'occasion')}" if occasions else ""
    units = counted(seen, data.origin.unit, data.origin.units)
    text = f"{units} {'was' if seen == 1 else 'were'} seen{when}: {listed(rare)}."
    if design := data.design:
        others = (f"; {name} {other.formula}" for name, other in design.others.items())
        text += f" Formula: {design.formula}{''.join(others)}"
    return what_was_read(data.origin, text)


def headline(estimate: Estimate, subject: str = "population size", may_bound: bool = True) -> str:
    """A method that gives a lower bound is headed as one, unless the data rule that out."""
    if estimate.estimate is None and estimate.lower is None:
        return f"No estimate by the {estimate.method} method ({estimate.status.value})."
    doubt = doubt_about(estimate)
    aside = DOUBTS.get(doubt, ", not reliable") if doubt else ""
    if may_bound and estimate.method in LOWER_BOUNDS:
        subject = f"lower bound on the {subject}"
    return f"{subject.capitalize()}{aside}: {as_answer(estimate)}."


def is_bound(method: str, data: CountData) -> bool:
    return method in LOWER_BOUNDS and not ignores_occasions(method, data)


def meaning(estimate: Estimate, data: CountData) -> str:
    """How many that leaves unseen, and what it assumes."""
    if estimate.estimate is None:
        return assumes(estimate, data)
    unseen = whole(estimate.estimate - (data.origin.observed or 0))
    caveat = f" {ONLY_A_BOUND}" if is_bound(estimate.method, data) else ""
    return f"That includes about {unseen} never seen. {assumes(estimate, data)}{caveat}"


def assumes(estimate: Estimate | None, data: CountData) -> str:
    if estimate is None or (estimate.estimate is None and estimate.lower is None):
        return ""
    if estimate.method == "robust":
        text = f"The lower limit allows for any differences between units. {_upper(estimate)}"
    elif estimate.method == "mixture":
        text = f"It allows for any differences between units, provided that {_floor(estimate)}."
    else:
        given = ", given the covariates" if data.design and data.design.terms else ""
        text = f"It assumes {METHODS[estimate.method].assumes}{given}."
    return worded(text.rstrip(), data.origin)


def _floor(estimate: Estimate) -> str:
    least = least_chance(estimate)
    return f"every unit had a chance of at least {chance(least)} of being seen" if least else ""


def _upper(estimate: Estimate) -> str:
    if estimate.upper is None:
        return ""
    if floor := _floor(estimate):
        sentence = upper_limit_sentence(estimate, reach_if(floor))
    else:
        floor = "the covariates leave no large group far harder to see than the rest"
        sentence = upper_limit_sentence(estimate, reach_of()._replace(assumption=floor))
    if sentence:
        return sentence
    codes = {note.code for note in estimate.notes}
    is_models = isinstance(estimate, AuditedEstimate) and estimate.upper_from == "models"
    sentence = f"The upper limit holds if {floor}"
    if is_models or "upper_limit_widened" in codes:
        sentence += ", and was widened further for a long tail"
    if "upper_limit_assumed" in codes:
        sentence += "; the models alone set none"
    return f"{sentence}."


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
    heading = headline(estimate, quantity(data.origin), is_bound(estimate.method, data))
    blocks: list[Block] = [Paragraph(heading, "bold")]
    blocks += [Paragraph(text)] if text else []
    return [*blocks, *warning_paragraphs(warnings)], warnings_among(every, *also, *WIDENING)
