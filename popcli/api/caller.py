"""What differs when the caller is the command line. Each thread has its own."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass

from popcli.report.files import write_files

Progress = AbstractContextManager[Callable[[int], None]]


def _silent(label: str, total: int) -> Progress:
    return nullcontext(lambda amount: None)


@dataclass(frozen=True)
class Caller:
    """`write` takes further outputs, which a command holds back until it has succeeded.

    With `piped`, standard input stands in for data that were not given.
    `wants_one` is a flag that takes a single data set, so that several are refused before the work.
    """

    progress: Callable[[str, int], Progress] = _silent
    write: Callable[[Mapping[str, bytes]], None] = write_files
    piped: bool = False
    wants_one: str | None = None


LIBRARY = Caller()
CALLER = ContextVar("caller", default=LIBRARY)


def progress(label: str, total: int) -> Progress:
    """Yield a function to call with each amount of work done."""
    return CALLER.get().progress(label, total)
