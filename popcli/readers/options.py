"""What the user said about the input. Free of numpy, so that `--help` can import it."""

from dataclasses import dataclass
from typing import Literal

LAYOUTS = (
    "frequencies",
    "units",
    "events",
    "histories",
    "samples-in-columns",
    "samples-in-rows",
    "pairs",
)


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
