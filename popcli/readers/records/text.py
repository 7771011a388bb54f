"""From bytes to blocks of whole lines in UTF-8, whatever the encoding and the line ends."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from popcli.readers.limits import LONGEST_LINE
from popcli.readers.records.source import Source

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
GUESSED = "text taken as cp1252; see --encoding"


def text_blocks(source: Source, first: bytes, rest: Iterator[bytes]) -> Iterator[bytes]:
    """Each block ends with a line, and each line with a line feed."""
    if encoding := source.encoding or _wide_encoding(first):
        rest = _recoded(source, chain([first], rest), encoding)
        first = next(rest, b"")
    start = first[:4096]
    if len(CONTROLS.findall(start)) > 2 + len(start) / 50 or start.startswith(b"%PDF"):
        cause = "this is not text or a workbook. Save the table as CSV, or give --encoding."
        raise source.refusal(cause)
    for block in _whole_lines(source, chain([first.removeprefix(codecs.BOM_UTF8)], rest)):
        text = block if block.isascii() else _as_utf8(source, block)
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text
        # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
        yield text.replace(b"\0", b"").replace(b"\x1a", b"")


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


def _recoded(source: Source, chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    try:
        yield from map(str.encode, codecs.iterdecode(chunks, encoding))
    except UnicodeError:
        raise source.refusal(f"this is not {encoding} text. Give the right --encoding.") from None


def _whole_lines(source: Source, chunks: Iterable[bytes]) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        text = rest + chunk
        # A carriage return at the very end may be half of a line end.
        end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        rest = text[end:]
        if len(rest) > LONGEST_LINE:
            raise source.refusal(f"a line is longer than the limit of {LONGEST_LINE:,} bytes.")
        if end:
            yield text[:end]
    if rest:
        yield rest + b"\n"


def _as_utf8(source: Source, block: bytes) -> bytes:
    try:
        block.decode()
    except UnicodeDecodeError:
        if source.options.exact:
            raise source.refusal("this is not UTF-8 text. Give its --encoding.") from None
        if GUESSED not in source.remarks:
            source.found = replace(source.found, encoding="cp1252")
            source.remarks.append(GUESSED)
        return block.decode(errors="surrogateescape").translate(CP1252).encode()
    return block
