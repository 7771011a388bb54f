"""A function's arguments as the command that repeats the call."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from popcli.api.options import Option, flag_of
from popcli.api.values import items_of
from popcli.report.provenance import Call, InputFile

# The commands' own flags that are repeated for several values. The rest take commas.
REPEATED = {"method", "interval", "strata", "fix", "set", "merge"}
# The keywords that may name a file to read, and those that name one to write.
INPUTS, OUTPUTS = ("data", "group_data"), ("save_replicates",)


def reusable(value: object) -> object:
    """An iterator as a list, so that recording the call does not use it up."""
    return list(value) if isinstance(value, Iterator) and not hasattr(value, "read") else value


def call_of(arguments: Mapping[str, Any], shared: Sequence[Option]) -> Call:
    repeated = REPEATED | {each.keyword for each in shared if each.repeatable}
    flags: list[tuple[str, str | None]] = []
    inputs: list[InputFile] = []
    data: list[str] = []
    for keyword, value in arguments.items():
        if value is None or value is False or keyword in OUTPUTS:
            continue
        flag = flag_of(keyword)
        if keyword in INPUTS:
            own = _inputs(value)
            inputs += own
            if keyword == "data":
                data = [each.argument for each in own]
            else:
                flags += [(flag, each.argument) for each in own]
        elif value is True:
            flags.append((flag, None))
        elif keyword in repeated:
            flags += [(flag, text) for text in _texts(value)]
        else:
            flags.append((flag, ",".join(_texts(value))))
    return Call(tuple(data), tuple(flags), tuple(inputs), _naming_units(flags))


def _naming_units(flags: Sequence[tuple[str, str | None]]) -> tuple[str, ...]:
    """The conditions of --where that may be on a column of identifiers."""
    conditions = [value for flag, value in flags if flag == "--where" and value]
    if not conditions:
        return ()
    from popcli.readers.guess.names import UNIT
    from popcli.readers.names import is_just, is_usual

    named = ",".join(value or "" for flag, value in flags if flag in ("--id", "--alias"))
    flagged = {each.strip().casefold() for each in re.split("[,:]", named)}
    columns = map(_column_of, conditions)
    return tuple(
        condition
        for condition, column in zip(conditions, columns, strict=True)
        if column.lstrip("#").isdecimal()
        or column.casefold() in flagged
        or is_usual(column, UNIT)
        or is_just(column, {"id", "name"})
    )


def _column_of(condition: str) -> str:
    from popcli.readers.conditions import Condition

    try:
        return Condition.of(condition).column
    except ValueError:
        # The function refuses it, in its own words.
        return ""


def _texts(value: object) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{key}={item}" for key, item in value.items()]
    return list(map(str, items_of(value)))


def _inputs(data: object) -> list[InputFile]:
    """One for each table, or one for numbers that were given as they are."""
    tables = list(data.values()) if isinstance(data, Mapping) else data
    if not (isinstance(tables, list | tuple) and tables and _is_file(tables[0])):
        tables = [data]
    return [
        InputFile.at(os.fsdecode(each))
        if isinstance(each, str | os.PathLike)
        else InputFile.in_memory(each)
        for each in tables
    ]


def _is_file(data: object) -> bool:
    if isinstance(data, str):
        return bool(data.strip("0123456789+"))
    return isinstance(data, os.PathLike) or hasattr(data, "read") or hasattr(data, "columns")
