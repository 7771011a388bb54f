"""What can be read, and what is learnt about it on the way. Free of numpy and pandas."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import IO, TYPE_CHECKING, NamedTuple, TypeAlias, Union

from popcli.core.results import Note
from popcli.errors import InputError, did_you_mean
from popcli.readers.names import all_quoted
from popcli.readers.spec import Spec
from popcli.wording import counted, listed, quoted

if TYPE_CHECKING:
    import pandas

    from popcli.readers.records.table import Column, Table


@dataclass(frozen=True)
class Columns:
    """A table of Python's or numpy's values. `name` stands for it in messages."""

    name: str
    values: Mapping[str, Iterable[object]]


class Fault(NamedTuple):
    """A cell of a workbook that has no value. `position` counts from 0, and `line` from 1."""

    position: int
    address: str
    cause: str
    line: int


Input: TypeAlias = Union[str, os.PathLike[str], IO[str], IO[bytes], "pandas.DataFrame", Columns]


def is_frame(data: object) -> bool:
    """Without loading pandas, which another thread may be halfway through."""
    return isinstance(data, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def source_name(data: Input) -> str:
    if isinstance(data, str | os.PathLike):
        return "standard input" if data == "-" else os.fspath(data)
    if isinstance(data, Columns):
        return data.name
    if is_frame(data):
        return "the DataFrame"
    return name if isinstance(name := getattr(data, "name", None), str) else "the open file"


class Source:
    """`file_name` is that inside a zip, if any. `remarks` say what was guessed or chosen."""

    # A named format, such as "mark"; and the groups that a MARK file says that it has.
    format: str | None = None
    group_labels: tuple[str, ...] = ()
    groups_stated: int | None = None
    delimiter = ","
    is_text = False
    # What is counted: "unit" or "species".
    unit = "unit"
    # The names of all the columns, with "" for one that has none.
    names: Sequence[str] = ()

    def __init__(self, data: Input, options: Spec) -> None:
        # The flags as they were given, and with what was guessed in finding the table.
        self.data, self.options, self.found = data, options, options
        self.name = self.file_name = source_name(data)
        self.encoding, self.decimal = options.encoding, options.decimal
        self.place: Callable[[int], str] = "line {}".format
        # The texts of cells that came as numbers, but would leave a doubt as text.
        self.exact: set[str] = set()
        self.levels: dict[int, tuple[str, ...]] = {}
        self.remarks: list[str] = []
        self.notes: list[Note] = []
        # For each labelled column, the code of each label.
        self.label_codes: dict[int, dict[str, float]] = {}
        # The positions that each joined column is made of, and those that describe a group.
        self.parts: dict[int, tuple[int, ...]] = {}
        self.traits: dict[str, int] = {}
        self.faults: list[Fault] = []
        # What guessing has found in single groups.
        self.group_notes: dict[str | None, list[Note]] = {}
        self.group_errors: dict[str | None, InputError] = {}
        # The rows that --where and --skip-lines left out, which a total may still add up.
        self.removed: Table | None = None
        self.seen: Column | None = None
        self.peek: Callable[[], Table] | None = None
        self._positions: dict[object, dict[str, list[int]]] = {}

    @cached_property
    def sample(self) -> "Table | None":
        """Some rows with all their columns, also of a log that was read by a few."""
        try:
            return self.peek() if self.peek else None
        except InputError:
            return None

    def positions(self, name: str, spelling: Callable[[str], str] = str) -> list[int]:
        """Of the columns whose name, in that spelling, is this. There may be very many."""
        if (key := (spelling, len(self.names))) not in self._positions:
            index = self._positions[key] = {}
            for at, each in enumerate(self.names):
                index.setdefault(spelling(each), []).append(at)
        return self._positions[key].get(name, [])

    def counted(self, number: float) -> str:
        return counted(number, self.unit, "species" if self.unit == "species" else None)

    def saw(self, units: "Column") -> None:
        """These cells name the units of the data set that is being read."""
        self.seen = units

    def places(self, lines: Sequence[int]) -> str:
        """As in "lines 3 and 7"."""
        noun = self.place(lines[0]).split()[0]
        return f"{noun if len(lines) == 1 else noun + 's'} {listed(list(map(str, lines)), most=5)}"

    def refusal(self, cause: str, place: int | str | None = None) -> InputError:
        return InputError(self.name, cause, place)

    def note(self, code: str, message: str) -> None:
        self.notes.append(Note(code, message))

    def warn(self, code: str, message: str, *identifiers: str) -> None:
        self.notes.append(Note.warning(code, message, identifiers))

    def choose(self, kind: str, names: Sequence[str], with_data: Sequence[str]) -> str:
        """The sheet or object that --sheet names or numbers, or else the only one with data."""
        if (wanted := self.options.sheet) is None:
            if not with_data:
                raise self.refusal(f"the file is empty: no {kind} holds data.")
            name, *others = with_data
            if others:
                all_of = all_quoted(with_data, 8)
                raise self.refusal(f"the {kind}s {all_of} all hold data. Choose one with --sheet.")
        else:
            known = {str(number): each for number, each in enumerate(names, start=1)}
            known |= {each.strip().casefold(): each for each in names}
            if not (name := known.get(wanted.strip().casefold(), "")):
                hint = did_you_mean(wanted, names) or f" It has {all_quoted(names, 8)}."
                raise self.refusal(f"there is no {kind} {quoted(wanted)}.{hint}")
        if names[1:] and wanted is None:
            self.found = replace(self.found, sheet=name)
        self.remarks.append(f'{kind} "{name}"')
        return name
