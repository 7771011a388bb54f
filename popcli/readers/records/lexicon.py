"""A column's distinct texts, kept as one string of bytes: there may be millions."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.readers.records.numbering import Codes
from popcli.readers.records.numbers import MISSING, Readings, read_numbers

INVISIBLE = re.compile("[\u200b\ufeff]")
MARKDOWN_BOLD = re.compile(r"\*\*(.+)\*\*")
# Texts of only these bytes have nothing to tidy, unless one starts or ends with a space.
TIDY_BYTES = b"\0" + bytes(range(32, 127)).replace(b"*", b"")
PLAIN_NUMBER_BYTES = b"\0" + b"0123456789.eE+-"
# A point that cannot be a separator of thousands.
DECIMAL_POINT = re.compile(rb"\.(?!\d{3}\0)|\d{4}\.|(?<!\d)0?\.")
ZERO_PADDED = re.compile(rb"\x000\d+\x00")
MISSING_BYTES = frozenset(text.encode() for text in MISSING)
STARTS_MISSING = np.isin(np.arange(256), [(text + b"\0")[0] for text in MISSING_BYTES])


def tidy(text: str) -> str:
    """One spelling for texts that look the same."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", INVISIBLE.sub("", text)).replace("\xa0", " ")
    text = text.strip()
    return bold[1] if text.startswith("**") and (bold := MARKDOWN_BOLD.fullmatch(text)) else text


def spell(texts: Iterable[str]) -> bytes:
    return "\0".join([*texts, ""]).encode(errors="backslashreplace")


@dataclass(frozen=True, eq=False)
class Lexicon:
    """In `spelt` a NUL ends each text. A column's groups share it, so each text is parsed once."""

    spelt: bytes
    decimal: str | None
    delimiter: str
    exact: Collection[str] = ()

    def __len__(self) -> int:
        return len(self._bounds) - 1

    def __getitem__(self, code: int) -> str:
        return self.spelt[self._bounds[code] : self._bounds[code + 1] - 1].decode()

    @cached_property
    def texts(self) -> list[str]:
        return self.spelt.decode().split("\0")[:-1]

    def find(self, text: str) -> int:
        """The text's code, or -1."""
        start = (b"\0" + self.spelt).find(b"\0" + spell([text]))
        return start if start < 0 else self.spelt.count(b"\0", 0, start)

    @cached_property
    def blank(self) -> Mask:
        return np.diff(self._bounds) == 1

    @cached_property
    def missing(self) -> Mask:
        initials = np.frombuffer(self.spelt, dtype=np.uint8)[self._bounds[:-1]]
        short = np.diff(self._bounds) <= 1 + max(map(len, MISSING_BYTES))
        missing = short & STARTS_MISSING[initials]
        missing[missing] = [self[code] in MISSING for code in np.flatnonzero(missing).tolist()]
        return missing

    @property
    def is_zero_padded(self) -> bool:
        """Whether it has codes such as 007."""
        return bool(ZERO_PADDED.search(b"\0" + self.spelt))

    @cached_property
    def reals(self) -> Readings:
        return self._plain or self._read(whole=False)

    @cached_property
    def wholes(self) -> Readings:
        return self._read(whole=True) if self.reals.twofold else self.reals

    def tidied(self, codes: Codes) -> tuple["Lexicon", Codes]:
        """Merge the texts that differ only in what cannot be seen."""
        padded = b" " in self.spelt and (b" \0" in self.spelt or b"\0 " in b"\0" + self.spelt)
        if not padded and not self.spelt.translate(None, TIDY_BYTES):
            return self, codes
        return self.respelt(map(tidy, self.texts), codes)

    def respelt(self, texts: Iterable[str], codes: Codes) -> tuple["Lexicon", Codes]:
        """With a new text for each of the old. Those that are now equal become one."""
        places: dict[str, int] = {}
        moved = [places.setdefault(text, len(places)) for text in texts]
        return replace(self, spelt=spell(places)), np.array(moved, dtype=np.int32)[codes]

    def _read(self, *, whole: bool) -> Readings:
        # With a fourth decimal, 1.234 has only one reading.
        texts = self.texts
        if self.exact:
            texts = [f"{text}0" if text in self.exact else text for text in texts]
        return read_numbers(texts, self.decimal, self.delimiter, whole=whole)

    @cached_property
    def _bounds(self) -> Integers:
        ends = np.flatnonzero(np.frombuffer(self.spelt, dtype=np.uint8) == 0)
        return np.concatenate([[0], ends + 1])

    @property
    def _plain(self) -> Readings | None:
        """The quick way, for numbers that Python reads as they stand and that leave no doubt."""
        if self.decimal == ",":
            return None
        spelt = self.spelt
        if self.missing.any():
            spelt = np.frombuffer(spelt, np.uint8)[
                ~self.missing.repeat(np.diff(self._bounds))
            ].tobytes()
        if spelt.translate(None, PLAIN_NUMBER_BYTES):
            return None
        if b"." in spelt and not DECIMAL_POINT.search(spelt):
            return None
        values: Array = np.full(len(self), np.nan)
        try:
            values[~self.missing] = list(map(float, spelt.split(b"\0")[:-1]))
        except ValueError:
            return None
        return Readings(values, np.zeros(len(self), dtype=bool))
