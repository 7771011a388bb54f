"""Models of lists, in words."""

import math
from collections.abc import Sequence

from popcli.core.lists.coefficients import ListCoefficient
from popcli.core.lists.findings import Choice, ListFindings
from popcli.core.results import Origin, Status
from popcli.report.counts.species import worded
from popcli.wording import figure, listed, whole

MOST_NAMED = 5
LONGEST_NAME = 40
# The good models' highest estimate over their lowest, up to which the choice matters so much.
HOW_MUCH = ((1.15, "little"), (1.5, "somewhat"), (math.inf, "heavily"))
UNITS_DIFFER = "units differ in how easily they are listed"
LISTS_COMPETE = "being on one list makes any other less likely"
ONE_MODEL = "Two lists allow only one model, so methods that agree here do not confirm each other."
HELD_BACK = "The robust estimate is lower, as it lets no model go far beyond Chao's bound."


def model_names(models: Sequence[Sequence[str] | None]) -> list[str]:
    """By their terms. Where the best has a long name, the others by how they differ from it."""
    best, *others = terms = [each or () for each in models]
    if len(_terms(best)) <= LONGEST_NAME:
        return [_terms(each) for each in terms]
    names = [_terms(best)]
    for own in others:
        added, dropped = [t for t in own if t not in best], [t for t in best if t not in own]
        changes = [f"{w} {_terms(ts)}" for w, ts in (("with", added), ("without", dropped)) if ts]
        names.append(min(_terms(own), f"the first, {', '.join(changes)}", key=len))
    return names


def _terms(terms: Sequence[str]) -> str:
    if len(terms) > MOST_NAMED + 1:
        return listed(terms, most=MOST_NAMED)
    return ", ".join(terms) or "independence"


def dependence(findings: ListFindings, origin: Origin) -> str:
    """Which lists go together, in the chosen model or else in the best."""
    is_best = findings.explained == "best"
    terms = [each for each in findings.coefficients if len(each.lists) != 1]
    if not terms:
        is_tested = is_best and findings.coefficients and len(findings.models) > 1
        return "The best model has no lists that depend on each other." if is_tested else ""
    # The strongest first. Those that are as strong to three decimals keep their order.
    pairs = sorted(
        (each for each in terms if len(each.lists) == 2),
        key=lambda each: -round(abs(each.estimate or 0), 3),
    )
    apart = [each for each in pairs if not findings.overlaps.on_both(*each.lists)]
    clauses = [
        _clause([each for each in pairs if _sign(each) > 0], "go together"),
        _clause([e for e in pairs if _sign(e) < 0 and e not in apart], "avoid each other"),
        _clause(apart, "never overlap"),
        _clause([each for each in terms if len(each.lists) > 2], "depend on each other jointly"),
    ]
    said = "; ".join(filter(None, clauses))
    if spread := next((_sign(each) for each in terms if not each.lists), 0):
        overall = worded(UNITS_DIFFER, origin) if spread > 0 else LISTS_COMPETE
        said = f"{overall}. Beyond that, {said}" if said else overall
    return f"In {'the best' if is_best else 'this'} model, {said}." if said else ""


def _sign(term: ListCoefficient) -> float:
    """0 for a term that is 0 but for rounding, or that the data leave open."""
    if term.status is Status.OK:
        return round(term.estimate or 0, 4)
    return {-math.inf: -1, math.inf: 1}.get(term.end, 0)


def _clause(terms: Sequence[ListCoefficient], verb: str) -> str:
    if not terms:
        return ""
    first, *others = (listed(each.lists) for each in terms)
    said = f"{first} {verb}"
    if (ratio := terms[0].ratio) and len(terms[0].lists) == 2:
        said += f" (odds ratio {figure(ratio, 2)})"
    if others:
        said += f", as do {', '.join(others[:MOST_NAMED])}"
    if len(others) > MOST_NAMED:
        said += f", and {len(others) - MOST_NAMED} more"
    return said


def sensitivity(findings: ListFindings) -> str:
    """How much the answer turns on the choice of model."""
    choice, lead = findings.choice, findings.lead
    if choice is None or not choice.good:
        return ""
    if choice.fitted == 1:
        return ONE_MODEL
    sentences = [_spread(choice)]
    if choice.aliases:
        sentences.append(f"The best is one model under {choice.aliases + 1} names, counted once.")
    if lead.method == "robust" and (lead.estimate or math.inf) < 0.98 * choice.least:
        sentences.append(HELD_BACK)
    return " ".join(sentences)


def _spread(choice: Choice) -> str:
    if choice.good == 1:
        return f"None of the other {choice.fitted - 1:,} models that were fitted comes close to it."
    good = f"the {choice.good:,} good ones, of {choice.fitted:,} fitted,"
    if math.isinf(choice.least):
        return f"As for the choice of model, {good} all run off to no finite estimate."
    how_much = next(word for ratio, word in HOW_MUCH if choice.most <= ratio * choice.least)
    most = "any size at all" if math.isinf(choice.most) else whole(choice.most)
    span = f"{whole(choice.least)} to {most}"
    return f"The answer turns {how_much} on the choice of model: {good} give {span}."
