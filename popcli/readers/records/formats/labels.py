"""Value labels, as Stata, SPSS and R's haven keep them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from popcli.readers.records.lexicon import tidy
from popcli.readers.records.source import Source
from popcli.wording import quoted


@dataclass(frozen=True)
class Labelled:
    """A DataFrame, and for a column's name the code behind each of its labels."""

    frame: Any
    codes: Mapping[str, dict[str, float]] = field(default_factory=dict)


def labelled(values: Any, labels: Mapping[Any, str | None]) -> tuple[Any, dict[str, float]]:
    """A category if every value has a label. Else only codes such as 99 "refused" turn to words.

    Codes that would be spelt alike stay apart, as "Smith (17)" and "Smith (204)".
    """
    import pandas as pd

    values = pd.Series(values)
    used = sorted(values.dropna().unique().tolist())
    own = {code: str(code).removesuffix(".0") for code in used}
    words = {code: word for code in used if (word := tidy(labels.get(code) or ""))}
    uses = Counter((own | words).values())
    words = {c: word if uses[word] == 1 else f"{word} ({own[c]})" for c, word in words.items()}
    named = values.astype(object).map(lambda code: words.get(code, code), na_action="ignore")
    codes = {word: float(code) for code, word in words.items() if not isinstance(code, str)}
    if len(words) < len(used):
        return named.array, codes
    return pd.Categorical(named, list(words.values())), codes


def note_unread(source: Source, name: str, advice: str = "") -> None:
    message = f"The values of the column {quoted(name)} cannot be read, and it is taken as empty."
    source.note("unreadable_column", f"{message} {advice}".strip())
