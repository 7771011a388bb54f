"""Where `robust`'s answer came from: a sentence on its upper limit, and a table of its models."""

from collections.abc import Sequence
from typing import NamedTuple

from popcli.core.envelope import CHAO_REACH, MOST_WIDENING, AuditedEstimate, Ingredient
from popcli.core.results import Estimate
from popcli.report.blocks import Block, Grid, Paragraph
from popcli.wording import percent, times, whole

MOST_SHOWN = 6
LEAST_SHARE = 0.0005


class Reach(NamedTuple):
    """What the upper limit assumes, as it follows "holds if", and what its cap then allows."""

    assumption: str
    cap: str


def reach_of(basis: str = "the upper limit of Chao's bound", multiple: int = CHAO_REACH) -> Reach:
    """For a reach that is a multiple of the number unseen at another limit."""
    at_most = (
        "no more are unseen than"
        if multiple == 1
        else f"at most {times(multiple)} as many are unseen as"
    )
    return Reach(
        f"{at_most} at {basis}", f"{times(MOST_WIDENING * multiple)} as many unseen as at {basis}"
    )


def reach_if(assumption: str) -> Reach:
    """For a reach that is the most that could be unseen under this assumption."""
    return Reach(
        assumption, f"{times(MOST_WIDENING)} as many unseen as there could be if {assumption}"
    )


def upper_limit_sentence(row: Estimate, reach: Reach | None = None) -> str:
    """For the headline, wherever the upper limit rests on the reach or the cap; else empty."""
    reach = reach or reach_of()
    source = row.upper_from if isinstance(row, AuditedEstimate) else None
    if source == "reach":
        return f"The upper limit rests on an assumption: it holds if {reach.assumption}."
    if source != "cap":
        return ""
    is_open = any(note.code == "upper_limit_assumed" for note in row.notes)
    models = "set none" if is_open else "allow more"
    return f"The upper limit is a cap, since the models {models}: {reach.cap}."


def ingredients_table(
    row: Estimate, ingredients: Sequence[Ingredient], bound: str = "Chao's bound"
) -> list[Block]:
    """The heaviest models with their weights, and what set each limit.

    `bound` names the lower limit's source when that is not the models.
    """
    if not ingredients:
        return []
    shown = ingredients[:MOST_SHOWN]
    rows = [
        [
            _name(each),
            "unbounded" if each.estimate is None else whole(each.estimate),
            whole(each.used),
            _share(each.weight),
        ]
        for each in shown
    ]
    grid = Grid(
        ["model", "its estimate", "counted as", "weight"], rows, "lrrr", "What robust is made of"
    )
    remarks = [_rest(shown, len(ingredients)), _bounded(shown), _sources(row, bound)]
    text = " ".join(filter(None, remarks))
    return [grid, Paragraph(text)] if text else [grid]


def _name(ingredient: Ingredient) -> str:
    return ingredient.method or " + ".join(ingredient.terms or ()) or "independence"


def _share(weight: float) -> str:
    return percent(weight) if weight >= LEAST_SHARE else "<0.1%"


def _rest(shown: Sequence[Ingredient], listed: int) -> str:
    weight = 1 - sum(each.weight for each in shown)
    is_cut_short = listed > len(shown) or weight >= LEAST_SHARE
    return f"The other models weigh {_share(weight)} in all." if is_cut_short else ""


def _bounded(shown: Sequence[Ingredient]) -> str:
    if all(whole(each.estimate) == whole(each.used) for each in shown):
        return ""
    return "A model is counted only within bounds, so that no wild fit can carry the average."


def _sources(row: Estimate, bound: str) -> str:
    if not isinstance(row, AuditedEstimate):
        return ""
    if row.lower_from is None:
        return "Each limit blends the rule for few occasions with that for unlimited counts."
    names = {"chao": bound, "models": "the models", "reach": "its assumption", "cap": "the cap"}
    lower = f"The lower limit comes from {names[row.lower_from]}"
    return (
        f"{lower}, and the upper from {names[row.upper_from]}." if row.upper_from else f"{lower}."
    )
