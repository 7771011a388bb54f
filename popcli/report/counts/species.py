"""Messages say "unit". Where the units are species, they are reworded here."""

import re
from collections.abc import Iterable
from dataclasses import replace

from popcli.core.results import Estimate, Note, Origin

# A message that names a covariate's level holds the user's text, which is never changed.
NAMES_LEVELS = ("separation", "empty_level", "shared_rate")


def worded(text: str, origin: Origin) -> str:
    if origin.unit != "species":
        return text
    return re.sub(r"\bUnits?\b", "Species", re.sub(r"\bunits?\b", "species", text))


def worded_notes(notes: Iterable[Note], origin: Origin) -> list[Note]:
    return [
        note
        if origin.unit != "species" or note.code in NAMES_LEVELS or "=" in note.message
        else replace(note, message=worded(note.message, origin))
        for note in notes
    ]


def worded_row(row: Estimate, origin: Origin) -> Estimate:
    if origin.unit != "species":
        return row
    return replace(row, notes=tuple(worded_notes(row.notes, origin)))


def quantity(origin: Origin | None) -> str:
    return "number of species" if origin and origin.unit == "species" else "population size"


def size_label(origin: Origin | None) -> str:
    """For the axis of a plot."""
    return (
        "Number of species" if origin and origin.unit == "species" else "Population size, in units"
    )
