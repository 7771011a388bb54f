"""Columns that would be lists or occasions, but for having other words than yes and no."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from popcli.core.arrays import Mask
from popcli.readers.guess import names
from popcli.readers.guess.captures.columns import stem
from popcli.readers.guess.roles import Reading, Resolver, reference, warn
from popcli.readers.names import plain
from popcli.readers.plain.captures.marks import is_labelled, marks_of
from popcli.readers.records.table import Column, Table

DENIAL = re.compile(r"(?:not|non|no|never|un|nicht|pas)(.+)")
YES = {"seen", "caught", "captured", "listed", "found", "detected", "reported", "recorded"}
YES |= {"observed", "notified", "registered", "positive", "pos", "checked", "+", "✓", "✔"}
YES |= {"ja", "oui", "si", "sí", "sim", "tak", "да"}
NO = {"missed", "unseen", "negative", "neg", "no", "absent", "none", "-", ""}
NO |= {"nein", "nee", "nej", "non", "não", "nie", "нет"}
# A column of words is looked at only if the whole file has so few in it.
MOST_WORDS = 4
# That a trait has one value in all the rows without a mark is seldom chance below this.
BY_CHANCE = 0.01


def worded_lists(table: Table) -> Iterator[tuple[Column, str, str]]:
    """Each column whose words say yes and no, with those two."""
    for column in table.named(lambda name: not names.is_identifier(name)):
        if pair := _yes_and_no(column):
            yield column, *pair


def as_words(condition: str, yes: str, no: str) -> Reading:
    return Reading(condition, one=(yes,), zero=(no,))


def doubt_worded_lists(columns: Resolver, occasions: Sequence[int]) -> None:
    """A column that is left over is a list by its words, its name, or the rows without a mark."""
    table, series = columns.table, {stem(columns.table.header[at]) for at in occasions}
    unmarked = ~(marks_of(table.block(occasions)) == 1).any(axis=1)
    for column in columns.free.named(lambda name: not names.is_just(name, names.TRAITS)):
        if len(words := _words(column)) != 2 or not np.isnan(column.marks[~column.blank]).any():
            continue
        pair = _yes_and_no(column) or _telling(column, words, unmarked)
        own = stem(column.name)
        is_alike = own in series and "#" in own
        is_coded = is_labelled(table.source, column.position)
        if not (pair or is_alike or is_coded):
            continue
        cause = f"{column.label} is not read as a list or an occasion, since it has other words."
        every = tuple(reference(table.at(at)) for at in sorted([*occasions, column.position]))
        if is_coded:
            warn(table, cause, Reading("If it is one", lists=every), code="list_left_out")
        elif pair:
            warn(table, cause, as_words("If it is one", *pair), code="list_left_out")
        else:
            advice = "If it is one, name its words with --one and --zero."
            warn(table, f"{cause} {advice}", code="list_left_out")


def _words(column: Column) -> list[str]:
    if len(column.lexicon) > MOST_WORDS or column.numeric.all():
        return []
    words = [column.texts[code] for code in np.unique(column.codes).tolist()]
    return list(filter(None, words)) if words[2:] else words


def _yes_and_no(column: Column) -> tuple[str, str] | None:
    if len(words := _words(column)) != 2 or not np.isnan(column.marks[~column.blank]).any():
        return None
    for yes, no in (words, words[::-1]):
        denied = DENIAL.fullmatch(plain(no))
        if (denied and denied[1] == plain(yes)) or (yes.lower() in YES and no.lower() in NO):
            return yes, no
    return None


def _telling(column: Column, words: list[str], unmarked: Mask) -> tuple[str, str] | None:
    """A unit that is in the file and on no other list must be on this one."""
    for yes, no in (words, words[::-1]):
        has_it = column.codes == column.lexicon.find(yes)
        if yes and has_it[unmarked].all() and has_it.mean() ** unmarked.sum() < BY_CHANCE:
            return yes, no
    return None
