"""Giving each distinct cell or row a number, a block at a time, without an object for each."""

import numpy as np
from numpy.typing import NDArray

from popcli.core.arrays import Integers

Words = NDArray[np.uint64]
Codes = NDArray[np.int32]

WORD = 8
FIRST_BYTES = np.array([2 ** (8 * length) - 1 for length in range(WORD + 1)], dtype=np.uint64)
GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
FREE = -1
# The longest line needs 22 shelves, which leaves a code this much room for the number.
SHELF_SIZE = 2**26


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
            slots[astray] = (slots[astray] + 1) % len(self._slots)
            numbers[astray] = self._claim(slots[astray], keys[astray])
            astray = astray[self._differ(numbers[astray], keys[astray])]
        return numbers

    def _home(self, keys: Words) -> Integers:
        mixed = keys[:, 0] * GOLDEN_RATIO
        if keys.shape[1] > 1:
            salts = np.arange(1, 2 * keys.shape[1], 2, dtype=np.uint64) ** 3 * GOLDEN_RATIO
            mixed = (keys ^ (keys >> 29)) @ salts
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
        self._keys[self.size : end] = keys[winners]
        self.size = end
        numbers[new] = self._slots[wanted]
        return numbers

    def _differ(self, numbers: Codes, keys: Words) -> NDArray[np.bool_]:
        return np.asarray((self._keys.take(numbers, axis=0) != keys).any(axis=1))

    def _grow(self, needed: int) -> None:
        known = self.keys
        capacity = 1 << needed.bit_length()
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
    """The distinct cells of a file. Cells of like length share a shelf, padded with zeros."""

    def __init__(self) -> None:
        self._shelves: dict[int, Numbering] = {}

    def encode(self, data: bytes, starts: Integers, ends: Integers) -> Codes:
        """A code for each cell `data[start:end]`: its shelf, and its number there."""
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

    def _shelve(self, shelf: int, words: Words, starts: Integers, lengths: Integers) -> Codes:
        offsets = WORD * np.arange(2**shelf)
        kept = FIRST_BYTES.take(lengths[:, None] - offsets, mode="clip")
        keys = words[starts[:, None] + offsets] & kept
        numbering = self._shelves.setdefault(shelf, Numbering(2**shelf))
        if numbering.size + len(keys) > SHELF_SIZE:
            raise MemoryError
        return numbering.number(keys) + shelf * SHELF_SIZE

    def decode(self, codes: Codes) -> tuple[list[str], Codes]:
        """The distinct texts that the codes stand for, and each code's place among them."""
        cells: list[bytes] = []
        places = np.empty(codes.shape, dtype=np.int32)
        shelves = codes // SHELF_SIZE
        for shelf, numbering in self._shelves.items():
            on = shelves == shelf
            used, place = _distinct(codes[on] % SHELF_SIZE, numbering.size)
            places[on] = place + len(cells)
            keys = numbering.keys[used].astype("<u8", copy=False)
            cells += keys.view(f"S{WORD * 2**shelf}").ravel().tolist()
        return b"\0".join(cells).decode().split("\0") if cells else [], places


def _distinct(numbers: Codes, size: int) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
    """np.unique with its inverse, without sorting when the numbers fill much of their range."""
    if 20 * len(numbers) < size:
        return np.unique(numbers, return_inverse=True)
    used = np.zeros(size, dtype=bool)
    used[numbers] = True
    return np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[numbers]


def combinations(*columns: NDArray[np.generic]) -> tuple[Integers, Integers]:
    """Each row's combination of values, numbered as they first appear, and each one's first row."""
    keys = np.column_stack([column.astype(np.float64) + 0.0 for column in columns])
    numbers = Numbering(len(columns)).number(keys.view(np.uint64))
    firsts = np.full(numbers.max(initial=FREE) + 1, len(numbers))
    np.minimum.at(firsts, numbers, np.arange(len(numbers)))
    order = np.argsort(firsts)
    return np.argsort(order)[numbers], firsts[order]
