"""Names that are probably one name, spelt in two ways."""

import re
from collections.abc import Iterable
from unicodedata import normalize

# Leading zeros; and spaces or the marks that stand for them, unless they part two numbers.
IGNORED = re.compile(r"^0+(?=\w)|(?<!\d)[\s_.]+|[\s_.]+(?!\d)")


def spelt_alike(texts: Iterable[str]) -> list[tuple[str, str]]:
    """Each text that differs from an earlier one only in case, spacing or leading zeros."""
    first: dict[str, str] = {}
    pairs = (
        (first.setdefault(IGNORED.sub("", normalize("NFKC", text).casefold()), text), text)
        for text in filter(None, texts)
    )
    return [(earlier, text) for earlier, text in pairs if earlier != text]
