"""A table's cells as codes: all of them, or for a log each distinct row once."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from popcli.core.arrays import Integers
from popcli.readers.records.lexicon import Lexicon, spell
from popcli.readers.records.numbering import Codes, Numbering, Vocabulary, with_room
from popcli.readers.records.record import Grid, OnDemand, check_cells
from popcli.readers.records.source import Source
from popcli.readers.records.table.codes import Meanings, missing_in, recoded
from popcli.readers.records.table.shares import without_shares

NO_LINE = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Contents:
    """`places` maps a column's position in the file to that of its codes.

    A sparse table's other columns are made `on_demand`, and never kept.
    """

    source: Source
    vocabulary: Vocabulary
    places: dict[int, int]
    codes: Codes
    lines: Integers
    repeats: Integers | None
    on_demand: OnDemand | None = None
    _decoded: dict[tuple[int, ...], tuple[Lexicon, Codes]] = field(default_factory=dict)
    _recoded: dict[Any, tuple[Lexicon, Codes]] = field(default_factory=dict)

    def put(self, position: int, lexicon: Lexicon, codes: Codes) -> None:
        """A column that is made of others."""
        self._decoded[position,] = lexicon, codes[:, None]

    def meant(self, positions: tuple[int, ...], meanings: Meanings) -> tuple[Lexicon, Codes]:
        """As `decoded`, with each code spelt as what it means."""
        if not meanings:
            return self.decoded(positions)
        if self._is_on_demand(positions):
            return recoded(*self.decoded(positions), dict(meanings))
        if (key := (positions, meanings)) not in self._recoded:
            self._recoded[key] = recoded(*self.decoded(positions), dict(meanings))
        return self._recoded[key]

    def decoded(self, positions: tuple[int, ...]) -> tuple[Lexicon, Codes]:
        """The distinct texts of some columns, and each cell's place among them."""
        if self.on_demand and self._is_on_demand(positions):
            texts, codes = self.on_demand(positions, self.lines)
            return self._with_lexicon(positions, spell(texts), codes)
        if positions not in self._decoded and not self.places.keys() >= set(positions):
            self._decoded[positions] = _side_by_side([self.decoded((at,)) for at in positions])
        if positions not in self._decoded:
            codes = self.codes.take([self.places[at] for at in positions], axis=1)
            self._decoded[positions] = self._with_lexicon(positions, *self.vocabulary.decode(codes))
        return self._decoded[positions]

    def _is_on_demand(self, positions: tuple[int, ...]) -> bool:
        is_held = (at in self.places or at in self.source.parts for at in positions)
        return self.on_demand is not None and not any(is_held)

    def _with_lexicon(
        self, positions: tuple[int, ...], spelt: bytes, codes: Codes
    ) -> tuple[Lexicon, Codes]:
        source = self.source
        lexicon = Lexicon(spelt, source.decimal, source.delimiter, source.exact)
        name = source.names[positions[0]] if positions else ""
        missing = missing_in(source, positions)
        return without_shares(*recoded(*lexicon.tidied(codes), missing), name)


def _side_by_side(columns: list[tuple[Lexicon, Codes]]) -> tuple[Lexicon, Codes]:
    starts = np.cumsum([0, *(len(lexicon) for lexicon, _ in columns)])
    codes = np.hstack([own + start for (_, own), start in zip(columns, starts, strict=False)])
    return columns[0][0].respelt((text for each, _ in columns for text in each.texts), codes)


def load(source: Source, grid: Grid, positions: list[int], *, tally: bool) -> Contents:
    vocabulary, on_demand = Vocabulary(), None if tally else grid.on_demand
    if on_demand:
        positions = positions[:1]
    rows = grid.rows(positions) if positions else ()
    pieces = ((vocabulary.encode(each.data, each.starts, each.ends), each.lines) for each in rows)
    width = len(positions)
    coded = _tallied(pieces, width) if tally else _joined(source, pieces, width)
    vocabulary.close()
    if not len(coded[1]):
        cause = ": there is a header, and no row under it." if grid.header_line else "."
        left_out = "".join(f" {note.message}" for note in source.notes)
        raise source.refusal(f"the table is empty{cause}{left_out}", grid.header_line or None)
    places = {position: place for place, position in enumerate(positions)}
    codes, lines, repeats = coded
    return Contents(source, vocabulary, places, codes, lines, repeats, on_demand)


def _joined(
    source: Source, pieces: Iterable[tuple[Codes, Integers]], width: int
) -> tuple[Codes, Integers, None]:
    codes, lines = [np.empty((0, width), dtype=np.int32)], [np.empty(0, dtype=np.int64)]
    for more_codes, more_lines in pieces:
        codes.append(more_codes)
        lines.append(more_lines)
        check_cells(source, width * sum(map(len, lines)))
    return np.concatenate(codes), np.concatenate(lines), None


def _tallied(
    pieces: Iterable[tuple[Codes, Integers]], width: int
) -> tuple[Codes, Integers, Integers]:
    """Equal rows are kept once, with their first line, so memory follows the distinct rows."""
    rows = Numbering(width)
    repeats = firsts = np.zeros(0, dtype=np.int64)
    size = 0
    for codes, lines in pieces:
        # The codes of a single column number its rows already.
        numbers = rows.number(codes.astype(np.uint64)) if width > 1 else codes[:, 0]
        new = np.flatnonzero(numbers >= size)
        size = max(size, int(numbers.max(initial=-1)) + 1)
        repeats, firsts = with_room(repeats, size), with_room(firsts, size, NO_LINE)
        np.add.at(repeats, numbers, 1)
        np.minimum.at(firsts, numbers[new], lines[new])
    order = np.argsort(firsts[:size])
    kept = rows.keys[order] if width > 1 else order[:, None]
    return kept.astype(np.int32), firsts[order], repeats[order]
