"""The grammar of --where. Nothing in it is run. Free of numpy, so that `--help` can import it."""

import re
from dataclasses import dataclass
from typing import Self

CONDITION = re.compile(r"\s*(?:`([^`]+)`\s*|([^=~<>]*?))(!=|!~|<=|>=|==|[=~<>])(.*)", re.S)
VALUE = re.compile(r'(?:\s*"((?:[^"]|"")*)"\s*|([^,]*)),')
NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
DATE = re.compile(
    r"\d{4}-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12]\d|3[01])(?:[T ]\d\d:\d\d(?::\d\d)?)?)?", re.A
)


@dataclass(frozen=True)
class Condition:
    """Only `=` and `!=` have several `values`."""

    text: str
    column: str
    operator: str
    values: tuple[str, ...]

    @classmethod
    def of(cls, text: str) -> Self:
        found = CONDITION.fullmatch(text)
        if not found or not (column := (found[1] or found[2]).strip()):
            raise ValueError(
                f'"{text}" should be like year=2021, status!=dead,lost, name~text or mass<10.'
            )
        operator, rest = found[3].replace("==", "="), found[4].strip()
        if operator in ("=", "!="):
            values = [a.replace('""', '"') + b.strip() for a, b in VALUE.findall(f"{rest},")]
            return cls(text, column, operator, tuple(dict.fromkeys(values)))
        if "~" in operator and not rest:
            raise ValueError(f'"{text}" has no text to look for.')
        if "~" not in operator and not (NUMBER.fullmatch(rest) or DATE.fullmatch(rest)):
            raise ValueError(f'in "{text}", {operator} needs a number, or a date as 2021-05-31.')
        return cls(text, column, operator, (rest,))
