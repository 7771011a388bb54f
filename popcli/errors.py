"""The refusals that users see, each as one line."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

from popcli.wording import quoted


class Refusal(ValueError):
    """Something the user can put right."""

    exit_code = 1

    def with_examples(self) -> str:
        """For the terminal. Cells from the file are kept in notes, so that no result holds them."""
        return " ".join([str(self), *getattr(self, "__notes__", ())])


class InputError(Refusal):
    """An input cannot be read, or a file written.

    `place` is a line, or words like "column 3", and `group` the data set within the source.
    `readings` are sentences on how else the source could be read.
    """

    def __init__(
        self,
        source: str,
        cause: str,
        place: int | str | None = None,
        readings: Sequence[str] = (),
        group: str | None = None,
    ) -> None:
        self.source, self.cause, self.place = source, cause, place
        self.readings, self.group = tuple(readings), group
        where = [source]
        if group is not None:
            where.append(f"group {quoted(group)}")
        if place:
            where.append(f"line {place}" if isinstance(place, int) else place)
        super().__init__(" ".join([f"{', '.join(where)}: {cause}", *readings]))

    @classmethod
    def worded(cls, message: str) -> Self:
        """From a whole message, which already names the source."""
        error = cls("", message)
        error.args = (message,)
        return error

    def in_group(self, group: str | None) -> "InputError":
        return InputError(self.source, self.cause, self.place, self.readings, group)

    def __reduce__(self) -> tuple[Any, ...]:
        parts = (self.source, self.cause, self.place, self.readings, self.group)
        return InputError, parts, {"args": self.args}


class UsageError(Refusal):
    """The options are wrong, or their values impossible."""

    exit_code = 2


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing when no choice is close."""
    from difflib import get_close_matches

    spellings = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word.casefold(), spellings, n=1)
    return f' Did you mean "{spellings[close[0]]}"?' if close else ""
