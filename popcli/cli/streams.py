"""Writing to standard output, standard error and files, without ever leaving half a file."""

import contextlib
import os
import stat
import sys
from collections.abc import Iterable, Mapping

from popcli.errors import Refusal, UsageError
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


def check_targets(targets: Iterable[str], inputs: Iterable[str]) -> None:
    """Refuse, before any work, an output that would replace an input or cannot be made."""
    taken = {_identity(path): "an input" for path in inputs if path != "-"}
    for target in targets:
        if os.path.isdir(target):
            raise Refusal(f"{target}: cannot write: it is a folder.")
        if _is_stream(target):
            continue
        if not os.path.isdir(os.path.dirname(os.path.realpath(target))):
            raise Refusal(f"{target}: cannot write: its folder does not exist.")
        if clash := taken.get(_identity(target)):
            raise UsageError(f"{target} is also {clash}. Give the output another name.")
        taken[_identity(target)] = "another output"


def write_files(contents: Mapping[str, bytes]) -> None:
    """Write every file beside its target, and rename them only once all are whole."""
    drafts: dict[str, str] = {}
    path = ""
    try:
        for path, content in contents.items():
            if _is_stream(path):
                with open(path, "wb") as stream:
                    stream.write(content)
                continue
            folder = os.path.dirname(os.path.realpath(path))
            drafts[path] = os.path.join(folder, f".popcli-{os.urandom(6).hex()}.tmp")
            with open(drafts[path], "xb") as draft:
                draft.write(content)
            if os.path.exists(path):
                os.chmod(drafts[path], stat.S_IMODE(os.stat(path).st_mode))
        for path, draft_path in drafts.items():
            os.replace(draft_path, os.path.realpath(path))
    except OSError as error:
        raise Refusal(f"{path}: cannot write: {error.strerror}.") from error
    finally:
        for draft_path in drafts.values():
            with contextlib.suppress(OSError):
                os.unlink(draft_path)


def _is_stream(path: str) -> bool:
    """A device or a pipe, which renaming would destroy."""
    return os.path.exists(path) and not os.path.isfile(path)


def _identity(path: str) -> object:
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino
