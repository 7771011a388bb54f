"""From a formula and its variables' values to a matrix of full rank."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.counts.data import Design, Factor, Term
from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.layouts.covariates.formula import Formula, term_name
from popcli.readers.layouts.covariates.variables import Variable
from popcli.readers.limits import LARGEST_MATRIX, MOST_COEFFICIENTS
from popcli.readers.names import quoted
from popcli.wording import counted, listed

# A column is collinear when the earlier ones leave less than this share of its spread.
COLLINEAR = 1e-6
CHUNK = 20_000


@dataclass(frozen=True)
class Category:
    """`codes` index `levels`, by cell. The first level is the reference."""

    name: str
    levels: Sequence[str]
    codes: Integers

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(f"{self.name}={level}" for level in self.levels)

    def column(self, index: int) -> Array:
        return (self.codes == index).astype(float)


@dataclass(frozen=True)
class Numbers:
    labels: Sequence[str]
    matrix: Array

    def column(self, index: int) -> Array:
        return self.matrix[:, index]


Values = Mapping[Variable, Category | Numbers]
Product = tuple[Variable, ...]
# The factors of a run of columns, each with the indices of its own columns that take part.
Block = list[tuple[Category | Numbers, range]]


def build_design(
    source: str, formula: Formula, values: Values, cells: int, log_exposure: Array | None
) -> tuple[Design, list[Note]]:
    for variable, value in values.items():
        _refuse_constant(source, variable, value)
    names, owners, matrix = _columns(source, formula, values, cells)
    terms = {term: _term(term, values) for term in formula.terms}
    redundant = _redundant(matrix, formula.intercept)
    for column, partners in redundant.items():
        if not _has_empty_combinations(owners[column], values):
            others = listed([quoted(names[at]) for at in partners], most=4)
            fault = f"follows from {others} (they are collinear)" if others else "is constant"
            raise InputError(
                source, f"{quoted(names[column])} {fault}. Take a term out of the formula."
            )

    def with_terms(wanted: Sequence[str]) -> Design:
        kept = tuple(term for term in formula.terms if term_name(term) in wanted)
        smaller = replace(formula, terms=kept, intercept=formula.intercept or not kept)
        used = {variable: values[variable] for variable in smaller.variables}
        return build_design(source, smaller, used, cells, log_exposure)[0]

    design = Design(
        str(formula),
        np.delete(matrix, list(redundant), axis=1) if redundant else matrix,
        tuple(name for at, name in enumerate(names) if at not in redundant),
        tuple(terms.values()),
        {each.name: each.levels[0] for each in values.values() if isinstance(each, Category)},
        with_terms,
        log_exposure,
    )
    message = (
        "No unit has some combinations of the categories, so these have no coefficient: "
        f"{listed([names[at] for at in redundant], most=6)}."
    )
    return design, [Note("empty_combinations", message)] if redundant else []


def _refuse_constant(source: str, variable: Variable, value: Category | Numbers) -> None:
    if isinstance(value, Category):
        is_constant = len(value.levels) == 1
    else:
        is_constant = np.ptp(value.matrix) <= 1e-14 * np.abs(value.matrix).max()
    if is_constant:
        cause = f"{quoted(variable.name)} is constant: all units have the same value."
        raise InputError(source, f"{cause} Take it out of the formula.")


def _columns(
    source: str, formula: Formula, values: Values, cells: int
) -> tuple[list[str], list[Product], Array]:
    """Each column's name and term, and the matrix."""
    blocks = list(_blocks(formula, values))
    sizes = [math.prod(len(indices) for _, indices in block) for _, block in blocks]
    if sum(sizes) > (most := min(MOST_COEFFICIENTS, LARGEST_MATRIX // cells)):
        largest = term_name(blocks[sizes.index(max(sizes))][0])
        cause = (
            f"the formula has {counted(sum(sizes), 'coefficient')}, {max(sizes):,} of them for "
            f"{quoted(largest)}. The limit for these data is {most}."
        )
        raise InputError(source, cause)
    names: list[str] = []
    owners = []
    matrix = np.ones((cells, sum(sizes)), order="F")
    for term, block in blocks:
        labels = [value.labels for value, _ in block]
        for choice in itertools.product(*(indices for _, indices in block)):
            for (value, _), index in zip(block, choice, strict=True):
                matrix[:, len(names)] *= value.column(index)
            name = ":".join(each[index] for each, index in zip(labels, choice, strict=True))
            names.append(name or "Intercept")
            owners.append(term)
    return names, owners, matrix


def _blocks(formula: Formula, values: Values) -> Iterator[tuple[Product, Block]]:
    """Treatment coding. A term adds what its categories span that no earlier term did."""
    spanned: set[frozenset[Variable]] = set()
    for term in ((),) * formula.intercept + formula.terms:
        categories = [each for each in term if isinstance(values[each], Category)]
        parts = [
            frozenset(term).difference(absent)
            for size in reversed(range(len(categories) + 1))
            for absent in itertools.combinations(categories, size)
        ]
        parts = [part for part in parts if part not in spanned]
        spanned.update(parts)
        # Where a category is in half of the parts, its reference level stands for the other half.
        shared = frozenset.intersection(*parts)
        merged = len(parts) == 2 ** (len(term) - len(shared))
        for present, reduced in (
            [(frozenset(term), shared)] if merged else zip(parts, parts, strict=True)
        ):
            block = [
                (
                    values[each],
                    range(each in categories and each in reduced, len(values[each].labels)),
                )
                for each in term
                if each in present
            ]
            yield term, block


def _redundant(matrix: Array, has_intercept: bool) -> dict[int, list[int]]:
    """The columns that earlier ones determine, each with those that do. Scale plays no part."""
    centres = matrix.mean(axis=0) * has_intercept
    centres[0] = 0
    sizes = np.maximum(matrix.max(axis=0) - centres, centres - matrix.min(axis=0))
    sizes[sizes <= 1e-14 * np.abs(centres)] = np.inf
    triangle = np.empty((0, matrix.shape[1]))
    for start in range(0, len(matrix), CHUNK):
        chunk = (matrix[start : start + CHUNK] - centres) / sizes
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, chunk]), mode="r"))
    triangle /= np.maximum(np.linalg.norm(triangle, axis=0), 1e-300)
    kept: list[int] = []
    basis = np.empty((len(triangle), 0))
    redundant = {}
    for at, column in enumerate(triangle.T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)
        if (size := np.linalg.norm(rest)) > COLLINEAR:
            kept.append(at)
            basis = np.column_stack([basis, rest / size])
        else:
            shares = np.linalg.lstsq(triangle[:, kept], column)[0]
            redundant[at] = np.compress(np.abs(shares) > 1e-4, kept).tolist()
    return redundant


def _combinations(term: Product, values: Values) -> tuple[list[Category], Integers, Integers]:
    """The term's categories, a cell with each combination that occurs, and each cell's."""
    categories = [value for each in term if isinstance(value := values[each], Category)]
    sizes = [len(category.levels) for category in categories]
    joint = np.ravel_multi_index([category.codes for category in categories], sizes)
    _, firsts, codes = np.unique(joint, return_index=True, return_inverse=True)
    return categories, firsts, codes


def _term(term: Product, values: Values) -> Term:
    levels = None
    if all(isinstance(values[variable], Category) for variable in term):
        categories, firsts, codes = _combinations(term, values)
        named = [np.take(each.labels, each.codes[firsts]).tolist() for each in categories]
        levels = Factor(tuple(map(", ".join, zip(*named, strict=True))), codes)
    return Term(term_name(term), frozenset(variable.name for variable in term), levels)


def _has_empty_combinations(term: Product, values: Values) -> bool:
    if sum(isinstance(values[variable], Category) for variable in term) < 2:
        return False
    categories, firsts, _ = _combinations(term, values)
    return len(firsts) < math.prod(len(category.levels) for category in categories)
