"""From a function's `data` to the tables to read."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from numbers import Real
from typing import Any, TypeAlias, TypeVar

from popcli.api.caller import CALLER
from popcli.api.options import checked, declared
from popcli.api.reading_options import TableKeywords
from popcli.api.values import SWITCH
from popcli.errors import UsageError
from popcli.readers.records.source import Input
from popcli.readers.spec import Spec
from popcli.report.files import check_targets

Flags = TypeVar("Flags", bound=Spec)
Path: TypeAlias = str | os.PathLike[str]
Tables: TypeAlias = Input | Iterable[Input]


def is_pandas(data: object, kind: str) -> bool:
    """Without loading pandas: whoever has one of its objects has done that."""
    return isinstance(data, getattr(sys.modules.get("pandas"), kind, ()))


def is_table(data: object) -> bool:
    return (
        isinstance(data, str | os.PathLike) or is_pandas(data, "DataFrame") or hasattr(data, "read")
    )


def is_batch(data: object) -> bool:
    """Whether the data are a list of tables, however short."""
    return data is not None and not is_table(data)


def tables(data: object, alternative: str = "") -> Sequence[Input]:
    """Each path, open file or DataFrame. `alternative` says what may be given in their place."""
    if data is None:
        if not CALLER.get().piped:
            raise UsageError(f"give a file{alternative}, or see --help.")
        return ["-"]
    found: list[Any] = list(data) if is_batch(data) and isinstance(data, Iterable) else [data]
    if isinstance(data, Mapping) or not found or not all(map(is_table, found)):
        raise UsageError(
            f"data of type {type(data).__name__} cannot be read. Give a path, an open file, a "
            "pandas DataFrame or a list of them."
        )
    found = [os.fsdecode(each) if isinstance(each, os.PathLike) else each for each in found]
    if sum(isinstance(each, str) and each == "-" for each in found) > 1:
        raise UsageError("standard input (-) can be read only once.")
    return found


def spec_of(kind: type[Flags], keywords: type, arguments: Mapping[str, Any], **more: Any) -> Flags:
    """From those of a function's arguments that the TypedDict `keywords` declares, and `more`."""
    if isinstance(where := arguments.get("where"), Mapping):
        arguments = {**arguments, "where": [_equality(*each) for each in where.items()]}
    given = checked(declared(keywords), arguments)
    if isinstance(by := given.get("by"), tuple):
        if "" in by:
            raise UsageError("--by needs the name of a column.")
        given["by"] = ":".join(by) or None
    if isinstance(across := arguments.get("across"), str):
        from popcli.readers.plain.covariates.formula import parse_formula

        right_side = across if "~" in across else f"~ {across}"
        given["group_columns"] = tuple(parse_formula(right_side, "formula of --across").columns)
    given["keep_identifiers"] = SWITCH.of("--sum", arguments.get("sum"))
    known = {each.name for each in fields(kind)}
    spec = kind(**{key: value for key, value in given.items() if key in known} | more)
    spec.check_table()
    return spec


def _equality(column: object, value: object) -> str:
    if not isinstance(value, str | Real) or "," in str(value):
        raise UsageError(
            "as a mapping, where takes one value without a comma for each column. For others, "
            "give text, as in where=['site=a,b', 'mass<10']."
        )
    return f"`{column}`={value}"


def file_options(arguments: Mapping[str, object]) -> Spec:
    return spec_of(Spec, TableKeywords, arguments)


def write_beside(path: Path, data: object) -> Callable[[bytes], None]:
    """Refuse now an output that cannot be made or is an input, and give what writes it later."""
    inputs = data if isinstance(data, list) else [data]
    target = os.fspath(path)
    check_targets([target], [os.fspath(e) for e in inputs if isinstance(e, str | os.PathLike)])
    return lambda content: CALLER.get().write({target: content})
