"""Frequencies as journals print them, with their percentages: "50 (78.1)"."""

import re

import numpy as np

from popcli.readers.records.lexicon import Lexicon
from popcli.readers.records.numbering import Codes
from popcli.readers.records.numbers import WITH_SHARE


def without_shares(lexicon: Lexicon, codes: Codes, name: str) -> tuple[Lexicon, Codes]:
    """The brackets go only where a % sign or the arithmetic shows what they hold."""
    if b")\0" not in lexicon.spelt:
        return lexicon, codes
    found = [WITH_SHARE.fullmatch(text) for text in lexicon.texts]
    if not any(found):
        return lexicon, codes
    if "(%)" not in name.replace(" ", "") and not all(each[3] for each in found if each):
        cells = [each for code in codes.ravel().tolist() if (each := found[code])]
        numbers = np.array([float(re.sub(r"\D", "", each[1])) for each in cells])
        shares = np.array([float(each[2].replace(",", ".")) for each in cells])
        total = numbers[shares < 100].sum()
        if not total or (np.abs(100 * numbers / total - shares) > 0.51).any():
            return lexicon, codes
    texts = (each[1] if each else text for each, text in zip(found, lexicon.texts, strict=True))
    return lexicon.respelt(texts, codes)
