"""What made a result: the call, and its inputs."""

import os
import stat
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class InputFile:
    """`argument` stands for it in the command.

    Reading a large file again costs time, so its digest waits until a report needs it. The `stamp`
    then shows whether the file at `path` is still the one that was read.
    """

    name: str
    argument: str
    path: str | None = None
    stamp: tuple[int, ...] | None = None
    digest: str | None = None

    @classmethod
    def at(cls, path: str) -> Self:
        if path == "-":
            return cls("standard input", path)
        return cls(path, path, os.path.abspath(path), stamp_of(path))

    @classmethod
    def in_memory(cls, data: object) -> Self:
        name = getattr(data, "name", None) if hasattr(data, "read") else None
        if isinstance(name, str) and stamp_of(name):
            return cls.at(name)
        return cls(f"a {type(data).__name__} in Python", "FILE")


@dataclass(frozen=True)
class Call:
    """`flags` are each flag and its value. A switch has none."""

    function: str
    data: tuple[str, ...] = ()
    flags: tuple[tuple[str, str | None], ...] = ()
    inputs: tuple[InputFile, ...] = ()


def stamp_of(path: str) -> tuple[int, ...] | None:
    """What changes when a regular file does. Anything else has none."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    is_regular = stat.S_ISREG(status.st_mode)
    return (status.st_ino, status.st_size, status.st_mtime_ns) if is_regular else None
