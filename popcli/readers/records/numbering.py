"""Giving each distinct cell or row a number, a block at a time, without an object for each."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from popcli.core.arrays import Integers

Words = NDArray[np.uint64]
Codes = NDArray[np.int32]
Item = TypeVar("Item", np.int32, np.int64)

WORD = 8
FIRST_BYTES = np.array([2 ** (8 * length) - 1 for length in range(WORD + 1)], dtype=np.uint64)
GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
FREE = -1
# Up to this size a table grows fourfold, which saves time; then twofold, which saves memory.
QUICK_GROWTH = 2**21


class Numbering:
    """A hash table with linear probing, which looks up a whole array of keys at once.

    A key is a row of 64-bit words. Keys are numbered from 0, and a number never changes.
    """

    def __init__(self, width: int) -> None:
        self.size = 0
        self._keys: Words = np.empty((0, width), dtype=np.uint64)
        self._slots: Codes = np.empty(0, dtype=np.int32)

    @property
    def keys(self) -> Words:
        return self._keys[: self.size]

    def number(self, keys: Words) -> Codes:
        if self.size + len(keys) > len(self._keys):
            self._grow(self.size + len(keys))
        slots = self._home(keys)
        numbers = self._claim(slots, keys)
        astray = np.flatnonzero(self._differ(numbers, keys))
        while astray.size:
            slots[astray] = further = (slots[astray] + 1) % len(self._slots)
            sought = keys.take(astray, axis=0)
            numbers[astray] = found = self._claim(further, sought)
            astray = astray[self._differ(found, sought)]
        return numbers

    def close(self) -> None:
        """Free the table, and keep the keys."""
        self._slots = self._slots[:0].copy()

    def _home(self, keys: Words) -> Integers:
        if keys.shape[1] == 1:
            mixed = keys[:, 0] * GOLDEN_RATIO
        else:
            salts = np.arange(1, 2 * keys.shape[1], 2, dtype=np.uint64) ** 3 * GOLDEN_RATIO
            mixed = np.einsum("ij,j->i", keys ^ (keys >> 29), salts)
        mixed ^= mixed >> 32
        mixed *= GOLDEN_RATIO
        return (mixed >> (65 - len(self._slots).bit_length())).view(np.int64)

    def _claim(self, slots: Integers, keys: Words) -> Codes:
        """The number in each slot, once every free one has gone to one of the keys that want it."""
        numbers = self._slots.take(slots)
        new = np.flatnonzero(numbers == FREE)
        wanted = slots[new]
        self._slots[wanted] = new
        winners = new[self._slots[wanted] == new]
        end = self.size + len(winners)
        self._slots[slots[winners]] = np.arange(self.size, end)
        self._keys[self.size : end] = keys.take(winners, axis=0)
        self.size = end
        numbers[new] = self._slots[wanted]
        return numbers

    def _differ(self, numbers: Codes, keys: Words) -> NDArray[np.bool_]:
        return np.asarray((self._keys.take(numbers, axis=0) != keys).any(axis=1))

    def _grow(self, needed: int) -> None:
        known = self.keys
        capacity = 2 << needed.bit_length() if needed < QUICK_GROWTH else 1 << needed.bit_length()
        self._keys = np.empty((capacity, known.shape[1]), dtype=np.uint64)
        self._keys[: self.size] = known
        self._slots = np.full(2 * capacity, FREE, dtype=np.int32)
        slots, numbers = self._home(known), np.arange(self.size)
        while numbers.size:
            free = self._slots[slots] == FREE
            self._slots[slots[free]] = numbers[free]
            left = self._slots[slots] != numbers
            slots, numbers = (slots[left] + 1) % len(self._slots), numbers[left]


class Vocabulary:
    """The distinct cells of a file, numbered from 0. Cells of like length share a shelf."""

    def __init__(self) -> None:
        self.size = 0
        self._shelves: dict[int, Numbering] = {}
        # For each shelf, the code of each of its keys; and the other way round.
        self._codes: dict[int, Codes] = {}
        self._shelf_of = np.empty(0, dtype=np.int8)
        self._number_of = np.empty(0, dtype=np.int32)

    def encode(self, data: bytes, starts: Integers, ends: Integers) -> Codes:
        """A code for each cell `data[start:end]`."""
        if starts.ndim > 1:
            return self.encode(data, starts.ravel(), ends.ravel()).reshape(starts.shape)
        lengths = ends - starts
        longest = int(lengths.max(initial=0))
        padded = data + bytes(2 * longest + WORD)
        # A view with the next eight bytes at every offset.
        words: Words = np.ndarray(len(padded) - WORD + 1, "<u8", padded, strides=(1,))
        if longest <= WORD:
            return self._shelve(0, words, starts, lengths)
        shelves = np.frexp(np.maximum(lengths - 1, 0) // WORD)[1]
        codes = np.empty(len(starts), dtype=np.int32)
        for shelf in np.flatnonzero(np.bincount(shelves)).tolist():
            on = np.flatnonzero(shelves == shelf)
            codes[on] = self._shelve(shelf, words, starts[on], lengths[on])
        return codes

    def close(self) -> None:
        """End the encoding, and begin the decoding."""
        self._shelf_of = np.empty(self.size, dtype=np.int8)
        self._number_of = np.empty(self.size, dtype=np.int32)
        for shelf, numbering in self._shelves.items():
            numbering.close()
            codes = self._codes.pop(shelf)[: numbering.size]
            self._shelf_of[codes], self._number_of[codes] = shelf, np.arange(numbering.size)

    def decode(self, codes: Codes) -> tuple[bytes, Codes]:
        """The distinct texts of these codes, each ended by a NUL, and each code's place there."""
        used, places = distinct(codes)
        shelves = self._shelf_of[used]
        pieces = []
        for shelf, numbering in sorted(self._shelves.items()):
            keys = numbering.keys.take(self._number_of[used[shelves == shelf]], axis=0)
            letters = np.zeros((len(keys), WORD * keys.shape[1] + 1), dtype=np.uint8)
            letters[:, :-1] = keys.astype("<u8", copy=False).view(np.uint8)
            kept = letters != 0
            kept[:, -1] = True
            pieces.append(letters[kept].tobytes())
        if (np.diff(shelves) < 0).any():
            places = np.argsort(np.argsort(shelves, kind="stable")).astype(np.int32)[places]
        return b"".join(pieces), places

    def _shelve(self, shelf: int, words: Words, starts: Integers, lengths: Integers) -> Codes:
        offsets = WORD * np.arange(2**shelf)
        kept = FIRST_BYTES.take(lengths[:, None] - offsets, mode="clip")
        numbering = self._shelves.setdefault(shelf, Numbering(2**shelf))
        known = numbering.size
        numbers = numbering.number(words[starts[:, None] + offsets] & kept)
        codes = with_room(self._codes.get(shelf, numbers[:0]), numbering.size)
        codes[known : numbering.size] = self.size + np.arange(numbering.size - known)
        self._codes[shelf] = codes
        self.size += numbering.size - known
        return numbers if self.size == numbering.size else codes.take(numbers)


def with_room(array: NDArray[Item], size: int, fill: int = 0) -> NDArray[Item]:
    """The array, made longer if it is shorter than `size`. It doubles, so that is seldom."""
    return array if size <= len(array) else np.pad(array, (0, size), constant_values=fill)


def distinct(values: NDArray[Item]) -> tuple[Integers, Codes]:
    """np.unique with its inverse, but without sorting when the values fill much of their range."""
    size = int(values.max(initial=0)) + 1
    if size > 20 * values.size:
        used, places = np.unique(values, return_inverse=True)
        return used.astype(np.int64), places.astype(np.int32)
    present = np.zeros(size, dtype=bool)
    present[values] = True
    return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[values]


def combinations(*columns: NDArray[np.generic]) -> tuple[Integers, Integers]:
    """Each row's combination of values, numbered as they first appear, and each one's first row."""
    keys = np.column_stack([column.astype(np.float64) + 0.0 for column in columns])
    numbers = Numbering(len(columns)).number(keys.view(np.uint64))
    firsts = np.full(numbers.max(initial=FREE) + 1, len(numbers))
    np.minimum.at(firsts, numbers, np.arange(len(numbers)))
    order = np.argsort(firsts)
    return np.argsort(order)[numbers], firsts[order]
