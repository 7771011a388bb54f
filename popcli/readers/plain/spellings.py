"""Names that are probably one name spelt in two ways, or that may mean "missing"."""

import re
from collections.abc import Iterable
from unicodedata import normalize

import numpy as np

from popcli.readers.names import all_quoted
from popcli.readers.records.table import Column

# Leading zeros; and spaces or the marks that stand for them, unless they part two numbers.
IGNORED = re.compile(r"^0+(?=\w)|(?<!\d)[\s_.]+|[\s_.]+(?!\d)")
# More names than this were not typed by hand, and comparing them takes longer than reading them.
MOST_TYPED = 50_000
# Matches that were missed raise the estimate by about their share of those that were made.
TOLERATED_MISSES = 0.01
ALIKE = (
    "Identifiers must match exactly, but {:,} of them may be another one in a different case, "
    "spacing or with leading zeros, as {} are. Matches that are missed inflate the estimate: make "
    "them alike first."
)


def spelt_alike(texts: Iterable[str]) -> list[tuple[str, str]]:
    """Each text that differs from an earlier one only in case, spacing or leading zeros."""
    first: dict[str, str] = {}
    pairs = (
        (first.setdefault(IGNORED.sub("", normalize("NFKC", text).casefold()), text), text)
        for text in filter(None, texts)
    )
    return [(earlier, text) for earlier, text in pairs if earlier != text]


def second_spelling(column: Column) -> str:
    """Words about the first name that these rows spell in two ways, if any."""
    used = map(column.texts.__getitem__, np.unique(column.codes).tolist())
    for pair in spelt_alike(used):
        both = f"{column.label} has both {all_quoted(pair)}, which are read as two."
        return f"{both} If they are one, spell them alike."
    return ""


def note_spellings(column: Column) -> None:
    if message := second_spelling(column):
        column.source.warn("doubtful_name", message)


def note_missed_matches(units: Column, matches: int) -> None:
    """`units` has a row for each unit, and `matches` of them were seen again."""
    if len(alike := spelt_alike(units.text())) > TOLERATED_MISSES * matches:
        units.source.warn(
            "similar_identifiers", ALIKE.format(len(alike), all_quoted(alike[0])), *alike[0]
        )


def note_missing_names(column: Column, meaning: str) -> None:
    """NA is a name, such as Namibia's, but the user may have meant that there is none."""
    codes = np.unique(column.codes[column.missing]).tolist()
    if used := sorted({column.lexicon[code] for code in codes} - {"None", ""}):
        read = f"In {column.label}, {all_quoted(used, 20)} is read as the name of {meaning}."
        advice = "If it means that the value is missing, say so with --missing."
        column.source.warn("doubtful_name", f"{read} {advice}")
