"""Model formulas. Nothing in one is run: formulaic sees only the operators, between stand-ins."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from popcli.errors import UsageError
from popcli.readers.limits import MOST_COEFFICIENTS
from popcli.readers.plain.covariates.variables import NAME, Variable, parse_variable
from popcli.wording import quoted

LONGEST_FORMULA = 5_000
OPERATOR = re.compile(r"\s+|\*\*|%in%|[-+*/:^()]|\d+(?![\w.])")
VARIABLE = re.compile(rf"(?:{NAME})(?P<call>\s*\()?")
QUOTED_OR_BRACKET = re.compile(r"`[^`]*`|'[^']*'|\"[^\"]*\"|[()]")
SIDES = re.compile(r"((?:`[^`]*`|[^`~])*)~(.*)", re.DOTALL)
PRODUCTS = r"v\d+(?: [+:*] v\d+)*"
USUAL = re.compile(
    rf"1|\( (?P<dot>{PRODUCTS}) \)|(?P<zero>0 \+ )?(?P<terms>{PRODUCTS})(?P<less> - 1)?"
)
# Expanding a*b*c*... doubles the terms with each variable.
MOST_CROSSED = 10
DOT = Variable("", ())


@dataclass(frozen=True)
class Formula:
    """Each term is the product of its variables. Main effects come before interactions.

    `title` names it in messages. `mentioned` has every column in it, even one that it takes away.
    It `is_open` while its dot has yet to be filled in.
    """

    text: str
    title: str
    response: str | None
    intercept: bool
    terms: tuple[tuple[Variable, ...], ...]
    mentioned: tuple[str, ...]
    is_open: bool

    @property
    def variables(self) -> list[Variable]:
        return list(dict.fromkeys(variable for term in self.terms for variable in term))

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for each in self.variables for name in each.columns))


def parse_formula(text: str, title: str = "formula", dot: Sequence[str] | None = None) -> Formula:
    """`dot` has the columns that a . stands for, once the table is known."""
    try:
        return _parsed(text, title, dot)
    except UsageError as error:
        raise UsageError(f"the {title} {error}") from None


def column_products(text: str, title: str) -> list[tuple[str, ...]]:
    """The terms of a model such as "a*b + c", which has only columns and operators."""
    formula = parse_formula(text if SIDES.fullmatch(text) else f"~ {text}", title)
    is_plain = all(each.columns == (each.name,) for each in formula.variables)
    if formula.response or formula.is_open or not (is_plain and formula.intercept):
        raise UsageError(f"the {title} may have only names and operators, as in 'a*b + c'.")
    return [tuple(each.name for each in term) for term in formula.terms]


def _parsed(text: str, title: str, dot: Sequence[str] | None) -> Formula:
    if len(text) > LONGEST_FORMULA:
        raise UsageError(f"is longer than the limit of {LONGEST_FORMULA:,} characters.")
    if not (sides := SIDES.fullmatch(text)):
        raise UsageError("needs a ~, as in '~ age + sex'.")
    left, right = (side.strip() for side in sides.groups())
    if left and not re.fullmatch(NAME, left):
        raise UsageError(f"must have one column, the count, before the ~, not {quoted(left)}.")
    skeleton, variables = _with_stand_ins(right, dot)
    terms = _expand(skeleton)
    named = [tuple(variables[factor] for factor in term) for term in terms if term]
    known = tuple(sorted((term for term in named if DOT not in term), key=len))
    if not terms:
        raise UsageError("has neither an intercept nor a covariate.")
    if len(terms) > MOST_COEFFICIENTS:
        raise UsageError(f"has more terms than the limit of {MOST_COEFFICIENTS}.")
    mentioned = tuple(name for each in variables.values() for name in each.columns)
    is_open = DOT in variables.values()
    return Formula(text, title, left.strip("`") or None, [] in terms, known, mentioned, is_open)


def _with_stand_ins(text: str, dot: Sequence[str] | None) -> tuple[str, dict[str, Variable]]:
    """The text with v0, v1, ... for its variables, and the variable that each stands for."""
    stand_ins: dict[Variable, str] = {}

    def stand_in(variable: Variable) -> str:
        return stand_ins.setdefault(variable, f"v{len(stand_ins)}")

    pieces, at = [], 0
    while at < len(text):
        if match := OPERATOR.match(text, at):
            pieces.append(match[0].strip())
            at = match.end()
        elif match := VARIABLE.match(text, at):
            end = _closing_bracket(text, match.end()) if match["call"] else match.end()
            pieces.append(stand_in(parse_variable(text[at:end])))
            at = end
        elif text[at] == ".":
            others = [DOT] if dot is None else [Variable(name, (name,)) for name in dot]
            pieces.append(f"( {' + '.join(map(stand_in, others))} )")
            at += 1
        else:
            raise UsageError(
                f"cannot have {quoted(text[at:])}. Name each column, between `back quotes` if it "
                "has spaces or signs."
            )
    return " ".join(filter(None, pieces)), {name: each for each, name in stand_ins.items()}


def _closing_bracket(text: str, start: int) -> int:
    depth = 1
    for match in QUOTED_OR_BRACKET.finditer(text, start):
        depth += {"(": 1, ")": -1}.get(match[0], 0)
        if not depth:
            return match.end()
    raise UsageError("has a bracket that is never closed.")


def _expand(skeleton: str) -> list[list[str]]:
    """Each term's factors. The intercept is the term with none."""
    if not skeleton:
        raise UsageError("has nothing after the ~. For no covariates, write '~ 1'.")
    powers = [int(power) for power in re.findall(r"(?:\^|\*\*)[ (]*(\d+)", skeleton)]
    crossed = max(part.count("*") for part in re.split(r"(?<=\d) \+ (?![^(]*\))", skeleton))
    if (
        crossed >= MOST_CROSSED
        or len(set(re.findall(r"v\d+", skeleton))) ** min(sum(powers), 99) > 1e5
    ):
        raise UsageError("has too many interactions.")
    # The usual formula is not worth importing formulaic and pandas for.
    if usual := USUAL.fullmatch(skeleton):
        intercept: list[list[str]] = [] if usual["zero"] or usual["less"] else [[]]
        return intercept + _multiplied_out(usual["terms"] or usual["dot"] or "")
    from formulaic import Formula as Expansion
    from formulaic.errors import FormulaicError

    try:
        terms = [[factor.expr for factor in term.factors] for term in Expansion(skeleton)]
    except (FormulaicError, RecursionError, StopIteration, TypeError, ValueError):
        raise UsageError("has an operator or a bracket that is missing or out of place.") from None
    if any(not factor.startswith("v") for term in terms for factor in term if term != ["1"]):
        raise UsageError("may have a number only as 0 or 1, for the intercept, or as a power.")
    return [[] if term == ["1"] else term for term in terms]


def _multiplied_out(products: str) -> list[list[str]]:
    """The terms of a sum of products, each once."""
    terms: dict[frozenset[str], list[str]] = {}
    for product in filter(None, products.split(" + ")):
        own: list[list[str]] = []
        for factors in (each.split(" : ") for each in product.split(" * ")):
            own += [factors, *(earlier + factors for earlier in own)]
        for term in own:
            terms.setdefault(frozenset(term), list(dict.fromkeys(term)))
    return list(terms.values())
