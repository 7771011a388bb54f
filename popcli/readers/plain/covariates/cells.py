"""Reading the columns that describe the units, and collapsing equal rows into cells."""

from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.counts.data import Design, Factor, crossed
from popcli.readers.plain.covariates.design import build_design, category
from popcli.readers.plain.covariates.formula import parse_formula
from popcli.readers.plain.covariates.variables import Variable
from popcli.readers.plain.covariates.wanted import Wanted
from popcli.readers.plain.spellings import note_missing_names, note_spellings
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column, Table
from popcli.wording import listed

MOST_CODES = 6
# The usual codes for "other" and "not known".
UNKNOWN_CODES = (7, 8, 9, 77, 88, 98, 99, 999, 9999)


@dataclass(frozen=True)
class Described:
    """`cells` has each row's cell, and `firsts` each cell's first row."""

    cells: Integers
    firsts: Integers
    design: Design | None
    strata: tuple[Factor, ...]


def gaps(table: Table, wanted: Wanted) -> list[tuple[Column, Mask]]:
    """Where each covariate is missing. Those rows must go, or be refused, before `described`."""
    columns = map(table.column, wanted.columns)
    return [(each, each.missing if each.is_mostly_numeric else each.blank) for each in columns]


def described(table: Table, outcomes: Integers, weights: Integers, wanted: Wanted) -> Described:
    """Row i stands for `weights[i]` units. A cell's rows agree in outcome and covariates."""
    variables = [each for formula in wanted.formulas for each in formula.variables]
    categories = [each for each in variables if is_category(each, table)]
    numbers = dict.fromkeys(
        name for each in variables if each not in categories for name in each.columns
    )
    values = [column.real_numbers(column.label) for column in map(table.column, numbers)]
    texts = dict.fromkeys([*(each.columns[0] for each in categories), *wanted.dividers])
    exposure = [_exposure(table.column(wanted.exposure))] if wanted.exposure else []
    codes = [table.column(name).codes for name in texts]
    cells, firsts = combinations(outcomes, *values, *codes, *exposure)

    table, totals = table.take(firsts), np.bincount(cells, weights).astype(float)
    for column in map(table.column, texts):
        note_missing_names(column, "a category")
        note_spellings(column)
    for each in dict.fromkeys(variables):
        if each.tree is None and each not in categories:
            _note_codes(
                table.column(each.columns[0]), each.name, list(map(table.column, wanted.dividers))
            )
    design = None
    if wanted.formulas or exposure:
        formulas = (wanted.formula or parse_formula("~ 1"), *wanted.others.values())
        designs = [build_design(each, table, totals, categories) for each in formulas]
        design = replace(
            designs[0],
            others=dict(zip(wanted.others, designs[1:], strict=True)),
            log_exposure=np.log(exposure[0][firsts]) if exposure else None,
        )
    divisions = (tuple(dict.fromkeys(map(table.column, each))) for each in wanted.strata)
    strata = tuple(crossed(list(map(category, each))) for each in dict.fromkeys(divisions))
    return Described(cells, firsts, design, strata)


def is_category(variable: Variable, table: Table) -> bool:
    if variable.is_category or variable.tree is not None:
        return variable.is_category
    column = table.column(variable.columns[0])
    if column.levels or not column.is_mostly_numeric:
        return True
    cause = (
        f"{column.label} is {{cell}}, not a number as in most rows. If it is a category, write "
        f"C({variable.name}) in the formula."
    )
    column.refuse(~column.numeric & ~column.missing, cause)
    return column.lexicon.is_zero_padded


def _note_codes(column: Column, name: str, strata: list[Column]) -> None:
    """A few whole numbers may be the codes of categories, as 1, 2 and 9 are."""
    values = np.unique(column.values)
    if not 3 <= len(values) <= MOST_CODES or (values % 1).any():
        return
    is_apart = values[-1] in UNKNOWN_CODES and values[-1] - values[-2] > values[-2] - values[0]
    if is_apart or column in strata:
        used = listed([f"{each:.0f}" for each in values])
        message = f"The formula takes {column.label} as a number, though it has only {used}."
        column.source.warn("doubtful_category", f"{message} If those are codes, write C({name}).")


def _exposure(column: Column) -> Array:
    values = column.real_numbers("the exposure")
    column.refuse(values <= 0, "the exposure is {cell}, and must be above 0.")
    return values
