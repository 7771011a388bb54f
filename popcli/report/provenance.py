"""What made a result: the call, and its inputs."""

import contextlib
import os
import stat
from dataclasses import dataclass, replace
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

    def fingerprint(self) -> str:
        """Its SHA-256, or why there is none."""
        from hashlib import file_digest

        if self.digest:
            return f"SHA-256 {self.digest}"
        if self.path is None or self.stamp is None:
            return "no SHA-256, since it was not read from a stored file"
        with contextlib.suppress(OSError), open(self.path, "rb") as file:
            digest = file_digest(file, "sha256").hexdigest()
            if stamp_of(self.path) == self.stamp:
                return f"SHA-256 {digest}"
        return "no SHA-256, since the file has changed after it was read"


@dataclass(frozen=True)
class Call:
    """`flags` are each flag and its value. A switch has none. `private` values name units."""

    data: tuple[str, ...] = ()
    flags: tuple[tuple[str, str | None], ...] = ()
    inputs: tuple[InputFile, ...] = ()
    private: tuple[str, ...] = ()

    def with_stdin(self, digest: str) -> Self:
        """Standard input also stands in for files that were not given."""
        inputs = [replace(e, digest=digest) if e.argument == "-" else e for e in self.inputs]
        if self.data:
            return replace(self, inputs=tuple(inputs))
        piped = replace(InputFile.at("-"), digest=digest)
        return replace(self, data=("-",), inputs=(piped, *inputs))

    def command_line(self, command: str, seed: object = None) -> str:
        """With the `seed` that was drawn, if none was given."""
        import shlex

        flags = list(self.flags)
        if seed is not None and "--seed" not in dict(flags):
            flags.append(("--seed", str(seed)))
        files = [f"./{each}" if each[1:] and each[0] == "-" else each for each in self.data]
        words = [word for pair in flags for word in pair if word is not None]
        return f"popcli {command} {shlex.join([*files, *words])}".rstrip()


def stamp_of(path: str) -> tuple[int, ...] | None:
    """What changes when a regular file does. Anything else has none."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    is_regular = stat.S_ISREG(status.st_mode)
    return (status.st_ino, status.st_size, status.st_mtime_ns) if is_regular else None
