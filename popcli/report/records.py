"""JSON, which scripts depend on. Keys are only ever added."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from typing import Any

from popcli import __version__
from popcli.core.results import Unreadable
from popcli.report.outcome import Outcome, Outcomes

SCHEMA = 1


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
        return {name: plain(getattr(value, name)) for name in _keys_of(value.__class__)}
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return plain(value.tolist())


@cache
def _keys_of(kind: Any) -> list[str]:
    """A field with `repr=False` is for popcli's own use, and stays out of the output."""
    return [each.name for each in fields(kind) if each.repr]


def record(command: str, outcome: Outcome | Unreadable) -> dict[str, Any]:
    keys: dict[str, object] = {"schema": SCHEMA, "command": command, "version": __version__}
    if outcome.origin is not None:
        keys["dataset"] = outcome.origin
    if isinstance(outcome, Unreadable):
        error = outcome.error
        place = f"line {error.place}" if isinstance(error.place, int) else error.place
        parts = {"message": outcome.message, "place": place, "cause": error.cause}
        return plain(keys | {"error": parts})
    if outcome.estimates is not None:
        keys["quantity"] = outcome.quantity
        keys |= {"recommended": outcome.recommended, "estimates": outcome.estimates}
    return plain({**keys, **outcome.details, **outcome.tables, "notes": outcome.notes})


def as_json(command: str, outcomes: Outcomes) -> str:
    return "".join(json.dumps(record(command, each), allow_nan=False) + "\n" for each in outcomes)
