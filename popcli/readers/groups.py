"""What is known of each group: the variables of --across, from the data or from --group-data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Self

import numpy as np

from popcli.core.counts.coding import blocks
from popcli.core.counts.data import Design, Numbers, Term
from popcli.core.results import Note, Origin
from popcli.errors import InputError, UsageError, did_you_mean
from popcli.readers.loading import read_table
from popcli.readers.names import all_quoted, plain
from popcli.readers.plain.covariates.cells import is_category
from popcli.readers.plain.covariates.design import build_design, category
from popcli.readers.plain.covariates.formula import SIDES, Formula, parse_formula
from popcli.readers.plain.spellings import note_missing_names, note_spellings
from popcli.readers.records.source import Columns, Input
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec
from popcli.wording import counted, quoted

TITLE = "formula of --across"
FILE, GROUP = "file", "group"


def across_formula(text: str) -> Formula:
    formula = parse_formula(text if SIDES.fullmatch(text) else f"~ {text}", TITLE)
    if formula.response or formula.is_open:
        raise UsageError(
            "--across takes only a formula's right side, with each variable named, as in 'year' "
            "or 'region + year'."
        )
    return formula


@dataclass(frozen=True)
class GroupData:
    """A table with a row for each group."""

    table: Table

    @classmethod
    def read(cls, data: Input, formula: Formula, decimal: str | None) -> Self:
        return cls(read_table(data, Spec(decimal=decimal), named=formula.columns))

    def column(self, name: str) -> Column | None:
        is_there = _spelling(name, self.table.names) is not None
        return self.table.column(name) if is_there else None

    def rows(self, origins: Sequence[Origin], names: Sequence[str]) -> list[int]:
        """Each group's row: by the columns of --by that the table has, or else by its first."""
        keys = {key: column for key in origins[0].keys if (column := self.column(key))}
        files = self.column(FILE) if keys and _are_several_files(origins) else None
        columns = [*keys.values(), *([files] if files else [])] or [self.table.first]
        rows_of: dict[tuple[str, ...], list[int]] = {}
        for row, texts in enumerate(zip(*(each.text() for each in columns), strict=True)):
            rows_of.setdefault(texts, []).append(row)

        rows = []
        for origin, name in zip(origins, names, strict=True):
            own = tuple(origin.keys.get(key, "") for key in keys)
            if keys:
                wanted = [(*own, each) for each in _file_names(origin)] if files else [own]
            else:
                aliases = _file_names(origin) if origin.group is None else [origin.group]
                wanted = [(each,) for each in (name, *aliases)]
            found = sorted({row for each in wanted for row in rows_of.get(each, ())})
            if not found:
                where = self.table.labels(each.position for each in columns)
                hint = did_you_mean(":".join(wanted[0]), map(":".join, rows_of))
                cause = f"no row has the group {quoted(name)} in {where}.{hint}"
                raise self.table.refusal(cause)
            if found[1:]:
                first = self.table.place(found[0])
                cause = f"the group {quoted(name)} is there twice: also on {first}. Keep one row."
                raise self.table.refusal(cause, found[1])
            rows.append(found[0])
        return rows


@dataclass(frozen=True)
class GroupVariables:
    """`table` has a row for each group, and a column for each that the formula names."""

    formula: Formula
    table: Table

    @classmethod
    def of(
        cls,
        formula: Formula,
        origins: Sequence[Origin],
        names: Sequence[str],
        group_data: GroupData | None,
    ) -> Self:
        rows = group_data.rows(origins, names) if group_data else []
        values: dict[str, Sequence[object]] = {}
        levels = {}
        for position, name in enumerate(formula.columns):
            if group_data and (column := group_data.column(name)):
                values[name] = _cells(column.take(np.array(rows)))
                levels[position] = column.levels
                _refuse_rivals(name, column.take(np.array(rows)), origins, names)
            else:
                values[name] = _from_the_data(name, origins, names, group_data)
        source = group_data.table.source.name if group_data else _source(origins)
        # A last column keeps a group without any value from passing for an empty line.
        table = read_table(Columns(source, {**values, "": [1] * len(names)}), Spec(decimal="."))
        table.source.levels = levels
        table.source.place = lambda row: f"group {quoted(names[row - 1])}"
        for column in map(table.column, formula.columns):
            missing = column.missing if column.is_mostly_numeric else column.blank
            column.refuse(missing, f"{column.label} has no value, and --across needs one.")
            if not column.is_mostly_numeric:
                note_missing_names(column, "a category")
                note_spellings(column)
        return cls(formula, table)

    @property
    def notes(self) -> list[Note]:
        return list(dict.fromkeys(self.table.source.notes))

    def design(self, rows: Sequence[int]) -> Design:
        """On these groups. It is refused if they cannot carry the formula."""
        table = self.table.take(np.array(rows))
        categories = [each for each in self.formula.variables if is_category(each, self.table)]
        for column in map(table.column, self.formula.columns):
            if len(set(column.text())) == 1:
                cause = f"{column.label} is {quoted(column.cell(0))} in every group"
                raise table.refusal(f"{cause}, so there is nothing to compare it with.")
        try:
            return build_design(self.formula, table, np.ones(len(rows)), categories)
        except InputError:
            shapes = {
                each: category(table.column(each.columns[0]))
                if each in categories
                else Numbers(("",) * (each.degree or 1), np.empty(0))
                for each in self.formula.variables
            }
            terms = [Term({each.name: shapes[each] for each in t}) for t in self.formula.terms]
            size = sum(block.size for block in blocks(terms, self.formula.intercept))
            if size <= len(rows):
                raise
        raise table.refusal(
            f"the {TITLE} has {size:,} coefficients, and there are only "
            f"{counted(len(rows), 'group')}. Take a term out."
        )

    def along(self) -> tuple[str, list[float], list[str]] | None:
        """The first column of numbers, its values, and each group's other values in words."""
        variables = self.formula.variables
        numeric = next((each for each in variables if not is_category(each, self.table)), None)
        if numeric is None:
            return None
        axis = self.table.column(numeric.columns[0])
        others = [each for each in map(self.table.column, self.formula.columns) if each != axis]
        rest = [
            ", ".join(f"{each.name}={each.cell(row)}" for each in others)
            for row in range(len(self.table))
        ]
        return axis.name, axis.real_numbers(axis.label).tolist(), rest


def _from_the_data(
    name: str, origins: Sequence[Origin], names: Sequence[str], group_data: GroupData | None
) -> list[str]:
    is_several = _are_several_files(origins)
    known = [_known(origin, own, is_several) for origin, own in zip(origins, names, strict=True)]
    spellings = [_spelling(name, list(each)) for each in known]
    if not any(spellings):
        choices = [*known[0], *filter(None, group_data.table.names if group_data else ())]
        choices = list(dict.fromkeys(choices))
        hint = did_you_mean(name, choices) or f" The groups have {all_quoted(choices, 8)}."
        where = f"here or in {group_data.table.source.name}" if group_data else "for --across"
        advice = "" if group_data else " Or give it with --group-data."
        cause = f"there is no column {quoted(name)} {where}.{hint}{advice}"
        raise InputError(_source(origins), cause)
    for origin, spelling in zip(origins, spellings, strict=True):
        if spelling is None:
            raise InputError(origin.source, f"there is no column {quoted(name)} for --across.")
    return [each[spelling or ""] for each, spelling in zip(known, spellings, strict=True)]


def _refuse_rivals(
    name: str, column: Column, origins: Sequence[Origin], names: Sequence[str]
) -> None:
    """A variable may be in the data and in --group-data, if the two agree."""
    for row, (origin, cell) in enumerate(zip(origins, _cells(column), strict=True)):
        own = origin.traits.get(name)
        if own and own not in (column.cell(row), str(cell).removesuffix(".0")):
            cause = (
                f"{column.label} is {quoted(column.cell(row))} for the group {quoted(names[row])}, "
                f"but {quoted(own)} in {origin.source}. Rename one of the two columns."
            )
            raise column.source.refusal(cause, column.place(row))


def _known(origin: Origin, name: str, is_several: bool) -> Mapping[str, str]:
    """A column of the data wins over the two names that stand for the data set itself."""
    own = {**origin.traits}
    own |= {key: text for key, text in origin.keys.items() if not _spelling(key, list(own))}
    implied = {GROUP: origin.group or name}
    if origin.group is None or is_several:
        implied[FILE] = name if origin.group is None else origin.source
    return own | {key: text for key, text in implied.items() if not _spelling(key, list(own))}


def _cells(column: Column) -> list[object]:
    """Numbers as numbers, whatever the file's decimal mark. Codes such as 007 stay text."""
    if not column.is_mostly_numeric or column.lexicon.is_zero_padded:
        return list(column.text())
    numbers = iter(column.take(column.numeric).real_numbers(column.label).tolist())
    cells = zip(column.numeric.tolist(), column.text(), strict=True)
    return [next(numbers) if is_number else text for is_number, text in cells]


def _spelling(name: str, names: Sequence[str]) -> str | None:
    for form in (str, str.casefold, plain):
        for each in names:
            if form(name) and form(each) == form(name):
                return each
    return None


def _file_names(origin: Origin) -> list[str]:
    path = PurePath(origin.source)
    return [origin.source, path.name, path.stem, path.name.split(".")[0]]


def _are_several_files(origins: Sequence[Origin]) -> bool:
    return len({origin.source for origin in origins}) > 1


def _source(origins: Sequence[Origin]) -> str:
    return "the files" if _are_several_files(origins) else origins[0].source
