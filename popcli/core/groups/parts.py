"""The groups that a total or a comparison is made of, and the doubts that it takes from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from popcli.core.results import Estimate, Note
from popcli.wording import counted, listed

Data = TypeVar("Data")


@dataclass(frozen=True)
class Part(Generic[Data]):
    """A group, with its answer if it has one. `observed` is None where it could not be read."""

    name: str
    observed: int | None
    answer: Estimate | None
    data: Data | None = None
    warnings: Sequence[Note] = ()

    @property
    def is_empty(self) -> bool:
        return self.observed == 0


def some(names: Sequence[str]) -> str:
    return listed(names, most=4 if len(names) > 5 else None)


def which(names: Sequence[str], groups: int) -> str:
    """As in "2 of 6 groups (a and c)"."""
    if len(names) == groups > 1:
        return "both groups" if groups == 2 else f"all {groups:,} groups"
    return f"{len(names):,} of {counted(groups, 'group')} ({some(names)})"


def repeated_warnings(parts: Sequence[Part[Data]]) -> list[Note]:
    """One for each code, which counts and names the groups that have it."""
    by_code: dict[str, dict[int, Note]] = {}
    for place, part in enumerate(parts):
        for note in () if part.is_empty else part.warnings:
            by_code.setdefault(note.code, {}).setdefault(place, note)
    repeated = []
    for notes in by_code.values():
        names, first = [parts[place].name for place in notes], next(iter(notes.values()))
        where = f"In {which(names, len(parts))}"
        if any(note.message != first.message for note in notes.values()):
            where += f", as in {names[0]}"
        repeated.append(replace(first, message=f"{where}: {first.message}"))
    return repeated
