"""The refusals that users see, each as one line."""

from collections.abc import Iterable
from typing import Any, Self


class Refusal(ValueError):
    """Something the user can put right."""

    exit_code = 1


class InputError(Refusal):
    """An input cannot be read, or a file written. `place` is a line, or words like "column 3"."""

    def __init__(self, source: str, cause: str, place: int | str | None = None) -> None:
        where = f"line {place}" if isinstance(place, int) else place
        super().__init__(f"{source}, {where}: {cause}" if where else f"{source}: {cause}")

    @classmethod
    def worded(cls, message: str) -> Self:
        """From a whole message, which already names the source."""
        return cls.__new__(cls, message)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.worded, self.args


class UsageError(Refusal):
    """The options are wrong, or their values impossible."""

    exit_code = 2


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing when no choice is close."""
    from difflib import get_close_matches

    spellings = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word.casefold(), spellings, n=1)
    return f' Did you mean "{spellings[close[0]]}"?' if close else ""
