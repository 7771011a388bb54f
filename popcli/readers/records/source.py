"""What can be read, and what is learnt about it on the way. Free of numpy and pandas."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, TypeAlias, Union

from popcli.core.results import Note
from popcli.errors import InputError, did_you_mean
from popcli.readers.names import all_quoted
from popcli.readers.spec import FileOptions
from popcli.wording import quoted

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Columns:
    """A table of Python's or numpy's values. `name` stands for it in messages."""

    name: str
    values: Mapping[str, Iterable[object]]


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
    # The names of all the columns, with "" for one that has none.
    names: Sequence[str] = ()

    def __init__(self, data: Input, options: FileOptions) -> None:
        self.data, self.options = data, options
        self.name = self.file_name = source_name(data)
        self.encoding, self.decimal = options.encoding, options.decimal
        self.place: Callable[[int], str] = "line {}".format
        # The texts of cells that came as numbers, but would leave a doubt as text.
        self.exact: set[str] = set()
        self.levels: dict[int, tuple[str, ...]] = {}
        self.remarks: list[str] = []
        self.notes: list[Note] = []

    def refusal(self, cause: str, place: int | str | None = None) -> InputError:
        return InputError(self.name, cause, place)

    def note(self, code: str, message: str) -> None:
        self.notes.append(Note(code, message))

    def warn(self, code: str, message: str) -> None:
        self.notes.append(Note.warning(code, message))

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
        self.remarks.append(f'{kind} "{name}"')
        return name
