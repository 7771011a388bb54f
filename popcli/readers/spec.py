"""What the user said about the input. Free of numpy, so that `--help` can import it."""

import shlex
from dataclasses import dataclass
from typing import Literal

from popcli.errors import UsageError

IN_COLUMNS, IN_ROWS = "samples-in-columns", "samples-in-rows"
LAYOUTS = ("frequencies", "units", "events", "histories", IN_COLUMNS, IN_ROWS, "pairs")


@dataclass(frozen=True)
class FileOptions:
    """How to get a table from bytes. None means: work it out."""

    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class HistoryOptions:
    """How to get capture histories from a table."""

    weights: str | None = None
    id: str | None = None
    by: str | None = None
    seen_in: str | None = None
    lists: tuple[str, ...] = ()
    groups: int | None = None
    drop_missing: bool = False

    @property
    def named(self) -> list[str]:
        """The columns that the flags name. In a log, the lists are values and not columns."""
        lists = () if self.seen_in else self.lists
        return list(filter(None, [self.by, self.id, self.seen_in, self.weights, *lists]))

    def check(self) -> None:
        if self.seen_in and not self.id:
            raise UsageError("--seen-in needs --id, the column that says who was seen.")
        if len(set(self.lists)) < len(self.lists):
            raise UsageError("--lists names a column twice.")
        if self.groups is not None and self.weights:
            raise UsageError("--groups and --weights both say where the frequencies are. Give one.")


@dataclass(frozen=True)
class CountOptions(HistoryOptions):
    """How to get counts from a table."""

    layout: str | None = None
    count: str | None = None
    occasions: int | Literal["first"] | None = None
    incidence: bool = False
    pool: bool = False
    formula: str | None = None
    inflation_formula: str | None = None
    dispersion_formula: str | None = None
    exposure: str | None = None
    strata: tuple[str, ...] = ()


Flag = str | int | tuple[str, ...] | None


def as_flag(name: str, value: Flag = True) -> str:
    flag = "--" + name.replace("_", "-")
    text = ",".join(value) if isinstance(value, tuple) else str(value)
    return flag if value is True else f"{flag} {shlex.quote(text)}"
