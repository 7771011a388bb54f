"""Reading the columns that describe the units, and collapsing equal rows into cells."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.counts.data import CountData, Factor
from popcli.core.results import Note, Origin
from popcli.errors import InputError
from popcli.readers.layouts.counts.missing import doubtful_names, without_missing
from popcli.readers.layouts.counts.request import Request
from popcli.readers.layouts.counts.sightings import Sightings
from popcli.readers.layouts.covariates.design import Category, Numbers, build_design
from popcli.readers.layouts.covariates.formula import Formula
from popcli.readers.layouts.covariates.variables import Variable, polynomials
from popcli.readers.names import plain, quoted
from popcli.readers.records.numbering import combinations
from popcli.readers.tables.table import Column, Table
from popcli.wording import counted, listed


def with_covariates(rows: Sightings, origin: Origin, request: Request) -> CountData:
    options = request.options
    formula = request.formula or Formula(None, True, ())
    rows, categories = _complete_rows(rows, formula, request)
    table = rows.as_table()
    numbers = {
        name: table.column(name).real_numbers(table.column(name).label)
        for variable in formula.variables
        if variable not in categories
        for name in variable.columns
    }
    texts = [*(variable.columns[0] for variable in categories), *options.strata]
    exposure = [_exposure(table.column(options.exposure))] if options.exposure else []
    codes = [table.column(name).codes for name in texts]
    cells, firsts = combinations(rows.counts, *numbers.values(), *codes, *exposure)
    data = rows.as_data(origin, rows.counts[firsts], cells)

    table = table.take(firsts)
    numbers = {name: values[firsts] for name, values in numbers.items()}
    notes = [note for name in dict.fromkeys(texts) for note in _doubts(table.column(name))]
    design = None
    if request.formula or options.exposure:
        values = {
            variable: _category(table.column(variable.columns[0]), variable.levels)
            if variable in categories
            else _numbers(variable, table, numbers, data.weights)
            for variable in formula.variables
        }
        log_exposure = np.log(exposure[0][firsts]) if exposure else None
        design, left_out = build_design(table.source, formula, values, len(firsts), log_exposure)
        notes += left_out
    by_position = {table.column(name).position: table.column(name) for name in options.strata}
    divisions = [_category(column) for column in by_position.values()]
    strata = tuple(Factor(each.labels, each.codes) for each in divisions)
    return replace(data, design=design, strata=strata, notes=(*data.notes, *notes))


def _doubts(column: Column) -> list[Note]:
    notes = list(doubtful_names(column, "a category"))
    spellings: dict[str, list[str]] = {}
    for code in np.unique(column.codes).tolist():
        text = column.texts[code]
        spellings.setdefault(
            plain(text) if re.fullmatch(r"[^\W\d]+\.?", text) else text, []
        ).append(text)
    if alike := next((texts for texts in spellings.values() if len(texts) > 1), None):
        message = (
            f"In {column.label}, {listed(list(map(quoted, sorted(alike))))} are read as different "
            "categories. If they are one, spell them alike."
        )
        notes.append(Note("doubtful_name", message))
    return notes


def _complete_rows(
    rows: Sightings, formula: Formula, request: Request
) -> tuple[Sightings, list[Variable]]:
    """The rows that have every covariate, and the variables that are categories."""
    table = rows.as_table()
    categories = [each for each in formula.variables if _is_category(each, table)]
    gaps = []
    for name in request.covariates:
        column = table.column(name)
        gaps.append((column, column.missing if column.is_mostly_numeric else column.blank))
    return without_missing(rows, gaps, request), categories


def _is_category(variable: Variable, table: Table) -> bool:
    if variable.is_category or variable.tree is not None:
        return variable.is_category
    column = table.column(variable.columns[0])
    if not column.is_mostly_numeric:
        return True
    cause = (
        f"{column.label} is {{cell}}, not a number as in most rows. If it is a category, write "
        f"C({variable.name}) in the formula."
    )
    column.refuse(~column.numeric & ~column.missing, cause)
    return column.lexicon.is_zero_padded


def _exposure(column: Column) -> Array:
    values = column.real_numbers("the exposure")
    column.refuse(values <= 0, "the exposure is {cell}, and must be above 0.")
    return values


def _category(column: Column, wanted: Sequence[str] = ()) -> Category:
    """The levels that occur, in the order `wanted`, and else in that of their numbers or names."""
    used, codes = np.unique(column.codes, return_inverse=True)
    texts = [column.texts[code] for code in used.tolist()]
    for level in wanted:
        if level not in texts:
            raise InputError(
                column.source, f"no unit has the level {quoted(level)} of {column.label}."
            )
    numbers = np.nan_to_num(column.lexicon.reals.values[used], nan=np.inf).tolist()
    ranks = [wanted.index(text) if text in wanted else len(wanted) for text in texts]
    order = sorted(
        range(len(texts)), key=lambda at: (ranks[at], numbers[at], texts[at].casefold(), texts[at])
    )
    places: Integers = np.argsort(order)[codes]
    return Category(column.name or column.label, [texts[at] for at in order], places)


def _numbers(
    variable: Variable, table: Table, columns: dict[str, Array], weights: Array
) -> Numbers:
    values = variable.evaluate(columns, weights)
    first = table.column(variable.columns[0])
    cause = f"{first.label} is {{cell}}, for which {variable.name} has no finite value."
    first.refuse(~np.isfinite(values), cause)
    first.refuse(
        np.abs(values) > 1e100 ** (1 / (variable.degree or 1)),
        f"{first.label} is {{cell}}, which is too large.",
    )
    if variable.degree is None:
        return Numbers([variable.name], values[:, None])
    if (distinct := len(np.unique(values))) <= variable.degree:
        cause = f"{variable.name} needs more than {counted(distinct, 'distinct value')}."
        raise InputError(table.source, cause)
    degrees = range(1, variable.degree + 1)
    matrix = (
        values[:, None] ** degrees
        if variable.raw
        else polynomials(values, weights, variable.degree)
    )
    return Numbers([f"{variable.name}[{degree}]" for degree in degrees], matrix)
