"""Where `robust`'s answer came from: a sentence on its upper limit, and a table of its models."""

from collections.abc import Sequence
from typing import NamedTuple

from popcli.core.envelope import CHAO_REACH, MOST_WIDENING, AuditedEstimate, Ingredient
from popcli.core.results import Estimate
from popcli.report.blocks import Block, Grid, Paragraph
from popcli.wording import counted, percent, times, whole

MOST_SHOWN = 5
# A model that weighs less than this share moves the estimate too little to be worth a row.
LEAST_SHOWN = 0.0005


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
    shown = [each for each in ingredients[:MOST_SHOWN] if each.weight >= LEAST_SHOWN]
    shown = shown or [ingredients[0]]
    rows = [
        [
            _name(each),
            "unbounded" if each.estimate is None else whole(each.estimate),
            whole(each.used),
            percent(each.weight),
        ]
        for each in shown
    ]
    grid = Grid(
        ["model", "its estimate", "counted as", "weight"], rows, "lrrr", "What robust is made of"
    )
    remarks = [_rest(ingredients, shown), _bounded(shown), _sources(row, bound)]
    text = " ".join(filter(None, remarks))
    return [grid, Paragraph(text)] if text else [grid]


def _name(ingredient: Ingredient) -> str:
    return ingredient.method or " + ".join(ingredient.terms or ()) or "independence"


def _rest(ingredients: Sequence[Ingredient], shown: Sequence[Ingredient]) -> str:
    weight = 1 - sum(each.weight for each in shown)
    if weight >= LEAST_SHOWN:
        return f"The other models weigh {percent(weight)} in all."
    others = len(ingredients) - len(shown)
    return f"Left out for want of weight: {counted(others, 'model')}." if others else ""


def _bounded(shown: Sequence[Ingredient]) -> str:
    if all(whole(each.estimate) == whole(each.used) for each in shown):
        return ""
    return "Each is kept within bounds, so that no wild fit can carry the average."


def _sources(row: Estimate, bound: str) -> str:
    if not isinstance(row, AuditedEstimate) or row.lower_from is None:
        return ""
    names = {"chao": bound, "models": "the models", "reach": "its assumption", "cap": "the cap"}
    lower = f"The lower limit comes from {names[row.lower_from]}"
    return (
        f"{lower}, and the upper from {names[row.upper_from]}." if row.upper_from else f"{lower}."
    )
