"""Models of lists, in words."""

import math
from collections.abc import Sequence

from popcli.core.lists.analysis import Choice, ListFindings
from popcli.core.lists.estimators import ListEstimate
from popcli.core.lists.loglinear import HETEROGENEITY
from popcli.wording import listed, whole

MOST_NAMED = 5
LONGEST_NAME = 40
# The good models' highest estimate over their lowest, up to which the choice matters so much.
HOW_MUCH = ((1.15, "little"), (1.5, "somewhat"), (math.inf, "heavily"))
UNITS_DIFFER = "units differ in how easily they are listed"
LISTS_COMPETE = "being on one list makes any other less likely"
HELD_BACK = " The robust estimate is lower, as it lets no model go far beyond Chao's bound."


def model_names(models: Sequence[ListEstimate]) -> list[str]:
    """By their terms. Where the best has a long name, the others by how they differ from it."""
    best, *others = terms = [each.terms or () for each in models]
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


def dependence(findings: ListFindings) -> str:
    """Which lists go together, in the chosen model or else in the best."""
    chosen = findings.lead.method == "model"
    effects = dict(findings.effects)
    if not effects:
        tested = not chosen and len(findings.models) > 1
        return "The best model has no lists that depend on each other." if tested else ""
    spread = effects.pop(HETEROGENEITY, None)
    pairs = sorted((term for term in effects if len(term) == 2), key=lambda t: -abs(effects[t]))
    clauses = [
        _clause([pair for pair in pairs if effects[pair] > 0], "go together"),
        _clause([pair for pair in pairs if -math.inf < effects[pair] <= 0], "avoid each other"),
        _clause([pair for pair in pairs if effects[pair] == -math.inf], "never overlap"),
        _clause([term for term in effects if len(term) > 2], "depend on each other jointly"),
    ]
    said = "; ".join(filter(None, clauses))
    if spread is not None:
        overall = UNITS_DIFFER if spread > 0 else LISTS_COMPETE
        said = f"{overall}. Beyond that, {said}" if said else overall
    return f"In {'this' if chosen else 'the best'} model, {said}."


def _clause(terms: Sequence[Sequence[str]], verb: str) -> str:
    if not terms:
        return ""
    first, *others = map(listed, terms)
    more = f", and {len(others) - MOST_NAMED} more" if len(others) > MOST_NAMED else ""
    return f"{first} {verb}" + (f", as do {', '.join(others[:MOST_NAMED])}{more}" if others else "")


def sensitivity(findings: ListFindings) -> str:
    """How much the answer turns on the choice of model."""
    choice = findings.choice
    if choice is None or choice.fitted == 1:
        return ""
    lead = findings.lead
    is_lower = lead.method == "robust" and (lead.estimate or math.inf) < 0.98 * choice.least
    return _spread(choice) + HELD_BACK * is_lower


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
