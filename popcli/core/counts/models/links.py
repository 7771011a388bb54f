"""The scales on which alpha and omega take covariates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array
from popcli.core.numerics.jet import Jet
from popcli.core.numerics.jet_functions import softplus

# On either scale the likelihood flattens out far from 0, where a search must not start.
FARTHEST_START = 4


@dataclass(frozen=True)
class Link:
    """`coded` gives the parameter as the solver holds it without covariates; `linear` undoes it."""

    coded: Callable[[Jet], Jet]
    linear: Callable[[Array], Array]

    def start(self, coded: Array) -> Array:
        return np.clip(self.linear(coded), -FARTHEST_START, FARTHEST_START)


def _logistic(x: Jet) -> Jet:
    return (-softplus(-x)).exp()


LINKS = {
    "alpha": Link(softplus, lambda coded: np.log(np.expm1(coded))),
    "omega": Link(_logistic, lambda omega: np.log(omega / (1 - omega))),
}
