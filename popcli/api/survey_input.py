"""What the functions for surveys share: numbers in place of a table, and batches."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from popcli.api.function import arguments_of
from popcli.api.group_options import SumKeywords
from popcli.api.inputs import is_batch, is_table, spec_of, tables
from popcli.api.loop import Found, read_each
from popcli.api.options import LEVEL, declared, flag_of
from popcli.api.reading_options import TableKeywords
from popcli.api.values import SWITCH, TEXT, number
from popcli.core.results import DataSet, Origin, Unreadable
from popcli.errors import UsageError
from popcli.readers.datasets import Flags
from popcli.readers.records.source import Columns, Input
from popcli.wording import listed

Data = TypeVar("Data")
Read = Found[DataSet[Data]]

SWITCHES = ("sum", "drop_missing")
FOR_TABLES = ["lists", "groups", "formula", "yes_value", *SWITCHES]
FOR_TABLES += [each.keyword for kind in (TableKeywords, SumKeywords) for each in declared(kind)]
# An area or an effort. The range is wide enough for any unit, and too narrow to overflow.
AMOUNT = number(lambda value: 1e-30 <= value <= 1e30, "above 0, from 1e-30 to 1e30")


def flags(keywords: Iterable[str]) -> str:
    return listed(list(map(flag_of, keywords)))


def typed(layout: str, reading: str, data: Data) -> Read[Data]:
    return Found([DataSet(Origin("command line", layout=layout, reading=reading), data)])


def as_table(data: Any, name: str) -> Any:
    """A sequence of numbers as the column `name`, and a mapping as its tally. Tables stay."""
    if not (is_batch(data) and isinstance(data, Iterable)):
        return data
    if isinstance(data, Mapping):
        return Columns("mapping", {name: list(data), "frequency": list(data.values())})
    values = list(data)
    is_tables = any(map(is_table, values[:1])) and not hasattr(data, "dtype")
    return values if is_tables else Columns("sequence", {name: values})


@dataclass
class SurveyInput:
    """`arguments` are a function's `locals()`, and `columns` its keywords that name a column.

    Each of the `ways` to give numbers in place of a table is some keywords that go together.
    The TypedDict `keywords` declares the other options that say how to read a table.
    """

    arguments: Mapping[str, Any]
    columns: Sequence[str]
    ways: Sequence[Sequence[str]]
    keywords: type = TableKeywords

    def __post_init__(self) -> None:
        self.arguments = arguments_of(self.arguments)
        switches = {key: SWITCH.of(flag_of(key), self.arguments.get(key)) for key in SWITCHES}
        self.arguments, self.data = {**self.arguments, **switches}, self.arguments["data"]
        self.level: float = LEVEL.of(self.arguments["level"])
        self.named = {
            key: TEXT.of(flag_of(key), self.arguments[key]) for key in self.given(*self.columns)
        }
        used = [way for way in self.ways if self.given(*way)]
        inputs = [flags(self.given(*way)) for way in used]
        if self.data is not None:
            inputs.append("a file")
        if len(inputs) > 1:
            raise UsageError(f"give either {inputs[0]} or {inputs[1]}, not both.")
        for way in used:
            if missing := [key for key in way if not self.given(key)]:
                raise UsageError(f"with {inputs[0]}, also give {flags(missing)}.")
            reading = [each.keyword for each in declared(self.keywords)]
            if idle := self.given(*self.columns, *reading, *FOR_TABLES):
                raise UsageError(
                    f"{flags(idle[:1])} is for a file, and cannot go with {flags(way)}."
                )

    def given(self, *keywords: str) -> list[str]:
        values = ((key, self.arguments.get(key)) for key in keywords)
        return [key for key, value in values if value is not None and value is not False]

    def refuse_both(self, first: Sequence[str], second: Sequence[str]) -> None:
        if (one := self.given(*first)) and (other := self.given(*second)):
            raise UsageError(f"give either {flags(one[:1])} or {flags(other[:1])}, not both.")

    def spec(self, kind: type[Flags], **more: Any) -> Flags:
        spec = spec_of(kind, self.keywords, self.arguments, **self.named | more)
        spec.check()
        return spec

    def data_sets(
        self, read: Callable[[Input, Flags], list[DataSet[Data] | Unreadable]], spec: Flags
    ) -> Read[Data]:
        if isinstance(self.data, Columns):
            return Found(read_each([self.data], lambda each: read(each, spec)))
        inputs = tables(self.data, f", or {flags(self.ways[0])}")
        return Found(read_each(inputs, lambda each: read(each, spec)), is_batch(self.data))
