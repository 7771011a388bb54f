"""From a formula and the columns that it names to a checked design."""

from collections.abc import Sequence

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.coding import blocks, coded
from popcli.core.counts.data import Category, Design, Numbers, Term
from popcli.readers.limits import LARGEST_MATRIX, MOST_COEFFICIENTS
from popcli.readers.names import all_quoted
from popcli.readers.plain.covariates.formula import Formula
from popcli.readers.plain.covariates.variables import Variable, polynomials
from popcli.readers.records.table import Column, Table
from popcli.wording import counted, listed, quoted


def build_design(
    formula: Formula, table: Table, weights: Array, categories: Sequence[Variable]
) -> Design:
    """`table` has a row for each cell, and `weights` its number of units."""
    values = {
        each: category(table.column(each.columns[0]), each.levels)
        if each in categories
        else _numbers(each, table, weights)
        for each in formula.variables
    }
    for variable, value in values.items():
        if _is_constant(value):
            cause = f"{quoted(variable.name)} is constant: all units have the same value."
            raise table.refusal(f"{cause} Take it out of the {formula.title}.")
    terms = [Term({each.name: values[each] for each in term}) for term in formula.terms]
    runs = list(blocks(terms, formula.intercept))
    most = min(MOST_COEFFICIENTS, LARGEST_MATRIX // len(table))
    if (size := sum(block.size for block in runs)) > most:
        largest = max(runs, key=lambda block: block.size)
        raise table.refusal(
            f"the {formula.title} has {counted(size, 'coefficient')}, {largest.size:,} of them "
            f"for {quoted(largest.term.name)}. The limit for these data is {most}."
        )
    design, left_out = coded(terms, formula.intercept, len(table), formula.response or "")
    if column := next((each for each in left_out if not each.is_empty), None):
        others = all_quoted(column.partners)
        fault = f"follows from {others} (they are collinear)" if others else "is constant"
        cause = f"{quoted(column.name)} {fault}. Take a term out of the {formula.title}."
        raise table.refusal(cause)
    if empty := listed([each.name for each in left_out], most=6):
        message = "No unit has some combinations of the categories, so these have no coefficient"
        table.source.note("empty_combinations", f"{message}: {empty}.")
    return design


def category(column: Column, wanted: Sequence[str] = ()) -> Category:
    """The levels that occur, in the order `wanted`, else the column's own, else sorted."""
    used, codes = np.unique(column.codes, return_inverse=True)
    texts = [column.texts[code] for code in used.tolist()]
    for level in (each for each in wanted if each not in texts):
        raise column.source.refusal(f"no unit has the level {quoted(level)} of {column.label}.")
    numbers = np.nan_to_num(column.lexicon.reals.values[used], nan=np.inf).tolist()
    places = {text: at for at, text in enumerate(dict.fromkeys([*wanted, *column.levels]))}
    ranks = [places.get(text, len(places)) for text in texts]
    order = sorted(
        range(len(texts)), key=lambda at: (ranks[at], numbers[at], texts[at].casefold(), texts[at])
    )
    name = column.name or column.label
    labels = tuple(f"{name}={texts[at]}" for at in order)
    return Category(labels, np.argsort(order)[codes], name, texts[order[0]])


def _numbers(variable: Variable, table: Table, weights: Array) -> Numbers:
    columns = [table.column(name) for name in variable.columns]
    values = variable.evaluate([each.real_numbers(each.label) for each in columns], weights)
    first, cell = columns[0], f"{columns[0].label} is {{cell}}"
    first.refuse(~np.isfinite(values), f"{cell}, for which {variable.name} has no finite value.")
    largest = 1e100 ** (1 / (variable.degree or 1))
    first.refuse(np.abs(values) > largest, f"{cell}, which is too large.")
    if variable.degree is None:
        return Numbers((variable.name,), values[:, None])
    if (distinct := len(np.unique(values))) <= variable.degree:
        cause = f"{variable.name} needs more than {counted(distinct, 'distinct value')}."
        raise table.refusal(cause)
    degrees = range(1, variable.degree + 1)
    labels = tuple(f"{variable.name}[{degree}]" for degree in degrees)
    if variable.raw:
        return Numbers(labels, values[:, None] ** degrees)
    return Numbers(labels, polynomials(values, weights, variable.degree))


def _is_constant(value: Category | Numbers) -> bool:
    if isinstance(value, Category):
        return len(value.labels) == 1
    return bool(np.ptp(value.matrix) <= 1e-14 * np.abs(value.matrix).max())
