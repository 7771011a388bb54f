"""From a formula's terms to a matrix of full rank."""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.data import Category, Design, Numbers, Term, crossed

# A column is collinear when the earlier ones leave less than this share of its spread.
COLLINEAR = 1e-6
CHUNK = 20_000


@dataclass(frozen=True)
class Block:
    """A run of a term's columns: its variables, each with those of its own that take part."""

    term: Term
    parts: list[tuple[Category | Numbers, range]]

    @property
    def size(self) -> int:
        return math.prod(len(indices) for _, indices in self.parts)


@dataclass(frozen=True)
class Redundant:
    """A column that its `partners` determine; `is_empty` if that is for want of units."""

    name: str
    partners: list[str]
    is_empty: bool


def coded(
    terms: Sequence[Term], has_intercept: bool, cells: int, response: str = ""
) -> tuple[Design, list[Redundant]]:
    """The design, and the columns that were left out of it."""
    runs = list(blocks(terms, has_intercept))
    names: list[str] = []
    owners = []
    matrix = np.ones((cells, sum(block.size for block in runs)), order="F")
    for block in runs:
        for choice in itertools.product(*(indices for _, indices in block.parts)):
            chosen = [(value, at) for (value, _), at in zip(block.parts, choice, strict=True)]
            for value, at in chosen:
                matrix[:, len(names)] *= (
                    value.codes == at if isinstance(value, Category) else value.matrix[:, at]
                )
            names.append(":".join(value.labels[at] for value, at in chosen) or "Intercept")
            owners.append(block.term)
    redundant = _redundant(matrix, has_intercept)
    left_out = [
        Redundant(names[at], [names[each] for each in partners], _has_gaps(owners[at]))
        for at, partners in redundant.items()
    ]
    matrix = np.delete(matrix, list(redundant), axis=1) if redundant else matrix
    columns = tuple(name for at, name in enumerate(names) if at not in redundant)
    return Design(response, matrix, columns, tuple(terms), has_intercept=has_intercept), left_out


def with_terms(design: Design, names: Collection[str]) -> Design:
    """The design of a smaller formula on the same cells."""
    kept = [term for term in design.terms if term.name in names]
    smaller, _ = coded(kept, design.has_intercept or not kept, len(design.matrix), design.response)
    return replace(smaller, others=design.others, log_exposure=design.log_exposure)


def blocks(terms: Sequence[Term], has_intercept: bool) -> Iterator[Block]:
    """Treatment coding. A term adds what its categories span that no earlier term did."""
    spanned: set[frozenset[str]] = set()
    intercept = [Term({})] if has_intercept else []
    for term in [*intercept, *terms]:
        categories = [name for name, each in term.variables.items() if isinstance(each, Category)]
        parts = [
            term.factors.difference(absent)
            for size in reversed(range(len(categories) + 1))
            for absent in itertools.combinations(categories, size)
        ]
        parts = [part for part in parts if part not in spanned]
        spanned.update(parts)
        # Where a category is in half of the parts, its reference level stands for the other half.
        shared = frozenset.intersection(*parts)
        merged = len(parts) == 2 ** (len(term.factors) - len(shared))
        for present, reduced in (
            [(term.factors, shared)] if merged else zip(parts, parts, strict=True)
        ):
            indices = [
                (each, range(name in categories and name in reduced, len(each.labels)))
                for name, each in term.variables.items()
                if name in present
            ]
            yield Block(term, indices)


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


def _has_gaps(term: Term) -> bool:
    """Whether no unit has some combination of its categories."""
    sizes = [len(category.labels) for category in term.categories]
    return len(sizes) > 1 and len(crossed(term.categories).labels) < math.prod(sizes)
