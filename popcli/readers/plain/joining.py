"""Several columns as one: side by side, as in A:B, or as two identifiers of one unit."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popcli.core.arrays import Integers
from popcli.errors import InputError
from popcli.readers.plain.captures.placeholders import warn_of_placeholders
from popcli.readers.records.lexicon import Lexicon, spell, tidy
from popcli.readers.records.numbering import Codes, combinations
from popcli.readers.records.source import Source
from popcli.readers.records.table import Column
from popcli.readers.records.table.table import position_of

JOINTS = re.compile(r"([:,])")


def parts_of(source: Source, header: dict[int, str], name: str) -> tuple[int, ...]:
    """The positions of the columns that the name joins. A column of that very name wins."""
    pieces, found = JOINTS.split(name), []
    known = {each.casefold() for each in header.values()} if pieces[1:] else set()
    try:
        while pieces:
            ends = range(len(pieces), 1, -2)
            end = next((e for e in ends if tidy("".join(pieces[:e])).casefold() in known), 1)
            found.append(position_of(source, header, "".join(pieces[:end])))
            pieces = pieces[end + 1 :]
    except InputError as error:
        try:
            return (position_of(source, header, name),)
        except InputError:
            raise error from None
    return tuple(dict.fromkeys(found))


def joined(parts: Sequence[Column]) -> tuple[Lexicon, Codes]:
    """A row that lacks a part is blank. Two that differ in any part stay apart."""
    is_blank = np.any([each.blank for each in parts], axis=0)
    codes, firsts = combinations(*(np.where(is_blank, -1, each.codes) for each in parts))
    texts = list(map(":".join, zip(*(each.take(firsts).text() for each in parts), strict=True)))
    for at in np.flatnonzero(is_blank[firsts]).tolist():
        texts[at] = ""
    return replace(parts[0].lexicon, spelt=spell(texts)), codes.astype(np.int32)


def linked(unit: Column, alias: Column, by: Column | None) -> tuple[Lexicon, Codes]:
    """Rows of a group that share either identifier are one unit, named as in its first row."""
    warn_of_placeholders(unit, alias, by)
    size = len(unit.codes)
    rows, links = np.arange(size), []
    for column in (unit, alias):
        values, firsts = combinations(column.codes, *([by.codes] if by else []))
        links.append(np.where(column.blank, rows, firsts[values]))
    first = _roots(size, np.tile(rows, 2), np.concatenate(links))
    # A unit goes by its own identifier if it has one, so that it is the same in all groups.
    names = np.full(size, size)
    np.minimum.at(names, first[~unit.blank], rows[~unit.blank])
    has_own = names[first] < size
    is_nameless = ~has_own & alias.blank
    own = unit.codes[np.where(has_own, names[first], rows)]
    codes, firsts = combinations(
        np.where(has_own | is_nameless, own, len(unit.lexicon) + alias.codes[first])
    )
    texts = [
        unit.texts[own[row]] if has_own[row] else alias.texts[alias.codes[first[row]]]
        for row in firsts.tolist()
    ]
    return replace(unit.lexicon, spelt=spell(texts)), codes.astype(np.int32)


def _roots(size: int, left: Integers, right: Integers) -> Integers:
    """The least member of each one's chain of links."""
    roots = np.arange(size)
    while (apart := roots[left] != roots[right]).any():
        left, right = left[apart], right[apart]
        ends = np.sort([roots[left], roots[right]], axis=0)
        np.minimum.at(roots, ends[1], ends[0])
        while ((further := roots[roots]) != roots).any():
            roots = further
    return roots
