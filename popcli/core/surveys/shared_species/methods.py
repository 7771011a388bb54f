"""The table of estimators, and their standard errors and intervals for a batch of Q tables."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from popcli.core import envelope
from popcli.core.arrays import Array
from popcli.core.numerics.delta import formula_variance
from popcli.core.numerics.normal_limits import log_interval, wald_interval
from popcli.core.surveys.shared_species import formulas
from popcli.core.surveys.shared_species.formulas import Overlap
from popcli.core.surveys.shared_species.samples import CLASSES, Efforts

# Past this share of the units, estimators that assume replacement run high.
LARGE_FRACTION = 0.4
INTERVALS = {"log": log_interval, "wald": wald_interval}
# With no rare species in the samples, this many may still have been missed.
LEAST_REACH = 3


@dataclass(frozen=True)
class Method:
    unseen: Callable[[Overlap], Array]
    interval: str
    needs_totals: bool = False


METHODS = {
    "pan": Method(formulas.pan, "log"),
    "pan-bc": Method(formulas.pan_bias_corrected, "log"),
    "bb": Method(formulas.beta_binomial, "log"),
    "wbb1": Method(formulas.finite_beta_binomial_1, "wald", needs_totals=True),
    "wbb2": Method(formulas.finite_beta_binomial_2, "wald", needs_totals=True),
    "wchao2": Method(formulas.finite_chao, "log", needs_totals=True),
    "robust": Method(formulas.beta_binomial, envelope.INTERVAL),
}


class Estimates(NamedTuple):
    """A value for each table."""

    estimate: Array
    se: Array
    lower: Array
    upper: Array


def default_methods(efforts: Efforts) -> list[str]:
    if efforts[0].units is None:
        return ["pan", "pan-bc"]
    return [name for name, row in METHODS.items() if efforts[0].total_units or not row.needs_totals]


def recommended_method(efforts: Efforts) -> str:
    if efforts[0].units is None:
        return "pan"
    return "wbb1" if are_large_fractions(efforts) else "robust"


def are_large_fractions(efforts: Efforts) -> bool:
    """By their geometric mean, which in simulation parts the designs that suit each method."""
    first, second = efforts
    return round(first.fraction * second.fraction - LARGE_FRACTION**2, 12) > 0


def estimate_tables(name: str, cells: Array, efforts: Efforts, level: float) -> Estimates:
    method = METHODS[name]
    if method.interval != envelope.INTERVAL:
        return _by_formula(method, cells, efforts, level)
    own, least, most = (
        _by_formula(Method(formula, "log"), cells, efforts, level)
        for formula in (method.unseen, formulas.pan, formulas.pan_doubled)
    )
    upper = np.maximum(most.upper, cells.sum(axis=(1, 2)) + LEAST_REACH)
    return Estimates(own.estimate, np.full(len(cells), np.nan), np.floor(least.lower), upper)


def _by_formula(method: Method, cells: Array, efforts: Efforts, level: float) -> Estimates:
    def formula(flat: Array) -> Array:
        # Both sides of each np.where are computed, and the unused one may divide by zero.
        with np.errstate(all="ignore"):
            return method.unseen(Overlap(flat.reshape(*flat.shape[:-1], CLASSES, CLASSES), efforts))

    flat = cells.reshape(len(cells), -1)
    observed, unseen = flat.sum(axis=1), formula(flat)
    variance = np.where(observed > 0, formula_variance(formula, flat), 0)
    limits = INTERVALS[method.interval](observed, unseen, variance, level)
    return Estimates(observed + unseen, np.sqrt(variance), *limits)
