"""Numbers and lists as they are written in messages and tables."""

import math
from collections.abc import Sequence

ABSENT = "-"
LONGEST_QUOTE = 40


def whole(value: float | None) -> str:
    """Whole units, with separators."""
    return ABSENT if value is None else f"{math.floor(value + 0.5):,}"


def figure(value: float | None, digits: int = 4) -> str:
    """At least `digits` significant digits, in exponent form only when tiny."""
    if value is None:
        return ABSENT
    if value == 0:
        return "0"
    if abs(value) < 1e-4:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def decimals(value: float | None, places: int = 1) -> str:
    return ABSENT if value is None else f"{value:z,.{places}f}"


def percent(share: float | None, decimals: int = 1) -> str:
    return ABSENT if share is None else f"{share:.{decimals}%}"


def chance(share: float) -> str:
    """A share as a percentage of two digits, however near it is to 0 or 1."""
    places = max(1 - math.floor(math.log10(100 * min(share, 10 - 10 * share))), 0)
    return f"{100 * share:.{places}f}".rstrip("0" if places else "").rstrip(".") + "%"


def confidence(level: float) -> str:
    return f"{level * 100:.10g}%"


def p_value(p: float | None) -> str:
    if p is None:
        return ABSENT
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """As in "1 unit" and "1,200 units"."""
    return f"{whole(number)} {noun if number == 1 else plural or noun + 's'}"


def times(number: int) -> str:
    return {1: "once", 2: "twice"}.get(number, f"{number:,} times")


def listed(items: Sequence[str], conjunction: str = "and", most: int | None = None) -> str:
    """As in "a, b and c", or past `most` items, "a, b and 7 more"."""
    if most is not None and len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= LONGEST_QUOTE else f'"{text[: LONGEST_QUOTE - 3]}..."'
