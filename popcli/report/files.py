"""Writing files, without ever replacing an input or leaving half an output."""

import contextlib
import os
import re
import stat
from collections.abc import Iterable, Mapping

from popcli.errors import InputError, UsageError

STDIN = 0
DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/([0-9]{1,9})|/dev/std(out|err)")


def check_targets(targets: Iterable[str], inputs: Iterable[str]) -> None:
    """Refuse, before any work, an output that would replace an input or cannot be made."""
    taken = {_identity(STDIN if path == "-" else path): "an input" for path in inputs}
    for target in targets:
        if os.path.isdir(target):
            raise InputError(target, "cannot write: it is a folder.")
        if os.path.exists(target) and not os.path.isfile(target):
            continue
        if not os.path.isdir(os.path.dirname(os.path.realpath(target))):
            raise InputError(target, "cannot write: its folder does not exist.")
        if clash := taken.get(_identity(target)):
            raise UsageError(f"{target} is also {clash}. Give the output another name.")
        taken[_identity(target)] = "another output"


def write_files(contents: Mapping[str, bytes]) -> None:
    """Write every file beside its target, and rename them only once all are whole."""
    drafts: dict[str, str] = {}
    path = ""
    try:
        for path, content in contents.items():
            if (opened := _stream(path)) is not None:
                with open(opened, "wb", closefd=opened == path) as stream:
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
        raise InputError(path, f"cannot write: {error.strerror}.") from error
    finally:
        for draft_path in drafts.values():
            with contextlib.suppress(OSError):
                os.unlink(draft_path)


def _stream(path: str) -> str | int | None:
    """What to open in place, where renaming would destroy a device, a pipe or a redirection."""
    if match := DESCRIPTOR.fullmatch(os.path.abspath(path)):
        return int(match[1] or {"out": 1, "err": 2}[match[2]])
    return path if os.path.exists(path) and not os.path.isfile(path) else None


def _identity(path: str | int) -> object:
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path) if isinstance(path, str) else path
    return status.st_dev, status.st_ino
