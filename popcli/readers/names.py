"""How names are compared, and how names and cells are quoted in messages."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import lru_cache

from popcli.wording import listed, quoted

# No usual name has more words.
LONGEST_PHRASE = 6
WORD = re.compile(r"[^\W_]+")
CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """ "TimesSeen" and "times_seen" are both "times" and "seen"."""
    return tuple(WORD.findall(CAMEL_HUMP.sub(" ", unicodedata.normalize("NFKC", name)).casefold()))


def plain(name: str) -> str:
    """The name without case, spaces or punctuation."""
    return "".join(words(name))


def is_usual(name: str, usual: Collection[str]) -> bool:
    """Whether one of the usual names (in lower case) is a word of the name, or several in a row."""
    return any(map(usual.__contains__, _phrases(name)))


@lru_cache(maxsize=4096)
def _phrases(name: str) -> tuple[str, ...]:
    said = words(name)
    sizes = range(2, min(len(said), LONGEST_PHRASE) + 1)
    longer = (" ".join(said[at : at + n]) for n in sizes for at in range(len(said) - n + 1))
    return (*said, *longer)


def is_just(name: str, usual: Collection[str]) -> bool:
    """Whether it is one of the usual names, at most with a number's word, as in "Plot no."."""
    stem = [word for word in words(name) if word not in ("id", "no", "nr", "num", "number", "name")]
    return plain(name) in usual or " ".join(stem) in usual


def label(name: str, position: int) -> str:
    return quoted(name) if name else f"column {position + 1}"


def all_quoted(texts: Iterable[str], most: int = 4) -> str:
    return listed(list(map(quoted, texts)), most=most)
