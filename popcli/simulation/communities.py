"""Communities of known make-up, and samples of their units."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from popcli.core.arrays import Array

Shape = tuple[int, int]
# Once the chances are capped at 1, this gives them the published model's CV of 1.17.
LOGNORMAL_SIGMA = 1.05

# Each model's mean chance of detection in a unit, and how its species' relative chances are drawn.
MODELS: dict[str, tuple[float, Callable[[Generator, Shape], Array]]] = {
    "homogeneous": (0.1, lambda rng, shape: np.ones(shape)),
    "uniform": (0.12, lambda rng, shape: 1 - rng.random(shape)),
    "broken-stick": (0.15, lambda rng, shape: rng.standard_exponential(shape)),
    "lognormal": (0.15, lambda rng, shape: rng.lognormal(0, LOGNORMAL_SIGMA, shape)),
}


def draw_chances(rng: Generator, model: str, shape: Shape) -> Array:
    """Each species' chance of being in a unit, as (replicates, species)."""
    mean, draw = MODELS[model]
    relative = draw(rng, shape)
    return np.minimum(relative * (mean / relative.mean(axis=1, keepdims=True)), 1)


def draw_frequencies(rng: Generator, chances: Array, units: int, total_units: int | None) -> Array:
    """In how many of the sampled units each species is found.

    With `total_units`, each species occupies at least one of them. The units are exchangeable, so
    the sample may as well be the first few: draw the first that is occupied, a truncated geometric,
    and the later ones are free of the condition.
    """
    if total_units is None:
        return rng.binomial(units, chances).astype(float)
    with np.errstate(divide="ignore"):
        log_absent = np.log1p(-chances)
    anywhere = -np.expm1(total_units * log_absent)
    empty_before = np.floor(np.log1p(-rng.random(chances.shape) * anywhere) / log_absent)
    later = units - 1 - np.minimum(empty_before, total_units - 1).astype(np.int64)
    return np.where(later >= 0, 1.0 + rng.binomial(np.maximum(later, 0), chances), 0)
