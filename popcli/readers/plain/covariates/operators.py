"""A formula's operators, with the meaning and the precedence that they have in R."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TypeAlias

from popcli.errors import UsageError
from popcli.readers.plain.covariates.variables import Variable

Token: TypeAlias = Variable | str
Term: TypeAlias = tuple[Variable, ...]

PRECEDENCE: dict[Token, int] = {"+": 1, "-": 1, "*": 2, "/": 2, "%in%": 3, ":": 4, "^": 6}
SIGN_PRECEDENCE = 5
# Expanding a*b*c*... doubles the terms with each variable.
MOST_PRODUCTS = 20_000
HIGHEST_POWER = 99
MISPLACED = "has an operator or a bracket that is missing or out of place."
NUMBER = "may have a number only as 0 or 1, for the intercept, or as a power from 1 to 99."


def expand(tokens: Sequence[Token]) -> tuple[bool, list[Term]]:
    """Whether there is an intercept, and the other terms, each once."""
    expansion = Expansion(tokens)
    try:
        terms = expansion.terms(0, is_added=True)
    except RecursionError:
        raise UsageError("has too many brackets.") from None
    if expansion.tokens:
        raise UsageError(MISPLACED)
    return expansion.intercept, terms


class Expansion:
    """The intercept is no term: the last 0 or 1 decides it, in whichever bracket that stands."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self.tokens = deque(tokens)
        self.intercept = True
        self.products = 0

    def terms(self, above: int, *, is_added: bool) -> list[Term]:
        """Read on until an operator whose precedence is not `above` this one."""
        left = self._operand(is_added)
        while self.tokens and (precedence := PRECEDENCE.get(self.tokens[0], 0)) > above:
            operator = self.tokens.popleft()
            if operator == "^":
                left = self._power(left, self._exponent())
            elif operator == "-":
                removed = set(map(frozenset, self.terms(precedence, is_added=not is_added)))
                left = [term for term in left if frozenset(term) not in removed]
            else:
                left = self._joined(left, operator, self.terms(precedence, is_added=is_added))
        return left

    def _next(self) -> Token:
        if not self.tokens:
            raise UsageError(MISPLACED)
        return self.tokens.popleft()

    def _operand(self, is_added: bool) -> list[Term]:
        token = self._next()
        if isinstance(token, Variable):
            return [(token,)]
        if token == "+":
            return self.terms(SIGN_PRECEDENCE, is_added=is_added)
        if token == "-":
            self.terms(SIGN_PRECEDENCE, is_added=not is_added)
            return []
        if token in ("0", "1"):
            self.intercept = (token == "1") == is_added
            return []
        if token != "(":
            raise UsageError(NUMBER if token.isdecimal() else MISPLACED)
        inside = self.terms(0, is_added=is_added)
        if self._next() != ")":
            raise UsageError(MISPLACED)
        return inside

    def _exponent(self) -> int:
        if (token := self._next()) == "(":
            token = self._next()
            if self._next() != ")":
                raise UsageError(NUMBER)
        if token not in [str(each) for each in range(1, HIGHEST_POWER + 1)]:
            raise UsageError(NUMBER)
        if self.tokens and self.tokens[0] == "^":
            raise UsageError("has a power of a power. Write it as one.")
        return int(str(token))

    def _power(self, base: list[Term], exponent: int) -> list[Term]:
        terms = base
        for _ in range(min(exponent, len(base)) - 1):
            terms = self._crossed(base, terms)
        return terms

    def _joined(self, left: list[Term], operator: Token, right: list[Term]) -> list[Term]:
        if operator == "+":
            return _distinct(left + right)
        # R then drops the other side too, as in 1*a, which is never what was meant.
        if not (left and right):
            raise UsageError(f"needs a column on each side of {operator}, with no minus before it.")
        if operator == ":":
            return self._crossed(left, right)
        if operator == "*":
            return _distinct(left + right + self._crossed(left, right))
        if operator == "/":
            return _distinct(left + self._crossed([tuple(chain(*left))], right))
        return self._crossed(left, [tuple(chain(*right))])

    def _crossed(self, left: list[Term], right: list[Term]) -> list[Term]:
        self.products += len(left) * len(right)
        if self.products > MOST_PRODUCTS:
            raise UsageError("has too many interactions.")
        return _distinct(tuple(dict.fromkeys(one + other)) for one in left for other in right)


def _distinct(terms: Iterable[Term]) -> list[Term]:
    firsts: dict[frozenset[Variable], Term] = {}
    for term in terms:
        firsts.setdefault(frozenset(term), term)
    return list(firsts.values())
