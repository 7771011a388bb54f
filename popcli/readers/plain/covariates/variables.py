"""A formula's variables: a column, or one of a few functions of columns.

A call is parsed into a tree, which is checked and later walked here. Python never evaluates it.
"""

import ast
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np

from popcli.core.arrays import Array
from popcli.errors import UsageError
from popcli.readers.limits import HIGHEST_DEGREE
from popcli.wording import quoted

NAME = r"`[^`]+`|\.?\w[\w.]*"
TOKEN = re.compile(rf"""'[^']*'|"[^"]*"|[\d.]+(?:e[+-]?\d+)?(?![\w.])|({NAME})(\s*(?:\(|=))?""")
TRUTH = {"True": "True", "TRUE": "True", "False": "False", "FALSE": "False"}
ARITHMETIC: dict[type[ast.AST], Callable[[Array, Array], Array]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
FUNCTIONS = ("log", "sqrt", "scale", "center")
# The functions that can only be outermost, and their further arguments in order.
SETTINGS = {"C": ("levels",), "poly": ("degree", "raw")}
DEEPEST = 50


@dataclass(frozen=True)
class Variable:
    """In `tree`, the column `columns[i]` is called ci. A bare column has no tree."""

    name: str
    columns: tuple[str, ...] = field(compare=False)
    tree: ast.expr | None = field(default=None, compare=False)
    is_category: bool = field(default=False, compare=False)
    levels: tuple[str, ...] = field(default=(), compare=False)
    degree: int | None = field(default=None, compare=False)
    raw: bool = field(default=False, compare=False)

    def evaluate(self, columns: Sequence[Array], weights: Array) -> Array:
        """Its value in each cell, before any `poly`. What has no value is NaN or infinite."""
        values = {f"c{place}": column for place, column in enumerate(columns)}
        with np.errstate(all="ignore"):
            return _evaluate(self.tree or ast.Name("c0"), values, weights)


def parse_variable(text: str) -> Variable:
    if re.fullmatch(NAME, text):
        return Variable(text.strip("`"), (text.strip("`"),))
    columns: list[str] = []

    def stand_in(token: re.Match[str]) -> str:
        if token[1] is None or token[2] or token[1] in TRUTH:
            return TRUTH.get(token[0], token[0])
        columns.append(token[1].strip("`"))
        return f"c{len(columns) - 1}"

    try:
        tree = ast.parse(TOKEN.sub(stand_in, text).replace("^", "**"), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        _forbid(text)
    function = (
        tree.func.id if isinstance(tree, ast.Call) and isinstance(tree.func, ast.Name) else ""
    )
    settings: dict[str, object] = {}
    if isinstance(tree, ast.Call) and function in SETTINGS and tree.args:
        settings, tree = _settings(tree, SETTINGS[function], text), tree.args[0]
    if not columns or not _is_allowed(tree, 0):
        _forbid(text)
    name = re.sub(r",\s*", ", ", re.sub(r"\s*([()])\s*", r"\1", text))
    if function == "C":
        levels = settings.get("levels", [])
        if not isinstance(tree, ast.Name) or not isinstance(levels, list | tuple):
            raise UsageError(f"needs C(x) or C(x, levels=['b', 'a']), not {quoted(text)}.")
        return Variable(name, tuple(columns), is_category=True, levels=tuple(map(str, levels)))
    if function != "poly":
        return Variable(name, tuple(columns), tree)
    degree = settings.get("degree", 1)
    if not isinstance(degree, int) or not 1 <= degree <= HIGHEST_DEGREE:
        raise UsageError(f"needs a degree from 1 to {HIGHEST_DEGREE} in {quoted(text)}.")
    return Variable(name, tuple(columns), tree, degree=degree, raw=bool(settings.get("raw")))


def polynomials(values: Array, weights: Array, degree: int) -> Array:
    """Orthonormal over the units, as R's `poly` makes them: a column for each degree from 1."""
    centred = values - np.average(values, weights=weights)
    centred /= np.abs(centred).max()
    basis = [np.full(len(values), weights.sum() ** -0.5)]
    for _ in range(degree):
        column = centred * basis[-1]
        # Twice over, since once leaves rounding errors that grow with the degree.
        for earlier in basis + basis:
            column = column - earlier * (weights @ (earlier * column))
        basis.append(column / np.sqrt(weights @ column**2))
    return np.column_stack(basis[1:])


def _settings(call: ast.Call, names: tuple[str, ...], text: str) -> dict[str, object]:
    given = dict(zip(names, call.args[1:], strict=False))
    given |= {keyword.arg or "": keyword.value for keyword in call.keywords}
    if len(given) != len(call.args) - 1 + len(call.keywords) or given.keys() - set(names):
        _forbid(text)
    try:
        return {name: ast.literal_eval(node) for name, node in given.items()}
    except (ValueError, TypeError):
        _forbid(text)


def _is_allowed(node: ast.expr, depth: int) -> bool:
    match node:
        case ast.Name(id=name):
            return re.fullmatch(r"c\d+", name) is not None
        case ast.Constant(value=int(number) | float(number)):
            return abs(number) < 1e300
        case ast.UnaryOp(op=ast.USub(), operand=only):
            parts = [only]
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in ARITHMETIC:
            parts = [left, right]
        case ast.Call(func=ast.Name(id=name), args=[only], keywords=[]) if name in FUNCTIONS:
            parts = [only]
        case _:
            return False
    return depth < DEEPEST and all(_is_allowed(part, depth + 1) for part in parts)


def _evaluate(node: ast.expr, columns: Mapping[str, Array], weights: Array) -> Array:
    match node:
        case ast.Name(id=name):
            return columns[name]
        case ast.Constant(value=int(number) | float(number)):
            return np.full(len(weights), float(number))
        case ast.UnaryOp(operand=operand):
            return -_evaluate(operand, columns, weights)
        case ast.BinOp(left=left, op=operator, right=right):
            sides = (_evaluate(side, columns, weights) for side in (left, right))
            return ARITHMETIC[type(operator)](*sides)
        case ast.Call(func=ast.Name(id=name), args=[argument]):
            return _apply(name, _evaluate(argument, columns, weights), weights)
    raise AssertionError(f"{ast.dump(node)} was not checked")


def _apply(function: str, values: Array, weights: Array) -> Array:
    if function in ("log", "sqrt"):
        return np.log(values) if function == "log" else np.sqrt(values)
    # A value that is not finite stays where it is, so that its line can be named.
    if not np.isfinite(values).all():
        return values
    if np.ptp(values) == 0:
        return np.zeros_like(values)
    centred = values - np.average(values, weights=weights)
    if function == "center":
        return centred
    centred /= np.abs(centred).max()
    return centred / np.sqrt(weights @ centred**2 / (weights.sum() - 1))


def _forbid(text: str) -> NoReturn:
    raise UsageError(
        f"cannot have {quoted(text)}. It may use columns, and the functions log(x), "
        "sqrt(x), scale(x), center(x), poly(x, 2) and C(x)."
    )
