"""JSON and CSV: the outputs that scripts depend on. Keys and columns are only ever added."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import is_dataclass
from enum import Enum
from typing import Any

from popcli.core.results import Unreadable
from popcli.report.outcome import Outcome
from popcli.report.safe_text import printable

SCHEMA = 1
FORMULA_STARTS = ("=", "+", "-", "@")
# For each list that CSV shows, the columns of release 0.1.0. Later ones stand after `error`.
FIRST_COLUMNS = {
    "estimates": "source group method status estimate se lower upper interval level loglik aic bic",
    "tests": "source group method name statistic df p",
    "results": "distribution parameters size community_1 community_2 species_1 species_2 units_1 "
    "units_2 total_units_1 total_units_2 shared method mean relative_bias relative_variance "
    "relative_mse sd mean_se rmse coverage failures no_upper_limit",
}

Table = tuple[list[str], list[list[object]]]


def plain(value: Any) -> Any:
    """The value in JSON's own types, with null for NaN and infinity."""
    if isinstance(value, Enum):
        return value.value
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return plain(value.tolist())


def record(command: str, outcome: Outcome | Unreadable) -> dict[str, Any]:
    fields: dict[str, object] = {"schema": SCHEMA, "command": command}
    if outcome.origin is not None:
        fields["dataset"] = outcome.origin
    if isinstance(outcome, Unreadable):
        return plain(fields | {"error": {"message": outcome.message}})
    if outcome.estimates is not None:
        fields |= {"recommended": outcome.recommended, "estimates": outcome.estimates}
    return plain({**fields, **outcome.details, "notes": outcome.notes})


def as_json(command: str, outcomes: Sequence[Outcome | Unreadable]) -> str:
    return "".join(json.dumps(record(command, each), allow_nan=False) + "\n" for each in outcomes)


def as_table(outcomes: Sequence[Outcome | Unreadable]) -> Table:
    """The columns and rows of the CSV, with users' text as it is."""
    rows = [row for outcome in outcomes for row in _rows(outcome)]
    key = next((each.csv_key for each in outcomes if isinstance(each, Outcome)), "estimates")
    first = [*FIRST_COLUMNS[key].split(), "notes", "seed"]
    columns = sorted(
        dict.fromkeys(column for row in rows for column in row),
        key=lambda column: (column not in first, column != "error"),
    )
    return columns, [[_flat(row.get(column)) for column in columns] for row in rows]


def csv_text(columns: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    quoting = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        cells = list(map(_cell, row))
        # Unquoted, such a row would be read back as a comment.
        (quoting if str(cells[0]).startswith("#") else writer).writerow(cells)
    return text.getvalue()


def _rows(outcome: Outcome | Unreadable) -> list[dict[str, Any]]:
    fields = record("", outcome)
    if outcome.origin is None:
        label = fields["scenario"]
    else:
        label = {"source": outcome.origin.source, "group": outcome.origin.group}
    if isinstance(outcome, Unreadable):
        return [label | {"error": outcome.message}]
    # A row read alone must still carry the data set's warnings, and the seed that made it.
    seed = {"seed": fields["seed"]} if "seed" in fields else {}
    return [
        label | row | _codes(row.get("notes", []) + fields["notes"]) | seed | {"error": None}
        for row in fields[outcome.csv_key]
    ]


def _codes(notes: list[dict[str, str]]) -> dict[str, list[str]]:
    return {"notes": list(dict.fromkeys(note["code"] for note in notes))}


def _flat(value: object) -> object:
    if isinstance(value, dict):
        value = [f"{name}={item}" for name, item in value.items()]
    return ";".join(map(str, value)) if isinstance(value, list) else value


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    # A spreadsheet would run such text as a formula.
    return ("'" if value.lstrip().startswith(FORMULA_STARTS) else "") + printable(value)
