"""The values that options may have, each given as itself or as the command line's text.

Free of numpy, so that `--help` can import it.
"""

import math
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeGuard, TypeVar

from popcli.errors import UsageError, did_you_mean

T = TypeVar("T")
# A repeatable flag's keyword.
Names = str | Iterable[str] | None
Settings = Mapping[str, float] | Names

LARGEST_WHOLE = 10**15


@dataclass(frozen=True)
class Value(Generic[T]):
    """`parse` raises ValueError with the reason. `names` are what a shell may complete."""

    parse: Callable[[Any], T]
    names: tuple[str, ...] = ()

    def of(self, flag: str, given: object) -> T:
        try:
            return self.parse(given)
        except ValueError as error:
            raise UsageError(f"Invalid value for '{flag}': {error}") from None

    def optional(self, flag: str, given: object) -> T | None:
        return None if given is None else self.of(flag, given)

    def each(self, flag: str, given: object) -> list[T]:
        """For a repeatable flag: none, one or several values, each kept once."""
        return list(dict.fromkeys(self.of(flag, item) for item in items_of(given)))


def _is_several(given: object) -> TypeGuard[Iterable[object]]:
    is_scalar = isinstance(given, str | bytes) or getattr(given, "ndim", None) == 0
    return isinstance(given, Iterable) and not is_scalar


def items_of(given: object) -> list[object]:
    if _is_several(given):
        return list(given)
    return [] if given is None else [given]


def _text(given: object) -> str:
    if _is_several(given):
        raise ValueError(f"it takes one value, not this {type(given).__name__}.")
    if isinstance(given, float) and given.is_integer():
        return str(int(given))
    return str(given).strip()


def name(noun: str, names: Iterable[str], aliases: Mapping[str, str] | None = None) -> Value[str]:
    """One of some names, in any case. A misspelling gets a suggestion."""
    known = tuple(names)

    def parse(given: object) -> str:
        text = _text(given)
        if (found := (aliases or {}).get(text.lower(), text.lower())) in known:
            return found
        hint = did_you_mean(text, known) or f" Choose from {', '.join(known)}."
        raise ValueError(f'there is no {noun} "{text}".{hint}')

    return Value(parse, known)


def whole_number(least: int = 0, most: int = LARGEST_WHOLE) -> Value[int]:
    def parse(given: object) -> int:
        text = _text(given)
        if not re.fullmatch(r"[+-]?[0-9]{1,100}", text):
            raise ValueError(f'"{text}" is not a whole number.')
        if int(text) < least:
            raise ValueError(f"{text} is below the least possible, {least:,}.")
        if int(text) > most:
            raise ValueError(f"{text} is above the limit of {most:,}.")
        return int(text)

    return Value(parse)


def _parse_number(given: object) -> float:
    """A finite decimal, or a fraction such as 1/6."""
    text = _text(given)
    numerator, slash, denominator = text.partition("/")
    try:
        value = float(numerator) / (float(denominator) if slash else 1)
    except (ValueError, ZeroDivisionError):
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f'"{text}" is not a number.')
    return value


def number(accepts: Callable[[float], bool], expected: str) -> Value[float]:
    def parse(given: object) -> float:
        if not accepts(value := _parse_number(given)):
            raise ValueError(f"{_text(given)} is not {expected}.")
        return value

    return Value(parse)


def several(item: Value[T], length: int | None = None) -> Value[tuple[T, ...]]:
    """A list of values, or text with commas between them."""

    def parse(given: object) -> tuple[T, ...]:
        if isinstance(given, Mapping | set | frozenset):
            raise ValueError("give a list, which has an order.")
        parts = [*map(str.strip, given.split(","))] if isinstance(given, str) else items_of(given)
        if not parts:
            raise ValueError("the list is empty.")
        values = tuple(map(item.parse, parts))
        if length is not None and len(values) != length:
            text = ",".join(map(_text, parts))
            raise ValueError(f'"{text}" should be {length} values with a comma between.')
        return values

    return Value(parse)


def _parse_text(given: object) -> str:
    if not isinstance(given, str | numbers.Integral) or isinstance(given, bool):
        raise ValueError(f"it takes one piece of text, not this {type(given).__name__}.")
    return str(given)


def _parse_switch(given: object) -> bool:
    if str(given) not in ("True", "False", "1", "0", "None"):
        raise ValueError(f'"{given}" is neither True nor False.')
    return str(given) in ("True", "1")


def _parse_setting(given: object) -> tuple[str, float]:
    key, equals, value = _text(given).partition("=")
    if not equals:
        raise ValueError(f'"{given}" should be NAME=VALUE.')
    return key.strip().lower(), _parse_number(value)


def settings(flag: str, given: Settings) -> list[tuple[str, float]]:
    """Parameters' values, from a mapping or from texts like "nu=0.5"."""
    if isinstance(given, Mapping):
        given = [f"{key}={value}" for key, value in given.items()]
    return [Value(_parse_setting).of(flag, each) for each in items_of(given)]


# A column's name or number, a formula, a label.
TEXT = Value(_parse_text)
SWITCH = Value(_parse_switch)
PROBABILITY = number(lambda value: 0 <= value <= 1, "between 0 and 1")
