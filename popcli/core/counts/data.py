"""A data set of counts: its distinct (count, covariates) cells, with a weight each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from popcli.core.arrays import Array, Integers
from popcli.core.results import Note, Origin


@dataclass(frozen=True)
class Factor:
    """A division of the cells. `labels` read like "gender=female"; `codes` index them, by cell."""

    labels: tuple[str, ...]
    codes: Integers


@dataclass(frozen=True)
class Term:
    """One term of a formula, the intercept aside.

    `factors` are the pieces that it multiplies: it is marginal to any term that has them all.
    `levels` is set when all of them are categories, and has a label for each combination seen.
    """

    name: str
    factors: frozenset[str]
    levels: Factor | None = None


@dataclass(frozen=True)
class Design:
    """The covariates: a matrix of full rank, with a row for each cell.

    `references` maps each category to the level that the others are compared with.
    `with_terms(names)` builds the design of a smaller formula on the same cells.
    """

    formula: str
    matrix: Array
    columns: tuple[str, ...]
    terms: tuple[Term, ...]
    references: Mapping[str, str]
    with_terms: Callable[[Sequence[str]], "Design"]
    log_exposure: Array | None = None


@dataclass(frozen=True)
class Rows:
    """Where the units stand in the file: the line and the cell of each row that was kept."""

    lines: Integers
    cells: Integers


@dataclass(frozen=True)
class CountData:
    """Counts are 1 or more and weights positive. A count may repeat only with a design or strata.

    Cells whose count is `pooled_from` mean "that many or more", and no count is larger.
    """

    origin: Origin
    counts: Integers
    weights: Array
    pooled_from: int | None = None
    design: Design | None = None
    strata: tuple[Factor, ...] = ()
    rows: Rows | None = None
    notes: tuple[Note, ...] = ()
