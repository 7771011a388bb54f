"""Model formulas. Nothing in one is run: formulaic sees only the operators, between stand-ins."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NoReturn

from popcli.errors import UsageError
from popcli.readers.layouts.covariates.variables import NAME, Variable, parse_variable
from popcli.readers.limits import MOST_COEFFICIENTS
from popcli.readers.names import plain, quoted

LONGEST_FORMULA = 5_000
OPERATOR = re.compile(r"\s+|\*\*|%in%|[-+*/:^()]|\d+(?![\w.])")
VARIABLE = re.compile(rf"(?:{NAME})(?P<call>\s*\()?")
QUOTED_OR_BRACKET = re.compile(r"`[^`]*`|'[^']*'|\"[^\"]*\"|[()]")
SIDES = re.compile(r"((?:`[^`]*`|[^`~])*)~(.*)", re.DOTALL)
# Expanding a*b*c*... doubles the terms with each variable.
MOST_CROSSED = 10


@dataclass(frozen=True)
class Formula:
    """Each term is the product of its variables. Main effects come before interactions."""

    response: str | None
    intercept: bool
    terms: tuple[tuple[Variable, ...], ...]

    @property
    def variables(self) -> list[Variable]:
        return list(dict.fromkeys(variable for term in self.terms for variable in term))

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for each in self.variables for name in each.columns))

    def __str__(self) -> str:
        right = " + ".join([*([] if self.intercept else ["0"]), *map(term_name, self.terms)])
        left = self.response or ""
        left = left if re.fullmatch(r"[\w.]*", left) else f"`{left}`"
        return f"{left} ~ {right or '1'}".lstrip()


def term_name(term: tuple[Variable, ...]) -> str:
    return ":".join(variable.name for variable in term)


@lru_cache(maxsize=1)
def parse_formula(text: str) -> Formula:
    if len(text) > LONGEST_FORMULA:
        _refuse(f"is longer than the limit of {LONGEST_FORMULA:,} characters.")
    if not (sides := SIDES.fullmatch(text)):
        _refuse("needs a ~, as in 'count ~ age + sex'.")
    left, right = (side.strip() for side in sides.groups())
    if left and not re.fullmatch(NAME, left):
        _refuse(f"must have one column, the count, before the ~, not {quoted(left)}.")
    skeleton, variables = _with_stand_ins(right)
    terms = _expand(skeleton)
    named = [tuple(variables[factor] for factor in term) for term in terms if term]
    formula = Formula(left.strip("`") or None, [] in terms, tuple(sorted(named, key=len)))
    if not terms:
        _refuse("has neither an intercept nor a covariate.")
    if len(terms) > MOST_COEFFICIENTS:
        _refuse(f"has more terms than the limit of {MOST_COEFFICIENTS}.")
    if formula.response and plain(formula.response) in set(map(plain, formula.columns)) - {""}:
        _refuse(f"has the count {quoted(formula.response)} on both sides.")
    return formula


def _with_stand_ins(text: str) -> tuple[str, dict[str, Variable]]:
    """The text with v0, v1, ... for its variables, and the variable that each stands for."""
    stand_ins: dict[Variable, str] = {}
    pieces, at = [], 0
    while at < len(text):
        if match := OPERATOR.match(text, at):
            pieces.append(match[0].strip())
            at = match.end()
        elif match := VARIABLE.match(text, at):
            end = _closing_bracket(text, match.end()) if match["call"] else match.end()
            variable = parse_variable(text[at:end])
            pieces.append(stand_ins.setdefault(variable, f"v{len(stand_ins)}"))
            at = end
        else:
            _refuse(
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
    raise UsageError("the formula has a bracket that is never closed.")


def _expand(skeleton: str) -> list[list[str]]:
    """Each term's factors. The intercept is the term with none."""
    if not skeleton:
        _refuse("has nothing after the ~. For no covariates, write '~ 1'.")
    # The usual formula is a plain sum, which is not worth importing formulaic and pandas for.
    if re.fullmatch(r"1|v\d+(?: \+ v\d+)*", skeleton):
        return [[], *([name] for name in dict.fromkeys(re.findall(r"v\d+", skeleton)))]
    powers = [int(power) for power in re.findall(r"(?:\^|\*\*)[ (]*(\d+)", skeleton)]
    crossed = max(part.count("*") for part in re.split(r"(?<=\d) \+ (?![^(]*\))", skeleton))
    if (
        crossed >= MOST_CROSSED
        or len(set(re.findall(r"v\d+", skeleton))) ** min(sum(powers), 99) > 1e5
    ):
        _refuse("has too many interactions.")
    from formulaic import Formula as Expansion
    from formulaic.errors import FormulaicError

    try:
        terms = [[factor.expr for factor in term.factors] for term in Expansion(skeleton)]
    except (FormulaicError, RecursionError, StopIteration, TypeError, ValueError):
        _refuse("has an operator or a bracket that is missing or out of place.")
    if any(not factor.startswith("v") for term in terms for factor in term if term != ["1"]):
        _refuse("may have a number only as 0 or 1, for the intercept, or as a power.")
    return [[] if term == ["1"] else term for term in terms]


def _refuse(cause: str) -> NoReturn:
    raise UsageError(f"the formula {cause}")
