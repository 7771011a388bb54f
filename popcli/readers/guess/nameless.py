"""Identifiers that may stand for all the units that were not identified."""

import numpy as np

from popcli.readers.names import plain
from popcli.readers.plain.spellings import MOST_TYPED, note_missing_names
from popcli.readers.records.table import Column
from popcli.wording import quoted

NAMELESS = {"unknown", "unk", "unidentified", "untagged", "unmarked", "notag", "blank", "missing"}


def note_nameless(units: Column) -> None:
    """One name, or a tally's one gap, may stand for all the units that were not identified."""
    note_missing_names(units, "one unit")
    used = np.unique(units.codes).tolist() if len(units.lexicon) <= MOST_TYPED else []
    names = (name for name in map(units.lexicon.__getitem__, used) if plain(name) in NAMELESS)
    blanks = ["an empty cell"] if units.blank.any() else []
    if found := [*map(quoted, names), *blanks]:
        read = f"In {units.label}, {found[0]} is read as the name of one unit."
        advice = "If it stands for those that were not identified, leave it out with --where."
        units.source.warn("doubtful_name", f"{read} {advice}")
