"""The whole reading of an input, as flags."""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from itertools import combinations
from typing import Any, ClassVar, Self

from popcli.errors import UsageError
from popcli.readers.choices import (
    DELIMITERS,
    IN_COLUMNS,
    IN_ROWS,
    Area,
    Lines,
)

# A field's metadata: its flag is given once for each value; or it has no flag.
REPEATED, NO_FLAG = {"repeated": True}, {"flag": False}

Flag = str | int | float | tuple[Any, ...] | None


@dataclass(frozen=True, kw_only=True)
class TableSpec:
    """Where the table is in its input, and what its cells mean."""

    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    range: str | None = None
    skip_rows: int | None = None
    no_header: bool = False
    row_names: bool = False
    skip_lines: tuple[Lines, ...] = ()
    skip_columns: tuple[str, ...] = ()
    where: tuple[str, ...] = field(default=(), metadata=REPEATED)
    missing: tuple[str, ...] = field(default=(), metadata=REPEATED)
    zero: tuple[str, ...] = field(default=(), metadata=REPEATED)
    one: tuple[str, ...] = field(default=(), metadata=REPEATED)
    # It says how the other fields are taken, and is no part of the reading itself.
    exact: bool = field(default=False, metadata=NO_FLAG)
    # For results that span data sets: columns that describe a group, and whether to name its units.
    group_columns: tuple[str, ...] = field(default=(), metadata=NO_FLAG)
    keep_identifiers: bool = field(default=False, metadata=NO_FLAG)

    @property
    def rectangle(self) -> Area | None:
        return Area.of(self.range) if self.range else None

    @property
    def lines_above(self) -> int:
        return max(self.skip_rows or 0, area.top - 1 if (area := self.rectangle) else 0)

    def without_lines(self, lines: Iterable[int]) -> Self:
        runs: list[Lines] = []
        for run in sorted([*self.skip_lines, *(Lines(int(at), int(at)) for at in lines)]):
            if runs and run.first <= runs[-1].last + 1:
                runs[-1] = Lines(runs[-1].first, max(runs[-1].last, run.last))
            else:
                runs.append(run)
        return replace(self, skip_lines=tuple(runs))

    def without_columns(self, names: Iterable[str]) -> Self:
        return replace(self, skip_columns=tuple(dict.fromkeys([*self.skip_columns, *names])))

    def with_table_of(self, other: "TableSpec") -> Self:
        return replace(self, **{each.name: getattr(other, each.name) for each in fields(TableSpec)})


@dataclass(frozen=True, kw_only=True)
class Spec(TableSpec):
    """Each field is the flag of its name. `guess` fills those left open, and `plain` obeys them.

    A column is given by its name, or its number from 1. A command adds its own in a subclass.
    """

    # For a refusal: the usual ways to give this command its columns.
    PATTERNS: ClassVar[tuple[tuple[str, str], ...]] = (
        ("If a row has a count", "--layout units --count COL [--weights COL]"),
        ("If it is a detection", "--id COL [--seen-in COL]"),
        ("For species by samples", f"--layout {IN_COLUMNS} or {IN_ROWS} [--incidence]"),
    )

    layout: str | None = None
    by: str | None = None
    id: str | None = None
    alias: str | None = None
    seen_in: str | None = None
    names: str | None = None
    count: str | None = None
    history: str | None = None
    lists: tuple[str, ...] = ()
    weights: str | None = None
    groups: int | None = None
    # A number, "first", or a column.
    occasions: int | str | None = None
    incidence: bool = False
    pool: bool = False
    drop_missing: bool = False
    formula: str | None = None
    inflation_formula: str | None = None
    dispersion_formula: str | None = None
    exposure: str | None = None
    strata: tuple[str, ...] = field(default=(), metadata=REPEATED)

    @property
    def named(self) -> list[str]:
        """The columns that the flags name. In a log, the lists are values and not columns."""
        lists = () if self.seen_in or self.history else self.lists
        roles = [self.by, self.id, self.seen_in, self.weights, self.history, *lists]
        return list(filter(None, roles))

    @property
    def occasions_column(self) -> str | None:
        occasions = self.occasions
        return occasions if isinstance(occasions, str) and occasions != "first" else None

    @property
    def labels(self) -> list[str]:
        """The columns that hold no counts, marks or answers, which --zero and --one leave alone."""
        roles = [self.by, self.id, self.alias, self.seen_in, self.names, self.exposure]
        return list(filter(None, [*roles, self.occasions_column]))

    def need(self, name: str) -> Any:
        """A field that only --exact leaves open."""
        if not (value := getattr(self, name)):
            raise UsageError(f"--exact guesses nothing: give {as_flag(name)}.")
        return value

    def check_table(self) -> None:
        """What holds for every command."""
        if self.alias is not None and not (self.id and self.alias):
            raise UsageError("--alias names a second identifier, and needs --id for the first.")
        if self.no_header and self.row_names:
            raise UsageError(
                "--row-names describes the header, and --no-header says there is none."
            )
        for one, other in combinations(("missing", "zero", "one"), 2):
            for code in (each for each in getattr(self, one) if each in getattr(self, other)):
                raise UsageError(
                    f"{as_flag(one, code)} and {as_flag(other, code)} contradict each other."
                )

    def check(self) -> None:
        if self.seen_in and not self.id:
            raise UsageError("--seen-in needs --id, the column that says who was seen.")
        if len(set(self.lists)) < len(self.lists):
            raise UsageError("--lists names a column twice.")
        if self.groups is not None and self.weights:
            raise UsageError("--groups and --weights both say where the frequencies are. Give one.")

    def arguments(self) -> tuple[str, ...]:
        """With them and --exact, the same input gives the same data sets."""
        found: list[str] = []
        for each in fields(self):
            value = getattr(self, each.name)
            if value is None or value == each.default or not each.metadata.get("flag", True):
                continue
            if each.name == "delimiter":
                value = {mark: name for name, mark in DELIMITERS.items()}.get(value, value)
            is_repeated = each.metadata.get("repeated") and isinstance(value, tuple)
            for item in value if is_repeated else [value]:
                found += _argument(each.name, item)
        return tuple(found)


def as_flag(name: str, value: Flag = True) -> str:
    """As it is typed in a shell."""
    return shlex.join(_argument(name, value))


def _argument(name: str, value: Flag) -> list[str]:
    flag = "--" + name.replace("_", "-")
    if value is True:
        return [flag]
    return [flag, ",".join(map(str, value)) if isinstance(value, tuple) else str(value)]
