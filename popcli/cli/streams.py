"""Writing to standard output and standard error."""

import contextlib
import os
import sys

from popcli.errors import Refusal
from popcli.report.safe_text import printable


def complain(message: str) -> None:
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(f"popcli: {printable(message)}", file=sys.stderr)


def wants_style() -> bool:
    if sys.stdout is None or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    return sys.stdout.isatty()


def write_stdout(text: str, encoding: str | None) -> None:
    """Write in `encoding`, or else in the terminal's own, spelling out what that lacks."""
    if sys.stdout is None:
        raise Refusal("standard output is closed.")
    try:
        sys.stdout.buffer.write(text.encode(encoding or sys.stdout.encoding, "backslashreplace"))
        sys.stdout.buffer.flush()
    except OSError as error:
        # Otherwise Python tries the write again at exit, and prints its own complaint.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise Refusal(f"standard output: cannot write: {error.strerror}.") from error
