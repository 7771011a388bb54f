"""Arrays that carry their exact first and second derivatives.

A formula written once in jets gives the solver its gradient and Hessian, and the variance its
slopes, by the chain rule.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from popcli.core.arrays import Array, Mask

Key = TypeVar("Key")
Constant = Array | float


class Jet:
    """`slopes[i]` and `curvatures[i, j]`, i ≤ j, are by variable. One that is absent is zero."""

    __slots__ = ("curvatures", "slopes", "value")
    # Makes `array * jet` come here, rather than build an array of jets.
    __array_ufunc__ = None

    def __init__(
        self,
        value: Any,
        slopes: dict[int, Any] | None = None,
        curvatures: dict[tuple[int, int], Any] | None = None,
    ) -> None:
        self.value: Array = value
        self.slopes = slopes or {}
        self.curvatures = curvatures or {}

    def __add__(self, other: "Jet | Constant") -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.slopes, self.curvatures)
        return Jet(
            self.value + other.value,
            _added(self.slopes, other.slopes),
            _added(self.curvatures, other.curvatures),
        )

    def __mul__(self, other: "Jet | Constant") -> "Jet":
        if not isinstance(other, Jet):
            return Jet(
                self.value * other, _scaled(self.slopes, other), _scaled(self.curvatures, other)
            )
        curvatures = _added(
            _scaled(self.curvatures, other.value), _scaled(other.curvatures, self.value)
        )
        for i, mine in self.slopes.items():
            for j, theirs in other.slopes.items():
                cross = 2 * mine * theirs if i == j else mine * theirs
                curvatures = _added(curvatures, {(min(i, j), max(i, j)): cross})
        slopes = _added(_scaled(self.slopes, other.value), _scaled(other.slopes, self.value))
        return Jet(self.value * other.value, slopes, curvatures)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Jet":
        return self * -1.0

    def __sub__(self, other: "Jet | Constant") -> "Jet":
        return self + -other

    def __rsub__(self, other: Constant) -> "Jet":
        return -self + other

    def __truediv__(self, other: "Jet") -> "Jet":
        inverse = 1 / other.value
        return self * other.through(inverse, -(inverse**2), 2 * inverse**3)

    def through(self, value: Array, slope: Array, curvature: Array) -> "Jet":
        """f(self), given f, f' and f'' at this jet's value."""
        bends = {
            (i, j): curvature * first * second
            for i, first in self.slopes.items()
            for j, second in self.slopes.items()
            if i <= j
        }
        return Jet(
            value, _scaled(self.slopes, slope), _added(_scaled(self.curvatures, slope), bends)
        )

    def exp(self) -> "Jet":
        value = np.exp(self.value)
        return self.through(value, value, value)

    def log(self) -> "Jet":
        inverse = 1 / self.value
        return self.through(np.log(self.value), inverse, -(inverse**2))

    def log1p(self) -> "Jet":
        inverse = 1 / (1 + self.value)
        return self.through(np.log1p(self.value), inverse, -(inverse**2))

    def map(self, linear: Callable[[Array], Array]) -> "Jet":
        """Apply a linear operation, such as a sum or a selection, to every part."""

        def applied(part: Array) -> Array:
            return linear(np.broadcast_to(part, self.value.shape))

        return Jet(
            linear(self.value),
            {key: applied(part) for key, part in self.slopes.items()},
            {key: applied(part) for key, part in self.curvatures.items()},
        )

    def where(self, condition: Mask, other: "Jet") -> "Jet":
        """This jet where the condition holds, and the other elsewhere."""

        def chosen(mine: dict[Key, Any], theirs: dict[Key, Any]) -> dict[Key, Any]:
            keys = mine | theirs
            return {key: np.where(condition, mine.get(key, 0), theirs.get(key, 0)) for key in keys}

        return Jet(
            np.where(condition, self.value, other.value),
            chosen(self.slopes, other.slopes),
            chosen(self.curvatures, other.curvatures),
        )


def _added(first: dict[Key, Any], second: dict[Key, Any]) -> dict[Key, Any]:
    total = dict(first)
    for key, part in second.items():
        total[key] = total[key] + part if key in total else part
    return total


def _scaled(parts: dict[Key, Any], factor: Constant) -> dict[Key, Any]:
    return {key: part * factor for key, part in parts.items()}
