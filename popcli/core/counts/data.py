"""A data set of counts: its distinct (count, covariates) cells, with a weight each."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.results import Note, Origin

if TYPE_CHECKING:
    from popcli.core.histories import Histories


@dataclass(frozen=True)
class Factor:
    """A division of the cells. `labels` read like "gender=female"; `codes` index them, by cell."""

    labels: tuple[str, ...]
    codes: Integers


@dataclass(frozen=True)
class Category(Factor):
    """A variable with levels, of which the first is the `reference` for the others."""

    column: str
    reference: str


@dataclass(frozen=True)
class Numbers:
    """A variable with a row of `matrix` for each cell, and a label for each column."""

    labels: tuple[str, ...]
    matrix: Array


@dataclass(frozen=True)
class Term:
    """One term of a formula, the intercept aside: the product of its variables."""

    variables: Mapping[str, Category | Numbers]

    @property
    def name(self) -> str:
        return ":".join(self.variables)

    @property
    def factors(self) -> frozenset[str]:
        """It is marginal to any term that has them all."""
        return frozenset(self.variables)

    @property
    def categories(self) -> list[Category]:
        return [each for each in self.variables.values() if isinstance(each, Category)]

    @cached_property
    def levels(self) -> Factor | None:
        """The combinations that occur, if all the variables are categories."""
        return crossed(self.categories) if len(self.categories) == len(self.variables) else None


@dataclass(frozen=True)
class Design:
    """The covariates of the rate: a matrix of full rank, with a row for each cell.

    `others` has a design on the same cells for "alpha" or "omega", if that has covariates too.
    """

    response: str
    matrix: Array
    columns: tuple[str, ...]
    terms: tuple[Term, ...]
    others: Mapping[str, "Design"] = field(default_factory=dict)
    has_intercept: bool = True
    log_exposure: Array | None = None

    @property
    def formula(self) -> str:
        terms = [*([] if self.has_intercept else ["0"]), *(term.name for term in self.terms)]
        left = self.response if re.fullmatch(r"[\w.]*", self.response) else f"`{self.response}`"
        return f"{left} ~ {' + '.join(terms) or '1'}".lstrip()

    @property
    def varies(self) -> bool:
        """Whether any parameter differs between units."""
        elsewhere = any(each.varies for each in self.others.values())
        return bool(self.terms) or self.log_exposure is not None or elsewhere

    @property
    def references(self) -> dict[str, str]:
        """For each category, the level that the others are compared with."""
        return {each.column: each.reference for term in self.terms for each in term.categories}


@dataclass(frozen=True)
class Rows:
    """Where the units stand in the file: the line and the cell of each row that was kept."""

    lines: Integers
    cells: Integers


@dataclass(frozen=True)
class CountData:
    """Counts are 1 or more and weights positive. A count may repeat only with a design or strata.

    Cells whose count is `pooled_from` mean "that many or more", and no count is larger.
    `occasion_totals` has the number of units seen on each occasion, where the data show that, and
    `histories` has the occasions on which each was seen.
    """

    origin: Origin
    counts: Integers
    weights: Array
    pooled_from: int | None = None
    design: Design | None = None
    strata: tuple[Factor, ...] = ()
    rows: Rows | None = None
    notes: tuple[Note, ...] = ()
    occasion_totals: Integers | None = None
    histories: "Histories | None" = None


def crossed(factors: Sequence[Factor]) -> Factor:
    """The combinations that occur, labelled like "sex=f, age=old"."""
    codes = np.zeros_like(factors[0].codes)
    for factor in factors:
        joint = codes * len(factor.labels) + factor.codes
        _, firsts, codes = np.unique(joint, return_index=True, return_inverse=True)
    named = [[factor.labels[code] for code in factor.codes[firsts]] for factor in factors]
    return Factor(tuple(map(", ".join, zip(*named, strict=True))), codes)
