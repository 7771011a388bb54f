"""Types for option values, each refusing in plain words."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import click
from click.shell_completion import CompletionItem

from popcli.errors import did_you_mean

LARGEST_WHOLE = 10**15


class Value(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """A value read by `parse`, which raises ValueError with the reason."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name = name
        self.parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not isinstance(value, str):
            return value
        try:
            return self.parse(value.strip())
        except ValueError as error:
            self.fail(str(error), param, ctx)


class Name(Value):
    """One of some names, in any case. A misspelling gets a suggestion."""

    def __init__(
        self, noun: str, names: Iterable[str], aliases: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(noun, self._look_up)
        self.names = list(names)
        self.aliases = aliases or {}

    def _look_up(self, text: str) -> str:
        if (name := self.aliases.get(text.lower(), text.lower())) in self.names:
            return name
        hint = did_you_mean(text, self.names) or f" Choose from {', '.join(self.names)}."
        raise ValueError(f'there is no {self.name} "{text}".{hint}')

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        return [CompletionItem(name) for name in self.names if name.startswith(incomplete)]


def parse_number(text: str) -> float:
    """A finite decimal, or a fraction such as 1/6."""
    numerator, slash, denominator = text.partition("/")
    try:
        number = float(numerator) / (float(denominator) if slash else 1)
    except (ValueError, ZeroDivisionError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f'"{text}" is not a number.')
    return number


def whole_number(least: int = 0, most: int = LARGEST_WHOLE) -> Value:
    def parse(text: str) -> int:
        if not re.fullmatch(r"[+-]?[0-9]{1,100}", text):
            raise ValueError(f'"{text}" is not a whole number.')
        if int(text) < least:
            raise ValueError(f"{text} is below the least possible, {least:,}.")
        if int(text) > most:
            raise ValueError(f"{text} is above the limit of {most:,}.")
        return int(text)

    return Value("integer", parse)


def number(accepts: Callable[[float], bool], expected: str) -> Value:
    def parse(text: str) -> float:
        if not accepts(value := parse_number(text)):
            raise ValueError(f"{text} is not {expected}.")
        return value

    return Value("number", parse)


def several(item: Value, length: int | None = None) -> Value:
    """Values with commas between, as a tuple."""

    def parse(text: str) -> tuple[Any, ...]:
        values = tuple(item.parse(part.strip()) for part in text.split(","))
        if length is not None and len(values) != length:
            raise ValueError(f'"{text}" should be {length} values with a comma between.')
        return values

    return Value("list", parse)


def _parse_setting(text: str) -> tuple[str, float]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f'"{text}" should be NAME=VALUE.')
    return name.strip().lower(), parse_number(value)


PROBABILITY = number(lambda value: 0 <= value <= 1, "between 0 and 1")
SETTING = Value("setting", _parse_setting)
