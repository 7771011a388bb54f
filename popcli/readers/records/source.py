"""From a path to blocks of whole lines in UTF-8, whatever the compression and the encoding."""

import codecs
import contextlib
import csv
import gzip
import io
import itertools
import os
import re
import sys
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from io import BufferedReader
from typing import IO, TYPE_CHECKING, TypeAlias, Union, cast

from popcli.errors import InputError
from popcli.readers.limits import LONGEST_LINE
from popcli.readers.options import FileOptions

if TYPE_CHECKING:
    import pandas

BLOCK_SIZE = 2**20
GZIP = b"\x1f\x8b"
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
# Decoding with "surrogateescape" leaves each byte that is not UTF-8 as a surrogate.
CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


@dataclass(frozen=True)
class Columns:
    """A table of Python's or numpy's values. `name` stands for it in messages."""

    name: str
    values: Mapping[str, Iterable[object]]


Input: TypeAlias = Union[str, os.PathLike[str], IO[str], IO[bytes], "pandas.DataFrame", Columns]


def source_name(data: Input) -> str:
    if isinstance(data, str | os.PathLike):
        return "standard input" if data == "-" else os.fspath(data)
    if isinstance(data, Columns):
        return data.name
    if hasattr(data, "iloc"):
        return "the DataFrame"
    return name if isinstance(name := getattr(data, "name", None), str) else "the open file"


class Source:
    """`remarks` say what was guessed or chosen. They are complete once `blocks` has ended."""

    def __init__(self, path: Input, options: FileOptions) -> None:
        self.path = path
        self.name = source_name(path)
        self.options = options
        self.remarks: list[str] = []
        self.is_workbook = False

    def blocks(self) -> Iterator[bytes]:
        """Each block ends with a line, and each line with a line feed."""
        try:
            with self._open() as stream:
                unpacked = gzip.GzipFile(fileobj=stream) if stream.peek(2)[:2] == GZIP else stream
                first = unpacked.read(BLOCK_SIZE)
                rest = iter(lambda: unpacked.read(BLOCK_SIZE), b"")
                if first.startswith(WORKBOOKS):
                    yield from self._whole_lines(self._sheet(b"".join([first, *rest])))
                elif first:
                    yield from self._text(first, rest)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError(self.name, "the gzip file is cut short or damaged.") from None
        except FileNotFoundError:
            hint = " Download it first: popcli reads only local files." * ("://" in self.name)
            raise InputError(self.name, f"there is no such file.{hint}") from None
        except IsADirectoryError:
            raise InputError(self.name, "this is a folder, not a file.") from None
        except OSError as error:
            raise InputError(self.name, f"cannot read: {error.strerror or error}.") from None

    def reading(self, layout: str, *details: str) -> str:
        said = "; ".join(filter(None, [", ".join(filter(None, details)), *self.remarks]))
        return f"{layout} ({said})" if said else layout

    def _open(self) -> contextlib.AbstractContextManager[BufferedReader]:
        data = self.path
        if not isinstance(data, str | os.PathLike):
            if isinstance(data, Columns):
                text = io.StringIO()
                csv.writer(text).writerows([data.values, *zip(*data.values.values(), strict=True)])
                content: str | bytes = text.getvalue()
            else:
                content = data.to_csv(index=False) if hasattr(data, "to_csv") else data.read()
            content = content.encode() if isinstance(content, str) else content
            return BufferedReader(io.BytesIO(content))
        if data != "-":
            return open(data, "rb")
        if sys.stdin is None:
            raise InputError(self.name, "it is closed.")
        return contextlib.nullcontext(cast(BufferedReader, sys.stdin.buffer))

    def _sheet(self, content: bytes) -> Iterator[bytes]:
        from popcli.readers.records.workbook import sheet_as_csv

        name, text = sheet_as_csv(self.name, content, self.options)
        self.is_workbook = True
        self.remarks.append(f'sheet "{name}"')
        return (text[at : at + BLOCK_SIZE] for at in range(0, len(text), BLOCK_SIZE))

    def _text(self, first: bytes, rest: Iterator[bytes]) -> Iterator[bytes]:
        chunks: Iterable[bytes] = itertools.chain([first], rest)
        if encoding := self.options.encoding or _wide_encoding(first):
            chunks = self._recoded(chunks, encoding)
        for position, block in enumerate(self._whole_lines(self._not_binary(chunks))):
            text = block if block.isascii() else self._as_utf8(block)
            # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
            text = text.replace(b"\0", b"").replace(b"\x1a", b"")
            yield text if position else text.removeprefix(codecs.BOM_UTF8)

    def _recoded(self, chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
        try:
            for text in codecs.iterdecode(chunks, encoding):
                yield text.encode()
        except UnicodeError:
            cause = f"this is not {encoding} text. Give the right --encoding."
            raise InputError(self.name, cause) from None

    def _not_binary(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for position, chunk in enumerate(chunks):
            start = b"" if position else chunk[:4096]
            if len(CONTROLS.findall(start)) > 2 + len(start) / 50 or start.startswith(b"%PDF"):
                cause = "this is not text or a workbook. Save the table as CSV, or give --encoding."
                raise InputError(self.name, cause)
            yield chunk

    def _whole_lines(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        rest = b""
        for chunk in chunks:
            text = rest + chunk
            # A carriage return at the very end may be half of a line end.
            end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
            if len(text) - end > LONGEST_LINE:
                cause = f"a line is longer than the limit of {LONGEST_LINE:,} bytes."
                raise InputError(self.name, cause)
            rest = text[end:]
            if end:
                yield _line_feeds(text[:end])
        if rest:
            yield _line_feeds(rest + b"\n")

    def _as_utf8(self, block: bytes) -> bytes:
        try:
            block.decode()
        except UnicodeDecodeError:
            remark = "text taken as cp1252; see --encoding"
            if remark not in self.remarks:
                self.remarks.append(remark)
            return block.decode(errors="surrogateescape").translate(CP1252).encode()
        return block


def _line_feeds(text: bytes) -> bytes:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by a zero in every other byte."""
    for mark, encoding in MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:400:2], start[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 > 4 * low.count(0):
            return encoding
    return None
