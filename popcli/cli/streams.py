"""Writing to standard output and standard error."""

import contextlib
import io
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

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
        discard_stdout()
        if not isinstance(error, BrokenPipeError):
            raise Refusal(f"standard output: cannot write: {error.strerror}.") from error


def discard_stdout() -> None:
    """After a failed write. Otherwise Python tries it again at exit, and complains itself."""
    with contextlib.suppress(OSError, AttributeError):
        sys.stdout.flush()
        return
    if sys.stdout is not None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class Digesting(io.RawIOBase):
    """A stream that cannot be read twice, and the SHA-256 of what has passed."""

    def __init__(self, stream: BinaryIO) -> None:
        from hashlib import sha256

        self.stream, self.hash, self.was_read = stream, sha256(), False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        content = self.stream.read(len(buffer))
        self.hash.update(content)
        self.was_read = True
        buffer[: len(content)] = content
        return len(content)

    def digest(self) -> str | None:
        return self.hash.hexdigest() if self.was_read else None


@contextlib.contextmanager
def digested_stdin() -> Iterator[Callable[[], str | None]]:
    """Yield a function that gives the digest of standard input, if that was read."""
    original = sys.stdin
    digesting = Digesting(original.buffer)
    sys.stdin = io.TextIOWrapper(io.BufferedReader(digesting))
    try:
        yield digesting.digest
    finally:
        sys.stdin = original
