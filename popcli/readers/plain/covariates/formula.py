"""Model formulas. Nothing in one is run: it is split into variables and R's operators."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from popcli.errors import UsageError
from popcli.readers.limits import MOST_COEFFICIENTS
from popcli.readers.plain.covariates.operators import Token, expand
from popcli.readers.plain.covariates.variables import NAME, Variable, parse_variable
from popcli.wording import quoted

LONGEST_FORMULA = 5_000
OPERATOR = re.compile(r"\s+|\*\*|%in%|[-+*/:^()]|\d+(?![\w.])")
VARIABLE = re.compile(rf"(?:{NAME})(?P<call>\s*\()?")
QUOTED_OR_BRACKET = re.compile(r"`[^`]*`|'[^']*'|\"[^\"]*\"|[()]")
SIDES = re.compile(r"((?:`[^`]*`|[^`~])*)~(.*)", re.DOTALL)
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
    if not (tokens := _tokens(right, dot)):
        raise UsageError("has nothing after the ~. For no covariates, write '~ 1'.")
    intercept, terms = expand(tokens)
    known = tuple(sorted((term for term in terms if DOT not in term), key=len))
    if not (intercept or terms):
        raise UsageError("has neither an intercept nor a covariate.")
    if intercept + len(terms) > MOST_COEFFICIENTS:
        raise UsageError(f"has more terms than the limit of {MOST_COEFFICIENTS}.")
    variables = dict.fromkeys(each for each in tokens if isinstance(each, Variable))
    mentioned = tuple(name for each in variables for name in each.columns)
    response = left.strip("`") or None
    return Formula(text, title, response, intercept, known, mentioned, DOT in variables)


def _tokens(text: str, dot: Sequence[str] | None) -> list[Token]:
    tokens: list[Token] = []
    at = 0
    while at < len(text):
        if match := OPERATOR.match(text, at):
            tokens += match[0].replace("**", "^").split()
            at = match.end()
        elif match := VARIABLE.match(text, at):
            end = _closing_bracket(text, match.end()) if match["call"] else match.end()
            tokens.append(parse_variable(text[at:end]))
            at = end
        elif text[at] == ".":
            others = [DOT] if dot is None else [Variable(name, (name,)) for name in dot]
            tokens.append("(")
            for each in others:
                tokens += ["+", each]
            tokens.append(")")
            at += 1
        else:
            raise UsageError(
                f"cannot have {quoted(text[at:])}. Name each column, between `back quotes` if it "
                "has spaces or signs."
            )
    return tokens


def _closing_bracket(text: str, start: int) -> int:
    depth = 1
    for match in QUOTED_OR_BRACKET.finditer(text, start):
        depth += {"(": 1, ")": -1}.get(match[0], 0)
        if not depth:
            return match.end()
    raise UsageError("has a bracket that is never closed.")
