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
class CountOptions:
    """How to get counts from a table."""

    layout: str | None = None
    count: str | None = None
    weights: str | None = None
    id: str | None = None
    by: str | None = None
    formula: str | None = None
    exposure: str | None = None
    drop_missing: bool = False
    strata: tuple[str, ...] = ()
    occasions: int | Literal["first"] | None = None
    seen_in: str | None = None
    lists: tuple[str, ...] = ()
    incidence: bool = False
    pool: bool = False
    groups: int | None = None
    inflation_formula: str | None = None
    dispersion_formula: str | None = None
