"""An input's bytes, with any compression undone."""

import io
import os
import re
import sys
import zlib
from collections.abc import Iterable, Iterator
from importlib import import_module
from itertools import chain
from typing import Any

from popcli.errors import InputError
from popcli.readers.limits import LARGEST_HELD_FILE
from popcli.readers.names import all_quoted
from popcli.readers.records.source import Source

BLOCK_SIZE = 2**20
ZIP = b"PK\x03\x04"
# Each group is named for the module that unpacks it.
PACKED = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh\d1AY&SY)|(?P<lzma>\xfd7zXZ\0)")
WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
ZIP_CLUTTER = re.compile(r"^__MACOSX/|/$|\.DS_Store$")
MOST_LAYERS = 3


def chunks_of(source: Source) -> Iterator[bytes]:
    """A file that the caller opened is left open."""
    try:
        if not isinstance(source.data, str | os.PathLike):
            yield from _unpacked(source, source.data)
        elif source.data != "-":
            with open(source.data, "rb") as file:
                yield from _unpacked(source, file)
        elif sys.stdin is None:
            raise source.refusal("it is closed.")
        else:
            yield from _unpacked(source, getattr(sys.stdin, "buffer", sys.stdin))
    except FileNotFoundError:
        hint = " Download it first: popcli reads only local files." if "://" in source.name else ""
        raise source.refusal(f"there is no such file.{hint}") from None
    except IsADirectoryError:
        raise source.refusal("this is a folder, not a file.") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = str(getattr(error, "strerror", None) or error).rstrip(".")
        raise source.refusal(f"cannot read: {reason}.") from None


def whole(source: Source, chunks: Iterable[bytes]) -> bytes:
    """For the formats that cannot be read in blocks."""
    content = io.BytesIO()
    for chunk in chunks:
        content.write(chunk)
        check_size(source, content.tell())
    return content.getvalue()


def check_size(source: Source, size: int) -> None:
    if size > LARGEST_HELD_FILE:
        limit = f"{LARGEST_HELD_FILE:,} bytes"
        raise source.refusal(f"unpacked, it is above the limit of {limit} for its format.")


def _unpacked(source: Source, file: Any, layers: int = 0) -> Iterator[bytes]:
    first = file.read(BLOCK_SIZE)
    chunks = chain([first], iter(lambda: file.read(BLOCK_SIZE), first[:0]))
    if isinstance(first, str):
        source.encoding = None
        yield from (text.encode(errors="backslashreplace") for text in chunks)
    elif layers > MOST_LAYERS:
        raise source.refusal("it is packed too many times over. Unpack it first.")
    elif first.startswith(ZIP):
        yield from _unzipped(source, whole(source, chunks), layers)
    elif packed := PACKED.match(first):
        module = import_module(str(packed.lastgroup))
        try:
            with module.open(_Rejoined(chunks)) as inner:
                yield from _unpacked(source, inner, layers + 1)
        except (EOFError, OSError, zlib.error, getattr(module, "LZMAError", EOFError)):
            raise source.refusal("the compressed file is cut short or damaged.") from None
    else:
        yield from chunks


def _unzipped(source: Source, content: bytes, layers: int) -> Iterator[bytes]:
    import zipfile

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        names = [name for name in archive.namelist() if not ZIP_CLUTTER.search(name)]
        if WORKBOOK_PARTS.intersection(names):
            yield content
        elif len(names) == 1:
            source.file_name = names[0]
            yield from _unpacked(source, archive.open(names[0]), layers + 1)
        else:
            files = all_quoted(names) or "no file"
            raise source.refusal(f"the zip holds {files}. Unpack it, and give the one to read.")
    except (zipfile.BadZipFile, EOFError, zlib.error, RuntimeError):
        raise source.refusal("this is a damaged workbook or zip, or one with a password.") from None


class _Rejoined(io.RawIOBase):
    """Chunks as a file again: a pipe cannot go back to its start."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self.chunks, self.chunk = chunks, io.BytesIO()

    def readinto(self, buffer: Any) -> int:
        if size := self.chunk.readinto(buffer):
            return size
        self.chunk = io.BytesIO(next(self.chunks, b""))
        return self.chunk.readinto(buffer)
