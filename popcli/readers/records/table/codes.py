"""Cells that the user has given a meaning: missing, 0 or 1."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from popcli.readers.records.lexicon import Lexicon, tidy
from popcli.readers.records.numbering import Codes
from popcli.readers.records.numbers import is_number
from popcli.readers.records.source import Source

# Each code, with "0" or "1".
Meanings = tuple[tuple[str, str], ...]


def spellings(codes: Iterable[str]) -> set[str]:
    """A column with decimals has 999 as 999.0."""
    found = set(map(tidy, codes))
    wholes = [each for each in found if each.lstrip("-").isdecimal()]
    return found | {each + end for each in wholes for end in (".0", ".00", ",0", ",00")}


def recoded(lexicon: Lexicon, codes: Codes, meanings: Mapping[str, str]) -> tuple[Lexicon, Codes]:
    if all(lexicon.find(text) < 0 for text in meanings):
        return lexicon, codes
    return lexicon.respelt((meanings.get(text, text) for text in lexicon.texts), codes)


@lru_cache(maxsize=16)
def meanings_of(zero: tuple[str, ...], one: tuple[str, ...], *, numbers: bool = True) -> Meanings:
    """Without `numbers`, a code that is a number stays one."""
    pairs = [(code, "0") for code in spellings(zero)] + [(code, "1") for code in spellings(one)]
    return tuple(sorted(each for each in pairs if numbers or not is_number(each[0])))


def missing_in(source: Source, positions: Iterable[int]) -> dict[str, str]:
    """The texts that --missing makes empty there. A code with a label is read as its label."""
    if not (codes := spellings(source.options.missing)):
        return {}
    labelled = (each for at in positions for each in source.label_codes.get(at, {}).items())
    labels = [tidy(label) for label, code in labelled if f"{code:.15g}" in codes]
    return dict.fromkeys([*codes, *labels], "")
