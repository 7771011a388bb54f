"""A value such as "lost" in a column of tags, which --alias would take for one unit's tag."""

import re
from typing import NamedTuple

import numpy as np

from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column
from popcli.readers.spec import as_flag
from popcli.wording import listed, quoted

# A unit may lose a tag and get another, but seldom so often that it has more than this.
MOST_TAGS = 3
MOST_NAMED, MOST_JUDGED = 3, 200
NUMBERED = re.compile(r"[1-9]")


class Placeholder(NamedTuple):
    """`text`, in the column `tags`, stands beside `partners` different values of `others`."""

    text: str
    partners: int
    tags: Column
    others: Column


def warn_of_placeholders(unit: Column, alias: Column, by: Column | None) -> None:
    found = [*_placeholders(unit, alias, by), *_placeholders(alias, unit, by)]
    if not found:
        return
    found.sort(key=lambda each: -each.partners)
    worst, texts = found[0], list(dict.fromkeys(each.text for each in found))[:MOST_NAMED]
    message = (
        f"In {worst.tags.label}, {quoted(worst.text)} stands beside {worst.partners:,} different "
        f"values of {worst.others.label}, and --alias makes them all one unit."
    )
    if texts[1:]:
        message += f" The same goes for {listed(list(map(quoted, texts[1:])))}."
    flags = " ".join(as_flag("missing", text) for text in texts)
    advice = f"If that means that there is no identifier, the estimate is wrong: give {flags}."
    unit.source.warn("shared_alias", f"{message} {advice}", *texts)


def _placeholders(tags: Column, others: Column, by: Column | None) -> list[Placeholder]:
    """The values of `tags` that stand beside many different `others` within a group."""
    values = combinations(tags.codes, by.codes)[0] if by else tags.codes
    pairs = combinations(values, others.codes)[1]
    pairs = pairs[~tags.blank[pairs]]
    # For each value of the column, the most that it links in any group.
    with_blank, linked = np.zeros((2, len(tags.lexicon)), dtype=np.int64)
    for most, rows in ((with_blank, pairs), (linked, pairs[~others.blank[pairs]])):
        np.maximum.at(most, tags.codes[rows], np.bincount(values[rows])[values[rows]])
    suspects = np.flatnonzero(with_blank > 1)
    suspects = suspects[np.argsort(-linked[suspects], kind="stable")][:MOST_JUDGED]
    return [
        Placeholder(tags.lexicon[code], int(with_blank[code]), tags, others)
        for code in suspects.tolist()
        if linked[code] > MOST_TAGS or _is_no_tag(tags, code)
    ]


def _is_no_tag(tags: Column, code: int) -> bool:
    """Such as NA; or a word or a 0, where most tags have a number."""
    lexicon = tags.lexicon
    if lexicon.missing[code]:
        return True
    if NUMBERED.search(lexicon[code]):
        return False
    some = [lexicon[at] for at in range(min(len(lexicon), MOST_JUDGED))]
    return 2 * sum(bool(NUMBERED.search(text)) for text in some) > len(some)
