"""What can be read, and its bytes with any compression undone. Free of numpy and pandas."""

import io
import os
import re
import sys
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from itertools import chain
from typing import IO, TYPE_CHECKING, Any, TypeAlias, Union

from popcli.errors import InputError, did_you_mean
from popcli.readers.limits import LARGEST_HELD_FILE
from popcli.readers.names import quoted
from popcli.readers.options import FileOptions
from popcli.wording import listed

if TYPE_CHECKING:
    import pandas

BLOCK_SIZE = 2**20
ZIP = b"PK\x03\x04"
# Each group is named for the module that unpacks it.
PACKED = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh\d1AY&SY)|(?P<lzma>\xfd7zXZ\0)")
WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
ZIP_CLUTTER = re.compile(r"^__MACOSX/|/$|\.DS_Store$")
MOST_LAYERS = 3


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
    """`remarks` say what was guessed or chosen. `file_name` is that inside a zip, if any."""

    def __init__(self, data: Input, options: FileOptions) -> None:
        self.data = data
        self.name = self.file_name = source_name(data)
        self.options = options
        self.encoding = options.encoding
        self.remarks: list[str] = []

    def refusal(self, cause: str, place: int | str | None = None) -> InputError:
        return InputError(self.name, cause, place)

    def chunks(self) -> Iterator[bytes]:
        """A file that the caller opened is left open."""
        try:
            if not isinstance(self.data, str | os.PathLike):
                yield from self._unpacked(self.data)
            elif self.data != "-":
                with open(self.data, "rb") as file:
                    yield from self._unpacked(file)
            elif sys.stdin is None:
                raise self.refusal("it is closed.")
            else:
                yield from self._unpacked(getattr(sys.stdin, "buffer", sys.stdin))
        except FileNotFoundError:
            hint = " Download it first: popcli reads only local files." * ("://" in self.name)
            raise self.refusal(f"there is no such file.{hint}") from None
        except IsADirectoryError:
            raise self.refusal("this is a folder, not a file.") from None
        except InputError:
            raise
        except (OSError, ValueError) as error:
            reason = str(getattr(error, "strerror", None) or error).rstrip(".")
            raise self.refusal(f"cannot read: {reason}.") from None

    def whole(self, chunks: Iterable[bytes]) -> bytes:
        """For the formats that cannot be read in blocks."""
        content = io.BytesIO()
        for chunk in chunks:
            content.write(chunk)
            self.check_size(content.tell())
        return content.getvalue()

    def check_size(self, size: int) -> None:
        if size > LARGEST_HELD_FILE:
            limit = f"{LARGEST_HELD_FILE:,} bytes"
            raise self.refusal(f"unpacked, it is above the limit of {limit} for its format.")

    def choose(self, kind: str, names: Sequence[str], with_data: Sequence[str]) -> str:
        """The sheet or object that --sheet names or numbers, or else the only one with data."""
        if (wanted := self.options.sheet) is None:
            if not with_data:
                raise self.refusal(f"the file is empty: no {kind} holds data.")
            name, *others = with_data
            if others:
                all_of = listed(list(map(quoted, with_data)), most=8)
                raise self.refusal(f"the {kind}s {all_of} all hold data. Choose one with --sheet.")
        else:
            known = {str(number): each for number, each in enumerate(names, start=1)}
            known |= {each.strip().casefold(): each for each in names}
            if not (name := known.get(wanted.strip().casefold(), "")):
                has = f" It has {listed(list(map(quoted, names)), most=8)}."
                hint = did_you_mean(wanted, names) or has
                raise self.refusal(f"there is no {kind} {quoted(wanted)}.{hint}")
        self.remarks.append(f'{kind} "{name}"')
        return name

    def _unpacked(self, file: Any, layers: int = 0) -> Iterator[bytes]:
        first = file.read(BLOCK_SIZE)
        chunks = chain([first], iter(lambda: file.read(BLOCK_SIZE), first[:0]))
        if isinstance(first, str):
            self.encoding = None
            yield from (text.encode(errors="backslashreplace") for text in chunks)
        elif layers > MOST_LAYERS:
            raise self.refusal("it is packed too many times over. Unpack it first.")
        elif first.startswith(ZIP):
            yield from self._unzipped(self.whole(chunks), layers)
        elif packed := PACKED.match(first):
            module = import_module(str(packed.lastgroup))
            try:
                with module.open(_Rejoined(chunks)) as inner:
                    yield from self._unpacked(inner, layers + 1)
            except (EOFError, OSError, zlib.error, getattr(module, "LZMAError", EOFError)):
                raise self.refusal("the compressed file is cut short or damaged.") from None
        else:
            yield from chunks

    def _unzipped(self, content: bytes, layers: int) -> Iterator[bytes]:
        import zipfile

        try:
            archive = zipfile.ZipFile(io.BytesIO(content))
            names = [name for name in archive.namelist() if not ZIP_CLUTTER.search(name)]
            if WORKBOOK_PARTS.intersection(names):
                yield content
            elif len(names) == 1:
                self.file_name = names[0]
                yield from self._unpacked(archive.open(names[0]), layers + 1)
            else:
                files = listed(list(map(quoted, names)), most=4) if names else "no file"
                raise self.refusal(f"the zip holds {files}. Unpack it, and give the one to read.")
        except (zipfile.BadZipFile, EOFError, zlib.error, RuntimeError):
            cause = "this is a damaged workbook or zip, or one with a password."
            raise self.refusal(cause) from None


class _Rejoined(io.RawIOBase):
    """Chunks as a file again: a pipe cannot go back to its start."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self.chunks, self.chunk = chunks, io.BytesIO()

    def readinto(self, buffer: Any) -> int:
        if size := self.chunk.readinto(buffer):
            return size
        self.chunk = io.BytesIO(next(self.chunks, b""))
        return self.chunk.readinto(buffer)
