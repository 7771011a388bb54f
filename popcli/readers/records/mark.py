"""Program MARK's .inp files: a history, a frequency for each group, covariates, a semicolon."""

import re

from popcli.errors import InputError

COMMENT = re.compile(rb"/\*.*?(?:\*/|\Z)", re.DOTALL)
RECORD = re.compile(rb"\s*[01.]{2,}(?:[ \t]+-?[\d.]+)+\s*;\s*")
HISTORY = re.compile(rb"\s*[01.]{2,}\s")


def is_mark(start: bytes) -> bool:
    lines = _uncommented(start[:100_000]).split(b"\n")
    records = [line for line in lines if line.strip() and not line.startswith(b"#")]
    matches = [bool(RECORD.fullmatch(line)) for line in records]
    return any(matches) and (matches[0] or 2 * sum(matches) >= len(matches))


def as_table(source: str, text: bytes) -> bytes:
    """The same lines, without titles, comments and semicolons."""
    lines = _uncommented(text).split(b"\n")
    for index, line in enumerate(lines):
        if HISTORY.match(line) or line.rstrip().endswith(b";"):
            break
        lines[index] = b""
    for number, line in enumerate(lines, start=1):
        if line.partition(b";")[2].strip():
            raise InputError(
                source, "there is more after the semicolon that ends a history.", number
            )
    return b"\n".join(b" ".join(line.replace(b";", b"").split()) for line in lines) + b"\n"


def _uncommented(text: bytes) -> bytes:
    return COMMENT.sub(lambda comment: b"\n" * comment[0].count(b"\n") or b" ", text)
